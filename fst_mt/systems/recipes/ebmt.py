"""Kim, Brown and Carbonell, "Chunk-Based EBMT": the corpus is searched for each input's n-grams,
and aligned chunks or a phrasal aligner give their translations."""

import logging
from collections.abc import Callable, Sequence

from fst_mt.align import Alignments
from fst_mt.align.chunks import Chunked
from fst_mt.align.lexicon import Lexicon
from fst_mt.align.soft_links import soft_links
from fst_mt.decode import Decoder
from fst_mt.decode.examples import ExampleDecoder
from fst_mt.decode.reordering import DistortionLimit
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.models.chunkers import SizedChunker
from fst_mt.models.crf import CrfChunker
from fst_mt.rules import Grammar
from fst_mt.systems.lattices import LatticeBuilder
from fst_mt.systems.pipeline import stage
from fst_mt.systems.recipes import hiero, phrase
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages
from fst_mt.text import Ragged, Sentence
from fst_mt.units.examples import Examples, Side, cut, pair_chunks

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
CHUNK_WEIGHTS = {"chunk": 0.1}

_CHUNKER_SENTENCES = 5000
_Learner = Callable[[Stages], BoundaryModel]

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


@stage("Chunkers")
def chunkers(stages: Stages) -> tuple[BoundaryModel, BoundaryModel]:
    def choose(side: str, crf: _Learner, boundaries: _Learner) -> BoundaryModel:
        sentences = getattr(stages.corpus, side)
        if any(sentence.chunks for sentence in sentences):
            return crf(stages)
        message = "The %s has no chunks or trees: using boundaries learned from the word alignments"
        _logger.info(message, side)
        return SizedChunker.fit(boundaries(stages), sentences, stages.settings.examples.chunk_words)

    source = choose("source", source_crf, hiero.classifier)
    return source, choose("target", target_crf, target_boundaries)


@stage("Source chunks", Ragged)
def source_chunks(stages: Stages) -> Ragged:
    chunker = chunkers(stages)[0]
    return Ragged.from_rows(cut(one, chunker) for one in stages.corpus.source)


@stage("Target chunks", Ragged)
def target_chunks(stages: Stages) -> Ragged:
    chunker = chunkers(stages)[1]
    return Ragged.from_rows(cut(one, chunker) for one in stages.corpus.target)


@stage("Chunk alignment", Ragged)
def pairs(stages: Stages) -> Ragged:
    source = Chunked.cut(stages.source, source_chunks(stages))
    target = Chunked.cut(stages.target, target_chunks(stages))
    return pair_chunks(source, target, lexicon(stages), stages.settings.examples)


def build(stages: Stages) -> tuple[LatticeBuilder, Decoder]:
    settings, corpus = stages.settings.examples, stages.corpus
    source_chunker, target_chunker = chunkers(stages) if settings.chunks else (None, None)
    is_raw = corpus.source_codec.tokenizer is not None
    examples = Examples.build(
        (
            Side.build(stages.source_words, stages.source, source_chunker, is_raw),
            Side.build(stages.target_words, stages.target, target_chunker, is_raw),
        ),
        lexicon(stages),
        links(stages),
        pairs(stages) if settings.chunks else None,
        corpus.line_numbers(),
        settings,
    )
    weights = WEIGHTS | (CHUNK_WEIGHTS if settings.chunks else {})
    limit = DistortionLimit(stages.settings.distortion_limit)
    features = phrase.decoder(stages, examples.empty_table(), weights, limit)
    return LatticeBuilder(Grammar()), ExampleDecoder(examples, features)


def _crf(sentences: Sequence[Sentence]) -> CrfChunker:
    """It reads no tags, since it is for input that comes without annotation."""
    chunked = [sentence for sentence in sentences if sentence.chunks]
    return CrfChunker.train(chunked[:: -(-len(chunked) // _CHUNKER_SENTENCES)], tags=False)
