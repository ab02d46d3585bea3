"""Pipelines of spaCy and Stanza as taggers. They get our tokens, and never download anything."""

import threading
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, Self

from fst_mt.errors import InputError
from fst_mt.parallel import Jobs
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.tagging.tagger import Tagger
from fst_mt.text import Sentence
from fst_mt.text.sentence import NO_TAG

SETTINGS = "pipeline.json"

_LAYERS = ("pos", "xpos", "feats", "lemma", "deprel")

Analysis = tuple[int | None, Sequence[str | None]]
"""A word's head, as in CoNLL-U, and its value in each of `_LAYERS`."""


class Pipeline(Tagger):
    """It is stored and pickled as its name, and loaded when it is first used."""

    library: ClassVar[str]

    def __init__(self, name: str) -> None:
        self.name = name
        self._pipeline: Any = None
        self._lock = threading.RLock()  # neither library promises to be safe in threads

    @abstractmethod
    def _load(self, module: Any) -> Any: ...
    @abstractmethod
    def _analyse(self, words: list[str]) -> list[Analysis]: ...

    def loaded(self) -> Self:
        """Load it now, or say what to install."""
        with self._lock:
            if self._pipeline is None:
                try:
                    module = import_module(self.library)
                except ImportError as error:
                    problem = f"the tagger {self} needs {self.library} ({error})"
                    raise InputError(problem, f"Run `pip install {self.library}`.") from error
                self._pipeline = self._load(module)
        return self

    @property
    def language(self) -> str | None:
        return str(self.loaded()._pipeline.lang)

    def annotate(self, words: list[str]) -> Sentence:
        with self._lock:
            analyses = self.loaded()._analyse(words)
        if len(analyses) != len(words):
            remedy = "Take out of the pipeline whatever merges or splits tokens."
            raise InputError(f"the tagger {self} changed the tokens", remedy)
        columns = zip(_LAYERS, zip(*(values for _, values in analyses), strict=True), strict=True)
        layers = {name: [one or NO_TAG for one in tags] for name, tags in columns if any(tags)}
        heads = [head for head, _ in analyses if head is not None]
        sentence = Sentence(words, heads=heads if len(heads) == len(words) else None, layers=layers)
        if not sentence.tags:
            raise InputError(f"{self} gives no parts of speech", "Use a pipeline with a tagger.")
        return sentence

    def tag_all(self, sentences: Iterable[Sentence], jobs: Jobs = None) -> Iterator[Sentence]:
        """In this process, since a forked one cannot use the libraries' threads or a GPU."""
        return map(self.tag, sentences)

    def save(self, folder: Path) -> None:
        save_json(folder / SETTINGS, {"library": self.library, "name": self.name})

    def _unloadable(self, error: Exception, remedy: str) -> InputError:
        reason = str(error).strip().partition("\n")[0].rstrip(".")
        return InputError(f"cannot load the tagger {self} ({reason})", remedy)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name,)

    def __str__(self) -> str:
        return f"{self.library}:{self.name}"


class Spacy(Pipeline):
    """An installed pipeline such as `de_core_news_sm`, or the folder of one."""

    library = "spacy"

    def __init__(self, name: str) -> None:
        folder = Path(name).expanduser()
        super().__init__(str(folder.resolve()) if (folder / "config.cfg").is_file() else name)

    def _load(self, module: Any) -> Any:
        try:
            return module.load(self.name, exclude=["ner"])
        except (OSError, ValueError, ImportError, AttributeError) as error:
            remedy = f"Install it with `python -m spacy download {self.name}`, or give its folder."
            is_path = Path(self.name).name != self.name
            raise self._unloadable(error, "Check its folder." if is_path else remedy) from error

    def _analyse(self, words: list[str]) -> list[Analysis]:
        document = import_module("spacy.tokens").Doc(self._pipeline.vocab, words=words)
        return [
            (
                (0 if one.head.i == one.i else one.head.i + 1) if one.dep_ else None,
                (one.pos_, one.tag_, str(one.morph), one.lemma_, one.dep_.replace("ROOT", "root")),
            )
            for one in self._pipeline(document)
        ]


class Stanza(Pipeline):
    """The default models of a language, which `stanza.download` has fetched."""

    library = "stanza"

    def _load(self, module: Any) -> Any:
        try:
            return module.Pipeline(
                self.name,
                processors="tokenize,pos,lemma,depparse",
                tokenize_pretokenized=True,
                download_method=None,
                logging_level="ERROR",
            )
        except Exception as error:  # its own errors have no common base
            remedy = f"Fetch its models with `stanza.download({self.name!r})` in Python."
            raise self._unloadable(error, remedy) from error

    def _analyse(self, words: list[str]) -> list[Analysis]:
        return [
            (one.head, (one.upos, one.xpos, one.feats, one.lemma, one.deprel))
            for one in self._pipeline([words]).sentences[0].words
        ]


PIPELINES: dict[str, type[Pipeline]] = {"spacy": Spacy, "stanza": Stanza}


def load_pipeline(folder: Path) -> Pipeline:
    with reading_model(folder / SETTINGS):
        settings = load_json(folder / SETTINGS)
        return PIPELINES[settings["library"]](settings["name"])
