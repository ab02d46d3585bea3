"""gettext catalogues, read by polib. Contexts and comments are left out."""

import gettext
import re
from collections.abc import Iterable

from fst_mt.errors import InputError
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.sides import (
    Languages,
    Pairs,
    language_tag,
    matching,
    one_line,
    report_skipped,
)

# polib takes a string without its closing quote, and drops its last character.
_LINE = re.compile(r'(?:#.*|(?:msg\w+(?:\[\d\])? ?)?"(?:[^"\\]|\\.)*+")?')
_SEVERAL = 5
"""A count that takes an ordinary plural, also in languages that have a dual."""


def read_po(lines: Iterable[str], path: PathArgument, languages: Languages) -> Pairs:
    import polib

    try:
        catalogue = polib.pofile(_checked(lines), encoding="utf-8")
    except OSError as error:
        found = re.search(r"\(line (\d+)\)", str(error))
        raise _syntax_error(int(found[1]) if found else None) from error
    singular, plural = _plural_forms(catalogue.metadata.get("Plural-Forms", ""))
    texts, fuzzy, untranslated = [], [], []
    for entry in catalogue:
        if entry.obsolete or not entry.msgid:
            continue
        forms = entry.msgstr_plural
        found_pairs = [(entry.msgid, forms.get(singular, entry.msgstr))]
        if entry.msgid_plural:
            found_pairs.append((entry.msgid_plural, forms.get(plural, "")))
        pairs = [(one_line(one), one_line(other)) for one, other in found_pairs if other.strip()]
        if not pairs:
            untranslated.append(entry.linenum or 1)
        elif entry.fuzzy:
            fuzzy.append(entry.linenum or 1)
        else:
            texts += pairs
    report_skipped(path, "fuzzy entries", fuzzy)
    report_skipped(path, "untranslated entries", untranslated)

    original, translated = (
        language_tag(catalogue.metadata.get(key, "").partition("@")[0]) or None
        for key in ("X-Source-Language", "Language")
    )
    source, target = languages
    if not _is_reversed(languages, original or "en", translated):
        chosen = source or original or "en", target or translated
        return Pairs(texts, chosen, ("msgid", "msgstr"))
    chosen_reversed = source or translated, target or original or "en"
    return Pairs([pair[::-1] for pair in texts], chosen_reversed, ("msgstr", "msgid"))


def _is_reversed(wanted: Languages, original: str, translated: str | None) -> bool:
    """Whether `wanted` asks for the way from the translations to the original messages."""
    source, target = wanted
    if not translated:
        return bool(target and matching(target, [original]))
    if target and matching(target, [translated]):
        return False
    if matching(source, [translated]) if source else target and matching(target, [original]):
        return True
    if target:
        remedy = "Name that language with --tgt-lang, or with --src-lang to translate from it."
        raise InputError(f"the translations are in {translated}, not in {target}", remedy)
    return False


def _checked(lines: Iterable[str]) -> str:
    """The text for polib, which would end a line at U+2028 too."""
    checked = [one_line(line) for line in lines]
    for number, line in enumerate(checked, 1):
        if not _LINE.fullmatch(line):
            raise _syntax_error(number)
    return "\n".join([*checked, ""])


def _plural_forms(header: str) -> tuple[int, int]:
    """Which of an entry's forms translate its singular and its plural."""
    try:
        form_of = gettext.c2py(header.partition("plural=")[2].partition(";")[0])
        return form_of(1), form_of(_SEVERAL)
    except (ValueError, ArithmeticError, SyntaxError):  # a template says EXPRESSION
        return 0, 1


def _syntax_error(line: int | None) -> InputError:
    remedy = 'Write entries as msgid "..." and msgstr "...", each on its own line.'
    return InputError("this line does not belong in a PO file here", remedy, line=line)
