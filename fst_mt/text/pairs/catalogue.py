"""The syntax of gettext's PO files, as `msgfmt` reads it, with the place of each part in the text.

polib, Babel and the Translate Toolkit all misread octal escapes, and keep no places.
"""

import gettext
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fst_mt.errors import InputError
from fst_mt.text.pairs.sides import Languages, language_tag

ESCAPES = dict(zip('abfnrtv"\\', '\a\b\f\n\r\t\v"\\', strict=True))

_STRING = re.compile(r'"((?:[^"\\\n]|\\.)*+)"', re.DOTALL)
_PART = re.compile(
    rf"""\s*+ (?: (?P<comment> \#[^\n]*+ )
    | (?P<keyword> msgctxt | msgid_plural | msgid | domain | msgstr (?: \s*\[\s*\d{{1,3}}\s*\] )? )
      (?P<strings> (?: (?: \s | \\\n )*+ {_STRING.pattern} )++ )
    | (?P<other> \S ) | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]+)|(.))", re.DOTALL)
_BYTES = re.compile("[\udc80-\udcff]")
_MOST_FORMS = 20


class Field(NamedTuple):
    text: str
    begin: int
    """Of its keyword."""
    end: int


@dataclass
class Entry:
    line: int
    comments: list[Field]
    fields: dict[str, Field] = field(default_factory=dict)
    """By keyword, such as `msgid` or `msgstr[0]`."""

    def __getitem__(self, keyword: str) -> str:
        return self.fields[keyword].text if keyword in self.fields else ""

    @property
    def flags(self) -> list[str]:
        lines = (one.text[2:] for one in self.comments if one.text.startswith("#,"))
        return " ".join(lines).replace(",", " ").split()

    @property
    def translations(self) -> list[Field]:
        return [one for keyword, one in self.fields.items() if keyword.startswith("msgstr")]


class Catalogue:
    """Obsolete entries count as comments."""

    def __init__(self, text: str) -> None:
        self.entries = list(_entries(text))
        headers = (one for one in self.entries if not one["msgid"] and "msgctxt" not in one.fields)
        self.header = next(headers, None)
        charset = re.search(r"charset=([\w.-]+)", self.setting("Content-Type"))
        self.charset = charset[1] if charset and charset[1] != "CHARSET" else None
        for entry in self.entries:
            for keyword, one in entry.fields.items():
                if _BYTES.search(one.text):
                    entry.fields[keyword] = one._replace(text=self._decoded(one.text, entry.line))

    def setting(self, name: str) -> str:
        """A line of the header."""
        found = self.header and re.search(f"(?mi)^{name}:(.*)", self.header["msgstr"])
        return found[1].strip() if found else ""

    @property
    def languages(self) -> Languages:
        source, target = (
            language_tag(self.setting(name).partition("@")[0]) or None
            for name in ("X-Source-Language", "Language")
        )
        return source, target

    def _decoded(self, text: str, line: int) -> str:
        """An escape such as `\\303` is a byte in the file's encoding."""
        charset = self.charset or "utf-8"
        try:
            return text.encode(charset, "surrogateescape").decode(charset)
        except (UnicodeError, LookupError) as error:
            problem = f"the escapes in this entry are not {charset} text"
            raise InputError(problem, "Write the letters themselves.", line=line) from error


def plural_forms(setting: str) -> tuple[int, Callable[[int], int]] | None:
    """How many forms `Plural-Forms` names, and which a count takes. A template names none."""
    count = re.search(r"nplurals\s*=\s*(\d{1,3})", setting)
    try:
        form_of = gettext.c2py(re.split(r"\bplural\s*=", setting)[-1].partition(";")[0])
        highest = max(map(form_of, range(200)))
    except (ValueError, ArithmeticError, SyntaxError):
        return None
    return min(_MOST_FORMS, max(int(count[1]) if count else 0, highest + 1)), form_of


def _entries(text: str) -> Iterator[Entry]:
    comments: list[Field] = []
    entry, previous, line, counted = Entry(1, []), "", 1, 0
    for part in _PART.finditer(text):
        begin = part.end() - len(part[0].lstrip())
        line, counted = line + text.count("\n", counted, begin), begin
        keyword = "".join((part["keyword"] or part["other"] or "").split())
        if part["comment"]:
            is_obsolete = part["comment"].startswith("#~")
            comments.append(Field(part["comment"], begin, part.end()))
            comments = [] if is_obsolete else comments
            continue
        if previous.startswith("msgstr") and not keyword.startswith("msgstr"):
            yield entry
            previous = ""
        if keyword not in _may_follow(previous, len(entry.translations)):
            remedy = 'Write entries as msgid "..." and msgstr "...", each on its own line.'
            raise InputError("this line does not belong in a PO file here", remedy, line=line)
        if keyword not in ("", "domain"):
            entry = entry if previous else Entry(line, comments)
            entry.fields[keyword] = Field(_unquoted(part["strings"], line), begin, part.end())
            previous, comments = keyword, []


def _may_follow(keyword: str, translations: int) -> tuple[str, ...]:
    """The empty keyword is what lies between entries."""
    if keyword == "msgid_plural" or keyword.endswith("]"):
        return (f"msgstr[{translations}]",)
    return {
        "": ("", "domain", "msgctxt", "msgid"),
        "msgctxt": ("msgid",),
        "msgid": ("msgid_plural", "msgstr"),
    }.get(keyword, ())


def _unquoted(strings: str, line: int) -> str:
    def character(escape: re.Match[str]) -> str:
        octal, hexadecimal, sign = escape.groups()
        if sign is None:
            byte = (int(octal, 8) if octal else int(hexadecimal[-2:], 16)) % 256
            return bytes([byte]).decode("ascii", "surrogateescape")
        if sign not in ESCAPES and sign != "\n":
            raise InputError(f"there is no escape \\{sign}", "Write a backslash twice.", line=line)
        return ESCAPES.get(sign, "")

    return "".join(_ESCAPE.sub(character, one) for one in _STRING.findall(strings))
