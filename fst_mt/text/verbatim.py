"""What must come through a translation as it is: numbers, addresses, placeholders and tags."""

import re
import unicodedata

from fst_mt import lazy

SPACE = "␣"
"""Stands for a space inside a tag or a placeholder, since no token may hold one."""

# Each search for a closing sign ends at the next opening one, which keeps tokenising linear.
TAG = r"""(?:
    < (?: code | command | kbd | samp | tt ) > [^<>]*+ </ \w++ >
  | <[^\s<>]+>
  | <[^\W\d][\w:-]*+ \  (?= [^<>=]*+ (?<=\w) = | /> ) [^<>]*+ >
)"""
"""Code is one with its tags. A tag with spaces has an attribute or closes itself, as `a <b or c> d`
does not."""

TEMPLATE = r"(?: \{\{ [^{}]*+ \}\} | \{ [^\s{}]*+ \} )"
STATEMENT = r"(?: \{%\  [^{}%]*+ %\} )"

_FLAGS = r"[-+\#0']*+ (?: \d++ | \* )? (?: \. (?: \d++ | \* ) )?"
_CONVERSION = rf"{_FLAGS} (?: (?: hh? | ll? | [Lqjzt] )? [A-Za-z@] | <PRI\w+> )"
PRINTF = rf"(?: % (?: \(\w+\) | \d+\$ )? {_CONVERSION} )"

_VERBATIM = lazy.pattern(
    rf"""^ [-+$€£¥]? \.? \d [\d.,:/–%-]* $
    | :// | ^www\. | \w@\w | \.[a-z]{{2,}}/                # addresses
    | ^ (?: ~ | \.\.? )? / [\w.] | ^ [A-Za-z]:\\           # paths
    | ^ --[a-z] | ^ -[A-Za-z] $                            # options
    | \{{ [^{{}}]*+ \}} | ^ </? \w .* > $
    | (?<!\d) {PRINTF} | {PRINTF} $ | ^ %\d $              # but not 50%ig
    """,
    re.VERBOSE,
)
# In some languages a digit among letters is a letter itself, or a tone.
_NUMBER = lazy.pattern(r"(?<!\w)(?:\d{2,}|\d(?!\w))")
_UNNUMBERED = lazy.pattern(rf"%% | ( % {_CONVERSION} | \{{ (?: [!:] [^{{}}]* )? \}} )", re.VERBOSE)
_ENTITY = lazy.pattern(r"&#?\w+;")
_BRACKETS = frozenset("()[]")
_SPACED = lazy.pattern(f"{TAG} | {TEMPLATE} | {STATEMENT}", re.VERBOSE)


def is_verbatim(token: str) -> bool:
    return bool(_VERBATIM.search(token))


def invariants(token: str) -> list[str]:
    """What a translation may neither add nor lose of a token: all of it, or the number in `#5`."""
    if token.isalpha():
        return []
    if is_verbatim(token) or _ENTITY.fullmatch(token):
        return [token]
    plain = unicodedata.normalize("NFKC", token)
    return [plain] if plain in _BRACKETS else _NUMBER.findall(token)


def unnumbered_placeholders(token: str) -> list[str]:
    """Those such as `%s` and `{}`, which a program fills in the order in which they stand."""
    if ("%" not in token and "{" not in token) or not is_verbatim(token) or "://" in token:
        return []
    return list(filter(None, _UNNUMBERED.findall(token)))


def with_spaces(token: str) -> str:
    """The token as it was written, if it has a tag or a placeholder with spaces."""
    if SPACE not in token:
        return token
    spaced = token.replace(SPACE, " ")
    return spaced if " " not in _SPACED.sub("", spaced) else token
