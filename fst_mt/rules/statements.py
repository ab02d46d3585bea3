"""A grammar's text: its options, definitions, sections, walls, rules and the files it includes."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fst_mt import lazy
from fst_mt.errors import InputError, display_name, located
from fst_mt.rules.items import Item, Kind
from fst_mt.rules.lexemes import error_at
from fst_mt.rules.notation import WALLS, ParsedRule, parse_rule, parse_wall, without_comment
from fst_mt.rules.options import GrammarOptions
from fst_mt.rules.pattern_notation import Definitions, read_pattern
from fst_mt.rules.patterns import Pattern
from fst_mt.rules.rule import Rule
from fst_mt.settings import override
from fst_mt.text.files import PathArgument, read_lines

_OPTIONS_LINE = lazy.pattern(r"\s*#!(\s*\w[^#]*)(?:#.*)?")
_KEYWORD = lazy.pattern(r"\s*(define|section|include|wall)(?:\s+|$)")
_SIDE = lazy.pattern(rf"({'|'.join(WALLS)})\s+")
_NAME = lazy.pattern(r"([^\W\d][\w-]*)\s*=\s*")
_FILE = lazy.pattern(r"""(?:"([^"]+)"|([^\s"#]+))\s*(?:#.*)?""")
# What people bring from other tools. These are only looked for in a line that is wrong.
_HABITS = (
    (r"\s;\s*(#|$)", "A line needs no ; at its end."),
    (r"\s(\|\||/)\s.*_", 'Write the context on both sides: "a" NOUN => "b" NOUN.'),
    (r"@->|@>", "For an obligatory rule, write =>."),
    (r"\(->\)", "For an optional rule, write ->."),
    (r'>.*\s(∅|ε|"")(\s|$)', "For nothing, write 0."),
)

_logger = logging.getLogger(__name__)


@dataclass
class Statements:
    """What has been read so far. An included file goes on where the one that includes it is."""

    encoding: str | None = None
    rules: list[Rule] = field(default_factory=list)
    included: set[Path] = field(default_factory=set)
    _definitions: dict[str, Pattern] = field(default_factory=dict)
    _lines: list[str] = field(default_factory=list)
    _notations: set[int] = field(default_factory=set)
    _sections: list[str] = field(default_factory=lambda: [""])

    def read(
        self, lines: Iterable[str], path: PathArgument | None, notation: int = 1
    ) -> GrammarOptions:
        is_included = bool(self._lines)
        options, has_begun = GrammarOptions(notation=notation), False
        file = None if path is None else display_name(path)
        for number, line in enumerate(lines, 1):
            with located(path, number):
                if found := _OPTIONS_LINE.fullmatch(line):
                    assignments = re.sub(r"\s*=\s*", "=", found[1]).replace(", ", " ").split()
                    before, options = options, override(options, assignments)
                    if has_begun and options.notation != before.notation:
                        raise InputError("the notation changes here", "Set it on the first line.")
                    self._lines += [] if is_included else [line]
                    continue
                self._lines.append(line)
                has_begun |= line.strip()[:1] not in ("", "#")
                definitions = self._definitions if options.notation == 2 else None
                with _advising(line, definitions):
                    parsed, written = self._statement(line.rstrip(), definitions, path)
                if parsed:
                    rule = Rule.from_parts(*parsed[:3])
                    place = {"section": self._sections[-1], "file": file, "line": number}
                    vars(rule).update(parsed._asdict(), **place)
                    vars(rule).update(notation=options.notation, written=written)
                    self.rules.append(rule)
        self._notations.add(options.notation)
        return options

    @property
    def as_one_file(self) -> list[str]:
        """All lines, with those of included files in their place. Empty if notations differ."""
        return self._lines if len(self._notations) == 1 else []

    def _statement(
        self, line: str, definitions: Definitions | None, path: PathArgument | None
    ) -> tuple[ParsedRule | None, str]:
        """The rule or wall on a line, if there is one, and its `Rule.written`."""
        keyword, column = _KEYWORD.match(line), 0
        try:
            parsed = parse_rule(line, definitions)  # a tag may be spelled like a keyword
        except InputError:
            if not keyword:
                raise
            parsed, column = None, keyword.end()
            if keyword[1] == "wall":
                side = _SIDE.match(line, column)
                column = side.end() if side else column
                parsed = parse_wall(line, column, side[1] if side else WALLS[0], definitions)
                _check_wall(parsed, line)
            elif keyword[1] == "define":
                self._define(line, column, definitions)
            elif keyword[1] == "section":
                self._begin_section(line[column:].partition("#")[0].strip())
            else:
                self._include(line, column, path)
        is_kept = parsed and definitions is not None
        return parsed, without_comment(line, definitions, column) if is_kept else ""

    def _define(self, line: str, column: int, definitions: Definitions | None) -> None:
        if definitions is None:
            raise InputError("definitions need notation 2", "Begin the file with #! notation=2.")
        if not (found := _NAME.match(line, column)):
            raise error_at(line, column, "this is no definition", "Write define Name = PATTERN.")
        if line.partition("#")[0].rstrip().endswith(" ;"):
            raise error_at(line, line.rindex(";"), "a line needs no ; at its end", "Leave it out.")
        pattern, tag = read_pattern(line, found.end(), definitions), Item(Kind.TAG, found[1])
        if found[1] in definitions:
            raise error_at(line, column, f"{found[1]} is defined already", "Choose another name.")
        earlier = [*definitions.values(), *(one for rule in self.rules for one in rule.patterns)]
        if any(tag in one.atoms() for one in earlier):
            remedy = "Move the definition up, or choose another name."
            raise error_at(line, column, f"{found[1]} was taken for a tag further up", remedy)
        self._definitions[found[1]] = pattern

    def _begin_section(self, name: str) -> None:
        is_new = name not in self._sections
        self._sections.append(name if is_new else f"{name} {len(self._sections)}".strip())

    def _include(self, line: str, column: int, path: PathArgument | None) -> None:
        """Each file is read once, however often it is named."""
        from fst_mt.rules.bundled import find_grammar

        if not (found := _FILE.fullmatch(line, column)):
            raise error_at(line, column, "this is no file's name", 'Write include "other.rules".')
        self._lines[-1] = f"# {line}"
        name = found[1] or found[2]
        beside = Path(path or "").parent / name
        try:
            other = Path(find_grammar(beside if beside.is_file() else name))
        except InputError as error:
            raise InputError(f"there is no grammar {beside}", error.remedy) from None
        self.included |= {Path(path).resolve()} if path else set()
        if other.resolve() in self.included:
            return
        self.included.add(other.resolve())
        options = self.read(read_lines(other, self.encoding), other)
        if replace(options, notation=1) != GrammarOptions():
            _logger.warning("%s is included, so its own options do not count", other)


@contextmanager
def _advising(line: str, definitions: Definitions | None) -> Iterator[None]:
    """Give an error in this line a better remedy, if it was written for another notation."""
    try:
        yield
    except InputError as error:
        advice = next((remedy for habit, remedy in _HABITS if re.search(habit, line)), None)
        keyword = _KEYWORD.match(line)
        with suppress(InputError):
            if definitions is None and not advice and re.search(r"[|(&!]|\.#\.", line):
                is_wall = keyword and keyword[1] == "wall"
                if (
                    parse_wall(line, keyword.end(), "", {})
                    if keyword and is_wall
                    else parse_rule(line, {})
                ):
                    advice = "For patterns, begin the file with #! notation=2."
        if advice and error.path is None:
            error.remedy = advice + "".join(error.remedy.partition("\n")[1:])
        raise


def _check_wall(wall: ParsedRule, line: str) -> None:
    words = [name for kind, name in wall.items if kind is Kind.WORD]
    if len(words) == len(wall.items) > 1 and not any(map(str.isalnum, "".join(words))):
        _logger.warning(
            "%s is one wall, where these signs follow each other. Give each a line.", line
        )
