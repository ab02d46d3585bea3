"""gettext catalogues. Empty translations are filled and marked as fuzzy, and nothing else changes,
but for what the header must say of them."""

import codecs
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fst_mt.documents.document import Slot, check_languages, replacing
from fst_mt.documents.messages import Message
from fst_mt.documents.pieces import Pieces, marks_in
from fst_mt.text.pairs import Languages
from fst_mt.text.pairs.catalogue import ESCAPES, Catalogue, Entry, plural_forms

_QUOTING = {code: f"\\{code:03o}" for code in range(32)} | {
    ord(character): f"\\{sign}" for sign, character in ESCAPES.items()
}
_FEW = 5
"""`msgfmt` lets a form leave out the number if it serves at most so many counts."""

_logger = logging.getLogger(__name__)


def find_slots(text: str, languages: Languages) -> Iterator[Slot]:
    catalogue = Catalogue(text)
    check_languages(catalogue.languages, languages)
    language = catalogue.languages[1] or languages[1]
    empty = [
        entry
        for entry in catalogue.entries
        if entry["msgid"] and not all(one.text for one in entry.translations)
    ]
    settings = {"Language": language} if language and not catalogue.languages[1] else {}
    forms = plural_forms(catalogue.setting("Plural-Forms"))
    if not forms and any(one["msgid_plural"] for one in empty):
        settings["Plural-Forms"] = _usual_forms(language)
        forms = plural_forms(settings["Plural-Forms"])
    if not _is_utf8(catalogue.charset):
        settings["Content-Type"] = "text/plain; charset=UTF-8"
        yield from _recoded(text, catalogue)
    if settings:
        yield _header(catalogue, settings)

    count, form_of = forms or (1, lambda _: 0)
    singular = form_of(1) if count > 1 else None
    is_only_one = sum(form_of(number) == singular for number in range(200)) <= _FEW
    for entry in empty:
        if "fuzzy" not in entry.flags:
            yield _fuzzy(entry)
        messages = [
            Message(entry[one], entry.flags) for one in ("msgid", "msgid_plural") if entry[one]
        ]
        if "msgid_plural" in entry.fields:
            # Russian's singular also serves 21, which `One file` cannot say.
            marks = [{mark.opening for mark in marks_in(one.pieces)} for one in messages]
            fits = is_only_one or marks[0] == marks[-1]
            wanted = {f"msgstr[{at}]": 0 if fits and at == singular else -1 for at in range(count)}
        else:
            wanted = {"msgstr": 0}
        begin, end = entry.translations[0].begin, entry.translations[-1].end
        write = partial(_translations, text, entry, messages, wanted)
        yield Slot(begin, end, write, [one.pieces for one in messages])


def _translations(
    text: str, entry: Entry, messages: list[Message], wanted: dict[str, int], *passages: Pieces
) -> str:
    """`wanted` says which message each keyword translates."""
    fields = {
        keyword: _field(keyword, messages[at].write(passages[at])) for keyword, at in wanted.items()
    }
    for keyword, one in entry.fields.items():
        if one.text and keyword.startswith("msgstr"):
            fields[keyword] = text[one.begin : one.end]
    return "\n".join(fields.values())


def _field(keyword: str, text: str) -> str:
    lines = re.findall(r"[^\n]*\n|[^\n]+", text)
    lines = lines if len(lines) == 1 else ["", *lines]
    return f"{keyword} " + "\n".join(f'"{line.translate(_QUOTING)}"' for line in lines)


def _fuzzy(entry: Entry) -> Slot:
    if flags := [one for one in entry.comments if one.text.startswith("#,")]:
        at = flags[-1].begin + 2
        return replacing(at, at, " fuzzy,")
    earlier = (one for one in entry.comments if one.text.startswith("#|"))
    at = next(earlier, next(iter(entry.fields.values()))).begin
    return replacing(at, at, "#, fuzzy\n")


def _header(catalogue: Catalogue, settings: dict[str, str]) -> Slot:
    header = catalogue.header
    lines = [line for line in (header["msgstr"] if header else "").split("\n") if line]
    for name, value in settings.items():
        places = (
            at for at, line in enumerate(lines) if line.lower().startswith(f"{name.lower()}:")
        )
        at = next(places, len(lines))
        lines[at : at + 1] = [f"{name}: {value}"]
    field = _field("msgstr", "\n".join([*lines, ""]))
    if header:
        return replacing(header.translations[0].begin, header.translations[-1].end, field)
    return replacing(0, 0, f'msgid ""\n{field}\n\n')


def _is_utf8(charset: str | None) -> bool:
    with suppress(LookupError):
        return codecs.lookup(charset or "ascii").name == "utf-8"
    return False


def _recoded(text: str, catalogue: Catalogue) -> Iterator[Slot]:
    """An escape such as `\\374` is a byte of the old encoding."""
    for entry in catalogue.entries:
        is_rewritten = entry is catalogue.header or not all(one.text for one in entry.translations)
        for keyword, one in entry.fields.items():
            has_bytes = re.search(r"\\[23x]", text[one.begin : one.end])
            if has_bytes and not (is_rewritten and keyword.startswith("msgstr")):
                yield replacing(one.begin, one.end, _field(keyword, one.text))


def _usual_forms(language: str | None) -> str:
    from babel import UnknownLocaleError
    from babel.messages.plurals import get_plural

    with suppress(ValueError, UnknownLocaleError):
        return get_plural((language or "").replace("-", "_") or "-").plural_forms
    _logger.warning("the target's plurals are taken to be like English ones. Check Plural-Forms.")
    return "nplurals=2; plural=(n != 1);"
