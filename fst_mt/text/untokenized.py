"""The warning for raw text where tokens are expected, in which `gegessen.` would be a word."""

import logging
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

from fst_mt import lazy
from fst_mt.errors import display_name
from fst_mt.text.characters import shape
from fst_mt.text.files import PathArgument
from fst_mt.text.sentence import Sentence

Entry = TypeVar("Entry")

_SAMPLE = 200
_RAW_SHARE = 0.25
# A full stop counts only at the end of a line, and not in `z.B.`; a comma does not in `1,5`.
_GLUED = lazy.pattern(
    r"""[^\s\d.,;!?]{2} (?: [,!?،] (?!\w) | 。 | [.।] ["'“”»«)]* \s* $ )""", re.VERBOSE
)
_STOP_APART = lazy.pattern(r"\s[.,。।](?!\S)")

_logger = logging.getLogger(__name__)


def watched(entries: Iterable[Entry], path: PathArgument) -> Iterator[Entry]:
    """Pass `entries` on, and warn if many of the first lines have punctuation stuck to a word."""
    remaining = iter(entries)
    lines, examples = 0, []
    for entry in islice(remaining, _SAMPLE):
        if isinstance(entry, str | Sentence) and (line := str(entry).strip()):
            lines += 1
            shapes = shape(line)
            if (found := _GLUED.search(shapes)) and not _STOP_APART.search(shapes):
                examples.append(line[: found.end()].split()[-1][-30:])
        yield entry
    if len(examples) > _RAW_SHARE * lines:
        _logger.warning(
            "%s seems not to be tokenised, so %r counts as one word. "
            "Put it through `fst-mt tokenize` first.",
            display_name(path),
            examples[0],
        )
    yield from remaining


def warn_if_raw(entries: Iterable[object], path: PathArgument) -> None:
    """`watched`, for text that has been read already."""
    deque(watched(islice(entries, _SAMPLE), path), maxlen=0)
