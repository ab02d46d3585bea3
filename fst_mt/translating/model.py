"""`Model`: a trained system, from text to translation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fst_mt.cascade import Cascade, Step
from fst_mt.decode import Decoder, Reach, Translation
from fst_mt.decode.fidelity import keeps
from fst_mt.decode.mbr import DEFAULT_SCALE, LATTICE_SCALE, check_options, least_risky_of
from fst_mt.decode.series import concatenate, cut_before, join_translations, sentence_starts
from fst_mt.errors import InputError, located
from fst_mt.lattice import Lattice
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.parallel import Cluster, Jobs, map_in_order
from fst_mt.parts.step import with_whole_words
from fst_mt.rules import Grammar, Kind
from fst_mt.rules.starting_order import StartingOrder
from fst_mt.text import Sentence
from fst_mt.text.codec import TextCodec
from fst_mt.text.enclosures import set_aside
from fst_mt.text.files import PathArgument
from fst_mt.translating.cascade import ModelCascade, is_glossary
from fst_mt.translating.cascade_files import load_cascade, save_cascade
from fst_mt.translating.checks.limits import check_lattice, check_text
from fst_mt.translating.checks.tags import TagCheck
from fst_mt.translating.checks.unknown_words import check_new_words, check_words
from fst_mt.translating.manifest import MANIFEST, Manifest, read_manifest
from fst_mt.translating.readable import keeps_order, readable, with_placeholders_in_order
from fst_mt.translating.remaking import remakeable, remaker_of, with_remaker
from fst_mt.translating.remote import reopening, translate_on_cluster
from fst_mt.units.table import Unit

if TYPE_CHECKING:
    from fst_mt.decode import ChartDecoder
    from fst_mt.neural.passes import SecondPass
    from fst_mt.neural.scorer import Scorer
    from fst_mt.tagging import Tagger
    from fst_mt.translating.glossary import Glossary

Source = str | Sentence | Lattice

_CHUNK_MARGIN = 1.0
_MBR_AFTER_SECOND_PASS = 20  # translations


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """From `fst_mt.train` or `Model.load`. Immutable, and safe to share between threads.

    `translate(source)` is `decode(lattice(source))`.
    """

    system: str
    builder: ModelCascade
    """The `cascade`, before it is fitted to the beam."""
    decoder: Decoder | ChartDecoder
    beam: int
    source_codec: TextCodec = field(default_factory=TextCodec)
    target_codec: TextCodec = field(default_factory=TextCodec)
    settings: tuple[str, ...] = ()
    """What it was trained with, as arguments of `--set`."""
    tagger: Tagger | None = None
    """It tags input that has no tags."""
    second_pass: SecondPass | None = None
    """It revises what the decoder found: the network of `neural`, or a scorer of the user's."""

    @classmethod
    def load(cls, path: PathArgument) -> Model:
        """Map a model directory into memory. Tables are read only where they are used."""
        folder = Path(path)
        manifest = read_manifest(folder)
        with located(folder / MANIFEST):
            kind = _decoder_of(manifest.system, folder / "decoder")
            decoder = kind.load(folder / "decoder", manifest.weights)
        codecs = TextCodec.load(folder / "source"), TextCodec.load(folder / "target")
        model = cls(
            manifest.system,
            load_cascade(folder / "lattices").with_codecs(*codecs),
            decoder,
            manifest.beam,
            *codecs,
            tuple(manifest.settings),
            _load_tagger(folder / "tagger"),
            _load_second_pass(folder / "neural"),
        )
        return with_remaker(model, reopening(folder, manifest))

    def save(self, path: PathArgument) -> None:
        """Write a model directory, or replace one. It appears whole or not at all."""
        from fst_mt.translating.directory import new_directory

        manifest = Manifest(self.system, self.beam, self.weights, list(self.settings))
        with new_directory(path, manifest) as folder:
            save_cascade(self.builder, folder / "lattices")
            self.decoder.save(folder / "decoder")
            self.source_codec.save(folder / "source")
            self.target_codec.save(folder / "target")
            if self.tagger:
                self.tagger.save(folder / "tagger")
            if self.second_pass:
                self.second_pass.save(folder / "neural")

    @property
    def weights(self) -> dict[str, float]:
        return dict(self.decoder.weights)

    @property
    def languages(self) -> tuple[str | None, str | None]:
        """The source's and the target's, where training on raw text knew them."""
        return self.source_codec.language, self.target_codec.language

    @cached_property
    def cascade(self) -> Cascade:
        """The steps from a sentence to the lattice that is decoded."""
        return self.builder.with_beam(self.beam)

    @property
    def grammar(self) -> Grammar:
        """The learned rules."""
        return self.builder.learned

    @property
    def glossary(self) -> Glossary | None:
        return self.builder.glossary

    @property
    def chunker(self) -> BoundaryModel | None:
        """The model of chunk boundaries, if the system has one. Added grammars get its chunks."""
        return self.decoder.chunker

    @remakeable
    def with_weights(self, weights: Mapping[str, float]) -> Model:
        return replace(self, decoder=self.decoder.with_weights(weights))

    @remakeable
    def with_beam(self, beam: int | None) -> Model:
        """A smaller beam is faster, a larger one searches more. None changes nothing."""
        return self if beam is None else replace(self, beam=beam)

    @remakeable
    def with_tagger(self, tagger: Tagger | None) -> Model:
        """A model that tags plain text with this. None changes nothing."""
        return self if tagger is None else replace(self, tagger=tagger)

    def with_cascade(self, cascade: object) -> Model:
        """A model with these steps in place of its own `cascade`, of which they may be a part."""
        # A cluster's workers have the model's steps already, and are only told their places.
        places = {id(step): at for at, step in enumerate(self.cascade)}
        return self._with_steps([places.get(id(step), step) for step in Cascade(cascade)])

    @remakeable
    def with_grammars(self, *grammars: object) -> Model:
        """A model that applies these, or any other steps, after any earlier ones of the user's and
        before its own.

        Rules may name its word classes.
        """
        steps = Cascade(grammars)
        other = self._with_builder(self.builder.with_added(steps))
        # The words of a grammar in training are in the corpus if they are anywhere.
        if not (other.glossary or any(isinstance(step, StartingOrder) for step in self.builder)):
            for step in steps:
                if isinstance(step, Grammar):
                    check_new_words(step, self.decoder.table.source_words)
        return other

    def with_glossary(self, *glossaries: Glossary | Mapping[str, Any] | PathArgument) -> Model:
        """A model that obeys these, which may be dictionaries or files.

        Their entries replace any that its own `glossary` has for the same terms.
        """
        if not glossaries:
            return self
        from fst_mt.translating.glossary import Glossary

        def made(one: Glossary | Mapping[str, Any] | PathArgument) -> Glossary:
            if isinstance(one, str | PathLike):
                return Glossary.read(one, languages=self.languages)
            return one if isinstance(one, Glossary) else Glossary(one)

        return self.with_grammars(*map(made, glossaries))

    @remakeable
    def first_pass(self) -> Model:
        """A model without any `second_pass`."""
        return replace(self, second_pass=None) if self.second_pass else self

    @remakeable
    def with_scorer(self, scorer: Scorer, weight: float = 1.0, size: int = 50) -> Model:
        """A model that adds `scorer(source, translations)` to the scores of its best `size`.

        That is its second pass, in place of any network. `tune_model` finds the weight.
        """
        from fst_mt.neural.scorer import Scoring

        codecs = self.source_codec, self.target_codec
        return replace(self, second_pass=Scoring(scorer, weight, size, codecs))

    def without_reordering(self) -> Model:
        """A model that takes its input as it is, but for its glossary and steps added later."""
        return self.with_cascade(list(filter(is_glossary, self.cascade)))

    def sentence(self, text: str | Sentence) -> Sentence:
        """Text as the model reads it: tokenised and cased like its training data."""
        if isinstance(text, str):
            check_text(text)
            text = self._words_of(text)
        sentence = self.source_codec.encode(text, self.tagger.tag if self.tagger else None)
        if self._has_chunk_rules and self.chunker:
            return self.chunker.chunk(sentence, _CHUNK_MARGIN)
        return sentence

    def reference(self, text: str | Sentence) -> Sentence:
        """A translation as the search would have to give it, without brackets and the like."""
        if isinstance(text, str) and (tokenizer := self.target_codec.tokenizer):
            text = set_aside(text, tokenizer, self.builder.named_words)
        return self.target_codec.encode(text)

    def lattice(self, source: Source) -> Lattice:
        """The orders and splits that the model considers, of a sentence or of a lattice's paths."""
        acceptor = self._acceptor(source)
        self._tags.check(acceptor)
        return self.cascade.apply(acceptor)

    def prepare(self, sources: Iterable[Source]) -> Iterator[Lattice]:
        """Each source as an acceptor, with a warning if their words or tags do not fit."""

        def acceptor(source: Source, number: int) -> Lattice:
            with located(None, number):
                return self._acceptor(source)

        known, tokenized = self.decoder.table.source_words, not self.source_codec.tokenizer
        return self._tags.check_all(check_words(map(acceptor, sources, count(1)), known, tokenized))

    def decode(self, lattice: Lattice) -> Translation:
        """The best translation of any path of the lattice, which is taken as it is."""
        return self.nbest(lattice, 1)[0]

    def nbest(self, lattice: Lattice, size: int) -> list[Translation]:
        """Up to `size` distinct translations, best first."""
        distinct: dict[str, Translation] = {}
        for translation in join_translations(self._lists(lattice, size), size):
            shown = self._readable(translation, lattice)
            distinct.setdefault(shown.text, shown)
        return list(distinct.values())

    def mbr(
        self, lattice: Lattice, size: int | None = None, scale: float | None = None
    ) -> Translation:
        """Minimum Bayes risk: the translation with the highest expected BLEU.

        It looks at the whole `translation_lattice`, or else at the best `size`, as it also does
        after a second pass. Each translation is taken to be right with a probability in proportion
        to exp(`scale` * score). So 0 trusts all alike, and a large scale gives what `decode` gives.
        It is 3 for the lattice and 1 for a list, unless it is given.
        """
        check_options(size, scale)
        if size or self.second_pass:
            scale = DEFAULT_SCALE if scale is None else scale
            lists = self._lists(lattice, size or _MBR_AFTER_SECOND_PASS)
            chosen = [[least_risky_of(found, scale)] for found in lists]
        else:
            scale = LATTICE_SCALE if scale is None else scale
            chosen = [[self._least_risky(part, scale)] for part in self.parts(lattice)]
        return self._readable(join_translations(chosen, 1)[0], lattice)

    def translate(self, source: Source) -> Translation:
        return self.decode(self.lattice(source))

    def translate_all(self, sources: Iterable[Source], jobs: Jobs = None) -> Iterator[Translation]:
        """`translate` lazily, in order, on `jobs` threads (by default, all cores) or a cluster."""
        if isinstance(jobs, Cluster):
            return translate_on_cluster(self, self.prepare(sources), jobs)
        return map_in_order(self.translate, self.prepare(sources), jobs)

    def translation_lattice(self, lattice: Lattice) -> Lattice:
        """The translations that the search completed. A path's cost is minus its score."""
        parts = [self.decoder.translation_lattice(one, self.beam) for one in self.parts(lattice)]
        return concatenate(parts, renumber=True)

    def parts(self, lattice: Lattice) -> list[Lattice]:
        """What is searched separately: with a model of raw text, each sentence of the line."""
        _require_lattice(lattice)
        if lattice.sentence is not None:
            return cut_before(lattice, lattice.sentence.starts)
        lattice = with_whole_words(lattice, self.decoder.table.source_words)
        if not self.source_codec.tokenizer:
            return [lattice]
        return cut_before(lattice, sentence_starts(lattice, self.source_codec.language))

    def force(self, lattice: Lattice, reference: str | Sentence) -> Reach:
        """Whether the model can produce this very translation, and if not, what is missing."""
        _require_lattice(lattice)
        source = lattice.in_source_positions().sentence or Sentence("")
        wanted = self.reference(reference) if source.marked else self.target_codec.encode(reference)
        reach = self.decoder.force(lattice, wanted.words)
        found = reach.translation and self._readable(reach.translation, lattice)
        return replace(reach, translation=found)

    def lookup(self, words: str) -> list[Unit]:
        """The units of exactly these source tokens, or of their parts; the likeliest first."""
        units = self.decoder.lookup(words)
        if parts := self.builder.word_parts:
            cut = " ".join(part for word in words.split() for part in parts.segmenter.cut(word))
            units += self.decoder.lookup(cut) if cut.split() != words.split() else []
        return sorted(units, key=lambda unit: -unit.scores.get("forward", 0))

    def describe(self) -> str:
        """Its parts, weights and settings, as text."""
        size, kind = self.decoder.contents
        lines = [f"system: {self.system}", f"{kind}: {size:,}"]
        lines += [f"rules: {len(one):,} in {one.name}" for one in self.builder.grammars]
        lines.append(f"cascade: {' @ '.join(step.name for step in self.cascade) or 'empty'}")
        parts = self.builder.word_parts
        lines += [f"source words: whole and in {parts.segmenter}"] if parts else []
        lines += [f"target words: in {cutter}"] if (cutter := self.decoder.segmenter) else []
        lines += [f"glossary: {len(self.glossary):,} entries"] if self.glossary else []
        lines += [f"tagger: {self.tagger}"] if self.tagger else []
        for ngram in self.decoder.ngrams:
            lines.append(
                f"{ngram.name}: {' + '.join(f'{n:,}' for n in ngram.model.counts)} n-grams"
            )
        lines += ["weights:", *(f"  {w:8.4f}  {name}" for name, w in self.weights.items())]
        if second := self.second_pass:
            lines += [
                f"second pass: {second}",
                *(f"  {w:8.4f}  {name}" for name, w in second.weights.items()),
            ]
        elif self.system == "neural":
            lines.append("second pass: none")
        return "\n".join([*lines, "settings:", *(f"  {setting}" for setting in self.settings)])

    @cached_property
    def _tags(self) -> TagCheck:
        return TagCheck(self.builder)

    @cached_property
    def _has_chunk_rules(self) -> bool:
        added = (step for step in self.builder.added if isinstance(step, Grammar))
        return any(Kind.CHUNK in grammar.compiled.kinds for grammar in added)

    @remakeable
    def _with_steps(self, steps: list[Step | int]) -> Model:
        chosen = (self.builder[step] if isinstance(step, int) else step for step in steps)
        return self._with_builder(self.builder.with_steps(chosen))

    def _with_builder(self, builder: ModelCascade) -> Model:
        new = {k: v for k, v in builder.starting_weights.items() if k not in self.decoder.weights}
        decoder = self.decoder.with_weights(new) if new else self.decoder
        builder = builder.with_codecs(self.source_codec, self.target_codec)
        return replace(self, builder=builder, decoder=decoder)

    def _words_of(self, line: str) -> str | Sentence:
        """Marks stay words where a step of the user's may need them, and no term is cut."""
        if not (tokenizer := self.source_codec.tokenizer):
            return line
        sentence = set_aside(line, tokenizer, self.builder.named_words)
        if not (self.glossary and (sentence.marked or sentence.starts)):
            return sentence
        terms = self.glossary.apply(self.source_codec.encode(line).acceptor()).notes.terms
        held = {word for term in terms.values() for word in term.source}
        sentence = set_aside(line, tokenizer, self.builder.named_words, held)
        tokens = self.glossary.apply(self.source_codec.encode(sentence).acceptor()).tokens
        inside = {at for token in tokens for at in range(token.begin + 1, token.end)}
        sentence.starts = tuple(at for at in sentence.starts if at not in inside)
        return sentence

    def _lists(self, lattice: Lattice, size: int) -> list[list[Translation]]:
        return [
            with_placeholders_in_order(self._search(one), size, self.target_codec)
            for one in self.parts(lattice)
        ]

    def _search(self, part: Lattice) -> Callable[[int], list[Translation]]:
        if not self.second_pass:
            return partial(self.decoder.nbest, part, beam=self.beam)
        prepared = self.second_pass.prepare(self.decoder, part, self.beam)
        return partial(prepared.best, self.second_pass)

    def _least_risky(self, part: Lattice, scale: float) -> Translation:
        best, translations = self.decoder.decode_with_lattice(part, self.beam)
        words = translations.mbr(scale).words
        if words != best.words and keeps(part, best.words, words):
            best = self.decoder.force(part, words).translation or best
        if self.target_codec.tokenizer and not keeps_order(best):
            return with_placeholders_in_order(self._search(part), 1, self.target_codec)[0]
        return best

    def _readable(self, translation: Translation, source: Lattice) -> Translation:
        return readable(translation, self.target_codec, source, self.decoder)

    def _acceptor(self, source: Source) -> Lattice:
        acceptor = source if isinstance(source, Lattice) else self.sentence(source).acceptor()
        check_lattice(acceptor)
        return acceptor

    def __reduce__(self) -> tuple[Any, ...]:
        """For a cluster: the name of its folder, and the changes that were made after loading."""
        if not (remaker := remaker_of(self)):
            remedy = "Save it where they can read it, and use Model.load."
            raise InputError("other machines cannot use a model that is only in memory", remedy)
        return _remade, (remaker,)

    def __repr__(self) -> str:
        size, kind = self.decoder.contents
        return f"<Model {self.system}: {size:,} {kind}, {len(self.grammar):,} rules>"


def _decoder_of(system: str, folder: Path) -> type[Decoder | ChartDecoder]:
    if (folder / "parts").is_dir():
        from fst_mt.decode.parts import PartsDecoder

        return PartsDecoder
    if system == "ebmt":
        from fst_mt.decode.examples import ExampleDecoder

        return ExampleDecoder
    if system == "hiero":
        from fst_mt.decode import ChartDecoder

        return ChartDecoder
    return Decoder


def _load_tagger(folder: Path) -> Tagger | None:
    if not folder.is_dir():
        return None
    from fst_mt.tagging import load_tagger

    return load_tagger(folder)


def _require_lattice(given: object) -> None:
    if not isinstance(given, Lattice):
        problem = f"this takes a lattice, and was given a {type(given).__name__}"
        raise InputError(problem, "Make one with model.lattice(text).")


def _load_second_pass(folder: Path) -> SecondPass | None:
    if not folder.is_dir():
        return None
    from fst_mt.neural.revising import Revising

    return Revising.load(folder)


def _remade(remaker: Callable[[], Model]) -> Model:
    model = remaker()
    model._tags.dismiss()
    return model
