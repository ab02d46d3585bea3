"""Steps of training that are also useful alone, on files that other tools will read beside them."""

from fst_mt.align import Link
from fst_mt.errors import InputError
from fst_mt.systems.corpus import Corpus
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages
from fst_mt.text import Ragged, Vocabulary, read_sentences
from fst_mt.text.files import PathArgument

_LONGEST_ALIGNED = 1000


def align_corpus(corpus: Corpus, seed: int = 0, jobs: int | None = None) -> list[list[Link]]:
    """The links of every pair. One that cannot be aligned keeps its place, and has none."""
    usable = corpus.usable(_LONGEST_ALIGNED)
    found = dict(
        zip(usable, Stages(corpus.take(usable), Settings(), seed, jobs).alignments, strict=True)
    )
    return [found.get(number, []) for number in range(len(corpus))]


def read_monolingual(path: PathArgument, encoding: str | None = None) -> tuple[Vocabulary, Ragged]:
    words, corpus = Vocabulary.encode(sentence.words for sentence in read_sentences(path, encoding))
    if not len(words):
        raise InputError("there are no words in it", "Give text, one sentence a line.", path)
    return words, corpus
