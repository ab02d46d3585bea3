"""A program's messages: their placeholders, which depend on its language, and access keys."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fst_mt.documents.pieces import Mark, Pieces, paired, protect, written

_LAYOUT = r"[ ]*+ [\t\n\r\f\v] \s* | [ ]{3,} | (?<![.!?:]) [ ]{2} | [\0-\x1f]"
_CHOICES = re.compile(r"\{\s*\w+\s*,\s*(?:plural|select\w*)\s*,")
_CHOICE = rf"(?: {_CHOICES.pattern} | \}} ) (?: \s* (?: offset:\d+ \s* )? [=\w]+ \s* \{{ )?"
_CONVERSION = r"""[-+\#0'I_^ ]*+ (?: \d++ | \*(?:\d+\$)? )?
    (?: \. (?: \*(?:\d+\$)? | \d*+ ) )?
    (?: <PRI\w+> | (?: hh? | ll? | [LqjztEO] (?=[A-Za-z]) )? [A-Za-z@] )"""
_KEY = re.compile(r"(?<![\w&])(?:[^\W_]*&(?!\w+;)|(?:[A-Z][a-z]*)?_(?![A-Z]{2}))(?=[^\W_]+(?!\w))")
_LONGEST_LABEL = 60


class _Dialect(NamedTuple):
    placeholders: str
    """For `protect`."""
    escapes: dict[str, str]
    """How signs are written as text."""
    unsafe: str = "(?!)"
    """Where text that has no escape needs a space, or it would be a placeholder."""


_PERCENT = _Dialect(
    rf"""(?P<plain> %% ) | % (?: \([^()]*\) | \d+\$ | <(?!PRI)\w+> ) {_CONVERSION} | %\{{\w+\}}
    | (?P<ordered> % {_CONVERSION} | %[<>'] )""",
    {"%": "%%"},
)
_BRACES = _Dialect(
    r"(?P<plain> \{\{ | \}\} ) | \{ (?: [^{}] | \{[^{}]*\} )*+ \}", {"{": "{{", "}": "}}"}
)
_NUMBERED = _Dialect(r"%L?(?:\d\d?|n)", {}, r"(?<=%)(?=L?[\dn])")
_TILDE = _Dialect(r"(?P<plain> ~~ ) | (?P<ordered> ~ [\d,:@\#v]*+ . )", {"~": "~~"})
_DIALECTS = {
    **dict.fromkeys(("python-brace", "csharp", "c++", "rust"), _BRACES),
    **dict.fromkeys(("qt", "qt-plural", "kde", "kde-kuit", "smalltalk", "ycp"), _NUMBERED),
    **dict.fromkeys(("lisp", "scheme"), _TILDE),
    "boost": _PERCENT._replace(placeholders=rf"%\d+% | %\|[^|]*\| | {_PERCENT.placeholders}"),
    "java": _Dialect(r"\{ (?: [^{}] | \{[^{}]*\} )*+ \}", {"'": "''", "{": "'{'", "}": "'}'"}),
    "perl-brace": _Dialect(r"\{\w+\}", {}, r"(?<=\{)(?=\w+\})"),
    "sh": _Dialect(r"\$ (?: \w+ | \{\w+\} )", {}, r"(?<=\$)(?=\S)"),
}
_UNKNOWN = _Dialect(r"\$[A-Za-z_]\w*", {})


def message_pieces(
    text: str, placeholders: str = _UNKNOWN.placeholders, spell: Callable[[str], str] = str
) -> list[str | Mark]:
    """Line ends, tabs, wide gaps and the choices of an ICU message part its segments."""
    breaks = f"{_LAYOUT} | {_CHOICE}" if _CHOICES.search(text) else _LAYOUT
    return protect(text, breaks, placeholders, spell)


class Message:
    """A message of a PO file, whose `flags` such as `c-format` name its dialect."""

    def __init__(self, text: str, flags: Sequence[str]) -> None:
        names = [one.removeprefix("possible-")[:-7] for one in flags if one.endswith("-format")]
        self._dialects = [_DIALECTS.get(one, _PERCENT) for one in names if one[:3] != "no-"]
        keys = list(_KEY.finditer(text)) if len(text) <= _LONGEST_LABEL else []
        self._key = ""
        if len(keys) == 1 and not re.search(r"[/=<{$\n]|%\(", text):
            at = keys[0].end()
            self._key, text = text[at - 1 : at + 1], text[: at - 1] + text[at:]
        # A pattern has each group once, so those of a second dialect are numbered.
        patterns = (
            re.sub(r"\?P<(\w+)>", rf"?P<\g<1>{at}>", one.placeholders)
            for at, one in enumerate(self._dialects or [_UNKNOWN])
        )
        found = message_pieces(text, " | ".join(patterns))
        plain = [self._plain(one) if isinstance(one, str) else one for one in found]
        self.pieces = paired(plain, self._spelled)

    def write(self, pieces: Pieces) -> str:
        """The access key goes to the same letter, or else to the first."""
        pieces = list(pieces)
        for letter in (re.escape(self._key[1:]), r"[^\W_]") if self._key else ():
            for at, one in enumerate(pieces):
                if isinstance(one, str) and (found := re.search(letter, one, re.IGNORECASE)):
                    pieces[at] = one[: found.start()] + self._key[0] + one[found.start() :]
                    return written(pieces, self._spelled)
        return written(pieces, self._spelled)

    def _plain(self, text: str) -> str:
        for dialect in self._dialects:
            for sign, escape in dialect.escapes.items():
                text = text.replace(escape, sign)
        return text

    def _spelled(self, text: str) -> str:
        escapes = {ord(sign): one.escapes[sign] for one in self._dialects for sign in one.escapes}
        for dialect in self._dialects:
            text = re.sub(dialect.unsafe, " ", text)
        return text.translate(escapes)
