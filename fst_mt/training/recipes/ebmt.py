"""Kim, Brown and Carbonell, "Chunk-Based EBMT": the corpus is searched for each input's n-grams,
and aligned chunks or a phrasal aligner give their translations."""

import logging
from collections.abc import Sequence

from fst_mt.align import Alignments
from fst_mt.align.chunks import Chunked
from fst_mt.align.lexicon import Lexicon
from fst_mt.align.soft_links import soft_links
from fst_mt.decode import Decoder
from fst_mt.decode.examples import ExampleDecoder
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.models.chunkers import SizedChunker
from fst_mt.models.crf import CrfChunker
from fst_mt.text import Ragged, Sentence
from fst_mt.training.pipeline import stage
from fst_mt.training.recipes import phrase
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.units.examples import Examples, Side, cut_all, pair_chunks

SETTINGS = Settings()

WEIGHTS = {
    "forward": 0.2,
    "backward": 0.35,
    "lexical_forward": 0.25,
    "words": 1.4,
    "units": 0.2,
    "distortion": -0.1,
    "aligner_forward": 0.2,
    "aligner_backward": 0.1,
    "untranslated_source": 0.1,
    "untranslated_target": 0.0,
    "rarity": 0.0,
    "deletions": -0.8,
    "added": 6.0,
}
CHUNK_WEIGHTS = {"chunk": 0.1, "chunk_cost": -0.05}

_CHUNKER_SENTENCES = 5000

_logger = logging.getLogger(__name__)


@stage("Lexicon", Lexicon)
def lexicon(stages: Stages) -> Lexicon:
    return Lexicon.count(stages.bitext)


@stage("Phrasal aligner", Ragged)
def links(stages: Stages) -> Ragged:
    trust = stages.settings.examples.trust
    return soft_links(stages.source, stages.target, stages.alignments, lexicon(stages), trust)


@stage("Source chunker", CrfChunker)
def source_crf(stages: Stages) -> CrfChunker:
    return _crf(stages.corpus.source)


@stage("Target chunker", CrfChunker)
def target_crf(stages: Stages) -> CrfChunker:
    return _crf(stages.corpus.target)


@stage("Target boundary classifier", BoundaryClassifier)
def target_boundaries(stages: Stages) -> BoundaryClassifier:
    turned = Alignments.from_links([link[::-1] for link in row] for row in stages.alignments)
    classes, settings = stages.target_classes, stages.settings.boundaries
    return BoundaryClassifier.train(stages.corpus.target, turned, classes, settings)


@stage("Choice of source chunker")
def source_chunker(stages: Stages) -> BoundaryModel:
    if any(sentence.chunks for sentence in stages.corpus.source):
        return source_crf(stages)
    return _from_alignments(stages, "source", stages.corpus.source, stages.boundary_classifier)


@stage("Choice of target chunker")
def target_chunker(stages: Stages) -> BoundaryModel:
    if any(sentence.chunks for sentence in stages.corpus.target):
        return target_crf(stages)
    return _from_alignments(stages, "target", stages.corpus.target, target_boundaries(stages))


@stage("Source chunks", Ragged)
def source_chunks(stages: Stages) -> Ragged:
    return cut_all(stages.corpus.source, source_chunker(stages))


@stage("Target chunks", Ragged)
def target_chunks(stages: Stages) -> Ragged:
    return cut_all(stages.corpus.target, target_chunker(stages))


@stage("Chunk alignment", Ragged)
def pairs(stages: Stages) -> Ragged:
    source = Chunked.cut(stages.source, source_chunks(stages))
    target = Chunked.cut(stages.target, target_chunks(stages))
    return pair_chunks(source, target, lexicon(stages), stages.settings.examples)


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    settings, corpus = stages.settings.examples, stages.corpus
    chunkers = (source_chunker(stages), target_chunker(stages)) if settings.chunks else (None, None)
    is_raw = corpus.source_codec.tokenizer is not None
    examples = Examples.build(
        (
            Side.build(stages.source_words, stages.source, chunkers[0], is_raw),
            Side.build(stages.target_words, stages.target, chunkers[1], is_raw),
        ),
        lexicon(stages),
        links(stages),
        pairs(stages) if settings.chunks else None,
        corpus.line_numbers(),
        settings,
    )
    weights = WEIGHTS | (CHUNK_WEIGHTS if settings.chunks else {})
    features = phrase.decoder(stages, examples.empty_table(), weights)
    return ModelCascade(), ExampleDecoder(examples, features)


def _crf(sentences: Sequence[Sentence]) -> CrfChunker:
    """It reads no tags, since it is for input that comes without annotation."""
    chunked = [sentence for sentence in sentences if sentence.chunks]
    return CrfChunker.train(chunked[:: -(-len(chunked) // _CHUNKER_SENTENCES)], tags=False)


def _from_alignments(
    stages: Stages, side: str, sentences: Sequence[Sentence], boundaries: BoundaryModel
) -> SizedChunker:
    message = "The %s has no chunks or trees: using boundaries learned from the word alignments"
    _logger.info(message, side)
    return SizedChunker.fit(boundaries, sentences, stages.settings.examples.chunk_words)
