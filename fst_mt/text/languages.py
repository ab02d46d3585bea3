"""Language codes, and the little that tokenising needs to know about each language."""

import re
from pathlib import Path

from fst_mt.text.files import PathArgument

ELIDING = ("ca", "fr", "it")
"""Languages in which an apostrophe ends a word: `l' eau`."""

UNSPACED = ("ja", "zh")
"""Languages that are written without spaces."""

IDEOGRAPHS = (
    "\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f"
    "\U00020000-\U0003ffff"
)
"""Han and kana, as the inside of a character class."""

IDEOGRAPH = re.compile(f"[{IDEOGRAPHS}]")

WIDE_PUNCTUATION = "、。〈〉《》「」『』【】〔〕・！（），．：；？［］｡｢｣､"

_ISO_639_1 = """
    af am ar as az ba be bg bn bo br bs ca cs cy da de dv el en eo es et eu fa ff fi fo fr fy ga gd
    gl gn gu ha he hi hr ht hu hy id ig is it iu ja jv ka kk km kn ko ku ky la lb lg ln lo lt lv mg
    mi mk ml mn mr ms mt my nb ne nl nn no ny oc om or pa pl ps pt qu rm ro ru rw sa sd se si sk sl
    sn so sq sr st su sv sw ta te tg th ti tk tl tn tr tt ug uk ur uz vi wo xh yi yo zh zu
"""
_CODES = {code: code for code in _ISO_639_1.split()} | {
    **{"cat": "ca", "ces": "cs", "cmn": "zh", "deu": "de", "eng": "en", "fra": "fr", "ita": "it"},
    **{"jpn": "ja", "nld": "nl", "pol": "pl", "por": "pt", "rus": "ru", "spa": "es", "tur": "tr"},
    "zho": "zh",
}
# `pt-BR` and `zh_cn` name one language, but `de-en` names a pair.
_CODE_AND_VARIETY = re.compile(r"[a-z]+(?:_\w+|-[A-Z]\w+)?|[A-Z]+")


def language_code(name: str) -> str:
    """The plain code in a name such as `DE`, `pt-BR` or `deu`."""
    code = re.split("[-_]", name.lower())[0]
    return _CODES.get(code, code)


def guess_language(path: PathArgument) -> str | None:
    """The last of a file's endings that names a language: `en` for `dev.de-en.en.0.gz`."""
    for ending in reversed(Path(path).name.split(".")[1:]):
        if _CODE_AND_VARIETY.fullmatch(ending) and language_code(ending) in _CODES:
            return language_code(ending)
    return None
