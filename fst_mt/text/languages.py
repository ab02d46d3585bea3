"""Language codes, and the languages that files are named for."""

import re
from pathlib import Path

from fst_mt import lazy
from fst_mt.text.files import PathArgument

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
_NAMES = """
    ar:arabic bg:bulgarian bn:bengali ca:catalan cs:czech cy:welsh da:danish de:german de:deutsch
    el:greek en:english en:englisch en:anglais en:inglés es:spanish es:español et:estonian eu:basque
    fa:persian fi:finnish fr:french fr:français ga:irish he:hebrew hi:hindi hr:croatian hu:hungarian
    id:indonesian is:icelandic it:italian it:italiano ja:japanese ja:日本語 ko:korean lt:lithuanian
    lv:latvian nl:dutch nl:nederlands no:norwegian pl:polish pt:portuguese pt:português ro:romanian
    ru:russian ru:русский sk:slovak sl:slovenian sr:serbian sv:swedish sw:swahili ta:tamil th:thai
    tr:turkish uk:ukrainian ur:urdu vi:vietnamese zh:chinese zh:中文
"""
_CODES_AND_NAMES = _CODES | {entry[3:]: entry[:2] for entry in _NAMES.split()}
# `pt-BR` and `zh_cn` name one language, but `de-en` names a pair.
_CODE_AND_VARIETY = lazy.pattern(r"[a-z]+(?:_\w+|-[A-Z]\w+)?|[A-Z]+")


def language_code(name: str) -> str:
    """The plain code in a name such as `DE`, `pt-BR` or `deu`."""
    code = re.split("[-_]", name.lower())[0]
    return _CODES_AND_NAMES.get(code, code)


def named_language(word: str) -> str | None:
    """The code for a word such as `DE`, `deu` or `German`, if it is known as a language."""
    return _CODES_AND_NAMES.get(word.lower())


def guess_pair(path: PathArgument) -> tuple[str | None, str | None]:
    """The languages in a name such as `news.de-en.tsv`."""
    for part in Path(path).name.split("."):
        source, _, target = part.partition("-")
        if source in _CODES and target in _CODES:
            return _CODES[source], _CODES[target]
    return None, None


def guess_language(path: PathArgument) -> str | None:
    """The last of a file's endings that names a language: `en` for `dev.de-en.en.0.gz`."""
    for ending in reversed(Path(path).name.split(".")[1:]):
        if _CODE_AND_VARIETY.fullmatch(ending) and language_code(ending) in _CODES:
            return language_code(ending)
    return None
