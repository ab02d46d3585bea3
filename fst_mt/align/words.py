"""Word alignment: training the models of `hmm` in shards of a corpus, and linking with them."""

import io
import json
import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from fst_mt.align.hmm import HmmPair, LinkCounts, Pass, Sides
from fst_mt.align.links import Alignments
from fst_mt.errors import InputError
from fst_mt.parallel import Cluster, Jobs, map_in_order
from fst_mt.progress import track
from fst_mt.storage import Arrays, Ints, reading_model
from fst_mt.text import Ragged, Sentence, Vocabulary, split_tokens
from fst_mt.text.files import PathArgument, open_bytes
from fst_mt.text.output import open_output

Result = TypeVar("Result")
Sentences = Iterable[str | Sentence | Sequence[str]]

LONGEST = 1000
"""Words in a sentence that can be aligned. Time grows with the cube of the length."""

_STEM = 4  # letters
_SHARD_CELLS = 200_000  # a cell is a source word and a target word of one sentence pair
_SAMPLE_PAIRS = 25_000
_PASSES_WITHOUT_ORDER, _PASSES_WITH_ORDER = 2, 7


@dataclass(frozen=True)
class AlignmentSettings:
    effort: float = 0.0
    """Passes over the corpus, as a multiple of the usual number. 0 is the same as 1."""
    stem: int = _STEM
    """A rare word is aligned like the words that begin with so many of its letters. 0 is all."""


class WordAligner:
    """A trained aligner, which also links the words of pairs that it has not seen.

    A sentence is a `Sentence`, a list of words, or a string of words between spaces. A pair with a
    side that is empty or over `LONGEST` words gets no links. Results do not depend on `jobs`.
    """

    def __init__(self, words: Vocabulary, counts: LinkCounts) -> None:
        self._words, self._counts = words, counts

    @classmethod
    def train(
        cls,
        source: Sentences,
        target: Sentences,
        settings: AlignmentSettings | None = None,
        jobs: Jobs = None,
    ) -> Self:
        words, sides = _encode((), source, target)
        return cls(words, _train(sides, _stems(words), settings, jobs))

    def align(self, source: Sentences, target: Sentences, jobs: Jobs = None) -> Alignments:
        """Each call sets the models up anew, so give many pairs at once."""
        words, sides = _encode(self._words, source, target)
        return _link(sides, _stems(words), self._counts.widened(len(words)), jobs)

    def save(self, path: PathArgument) -> None:
        """As one file of NumPy's `.npz` format."""
        words = np.frombuffer(json.dumps(list(self._words)).encode(), np.uint8)
        np.savez(archive := io.BytesIO(), words=words, **vars(self._counts))
        with open_output(path) as file:
            file.write(archive.getbuffer())

    @classmethod
    def load(cls, path: PathArgument) -> Self:
        with open_bytes(path) as file:
            archive = io.BytesIO(file.read())
        with reading_model(Path(path)):
            arrays = _unzipped(archive)
            words = Vocabulary(json.loads(arrays.pop("words").tobytes()))
            counts = LinkCounts(**arrays)
            counts.check(len(words))
            return cls(words, counts)


def align_words(
    source: Ragged,
    target: Ragged,
    settings: AlignmentSettings | None = None,
    seed: int = 0,
    jobs: Jobs = None,
    words: tuple[Vocabulary, Vocabulary] | None = None,
) -> Alignments:
    """Train on sentences of word numbers and align them, as `WordAligner` does.

    `words` has the spellings of the numbers, which help with rare words. Nothing is random, so
    `seed` has no effect.
    """
    if words:
        shared = Vocabulary(chain(*words))
        source, target = (
            side.map(np.array(shared.find(list(own)), np.int32))
            for side, own in zip((source, target), words, strict=True)
        )
        stems = _stems(shared, (settings or AlignmentSettings()).stem)
    else:
        target = Ragged(target.values + (source.values.max(initial=0) + 1), target.offsets)
        stems = np.arange(
            max(side.values.max(initial=0) for side in (source, target)) + 1, dtype=np.int32
        )
    sides = _alignable(source, target)
    return _link(sides, stems, _train(sides, stems, settings, jobs), jobs)


def _unzipped(archive: io.BytesIO) -> Arrays:
    from zipfile import BadZipFile  # slow to import

    try:
        return dict(np.lib.npyio.NpzFile(archive))
    except BadZipFile as error:
        raise ValueError("it is not a whole saved aligner") from error


def _train(sides: Sides, stems: Ints, settings: AlignmentSettings | None, jobs: Jobs) -> LinkCounts:
    """Expectation maximisation. Of a large corpus, all but the last passes see a growing sample."""
    effort = (settings or AlignmentSettings()).effort or 1
    with_order = max(2, round(effort * _PASSES_WITH_ORDER))
    passes, soft_passes = (_PASSES_WITHOUT_ORDER + n for n in (with_order, with_order // 2))
    shards, counts = _shards(sides), LinkCounts.before_training(sides, len(stems))
    for number in track(range(passes), "Learning to align words"):
        step = Pass(has_order=number >= _PASSES_WITHOUT_ORDER, is_soft=number < soft_passes)
        growing = 3 ** min(max(0, passes - 2 - number), len(shards))
        sample = shards[:: max(1, min(growing, math.ceil(len(sides[0]) / _SAMPLE_PAIRS)))]
        count = partial(HmmPair.estimate(counts, stems).count, step)
        counts = counts.recounted(zip(sample, _each(count, sample, jobs), strict=True))
    return counts


def _link(sides: Sides, stems: Ints, counts: LinkCounts, jobs: Jobs) -> Alignments:
    shards = _shards(sides)
    parts = _each(HmmPair.estimate(counts, stems).link, shards, jobs)
    return Alignments(Ragged.concatenate(track(parts, "Aligning words", len(shards))))


def _each(function: Callable[[Sides], Result], shards: list[Sides], jobs: Jobs) -> Iterator[Result]:
    return map_in_order(function, shards, jobs, 16 if isinstance(jobs, Cluster) else 1)


def _shards(sides: Sides) -> list[Sides]:
    """Runs of sentence pairs that take about the same time, and are the same for any `jobs`."""
    source, target = sides
    numbers = np.cumsum(source.lengths * target.lengths) // _SHARD_CELLS
    begins = np.flatnonzero(np.diff(numbers, prepend=-1))
    runs = (slice(*run) for run in pairwise([*begins, len(source)]))
    return [(source.part(run), target.part(run)) for run in runs]


def _encode(known: Iterable[str], *sides: Sentences) -> tuple[Vocabulary, Sides]:
    """Number the words of both sides together, after those that are `known`."""
    if any(isinstance(side, str) for side in sides):
        raise InputError("expected lists of sentences, not one string", "Put it in a list.")
    source, target = ([_words(sentence) for sentence in side] for side in sides)
    words, rows = Vocabulary.encode([list(known), *source, *target])
    end = 1 + len(source)
    return words, _alignable(rows.part(slice(1, end)), rows.part(slice(end, None)))


def _words(sentence: str | Sentence | Sequence[str]) -> Sequence[str]:
    if isinstance(sentence, Sentence):
        return sentence.words
    return split_tokens(sentence) if isinstance(sentence, str) else sentence


def _alignable(source: Ragged, target: Ragged) -> Sides:
    """With both sides emptied where one is empty or too long."""
    if len(source) != len(target):
        problem = f"the source has {len(source)} sentences, and the target {len(target)}"
        raise InputError(problem, "Give a translation for each.")
    lengths = np.array([source.lengths, target.lengths])
    fits = ((lengths > 0) & (lengths <= LONGEST)).all(axis=0)
    if not fits.all():
        source, target = (
            Ragged.from_lengths(side.values[np.repeat(fits, side.lengths)], side.lengths * fits)
            for side in (source, target)
        )
    return source, target


def _stems(words: Iterable[str], length: int = _STEM) -> Ints:
    """For each word, the number of the first that begins alike but for case and accents."""

    def stem(word: str) -> str:
        letters = unicodedata.normalize("NFKD", word.casefold())
        if not letters.isascii():
            letters = "".join(one for one in letters if not unicodedata.combining(one))
        return letters[: length or None]

    first: dict[str, int] = {}
    return np.array([first.setdefault(stem(word), n) for n, word in enumerate(words)], np.int32)
