"""The steps of training. Each runs when a recipe first asks for it, and only once."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, wraps
from typing import TypeVar

import numpy as np

from fst_mt.align import Alignments, Bitext, Unfoldings, align_words, unfold_corpus
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.features import JointFeature
from fst_mt.models import NgramModel, WordClasses
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.joint import JointModel
from fst_mt.models.network import WordFeatures
from fst_mt.models.next_word import NextWordModel
from fst_mt.rules import Grammar
from fst_mt.rules.learn import learn_grammar
from fst_mt.systems.corpus import Corpus
from fst_mt.systems.settings import Settings
from fst_mt.text import Ragged, Vocabulary
from fst_mt.units import TupleCorpus, UnitTable

Result = TypeVar("Result")

_logger = logging.getLogger(__name__)


def stage(name: str) -> Callable[[Callable[["Stages"], Result]], cached_property[Result]]:
    """A cached property that reports the time it took, less that of the stages it asked for."""

    def decorate(compute: Callable[["Stages"], Result]) -> cached_property[Result]:
        @wraps(compute)
        def timed(stages: "Stages") -> Result:
            start, others = time.perf_counter(), sum(stages.seconds.values())
            result = compute(stages)
            others = sum(stages.seconds.values()) - others
            stages.seconds[name] = time.perf_counter() - start - others
            _logger.info("%s: %.1f s", name, stages.seconds[name])
            return result

        return cached_property(timed)

    return decorate


class Stages:
    """Precondition: the corpus is `cleaned`."""

    def __init__(
        self,
        corpus: Corpus,
        settings: Settings,
        seed: int = 0,
        jobs: int | None = None,
        classes: WordClasses | None = None,
        language_models: Sequence[NgramModel] = (),
    ) -> None:
        self.corpus, self.settings, self.seed, self.jobs = corpus, settings, seed, jobs
        self.given_classes, self.language_models = classes, language_models
        self.seconds: dict[str, float] = {}
        self.source_words, self.source = Vocabulary.encode(one.words for one in corpus.source)
        self.target_words, self.target = Vocabulary.encode(one.words for one in corpus.target)

    @stage("Word alignment")
    def alignments(self) -> Alignments:
        return self.corpus.alignments or align_words(
            self.source, self.target, self.settings.alignment, self.seed, self.jobs
        )

    @cached_property
    def bitext(self) -> Bitext:
        source, target = (self.source_words, self.source), (self.target_words, self.target)
        return Bitext.build(source, target, self.alignments)

    @stage("Source word classes")
    def source_classes(self) -> WordClasses:
        return self.given_classes or WordClasses.learn(
            self.source, self.source_words, self.settings.classes, self.seed
        )

    @stage("Unfolding")
    def unfoldings(self) -> Unfoldings:
        return unfold_corpus(self.source, self.target, self.alignments, self.settings.unfolding)

    @stage("Rules")
    def grammar(self) -> Grammar:
        rules = self.settings.rules
        classes = self.source_classes if rules.layer == "class" else None
        return learn_grammar(self.corpus.source, self.unfoldings, rules, classes)

    @cached_property
    def tuples(self) -> TupleCorpus:
        return TupleCorpus(self.bitext, self.unfoldings)

    @stage("Tuple table")
    def tuple_table(self) -> UnitTable:
        return self.tuples.table(self.settings.tuples)

    @stage("Tuple n-gram model")
    def tuple_lm(self) -> NgramFeature:
        tuples, order = self.tuples, self.settings.tuple_order
        model = NgramModel.estimate(tuples.rows, tuples.size, order, "tuple model")
        return NgramFeature("tuple_lm", model, over_tuples=True)

    @stage("Target language model")
    def target_lm(self) -> NgramFeature:
        order = self.settings.target_order
        model = NgramModel.estimate(self.target, self.target_words, order, "target model")
        return NgramFeature("target_lm", model)

    @stage("Target word classes")
    def target_classes(self) -> WordClasses:
        return WordClasses.learn(
            self.target, self.target_words, self.settings.fine_classes, self.seed
        )

    @stage("Class n-gram model")
    def class_lm(self) -> NgramFeature:
        classes, order = self.target_classes, self.settings.class_order
        model = NgramModel.estimate(
            self.target.map(classes.classes), classes.count, order, "class model"
        )
        return NgramFeature("class_lm", model, False, classes.classes, classes.unknown_class)

    @stage("Finer source classes")
    def word_features(self) -> WordFeatures:
        fine = WordClasses.learn(
            self.source, self.source_words, self.settings.fine_classes, self.seed
        )
        return WordFeatures.learn(self.source, self.source_words, [self.source_classes, fine])

    @stage("Next-word model")
    def next_word(self) -> NextWordModel:
        places = self.unfoldings.orders
        orders = Ragged(places.values[0::2].copy(), places.offsets // 2)
        settings = self.settings.next_word
        return NextWordModel.train(
            self.corpus.source, orders, self.word_features, settings, self.seed
        )

    @stage("Joint model")
    def joint_model(self) -> JointModel:
        return JointModel.train(
            self.source,
            self.tuples.bitext,
            self.unfoldings.orders.values[0::2],
            self.word_features,
            self.target_classes,
            self.settings.joint,
            self.seed,
        )

    @stage("Compounds")
    def compounds(self) -> CompoundSplitter:
        return CompoundSplitter.learn(self.source, self.source_words, self.settings.compounds)

    def decoder(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointFeature | None = None,
    ) -> Decoder:
        """A decoder that also has the user's language models."""
        words = list(table.target_words) if self.language_models else []
        extra = [
            NgramFeature(
                f"extra_lm_{n}", model, False, np.array(model.vocabulary.find(words), np.int32)
            )
            for n, model in enumerate(self.language_models, 1)
        ]
        shares = {ngram.name: weights["target_lm"] / 2 / len(extra) for ngram in extra}
        return Decoder(table, [*ngrams, *extra], {**weights, **shares}, joint)
