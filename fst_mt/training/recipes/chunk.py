"""Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine Translation": the
phrase-based system, with jumps counted in chunks that the search chooses."""

from fst_mt.decode import Decoder
from fst_mt.decode.reordering import DynamicChunking
from fst_mt.models.chunk_scorer import ChunkScorer, Places
from fst_mt.training.pipeline import stage
from fst_mt.training.recipes import phrase
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade

SETTINGS = Settings(chunk_classes=True)

# The paper's three features charge nothing for a reversed chunk, and the same for a jump over two
# words or twenty. Without the last two, tuning can curb those only by punishing every boundary.
WEIGHTS = {
    "chunking": 0.3,
    "chunks": 0.2,
    "chunk_distortion": -0.1,
    "leftward": -0.1,
    "distortion": -0.1,
}


@stage("Chunk scorer", ChunkScorer)
def scorer(stages: Stages) -> ChunkScorer:
    classes = stages.source_classes if stages.settings.chunk_classes else None
    places = Places.collect(stages.source, stages.alignments, stages.settings.chunks.leftward)
    return ChunkScorer.train(places, stages.source_words, classes)


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    model = stages.boundary_classifier if stages.settings.chunk_classifier else scorer(stages)
    chunking = DynamicChunking(model, stages.settings.chunks)
    return ModelCascade(), phrase.decoder(stages, phrase.table(stages), WEIGHTS, chunking)
