r"""The ARPA format of back-off n-gram models.

`<s>`, `</s>` and `<unk>` (also `<UNK>`) are the format's own symbols. An ordinary word that is
spelled like one of them, after any backslashes, is written with one more backslash: `\<s>`.
"""

import logging
import math
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from fst_mt import lazy
from fst_mt.errors import InputError, display_name, located
from fst_mt.storage import Floats, Ints
from fst_mt.text import Vocabulary
from fst_mt.text.files import PathArgument
from fst_mt.text.output import open_text_output

_logger = logging.getLogger(__name__)

_INTERNAL = ("<unk>", "<s>", "</s>")
_LOOKS_INTERNAL = lazy.pattern(r"\\*<(unk|UNK|/?s)>")
_WORD = lazy.pattern(r"[^ \t\r\n]+")
_COUNT = lazy.pattern(r"ngram\s+(\d+)\s*=\s*(\d+)")
_LOG_10 = math.log(10)
_NEVER = -99  # the format's log of zero
_ROWS_AT_ONCE = 1 << 16
_LONGEST_PREAMBLE = 1000  # lines
_IRSTLM = {
    "iARPA": "Convert it with IRSTLM's `compile-lm --text=yes IN OUT`.",
    "qARPA": "Give the model as it was before `quantize-lm`.",
}

Lines = Iterator[tuple[int, str]]


class Ngrams(NamedTuple):
    """The n-grams of one order, with natural logs.

    A row of `symbols` has word numbers. The three numbers after the last word's are the unknown
    word, sentence start and sentence end.
    """

    symbols: Ints
    log_probs: Floats
    backoffs: Floats


def recognise(lines: Iterator[str]) -> tuple[bool, Iterator[str]]:
    """Whether these lines begin as an ARPA file does, and the lines again."""
    head = list(islice(lines, _LONGEST_PREAMBLE))
    filled = pairwise(filter(None, map(str.strip, head)))
    found = any(line == "\\data\\" and _COUNT.fullmatch(following) for line, following in filled)
    return found, chain(head, lines)


def parse(text: Iterable[str], path: PathArgument) -> tuple[Vocabulary, list[Ngrams]]:
    """The words in a file's lines, and its n-grams order by order."""
    with located(path):
        lines = enumerate(text, 1)
        counts, heading = _read_counts(lines)
        numbers, orders = _Numbers(), []
        for order, count in enumerate(counts, 1):
            if not count and heading[1] != f"\\{order}-grams:":
                orders.append(_read_ngrams(iter([heading]), order, numbers)[0])
                continue
            start = _expect(heading, f"\\{order}-grams:")
            ngrams, heading = _read_ngrams(lines, order, numbers)
            if len(ngrams.symbols) != count:
                problem = f"there are {len(ngrams.symbols)} {order}-grams, not {count} as announced"
                raise InputError(problem, "Correct the count under \\data\\.", line=start)
            orders.append(ngrams)
        _expect(heading, "\\end\\")
    for ngrams in orders:
        ngrams.symbols[ngrams.symbols < 0] += len(numbers.words) + len(_INTERNAL)
    _report_oddities(display_name(path), len(numbers.words), orders)
    return Vocabulary(numbers.words), orders


def truncated(orders: list[Ngrams], order: int) -> list[Ngrams]:
    """The same model, if it never looks at more than `order` words."""
    if order >= len(orders):
        return orders
    top = orders[order - 1]
    return [*orders[: order - 1], top._replace(backoffs=np.zeros_like(top.backoffs))]


def write(
    path: PathArgument, words: Sequence[str], counts: Sequence[int], orders: Iterable[Ngrams]
) -> None:
    """Write n-grams, of which there are `counts` in each order."""
    spellings = np.array([*_escape(words), *_INTERNAL], object)
    with open_text_output(path) as file:
        file.write("\\data\\\n")
        file.writelines(f"ngram {order}={count}\n" for order, count in enumerate(counts, 1))
        for order, (symbols, log_probs, backoffs) in enumerate(orders, 1):
            file.write(f"\n\\{order}-grams:\n")
            for start in range(0, len(symbols), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                file.writelines(
                    f"{log_prob:.7g}\t{ngram}\t{backoff:.7g}\n"
                    if backoff
                    else f"{log_prob:.7g}\t{ngram}\n"
                    for log_prob, ngram, backoff in zip(
                        (log_probs[rows] / _LOG_10).tolist(),
                        map(" ".join, spellings[symbols[rows]].tolist()),
                        (backoffs[rows] / _LOG_10).tolist(),
                        strict=True,
                    )
                )
        file.write("\n\\end\\\n")


def _escape(words: Sequence[str]) -> Iterator[str]:
    seen = set()
    for word in words:
        if word in seen or not _WORD.fullmatch(word):
            remedy = "Give each symbol a name of its own, without spaces."
            raise InputError(f"an ARPA file cannot tell {word!r} from other words", remedy)
        seen.add(word)
        yield f"\\{word}" if _LOOKS_INTERNAL.fullmatch(word) else word


class _Numbers(dict[str, int]):
    """The number of each spelling. The internal symbols count back from the end, not yet known."""

    def __init__(self) -> None:
        super().__init__(zip(_INTERNAL, range(-len(_INTERNAL), 0), strict=True))
        self["<UNK>"] = self["<unk>"]
        self.words: dict[str, int] = {}

    def __missing__(self, spelling: str) -> int:
        word = spelling[1:] if _LOOKS_INTERNAL.fullmatch(spelling) else spelling
        self[spelling] = self.words.setdefault(unicodedata.normalize("NFC", word), len(self.words))
        return self[spelling]


def _read_counts(lines: Lines) -> tuple[list[int], tuple[int, str]]:
    """The counts that the file announces, and the heading after them."""
    for number, line in lines:
        if line.strip() == "\\data\\":
            break
        if (kind := "".join(line.split()[:1])) in _IRSTLM:
            problem = f"this is IRSTLM's {kind} format, whose numbers are not those of ARPA"
            raise InputError(problem, _IRSTLM[kind], line=number)
    else:
        raise InputError("there is no line \\data\\", "Give a language model in ARPA format.")
    counts: list[int] = []
    for number, line in lines:
        if not (line := line.strip()):
            continue
        if counts and line.startswith("\\"):
            return counts, (number, line)
        found = _COUNT.fullmatch(line)
        if not found or int(found[1]) != len(counts) + 1:
            problem = f"expected 'ngram {len(counts) + 1}=COUNT', not {line[:40]!r}"
            raise InputError(problem, "List the orders from 1 upwards.", line=number)
        counts.append(int(found[2]))
    raise _cut_short()


def _read_ngrams(lines: Lines, order: int, numbers: _Numbers) -> tuple[Ngrams, tuple[int, str]]:
    """One order's n-grams, and the heading after them."""
    symbols, weights = array("i"), array("d")
    for number, line in lines:
        # Other tools split at ASCII blanks only, so their words may hold other spaces.
        fields = line.replace("\t", " ").split(" ")
        if "" in fields and not (fields := _WORD.findall(line)):
            continue
        if fields[0].startswith("\\"):
            logs = np.nan_to_num(np.array(weights), neginf=_NEVER).reshape(-1, 2) * _LOG_10
            log_probs, backoffs = np.ascontiguousarray(logs.T, np.float32)
            ngrams = Ngrams(np.array(symbols, np.int32).reshape(-1, order), log_probs, backoffs)
            return ngrams, (number, line.strip())
        try:
            log_prob = float(fields[0])
            backoff = float(fields[-1]) if len(fields) == order + 2 else 0.0
        except ValueError:
            log_prob = backoff = math.nan
        if not (order < len(fields) <= order + 2 and log_prob + backoff < math.inf):
            problem = f"this is no {order}-gram: {line[:60]!r}"
            remedy = f"Write a log probability, {order} word(s) and at most a back-off weight."
            raise InputError(problem, remedy, line=number)
        symbols.extend(map(numbers.__getitem__, fields[1 : order + 1]))
        weights.extend((log_prob, backoff))
    raise _cut_short()


def _expect(heading: tuple[int, str], expected: str) -> int:
    number, line = heading
    if line != expected:
        remedy = "Give one section for each order under \\data\\, and then \\end\\."
        raise InputError(f"expected {expected}, not {line[:40]}", remedy, line=number)
    return number


def _cut_short() -> InputError:
    return InputError("the file stops before \\end\\", "Copy or build it again.")


def _report_oddities(name: str, size: int, orders: list[Ngrams]) -> None:
    unigrams = orders[0].symbols
    if size not in unigrams:
        _logger.warning("%s has no <unk>: unknown words get a log10 probability of -100", name)
    if size + 2 not in unigrams:
        _logger.warning("%s has no </s>: a sentence's end scores as an unknown word", name)
    if repeated := len(unigrams) - len(np.unique(unigrams)):
        _logger.warning("%s repeats %d word(s): the likelier entries are kept", name, repeated)
    if positive := sum(int((ngrams.log_probs > 0).sum()) for ngrams in orders):
        _logger.warning("%s has %d n-gram(s) with a probability above 1", name, positive)
