"""The steps of training. Each runs when a recipe first asks for it, and only once."""

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from pathlib import Path

from fst_mt._native import core
from fst_mt.align import Alignments, Bitext, Unfoldings, align_words, unfold_corpus
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.features import JointFeature
from fst_mt.decode.reordering import Reordering
from fst_mt.models import NgramModel, WordClasses
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.joint import JointModel
from fst_mt.models.network import WordFeatures
from fst_mt.models.next_word import NextWordModel
from fst_mt.parallel import Cluster, Jobs, count_jobs
from fst_mt.parallel.tasks import version
from fst_mt.parts.step import WordParts
from fst_mt.rules import Grammar
from fst_mt.rules.learn import learn_grammar
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.sentences import Sentences
from fst_mt.training.corpus import Corpus
from fst_mt.training.parts.spelling import learn_speller
from fst_mt.training.pipeline import Pipeline, stage
from fst_mt.training.settings import Settings
from fst_mt.translating.speller import Speller
from fst_mt.units import TupleCorpus, UnitTable
from fst_mt.units.verbatim import keep_rare_words, keep_verbatim


class Stages(Pipeline):
    """Precondition: the corpus is `cleaned`, and the settings are `for_corpus`.

    `work` is a folder in which results are kept. `jumps` are those of `Steered`.
    """

    def __init__(
        self,
        corpus: Corpus,
        settings: Settings,
        seed: int = 0,
        jobs: Jobs = None,
        classes: WordClasses | None = None,
        language_models: Sequence[NgramModel] = (),
        work: Path | None = None,
        jumps: Ragged | None = None,
    ) -> None:
        self.jumps = jumps
        self.once, self.is_repeated = slice(None), False
        """The rows that have each pair once, for what must not count it twice."""
        self.corpus, self.seed, self.jobs = corpus, seed, jobs
        self.given_classes, self.language_models = classes, language_models
        self.source_words, self.source = Sentences.of(corpus.source).encode()
        self.target_words, self.target = Sentences.of(corpus.target).encode()
        cores = count_jobs(None if isinstance(jobs, Cluster) else jobs)
        super().__init__(settings, work and work / self._fingerprint(), cores)

    @stage("Word alignment", Alignments)
    def alignments(self) -> Alignments:
        return self.corpus.alignments or align_words(
            self.source,
            self.target,
            self.settings.alignment,
            jobs=self.jobs,
            words=(self.source_words, self.target_words),
        )

    @stage("Bitext")
    def bitext(self) -> Bitext:
        source, target = (self.source_words, self.source), (self.target_words, self.target)
        return Bitext.build(source, target, self.alignments)

    @property
    def word_bitext(self) -> Bitext:
        """With whole words, and each pair once."""
        return self.bitext

    @property
    def whole_source(self) -> tuple[Vocabulary, Ragged]:
        """Likewise."""
        return self.source_words, self.source

    def word_parts(self, table: UnitTable) -> WordParts | None:
        return None

    @stage("Source word classes", WordClasses)
    def source_classes(self) -> WordClasses:
        return self.given_classes or WordClasses.learn(
            self.source, self.source_words, self.settings.classes, self.seed
        )

    @stage("Unfolding", Unfoldings)
    def unfoldings(self) -> Unfoldings:
        settings = self.settings.unfolding
        return unfold_corpus(self.source, self.target, self.alignments, settings, self.jobs)

    @property
    def grammar(self) -> Grammar:
        grammar = self._rules.with_classes(self._rule_classes)
        grammar.name = "the learned grammar"  # not its place in the work folder
        return grammar

    @property
    def _rule_classes(self) -> WordClasses | None:
        return self.source_classes if self.settings.rules.layer == "class" else None

    @stage("Rules", Grammar)
    def _rules(self) -> Grammar:
        settings, classes = self.settings.rules, self._rule_classes
        return learn_grammar(
            self.corpus.source[self.once],
            self.unfoldings.part(self.once),
            settings,
            classes,
            self.jobs,
        )

    @stage("Tuples")
    def tuples(self) -> TupleCorpus:
        return TupleCorpus(self.bitext, self.unfoldings)

    @stage("Tuple table", UnitTable)
    def tuple_table(self) -> UnitTable:
        return self.tuples.table(self.settings.tuples)

    @stage("Tuple n-gram model", NgramFeature)
    def tuple_lm(self) -> NgramFeature:
        tuples, order = self.tuples, self.settings.tuple_order
        model = NgramModel.estimate(
            tuples.rows,
            tuples.size,
            order,
            "tuple model",
            whole_order=self.settings.whole_order - 1,
            quiet=self.is_repeated,  # then no n-gram need be rare
        )
        return NgramFeature("tuple_lm", model, over_tuples=True)

    @stage("Target language model", NgramFeature)
    def target_lm(self) -> NgramFeature:
        order = self.settings.target_order
        model = NgramModel.estimate(
            self.target.part(self.once),
            self.target_words,
            order,
            "target model",
            whole_order=self.settings.whole_order,
        )
        return NgramFeature("target_lm", model)

    @stage("Target word classes", WordClasses)
    def target_classes(self) -> WordClasses:
        return WordClasses.learn(
            self.target.part(self.once), self.target_words, self.settings.fine_classes, self.seed
        )

    @stage("Class n-gram model", NgramFeature)
    def class_lm(self) -> NgramFeature:
        classes, order = self.target_classes, self.settings.class_order
        model = NgramModel.estimate(
            self.target.part(self.once).map(classes.classes),
            classes.count,
            order,
            "class model",
            over_classes=True,
            whole_order=self.settings.whole_order,
        )
        return NgramFeature("class_lm", model, False, classes.classes, classes.unknown_class)

    @stage("Finer source classes", WordClasses)
    def fine_classes(self) -> WordClasses:
        return WordClasses.learn(
            self.source, self.source_words, self.settings.fine_classes, self.seed
        )

    @stage("Word features")
    def word_features(self) -> WordFeatures:
        return WordFeatures.learn(
            self.source, self.source_words, [self.source_classes, self.fine_classes]
        )

    @property
    def next_word(self) -> NextWordModel:
        arrays = () if self.jumps is None else (self.jumps.values, self.jumps.offsets)
        jumps = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
        return self.run("Next-word model", self._train_next_word, NextWordModel, jumps)

    def _train_next_word(self) -> NextWordModel:
        # The features first: they need not wait for the alignment.
        features, places = self.word_features, self.unfoldings.part(self.once).orders
        orders = Ragged(places.values[0::2].copy(), places.offsets // 2)
        sentences, settings = self.corpus.source[self.once], self.settings.next_word
        return NextWordModel.train(sentences, orders, features, settings, self.seed, self.jumps)

    @stage("Joint model", JointModel)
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

    @stage("Compounds", CompoundSplitter)
    def compounds(self) -> CompoundSplitter:
        return CompoundSplitter.learn(self.source, self.source_words, self.settings.compounds)

    def speller(self, table: UnitTable) -> Speller | None:
        settings = self.settings.spelling
        return learn_speller(self.word_bitext, table, settings) if settings.offers else None

    @stage("Phrase boundary classifier", BoundaryClassifier)
    def boundary_classifier(self) -> BoundaryClassifier:
        return BoundaryClassifier.train(
            self.corpus.source, self.alignments, self.source_classes, self.settings.boundaries
        )

    def decoder(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointModel | None = None,
        reordering: Reordering | None = None,
    ) -> Decoder:
        """A stack decoder of the `completed` parts."""
        table, ngrams, weights = self.completed(table, ngrams, weights)
        feature = JointFeature.build(joint, table) if joint else None
        return Decoder(table, ngrams, weights, feature, reordering=reordering)

    def completed(
        self, table: UnitTable, ngrams: Sequence[NgramFeature], weights: Mapping[str, float]
    ) -> tuple[UnitTable, Sequence[NgramFeature], Mapping[str, float]]:
        """With the user's language models, and for raw text with numbers kept as they are."""
        if self.corpus.source_codec.tokenizer:
            table = keep_rare_words(keep_verbatim(table), *self.whole_source)
        extra = [
            self.over_words(f"extra_lm_{n}", model, table.target_words)
            for n, model in enumerate(self.language_models, 1)
        ]
        shares = {ngram.name: weights["target_lm"] / 2 / len(extra) for ngram in extra}
        return table, [*ngrams, *extra], {**weights, **shares}

    def over_words(self, name: str, model: NgramModel, words: Vocabulary) -> NgramFeature:
        """A model of whole words, for a table with these target `words`."""
        return NgramFeature.over_words(name, model, words)

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(f"{_code()} {self.seed}".encode())
        vocabularies = [self.source_words, self.target_words]
        rows = [self.source, self.target]
        if self.corpus.alignments:
            rows.append(self.corpus.alignments.rows)
        if self.given_classes:
            vocabularies.append(self.given_classes.vocabulary)
            digest.update(self.given_classes.classes.tobytes())
        for vocabulary in vocabularies:
            digest.update("\n".join(vocabulary).encode())
        for ragged in rows:
            digest.update(ragged.values.tobytes() + ragged.offsets.tobytes())
        for sentence in chain(
            *(Sentences.of(side).annotated() for side in (self.corpus.source, self.corpus.target))
        ):
            if sentence.layers:
                digest.update(repr((sentence.layers, sentence.heads)).encode())
        return digest.hexdigest()[:16]


@cache
def _code() -> str:
    """What computes the stages. Any change to it makes all stored results stale."""
    return f"{version()}, core {zlib.crc32(Path(core.__file__).read_bytes()):08x}"
