"""The pairs of a gettext catalogue. Contexts and comments are left out."""

from collections.abc import Iterable

from fst_mt.errors import InputError
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.catalogue import Catalogue, plural_forms
from fst_mt.text.pairs.sides import Languages, Pairs, matching, one_line, report_skipped

_SEVERAL = 5
"""A count that takes an ordinary plural, also in languages that have a dual."""


def read_po(lines: Iterable[str], path: PathArgument, languages: Languages) -> Pairs:
    catalogue = Catalogue("\n".join(lines))
    forms = plural_forms(catalogue.setting("Plural-Forms"))
    singular, plural = map(forms[1], (1, _SEVERAL)) if forms else (0, 1)
    texts, fuzzy, untranslated = [], [], []
    for entry in catalogue.entries:
        if not entry["msgid"]:
            continue
        found_pairs = [
            (entry["msgid"], entry["msgstr"] or entry[f"msgstr[{singular}]"]),
            (entry["msgid_plural"], entry[f"msgstr[{plural}]"]),
        ]
        pairs = [(one_line(one), one_line(other)) for one, other in found_pairs if other.strip()]
        if not pairs:
            untranslated.append(entry.line)
        elif "fuzzy" in entry.flags:
            fuzzy.append(entry.line)
        else:
            texts += pairs
    report_skipped(path, "fuzzy entries", fuzzy)
    report_skipped(path, "untranslated entries", untranslated)

    original, translated = catalogue.languages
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
