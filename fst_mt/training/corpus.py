"""The user's parallel text: checked, tokenised, and cleaned for training."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, overload

import numpy as np

from fst_mt.align import AlignedPair, Alignments, Link, align_words, read_alignments
from fst_mt.align.links import parse_links
from fst_mt.errors import InputError, display_name
from fst_mt.parallel import Jobs
from fst_mt.progress import track
from fst_mt.storage import Indices
from fst_mt.tagging import Tagger
from fst_mt.text import Sentence, line_up, read_raw, split_tokens
from fst_mt.text.codec import TextCodec
from fst_mt.text.files import PathArgument
from fst_mt.text.languages import guess_language
from fst_mt.text.pairs import Columns, Languages, Pairs, holds_pairs, is_one_file, read_pairs
from fst_mt.text.sentences import Sentences
from fst_mt.training.dev_set import DevSet
from fst_mt.training.sentence_pairs import matching_sentences

_HELD_OUT_SHARE = 0.1
_MOST_HELD_OUT = 1000
_FEWEST_HELD_OUT = 20
_LONGEST_ALIGNED = 1000

_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Corpus:
    """Tokenised sentence pairs, how they were tokenised, and their alignments if any.

    Make one with `read` or `from_text`. Once it is `aligned`, `corpus[n]` is an `AlignedPair`.
    Its sides are for reading only: to change a sentence, make a new corpus of lists.
    """

    source: Sequence[Sentence]
    target: Sequence[Sentence]
    alignments: Alignments | None = None
    source_codec: TextCodec = field(default_factory=TextCodec)
    target_codec: TextCodec = field(default_factory=TextCodec)
    _lines: Sequence[int] = ()
    tagger: Tagger | None = None
    """It tagged the sources that had no tags, and a model of the corpus remembers it."""

    @classmethod
    def read(
        cls,
        source: PathArgument,
        target: PathArgument | None = None,
        align: PathArgument | None = None,
        *,
        tokenized: bool = False,
        encoding: str | None = None,
        languages: Languages = (None, None),
        columns: Columns = None,
        tagger: Tagger | None = None,
        jobs: Jobs = None,
    ) -> Self:
        """Read plain text or CoNLL-U. Languages, for tokenising, default to the files' endings.

        Without `target`, `source` holds both sides, in any format that `read_pairs` reads.

        The links of `align` count the words between spaces. If tokenising would move those, the
        text is taken as `tokenized`.

        A `tagger` tags the sources that have no tags, on `jobs` cores.
        """
        if target is None or is_one_file(source, target, encoding):
            pairs = read_pairs(source, encoding, languages, columns)
            return cls.from_pairs(
                pairs, align, tokenized=tokenized, encoding=encoding, tagger=tagger, jobs=jobs
            )
        sides = [(path, list(read_raw(path, encoding))) for path in (source, target)]
        for path in source, target:
            if holds_pairs(path, encoding):
                message = "%s has columns, but is read as one language; for both, use --corpus"
                _logger.warning(message, display_name(path))
        alignments = None if align is None else read_alignments(align, encoding)
        return cls._encode(sides, alignments, align, tokenized, languages, tagger, jobs)

    @classmethod
    def from_pairs(
        cls,
        pairs: Pairs,
        align: PathArgument | None = None,
        *,
        tokenized: bool = False,
        encoding: str | None = None,
        tagger: Tagger | None = None,
        jobs: Jobs = None,
    ) -> Self:
        """`read` for what `read_pairs` gave."""
        sides = [("the corpus", side) for side in zip(*pairs.texts, strict=True)]
        alignments = None if align is None else read_alignments(align, encoding)
        return cls._encode(sides, alignments, align, tokenized, pairs.languages, tagger, jobs)

    @classmethod
    def from_text(
        cls,
        source: Iterable[str | Sentence],
        target: Iterable[str | Sentence],
        alignments: Iterable[str | Iterable[Link]] | None = None,
        *,
        tokenized: bool = False,
        languages: Languages = (None, None),
        tagger: Tagger | None = None,
        jobs: Jobs = None,
    ) -> Self:
        """`read` for lists. A `Sentence` keeps its tokens and tags. Links may be `0-1 1-0`."""
        if any(isinstance(one, str) for one in (source, target, alignments)):
            raise InputError("expected lists, not one string", "For files, use Corpus.read.")
        sides = [("the source", list(source)), ("the target", list(target))]
        if alignments is None:
            return cls._encode(sides, None, None, tokenized, languages, tagger, jobs)
        links = Alignments.from_links(
            parse_links(row, "the alignment", number) if isinstance(row, str) else row
            for number, row in enumerate(alignments, 1)
        )
        return cls._encode(sides, links, "the alignment", tokenized, languages, tagger, jobs)

    @classmethod
    def _encode(
        cls,
        sides: Sequence[tuple[PathArgument, Sequence[str | Sentence]]],
        alignments: Alignments | None,
        align: PathArgument | None,
        tokenized: bool,
        languages: Languages,
        tagger: Tagger | None,
        jobs: Jobs,
    ) -> Self:
        (source, _), (target, _) = sides
        source_lines, target_lines = line_up(*sides)
        if align is not None and alignments is not None and len(alignments) != len(source_lines):
            source_lines, target_lines, links = line_up(*sides, (align, alignments))
            alignments = Alignments.from_links(links)
        sides = (source, source_lines), (target, target_lines)
        lengths = list(zip(map(_length, source_lines), map(_length, target_lines), strict=True))
        if not any(map(all, lengths)):
            problem = f"{display_name(source)} and {display_name(target)} have no sentence pair"
            raise InputError(problem, "Give one sentence on each line of both.")
        if source_lines == target_lines:
            _logger.warning("%s and %s are the same text", *map(display_name, (source, target)))
        if align is not None and alignments is not None:
            alignments.check(lengths, align)

        def tag_all(sentences: Sentences) -> Sentences:
            if not tagger:
                return sentences
            return Sentences(track(tagger.tag_all(sentences, jobs), "Tagging", len(sentences)))

        language = languages[0] or guess_language(source) or (tagger.language if tagger else None)
        source_codec, sources = TextCodec.learn(source_lines, language, tokenized, tag_all)
        target_codec, targets = TextCodec.learn(
            target_lines, languages[1] or guess_language(target), tokenized
        )
        corpus = cls(sources, targets, alignments, source_codec, target_codec, tagger=tagger)
        if align is None or np.array_equal(corpus._lengths().T, lengths):
            return corpus
        message = "%s counts the words between spaces, so the text is taken as with --tokenized"
        _logger.warning(message, display_name(align))
        sources, targets = (Sentences(map(TextCodec().encode, lines)) for _, lines in sides)
        return cls(tag_all(sources), targets, alignments, tagger=tagger)

    def aligned(self, seed: int = 0, jobs: Jobs = None) -> Self:
        """A copy with word alignments, unless it has some. An empty or huge pair gets no links."""
        if self.alignments is not None:
            return self
        usable = self.usable(_LONGEST_ALIGNED)
        (source_words, source), (target_words, target) = (
            side.take(usable).encode() for side in self._sides()
        )
        aligned = align_words(source, target, None, seed, jobs, (source_words, target_words))
        found = dict(zip(usable, aligned, strict=True))
        links = Alignments.from_links(found.get(number, ()) for number in range(len(self)))
        return replace(self, alignments=links)

    def in_sentences(self) -> Self:
        """With a pair for each sentence, where both sides of a line of raw text clearly match."""
        if self.alignments is not None or not self.source_codec.tokenizer:
            return self
        languages = self.source_codec.language, self.target_codec.language
        (source, target), lines = self._sides(), self.line_numbers()
        if not (splits := matching_sentences(source, target, languages)):
            return self
        _logger.info("Splitting %d pairs into their sentences", len(splits))

        def side(sentences: Sentences, which: int) -> Sentences:
            return Sentences(
                part
                for at, whole in enumerate(sentences)
                for part in (splits[at][which] if at in splits else [whole])
            )

        counts = [len(splits[at][0]) if at in splits else 1 for at in range(len(self))]
        lines = np.repeat(lines, counts).tolist()
        return replace(self, source=side(source, 0), target=side(target, 1), _lines=lines)

    def cleaned(self, max_length: int) -> Self:
        return self.take(self.usable(max_length))

    def usable(self, max_length: int) -> list[int]:
        """The pairs that have no empty or too long side. It says how many others there are."""
        lengths = self._lengths()
        empty, long = lengths.min(axis=0) == 0, lengths.max(axis=0) > max_length
        too_long = f"over {max_length} words (the setting max_length)"
        for skipped, reason in (empty, "an empty side"), (long & ~empty, too_long):
            if skipped.any():
                message = "skipped %d of %d pairs for %s, first number %d"
                first = self.line_numbers()[skipped.argmax()]
                _logger.warning(message, skipped.sum(), len(self), reason, first)
        if (empty | long).all():
            remedy = "Put each sentence on a line of its own, or raise the setting max_length."
            raise InputError("no sentence pair is left to train on", remedy)
        return [int(number) for number in np.flatnonzero(~empty & ~long)]

    def hold_out(self, seed: int = 0) -> tuple[Self, DevSet | None]:
        """Split off a random dev set, if the corpus can spare one. No copy of its sources stays."""
        copies: dict[int, list[int]] = {}
        for number, sentence in enumerate(self.source):
            copies.setdefault(hash(sentence), []).append(number)
        size = min(_MOST_HELD_OUT, int(_HELD_OUT_SHARE * len(copies)))
        if size < _FEWEST_HELD_OUT:
            return self, None
        groups = list(copies.values())
        order = np.random.default_rng(seed).permutation(len(groups)).tolist()
        dev = self.take(sorted(groups[at][0] for at in order[:size]))
        rest = self.take(sorted(number for at in order[size:] for number in groups[at]))
        references = [[sentence] for sentence in dev.target]
        places = [f"pair {number} of the corpus" for number in dev.line_numbers()]
        return rest, DevSet(dev.source, references, places=places)

    def take(self, numbers: Sequence[int]) -> Self:
        links = self.alignments and Alignments(self.alignments.rows.take(np.array(numbers, int)))
        source, target = (side.take(numbers) for side in self._sides())
        lines = self.line_numbers()
        kept = [lines[n] for n in numbers]
        return replace(self, source=source, target=target, alignments=links, _lines=kept)

    def line_numbers(self) -> Sequence[int]:
        """Each pair's place, from 1, among those that were read."""
        return self._lines or range(1, len(self) + 1)

    def __len__(self) -> int:
        return len(self.source)

    @overload
    def __getitem__(self, which: int) -> AlignedPair: ...
    @overload
    def __getitem__(self, which: slice) -> Self: ...
    def __getitem__(self, which: int | slice) -> AlignedPair | Self:
        if isinstance(which, slice):
            return self.take(range(len(self))[which])
        if self.alignments is None:
            raise InputError("the corpus has no word alignments", "Index corpus.aligned().")
        number = range(len(self))[which]
        return AlignedPair(self.source[number], self.target[number], self.alignments[number])

    def __repr__(self) -> str:
        return f"<Corpus of {len(self):,} {'aligned ' * bool(self.alignments)}pairs>"

    def _sides(self) -> tuple[Sentences, Sentences]:
        return Sentences.of(self.source), Sentences.of(self.target)

    def _lengths(self) -> Indices:
        return np.array([side.lengths for side in self._sides()])


def _length(line: str | Sentence) -> int:
    return len(split_tokens(line) if isinstance(line, str) else line)
