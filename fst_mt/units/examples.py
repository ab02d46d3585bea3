"""`Examples`: a parallel corpus that is searched for each input, in place of a table of units.

Kim, Brown and Carbonell, "Chunk-Based EBMT". The search itself is _native/examples/fragments.cc.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Alignments, Bitext
from fst_mt.align.chunks import ChunkAlignmentSettings, Chunked, align_chunks, chunk_pairs
from fst_mt.align.lexicon import Lexicon
from fst_mt.align.soft_links import soft_links
from fst_mt.lattice import Lattice
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.chunkers import load_chunker, save_chunker
from fst_mt.settings import describe_settings, override, require_ranges
from fst_mt.storage import Arrays, load_arrays, load_json, reading_model, save_arrays, save_json
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.spans import chunk_lengths
from fst_mt.units.fragments import Fragments
from fst_mt.units.suffixes import SuffixArray
from fst_mt.units.table import Example, UnitTable
from fst_mt.units.verbatim import verbatim_marks

_SETTINGS = "settings.json"


@dataclass(frozen=True)
class ExampleSettings:
    chunks: bool = True
    """Without them, and without `neighbours`, it is the paper's lexical baseline."""
    chunk_words: float = 1.5
    """The mean length of a chunk, in a language without annotation. The paper's are as long."""
    max_length: int = 7
    """The most source words in a match."""
    sample: int = 50
    """The most examples that are read for one n-gram."""
    translations: int = 12
    """How many fragments one n-gram keeps."""
    max_cost: float = 6.0
    """A target span that the phrasal aligner finds dearer than this, in nats, is dropped."""
    untranslated_cost: float = 0.7
    """Of each word in a target span that has no link to the match."""
    trust: float = 0.8
    """The share of the word alignment in the aligner's evidence. The rest is the lexicon's."""
    alignment: ChunkAlignmentSettings = field(default_factory=ChunkAlignmentSettings)
    neighbours: int = 2
    """The aligner also offers spans whose ends are within so many words of the best span's."""
    veto: bool = False
    """The aligner drops and discounts chunk pairs like its own spans. The paper's does not."""

    def __post_init__(self) -> None:
        require_ranges(
            self,
            max_length=(1, 50),
            chunk_words=(1, None),
            sample=(1, None),
            translations=(1, None),
            trust=(0, 1),
            neighbours=(0, 50),
        )


_UNLESS_STORED = ExampleSettings(neighbours=2, veto=True)  # for models older than these settings


@dataclass(frozen=True, eq=False)
class Side:
    """One language of the examples."""

    words: Vocabulary
    index: SuffixArray
    chunker: BoundaryModel | None
    marks: NDArray[np.uint64]
    """The `verbatim_marks` of the words, or none if fragments may change any token."""

    @classmethod
    def build(
        cls, words: Vocabulary, corpus: Ragged, chunker: BoundaryModel | None, verbatim: bool
    ) -> Self:
        marks = verbatim_marks(words) if verbatim else np.empty(0, np.uint64)
        return cls(words, SuffixArray.build(corpus, len(words)), chunker, marks)

    def extended(self, sentences: Sequence[Sentence]) -> tuple[Self, Ragged]:
        """This side with more sentences, and those as numbers. Old words keep theirs."""
        words = Vocabulary([*self.words, *(word for one in sentences for word in one)])
        rows = Ragged.from_rows(words.find(one.words) for one in sentences)
        corpus = Ragged.concatenate([self.index.corpus(), rows])
        return self.build(words, corpus, self.chunker, len(self.marks) > 0), rows

    def text(self, number: int) -> str:
        return " ".join(self.words[word] for word in self.index.sentence(number))

    def save(self, folder: Path) -> None:
        self.words.save(folder / "words")
        self.index.save(folder / "index")
        save_arrays(folder, {"marks": self.marks})
        if self.chunker:
            save_chunker(self.chunker, folder / "chunker")

    @classmethod
    def load(cls, folder: Path) -> Self:
        chunker = load_chunker(folder / "chunker") if (folder / "chunker").is_dir() else None
        words, index = Vocabulary.load(folder / "words"), SuffixArray.load(folder / "index")
        return cls(words, index, chunker, load_arrays(folder)["marks"])


def cut(sentence: Sentence, chunker: BoundaryModel) -> list[int]:
    """The lengths of the chunks that the sentence came with, or else of the chunker's."""
    return chunk_lengths(sentence.annotated_chunks() or chunker.chunks(sentence), len(sentence))


def cut_all(sentences: Sequence[Sentence], chunker: BoundaryModel) -> Ragged:
    return Ragged.from_rows(cut(sentence, chunker) for sentence in sentences)


def pair_chunks(
    source: Chunked, target: Chunked, lexicon: Lexicon, settings: ExampleSettings
) -> Ragged:
    links = align_chunks(source, target, lexicon, settings.alignment)
    return chunk_pairs(source, target, links, settings.max_length)


@dataclass(frozen=True, eq=False)
class Examples:
    """Made by `build` or `load`."""

    source: Side
    target: Side
    lexicon: Lexicon
    links: Ragged
    """From `soft_links`."""
    pairs: Ragged
    """From `chunk_pairs`."""
    arrays: Arrays
    """`lines`: the numbers that the training pairs go by. The examples after them were added;
    `added` is the trie of their sources, and `newest_added` has the last example at each node.
    `example_at`: the example at each place of the source."""
    settings: ExampleSettings

    @classmethod
    def build(
        cls,
        sides: tuple[Side, Side],
        lexicon: Lexicon,
        links: Ragged,
        pairs: Ragged | None,
        lines: Sequence[int],
        settings: ExampleSettings,
    ) -> Self:
        index, numbers = sides[0].index, np.arange(len(links), dtype=np.int32)
        added = numbers[len(lines) :]
        trie, nodes = core.build_trie(index.corpus().take(added))
        newest = np.full(nodes.max(initial=0) + 1, -1, np.int32)
        np.maximum.at(newest, nodes, added)
        arrays: Arrays = {
            "lines": np.array(lines, np.int32),
            "added": trie,
            "newest_added": newest,
            "example_at": np.repeat(numbers, index.text.lengths),
        }
        return cls(*sides, lexicon, links, pairs or Ragged.empty(len(links)), arrays, settings)

    def with_pairs(
        self,
        sources: Sequence[Sentence],
        targets: Sequence[Sentence],
        alignments: Alignments | None = None,
    ) -> Self:
        """A copy with more examples. Precondition: there are some, and none has an empty side.

        Without `alignments`, their words are aligned as chunks are, boosted by the lexicon so far.
        """
        source, source_rows = self.source.extended(sources)
        target, target_rows = self.target.extended(targets)
        if alignments is None:
            words = Chunked.by_word(source_rows), Chunked.by_word(target_rows)
            alignments = align_chunks(*words, self.lexicon, ChunkAlignmentSettings())
        bitext = Bitext.build((source.words, source_rows), (target.words, target_rows), alignments)
        lexicon = Lexicon.count(bitext, self.lexicon)
        links = soft_links(source_rows, target_rows, alignments, lexicon, self.settings.trust)
        pairs = Ragged.empty(len(links))
        if source.chunker and target.chunker:
            pairs = pair_chunks(
                Chunked.cut(source_rows, cut_all(sources, source.chunker)),
                Chunked.cut(target_rows, cut_all(targets, target.chunker)),
                lexicon,
                self.settings,
            )
        return self.build(
            (source, target),
            lexicon,
            Ragged.concatenate([self.links, links]),
            Ragged.concatenate([self.pairs, pairs]),
            self.arrays["lines"].tolist(),
            self.settings,
        )

    def fragments(self, lattice: Lattice) -> Fragments:
        """The translations of every n-gram on a path of the lattice.

        The input's chunks are those of the lattice's sentence, or else of its best path.
        """
        chunks, settings = [], self.settings
        if settings.chunks and self.source.chunker:
            sentence = lattice.sentence or Sentence(lattice.best_path().words)
            words = self.source.words.find(sentence.words)
            cuts = accumulate(cut(sentence, self.source.chunker), initial=0)
            chunks = [words[begin:end] for begin, end in pairwise(cuts)]
        limits = settings.max_length, settings.sample, settings.translations
        costs = settings.max_cost, settings.untranslated_cost
        match = core.MatchSettings(*limits, *costs, settings.neighbours, settings.veto)
        found = self._native.fragments(match, lattice.native, chunks)
        return Fragments((self.source.words, self.target.words), found, self.__getitem__)

    def empty_table(self) -> UnitTable:
        """A table with the words and columns of all `fragments`."""
        arrays = self.fragments(Sentence("").acceptor()).arrays
        return UnitTable(self.source.words, self.target.words, arrays)

    def save(self, folder: Path) -> None:
        for name in ("source", "target", "lexicon", "links", "pairs"):
            getattr(self, name).save(folder / name)
        save_arrays(folder, self.arrays)
        save_json(folder / _SETTINGS, describe_settings(self.settings))

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            changes = map(str, load_json(folder / _SETTINGS))
            return cls(
                Side.load(folder / "source"),
                Side.load(folder / "target"),
                Lexicon.load(folder / "lexicon"),
                Ragged.load(folder / "links"),
                Ragged.load(folder / "pairs"),
                load_arrays(folder),
                override(_UNLESS_STORED, changes),
            )

    @cached_property
    def _native(self) -> core.ExampleBase:
        return core.ExampleBase(
            self.source.words.native,
            self.source.index.native,
            self.target.index.native,
            self.arrays["example_at"],
            self.links,
            self.pairs,
            self.lexicon.native,
            self.arrays["added"],
            self.arrays["newest_added"],
            self.source.marks,
            self.target.marks,
        )

    def __len__(self) -> int:
        return len(self.links)

    def __getitem__(self, number: int) -> Example:
        lines = self.arrays["lines"]
        is_added = number >= len(lines)
        name = number - len(lines) + 1 if is_added else int(lines[number])
        return Example(name, is_added, self.source.text(number), self.target.text(number))
