"""Stymne, "Clustered Word Classes for Preordering in Statistical Machine Translation": the
phrase-based system over lattices from short- and long-range rules."""

from fst_mt.align import Alignments, Bitext, UnfoldingSettings
from fst_mt.decode import Decoder
from fst_mt.progress import track
from fst_mt.rules.learn import STYMNE
from fst_mt.rules.preorder import best_order, carry_links
from fst_mt.text import Vocabulary
from fst_mt.training.pipeline import stage
from fst_mt.training.recipes import phrase
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.units import UnitTable
from fst_mt.units.phrases import phrase_table

SETTINGS = Settings(rules=STYMNE, unfolding=UnfoldingSettings(split=False))

WEIGHTS = {"distortion": -0.3, "rules_applied": 0.3}


@stage("Phrase table of the reordered corpus", UnitTable)
def reordered_table(stages: Stages) -> UnitTable:
    grammar, sentences = stages.grammar, track(stages.corpus.source, "Reordering the corpus")
    orders = [best_order(grammar.apply(sentence.acceptor())).tokens for sentence in sentences]
    alignments = Alignments.from_links(map(carry_links, orders, stages.alignments))
    source = Vocabulary.encode([token.word for token in order] for order in orders)
    bitext = Bitext.build(source, (stages.target_words, stages.target), alignments)
    return phrase_table(bitext, alignments, stages.settings.phrases)


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    table = reordered_table(stages) if stages.settings.reorder_training else phrase.table(stages)
    return ModelCascade.trained(stages.grammar), phrase.decoder(stages, table, WEIGHTS)
