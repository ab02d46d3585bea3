"""`Morphology`: the user's own way to cut words, from a list or from a machine."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fst_mt import lazy
from fst_mt.errors import InputError, display_name, located
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text.files import PathArgument, decode_lines, open_bytes
from fst_mt.text.parts import TIE, tied

if TYPE_CHECKING:
    import pynini

    from fst_mt.parts.analyser import Analyser

_BOUNDARIES = lazy.pattern(rf"[\s+|=<>\[\]^#·@{TIE}]+")
_HEADINGS = frozenset(("word", "words", "form", "surface", "token"))
_LIST = "words.json"


class Morphology:
    """`Morphology({"walking": "walk ing"})`, or of a pynini machine that reads a word's letters.

    Parts are set off by spaces or any of `+ | = < > [ ] ^ # · @`, or by hyphens if the word has
    none. A list of such texts gives alternatives, unless together they spell the word.
    Tags count as parts: `walk+V+Prog`.
    """

    def __init__(
        self, cuts: Mapping[str, str | Sequence[str]] | pynini.Fst, name: str = "the morphology"
    ) -> None:
        self.name = name
        self._listed: dict[str, list[str]] = {}
        self._analyser: Analyser | None = None
        if hasattr(cuts, "arc_type"):
            from fst_mt.parts.analyser import Analyser

            self._analyser = Analyser.of(cuts)
        elif isinstance(cuts, Mapping):
            for word, some in cuts.items():
                texts: list[Any] = list(some) if isinstance(some, list | tuple) else [some]
                if not all(isinstance(one, str) for one in (word, *texts)):
                    raise InputError(
                        f"{word!r} has the parts {some!r}", "Give a string, as in 'walk ing'."
                    )
                self._listed[_composed(word)] = list(map(_composed, _as_one(word, texts) or texts))
        else:
            remedy = "Give a dictionary or a pynini.Fst. For a file, use Morphology.read(path)."
            raise InputError(f"a {type(cuts).__name__} is no morphology", remedy)

    @classmethod
    def of(cls, given: object) -> Morphology | None:
        """From a file's name or from what the class takes. None stays None."""
        if given is None or isinstance(given, Morphology):
            return given
        return cls.read(given) if isinstance(given, str | PathLike) else cls(given)

    @classmethod
    def read(cls, path: PathArgument, encoding: str | None = None) -> Self:
        """A list of words, foma's or HFST's AT&T text, an OpenFst machine, or `rules.far:NAME`."""
        from fst_mt.cascade.files import is_openfst, parse_transducer, split_key
        from fst_mt.parts.analyser import is_att, parse_att, refuse_compiled

        (file, key), name = split_key(path), display_name(path)
        with open_bytes(file) as stream, located(file):
            refuse_compiled(stream.peek())
            if key is not None or is_openfst(stream, file):
                return cls(parse_transducer(stream, file, key, encoding).fst, name)
            lines = list(decode_lines(stream, file, encoding))
            if is_att(lines):
                return cls(parse_att(lines), name)
            listed: dict[str, list[str]] = {}
            for word, text in _rows(lines):
                listed.setdefault(word, []).append(text)
            if not listed:
                raise InputError(
                    "there are no words in it", "Write one on each line, as in: walk ing"
                )
            return cls(listed, name)

    def cuts(self, word: str) -> dict[tuple[str, ...], float]:
        """The tokens of each way to cut the word, or else its lower case, and their costs."""
        found: dict[tuple[str, ...], float] = {}
        for form in dict.fromkeys([word, word.lower()]):
            texts = (
                self._analyser.analyse(form)
                if self._analyser
                else [(one, 0.0) for one in self._listed.get(_composed(form), ())]
            )
            for text, cost in texts:
                if (parts := _parts(text, word)) and not text.endswith("+?"):  # a tool's failure
                    found.setdefault(tied(parts), cost)
            if found:
                break
        return found

    def save(self, folder: Path) -> None:
        save_json(folder / _LIST, self._listed)
        if self._analyser:
            self._analyser.save(folder / "analyser")

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            morphology = cls(dict(load_json(folder / _LIST)))
            if (folder / "analyser").is_dir():
                from fst_mt.parts.analyser import Analyser

                morphology._analyser = Analyser.load(folder / "analyser")
        return morphology

    def __repr__(self) -> str:
        return (
            f"<Morphology of {'a machine' if self._analyser else f'{len(self._listed):,} words'}>"
        )


def _composed(text: str) -> str:
    """As a tokeniser leaves it."""
    return unicodedata.normalize("NFC", text).replace("’", "'")


def _as_one(word: str, texts: Sequence[str]) -> list[str]:
    """If these are not alternatives, but parts that spell the word: their one text."""
    return [" ".join(texts)] if len(texts) > 1 and "".join(texts) == word else []


def _parts(text: str, word: str) -> list[str]:
    text = text.replace("'", "’") if "’" in word else _composed(text)
    return list(filter(None, _BOUNDARIES.split(text if "-" in word else text.replace("-", " "))))


def _rows(lines: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A word and its parts. Further columns are passed over. Parts alone spell their word."""
    kept = [
        (n, line)
        for n, line in enumerate(lines, 1)
        if line.strip() and not line.startswith(("# ", "```"))
    ]
    divider = next((one for one in "\t;," if kept and one in kept[0][1]), "\t")
    for number, line in kept:
        try:
            word, *rest = [cell.strip() for cell in next(csv.reader([line], delimiter=divider))]
        except csv.Error as error:
            raise InputError(
                f"cannot read this row ({error})", "Write a word and its parts.", line=number
            ) from None
        first, *others = word.split() or [""]
        if one := _as_one(word, list(filter(None, rest))) or _as_one(first, others):
            word, rest = first, one
        elif not any(rest) or rest[0].isdecimal():
            text = re.sub(r"^\d+ ", "", word)  # Morfessor's count
            hyphen = "-" if _BOUNDARIES.search(text) else ""
            word, rest = "".join(_parts(text, hyphen)), [text]
        elif (
            number == kept[0][0]
            and word.lower() in _HEADINGS
            and _parts(rest[0], "")[:1] != [word[:4]]
        ):
            continue
        if len(word.split()) > 1 or not rest[0]:
            problem = "the first column must have one word, and the second its parts"
            raise InputError(problem, "Write walking, a tab, and walk ing.", line=number)
        if word:
            yield from ((word, text) for text in rest[0].split(", "))
