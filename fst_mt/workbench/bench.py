"""`Workbench`: texts that are being edited, and the last good reading of each."""

from __future__ import annotations

import csv
import io
import logging
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fst_mt.decode import Translation
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.rules import Grammar
from fst_mt.tagging import Tagger, read_tagger
from fst_mt.text import Sentence, Tokenizer, split_tokens
from fst_mt.text.codec import TextCodec
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.pairs.terms import read_term_table
from fst_mt.translating.checks.limits import check_text
from fst_mt.translating.glossary import Glossary
from fst_mt.translating.model import Model
from fst_mt.workbench.display import VIEWS, describe
from fst_mt.workbench.trial import Trial

if TYPE_CHECKING:
    from fst_mt.workbench.widget import Widget

_logger = logging.getLogger(__name__)


class _Field:
    """A text of the workbench. To assign to it is to type it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, bench: Workbench | None, owner: type) -> str:
        return bench._texts[self._name] if bench else ""

    def __set__(self, bench: Workbench, text: object) -> None:
        bench.edit(**{self._name: text})


class Workbench:
    """In a notebook: edit the sentence, rules or a glossary, and see what they do as you type.

    `sentence`, `tags`, `rules` and `glossary` are the texts, and `view` names the picture. A text
    that has a mistake gets an entry in `errors`, and its last good version stays in force.
    """

    sentence, tags, rules, glossary, view = _Field(), _Field(), _Field(), _Field(), _Field()

    def __init__(
        self,
        model: Model | PathArgument | None = None,
        sentence: str | Sentence = "",
        rules: str | Grammar | os.PathLike[str] = "",
        glossary: str | Glossary | Mapping[str, Any] | os.PathLike[str] = "",
        tagger: Tagger | PathArgument | None = None,
    ) -> None:
        self._tagger = read_tagger(tagger) if isinstance(tagger, str | os.PathLike) else tagger
        loaded = Model.load(model) if isinstance(model, str | os.PathLike) else model
        self._original = loaded and loaded.with_tagger(self._tagger)
        self._texts = {"sentence": "", "tags": "", "rules": "", "glossary": "", "view": "rules"}
        self._given = self._sentence = Sentence("")
        self._grammar = Grammar(classes=loaded.grammar.classes if loaded else None)
        self._glossary = Glossary()
        self._trial, self._unedited = Trial.run(self._sentence, self._grammar), (self._sentence, "")
        self.errors: dict[str, InputError] = {}
        """By the name of the text, or `result` if the texts are good but cannot be applied."""
        self.warnings: list[str] = []
        self.edit(sentence=sentence, rules=rules, glossary=glossary)

    @property
    def grammar(self) -> Grammar:
        return self._trial.grammar

    @property
    def model(self) -> Model | None:
        """With the rules and the glossary."""
        return self._trial.model or self._original

    @property
    def lattice(self) -> Lattice:
        """The one that was decoded, or without a model the one that the rules made."""
        return self._trial.lattice

    @property
    def translation(self) -> Translation | None:
        return self._trial.translation

    def edit(self, **texts: object) -> None:
        """Change several texts at once. A `pathlib.Path` stands for the text of its file."""
        if unknown := texts.keys() - self._texts.keys():
            problem = f"the workbench has no text {min(unknown)!r}"
            raise InputError(problem, f"Edit {', '.join(self._texts)}.")
        if (view := texts.get("view", self.view)) not in VIEWS:
            raise InputError(f"there is no view {view!r}", f"Choose from {', '.join(VIEWS)}.")
        if isinstance(given := texts.get("sentence"), Sentence):
            self._given, texts = given, {"tags": " ".join(given.tags or ()), **texts}
        if isinstance(rules := texts.get("rules"), Grammar) and rules.classes:
            self._grammar = self._grammar.with_classes(rules.classes)
        self._texts |= {name: self._as_text(name, text) for name, text in texts.items()}
        self.errors = {}
        with _collected_warnings() as self.warnings:
            self._update()
        if "widget" in vars(self):
            self.widget.show(self._texts, self._shown())

    @cached_property
    def widget(self) -> Widget:
        """What a notebook displays, for use in a layout of ipywidgets."""
        try:
            from fst_mt.workbench.widget import Widget
        except ImportError as error:
            remedy = "Install it with: pip install anywidget, and then reload the page."
            raise InputError("showing the workbench needs anywidget", remedy) from error
        return Widget(self._texts, self._shown(), self.edit)

    def _update(self) -> None:
        with self._noting("sentence"):
            sentence = self._tokenized()
            with self._noting("tags"):
                self._sentence = self._tagged(sentence)
        with self._noting("rules"):
            self._grammar = Grammar(self.rules, classes=self._grammar.classes)
        with self._noting("glossary"):
            self._glossary = self._read_glossary()
        with self._noting("result"):
            model, sentence = self._original, self._sentence
            if model:
                if self._unedited[0] != sentence:
                    self._unedited = sentence, model.translate(sentence).text
                model = model.with_grammars([self._grammar] if self._grammar != Grammar() else [])
                model = model.with_glossary(self._glossary) if self._glossary else model
                sentence = model.sentence(sentence)  # chunk rules need the model's chunks
            self._trial = Trial.run(sentence, self._grammar, model)

    def _tokenized(self) -> Sentence:
        check_text(self.sentence)
        # To empty the tags is to ask for the tagger's, or for none.
        is_given = self.sentence == str(self._given) and bool(self.tags or not self._given.tags)
        if not is_given and (self._given.heads or self._given.layers.keys() - {"pos"}):
            _logger.warning("the sentence has changed, and so has lost its tree and other layers")
        source = self._given if is_given else self.sentence
        if self._original:
            return self._original.sentence(source)
        tagger = self._tagger
        codec = TextCodec(Tokenizer(tagger.language if tagger else None, quiet=True))
        return codec.encode(source, tagger.tag if tagger else None)

    def _tagged(self, sentence: Sentence) -> Sentence:
        tags = tuple(split_tokens(self.tags))
        if tags and len(tags) != len(sentence):
            problem = f"there are {len(tags)} tags for the {len(sentence)} tokens of “{sentence}”"
            raise InputError(problem, "Give one for each, and _ where there is none.")
        return sentence.with_layer("pos", tags) if tags and tags != sentence.tags else sentence

    def _read_glossary(self) -> Glossary:
        if not self.glossary.strip():
            return Glossary()
        if not self._original:
            raise InputError("a glossary needs a model", "Give the workbench one.")
        *columns, first = read_term_table(self.glossary.split("\n"), "", self._original.languages)
        headings = [("", "")] * ((first or 1) - 1)  # so that each row keeps the number of its line
        return Glossary([*headings, *zip(*columns, strict=True)])

    def _as_text(self, name: str, value: Any) -> str:
        if isinstance(value, Grammar) and value.lines:
            # As it was written, unless it names files beside its own.
            is_whole = not any(line.lstrip().startswith("include") for line in value.lines)
            return "\n".join(value.lines) if is_whole else str(value)
        if name != "glossary" or isinstance(value, str):
            return "\n".join(read_lines(value)) if isinstance(value, os.PathLike) else str(value)
        if isinstance(value, os.PathLike):
            languages = self._original.languages if self._original else (None, None)
            value = Glossary.read(value, languages=languages)
        entries = value if isinstance(value, Glossary) else Glossary(value)
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(one[:3] for one in entries)
        return text.getvalue()

    @contextmanager
    def _noting(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors[name] = error

    def _shown(self) -> dict[str, Any]:
        errors = {
            name: {"line": None if error.path else error.line, "message": str(error)}
            for name, error in self.errors.items()
        }
        return describe(self._trial, self._unedited[1], self.view) | {
            "errors": errors,
            "warnings": self.warnings,
            "has_model": bool(self._original),
        }

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = self.widget._repr_mimebundle_(**options) or ({}, {})
        return data | {"text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return f"<Workbench on {self.sentence!r}>"


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """Those that this thread logs, each once."""
    messages: list[str] = []
    thread = threading.get_ident()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread and record.getMessage() not in messages:
                messages.append(record.getMessage())

    logger, handler = logging.getLogger("fst_mt"), Collector(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield messages
    finally:
        logger.removeHandler(handler)
