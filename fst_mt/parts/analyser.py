"""`Analyser`: looking words up in a machine from pynini, foma or HFST.

It follows those two tools' flag diacritics (Beesley and Karttunen, "Finite State Morphology") and
their symbol for any other letter.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pynini

from fst_mt.errors import InputError
from fst_mt.lattice.compose import names_characters
from fst_mt.lattice.fst import FstBuilder
from fst_mt.lattice.labels import word_of
from fst_mt.lattice.rewriting import is_of_bytes
from fst_mt.storage import load_json, save_json

_MOST_ANALYSES = 8
_MOST_PATHS = 200, 20_000  # at first, and if flags refuse all of those
_EPSILONS = frozenset(("@0@", "@_EPSILON_SYMBOL_@", "<eps>", "<epsilon>", ""))
_SPACES = {"@_SPACE_@": " ", "@_TAB_@": " ", "@_COLON_@": ":", "<space>": " "}
_OTHER = b"@_IDENTITY_SYMBOL_@"
_FLAG = re.compile(rb"@([PNRDCU])\.([^.@]+)(?:\.([^@]+))?@")
_ARC = re.compile(r"(\d{1,9})\t(\d{1,9})\t([^\t]*)\t([^\t]*)(?:\t([^\t]*))?\t*")
_FINAL = re.compile(r"(\d{1,9})(?:\t([^\t]*))?\t*")
_COMPILED = {b"HFST\0": "hfst-fst2txt", b"##foma-net": "foma's `write att`"}


class Analyser:
    """`symbols` has each label's text in UTF-8."""

    def __init__(self, fst: pynini.Fst, symbols: dict[int, bytes]) -> None:
        self._fst, self._symbols = fst, symbols
        self._labels = {text: label for label, text in symbols.items() if label}
        self._longest = max(map(len, self._labels), default=0)

    @classmethod
    def of(cls, machine: pynini.Fst) -> Self:
        fst = pynini.Fst.from_pywrapfst(machine)
        inputs, outputs = fst.input_symbols(), fst.output_symbols()
        tables = inputs or outputs, outputs or inputs
        if fst.arc_type() != "standard":
            fst = pynini.arcmap(fst, map_type="to_std")
        arcs = [(arc.ilabel, arc.olabel) for state in fst.states() for arc in fst.arcs(state)]
        used = [{arc[side] for arc in arcs} - {0} for side in (0, 1)]
        if not arcs:
            raise InputError("the machine has no arcs", "Check how it was built.")
        is_bytes = is_of_bytes({label for side in used for label in side if label < 0xF0000})
        labels = {b"": 0}
        pairs = [
            [
                (one, labels.setdefault(_text(one, table, is_bytes), len(labels)))
                for one in sorted(side)
            ]
            for side, table in zip(used, tables, strict=True)
        ]
        plain = fst.copy().set_input_symbols(None).set_output_symbols(None)
        plain.relabel_pairs(*([(0, 0), *side] for side in pairs))
        return cls(plain, {label: text for text, label in labels.items()})

    def analyse(self, word: str) -> list[tuple[str, float]]:
        """The cheapest outputs. A machine that only generates the word is run backwards."""
        for machine in self._directions:
            for form in dict.fromkeys(
                [word, unicodedata.normalize("NFD", word), word.replace("'", "’")]
            ):
                found = dict(reversed(list(self._outputs(form, machine))))
                if found.keys() - {word}:
                    return sorted(found.items(), key=lambda one: (one[1], one[0]))[:_MOST_ANALYSES]
        return []

    def save(self, folder: Path) -> None:
        save_json(
            folder / "symbols.json",
            [self._symbols[n].decode("latin-1") for n in range(len(self._symbols))],
        )
        (folder / "machine.fst").write_bytes(self._fst.write_to_string())

    @classmethod
    def load(cls, folder: Path) -> Self:
        from fst_mt.cascade.files import load_transducer

        symbols = (text.encode("latin-1") for text in load_json(folder / "symbols.json"))
        return cls(load_transducer(folder / "machine.fst").fst, dict(enumerate(symbols)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fst, self._symbols)

    @cached_property
    def _directions(self) -> list[pynini.Fst]:
        """Flags read nothing, and are written, to be checked afterwards."""
        flags = [
            (0, 0),
            *((label, 0) for text, label in self._labels.items() if _FLAG.fullmatch(text)),
        ]
        both = self._fst.copy(), pynini.invert(self._fst)
        return [one.relabel_pairs(ipairs=flags).arcsort("ilabel") for one in both]

    def _outputs(self, word: str, machine: pynini.Fst) -> Iterator[tuple[str, float]]:
        spelling, acceptor, others = word.encode(), pynini.Fst(), []
        acceptor.add_states(len(spelling) + 1)
        for begin in range(len(spelling)):
            for end in range(begin + 1, min(begin + self._longest, len(spelling)) + 1):
                if label := self._labels.get(spelling[begin:end]):
                    acceptor.add_arc(begin, pynini.Arc(label, label, 0, end))
        for at, letter in enumerate(word) if (other := self._labels.get(_OTHER)) else ():
            if letter.encode() not in self._labels:
                begin, end = (len(word[:place].encode()) for place in (at, at + 1))
                acceptor.add_arc(begin, pynini.Arc(other, other, 0, end))
                others.append(letter.encode())
        outputs = pynini.compose(acceptor.set_start(0).set_final(len(spelling)), machine)
        if outputs.start() == pynini.NO_STATE_ID:
            return
        for most in _MOST_PATHS:
            paths = self._cheapest(outputs, most, word)
            if (valid := [one for one in paths if _flags_agree(one[1])]) or len(paths) < most:
                break
        for cost, symbols in valid:
            rest = iter(others)
            shown = (
                next(rest, b"") if one == _OTHER else one
                for one in symbols
                if not _FLAG.fullmatch(one)
            )
            yield unicodedata.normalize("NFC", b"".join(shown).decode(errors="replace")), cost

    def _cheapest(
        self, outputs: pynini.Fst, count: int, word: str
    ) -> list[tuple[float, list[bytes]]]:
        try:
            paths = pynini.shortestpath(outputs, nshortest=count).paths()
        except pynini.FstOpError as error:
            problem = f"the morphology has no best analysis of {word!r}"
            raise InputError(problem, "Give its arcs ordinary weights.") from error
        found = []
        while not paths.done():
            found.append((float(paths.weight()), [self._symbols[one] for one in paths.olabels()]))
            paths.next()
        return sorted(found)


def refuse_compiled(head: bytes) -> None:
    for magic, tool in _COMPILED.items():
        if head.startswith(magic):
            raise InputError("this machine is compiled", f"Write it as AT&T text, with {tool}.")


def is_att(lines: Iterable[str]) -> bool:
    first = next((line for line in lines if line.strip()), "")
    return bool(_ARC.fullmatch(_in_columns(first)))


def parse_att(lines: Sequence[str]) -> pynini.Fst:
    """Several machines, with `--` between them, are alternatives."""
    builder = FstBuilder()
    states: dict[str, int] = {}
    is_greek = re.search("[α-δζ-ω]|@0@", "".join(lines))
    epsilons = _EPSILONS if is_greek else {*_EPSILONS, "ε"}  # as lttoolbox writes it

    def state_of(name: str) -> int:
        if name not in states:
            states[name] = builder.add_state()
            if len(states) == 1:
                builder.add_arc(0, states[name], None, None)
        return states[name]

    for number, line in enumerate(map(_in_columns, lines), 1):
        try:
            if arc := _ARC.fullmatch(line):
                source, target = state_of(arc[1]), state_of(arc[2])
                read, written = (
                    None if one in epsilons else one.replace(" ", "@_SPACE_@")
                    for one in arc.group(3, 4)
                )
                builder.add_arc(source, target, read, written, _cost(arc[5]))
            elif final := _FINAL.fullmatch(line):
                builder.fst.set_final(state_of(final[1]), _cost(final[2]))
            elif line.strip() == "--":
                states = {}
            elif line.strip():
                raise ValueError(line)
        except ValueError:
            remedy = "Write `source target input output [cost]` or `state [cost]`, with tabs."
            raise InputError(
                "this is neither an arc nor a final state", remedy, line=number
            ) from None
    return builder.finish()


def _in_columns(line: str) -> str:
    """With tabs, a space may be a symbol."""
    return line if "\t" in line else "\t".join(line.split())


def _cost(text: str | None) -> float:
    if not abs(cost := float(((text or "").strip() or "0").replace(",", "."))) < 1e12:
        raise ValueError(text)
    return cost


def _text(label: int, table: pynini.SymbolTableView | None, is_bytes: bool) -> bytes:
    if table and not names_characters(table):
        if not table.member(label):
            raise InputError(
                f"the machine's label {label} is not in its symbol table",
                "Attach each side's table.",
            )
        name = word_of(table.find(label)) or ""
        return b"" if name in _EPSILONS else _SPACES.get(name, name).encode()
    if (generated := pynini.generated_symbols()).member(label):  # as pynini makes of "[Pl]"
        return f"[{generated.find(label)}]".encode()
    if label >= 0xF0000:
        return f"[tag{label - 0xF0000}]".encode()
    return bytes([label]) if is_bytes else chr(label).encode(errors="replace")


def _flags_agree(symbols: Iterable[bytes]) -> bool:
    values: dict[
        bytes, tuple[bytes, bool]
    ] = {}  # with whether it is set to that, or to all but that
    for flag in filter(None, map(_FLAG.fullmatch, symbols)):
        action, feature, value = flag.groups()
        held = values.get(feature)
        has_it = held is not None and (value is None or held == (value, True))
        if (action == b"R" and not has_it) or (action == b"D" and has_it):
            return False
        if action == b"U" and held and (held[0] == value) != held[1]:
            return False
        if action == b"C":
            values.pop(feature, None)
        elif action in b"PNU":
            values[feature] = value, action != b"N"
    return True
