"""The user's parallel text: checked, tokenised, and cleaned for training."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fst_mt.align import Alignments, read_alignments
from fst_mt.errors import InputError, display_name
from fst_mt.systems.model import Source
from fst_mt.text import Sentence, check_same_length, read_raw, split_tokens
from fst_mt.text.codec import TextCodec
from fst_mt.text.files import PathArgument
from fst_mt.text.languages import guess_language

_HELD_OUT_SHARE = 0.1
_MOST_HELD_OUT = 1000
_FEWEST_HELD_OUT = 20

_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class DevSet:
    """Inputs and, for each, its references; all as the user wrote them."""

    sources: Sequence[Source]
    references: Sequence[Sequence[str | Sentence]]

    @classmethod
    def read(
        cls,
        source: PathArgument,
        references: Sequence[PathArgument],
        encoding: str | None = None,
        sources: Sequence[Source] | None = None,
    ) -> Self:
        """`source` holds text or lattices. `sources` is its content, if that is already read."""
        from fst_mt.lattice.formats import read_inputs

        if sources is None:
            sources = list(read_inputs(source, encoding=encoding, from_text=str))
        texts = [(path, list(read_raw(path, encoding))) for path in references]
        check_same_length((source, sources), *texts)
        if not sources:
            raise InputError("there are no sentences to tune on", "Give a few hundred.", source)
        return cls(sources, list(zip(*(lines for _, lines in texts), strict=True)))


@dataclass(frozen=True, eq=False)
class Corpus:
    """Tokenised sentence pairs, how they were tokenised, and the user's alignments if any."""

    source: Sequence[Sentence]
    target: Sequence[Sentence]
    alignments: Alignments | None = None
    source_codec: TextCodec = field(default_factory=TextCodec)
    target_codec: TextCodec = field(default_factory=TextCodec)

    @classmethod
    def read(
        cls,
        source: PathArgument,
        target: PathArgument,
        align: PathArgument | None = None,
        *,
        tokenized: bool = False,
        encoding: str | None = None,
        languages: tuple[str | None, str | None] = (None, None),
    ) -> Self:
        """Read plain text or CoNLL-U. Languages, for tokenising, default to the files' endings.

        The links of `align` count the words between spaces. If tokenising would move those, the
        text is taken as `tokenized`.
        """
        sides = [(path, list(read_raw(path, encoding))) for path in (source, target)]
        check_same_length(*sides)
        (_, source_lines), (_, target_lines) = sides
        lengths = list(zip(map(_length, source_lines), map(_length, target_lines), strict=True))
        if not any(map(all, lengths)):
            problem = f"{display_name(source)} and {display_name(target)} have no sentence pair"
            raise InputError(problem, "Give one sentence on each line of both.")
        alignments = None
        if align is not None:
            alignments = read_alignments(align, encoding)
            check_same_length(sides[0], (align, alignments))
            alignments.check(lengths, align)

        (source_codec, sources), (target_codec, targets) = (
            TextCodec.learn(lines, language or guess_language(path), tokenized)
            for (path, lines), language in zip(sides, languages, strict=True)
        )
        corpus = cls(sources, targets, alignments, source_codec, target_codec)
        if align is None or corpus._lengths() == lengths:
            return corpus
        message = "%s counts the words between spaces, so the text is taken as with --tokenized"
        _logger.warning(message, display_name(align))
        sources, targets = (list(map(TextCodec().encode, lines)) for _, lines in sides)
        return cls(sources, targets, alignments)

    def cleaned(self, max_length: int) -> Self:
        return self.take(self.usable(max_length))

    def usable(self, max_length: int) -> list[int]:
        """The pairs that have no empty or too long side. It says how many others there are."""
        lengths = np.array(self._lengths()).reshape(-1, 2).T
        empty, long = lengths.min(axis=0) == 0, lengths.max(axis=0) > max_length
        too_long = f"over {max_length} words (the setting max_length)"
        for skipped, reason in (empty, "an empty side"), (long & ~empty, too_long):
            if skipped.any():
                message = "skipped %d of %d pairs for %s, first number %d"
                _logger.warning(message, skipped.sum(), len(self), reason, skipped.argmax() + 1)
        if (empty | long).all():
            remedy = "Put each sentence on a line of its own, or raise the setting max_length."
            raise InputError("no sentence pair is left to train on", remedy)
        return [int(number) for number in np.flatnonzero(~empty & ~long)]

    def hold_out(self, seed: int = 0) -> tuple[Self, DevSet | None]:
        """Split off a random dev set, if the corpus can spare one."""
        size = min(_MOST_HELD_OUT, int(_HELD_OUT_SHARE * len(self)))
        if size < _FEWEST_HELD_OUT:
            return self, None
        order = np.random.default_rng(seed).permutation(len(self)).tolist()
        dev = self.take(sorted(order[:size]))
        references = [[sentence] for sentence in dev.target]
        return self.take(sorted(order[size:])), DevSet(dev.source, references)

    def take(self, numbers: Sequence[int]) -> Self:
        links = self.alignments and Alignments(self.alignments.rows.take(np.array(numbers, int)))
        source, target = ([side[n] for n in numbers] for side in (self.source, self.target))
        return replace(self, source=source, target=target, alignments=links)

    def __len__(self) -> int:
        return len(self.source)

    def _lengths(self) -> list[tuple[int, int]]:
        return list(zip(map(len, self.source), map(len, self.target), strict=True))


def _length(line: str | Sentence) -> int:
    return len(split_tokens(line) if isinstance(line, str) else line)
