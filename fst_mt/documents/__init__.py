"""Documents, translated in place. They know nothing of models.

    document = read_document("guide.md")
    document.write([translate(segment) for segment in document.segments], "guide.en.md")

- `document`: `Document`, a text with slots to fill.
- `markdown`, `wrapped`, `po` and `xliff`: each finds the slots of its format.
- `pieces`: a slot's text and the marks in it; `segments`: those as a translator sees them.
- `filling`: joining and breaking lines; `messages`: the placeholders of programs.
"""

from importlib import import_module

from fst_mt.documents.document import Document
from fst_mt.errors import InputError, located
from fst_mt.text.corpus import document_format
from fst_mt.text.files import PathArgument, declared_encoding, decode_text, opened
from fst_mt.text.pairs import Languages

__all__ = ["Document", "read_document"]

_FORMATS = ("markdown", "wrapped", "po", "xliff")


def read_document(
    path: PathArgument,
    format: str | None = None,
    *,
    encoding: str | None = None,
    languages: Languages = (None, None),
) -> Document:
    """Read `markdown`, `wrapped` text, `po` or `xliff`: by default, what name or content shows.

    `languages` are those of the translation to come. PO and XLIFF files that name no target get
    this one, and a warning says if they name others.
    """
    with opened(path) as file, located(path):
        if (format := format or document_format(file)) not in _FORMATS:
            problem = f"there is no format {format!r}" if format else "its format is not known"
            raise InputError(problem, f"Give --format one of {', '.join(_FORMATS)}.")
        if format in ("po", "xliff"):
            encoding = encoding or declared_encoding(file.stream.peek())
        text = "".join(decode_text(file.stream, path, encoding))
        if format == "po":  # msgfmt refuses a byte-order mark
            text = text.lstrip("\ufeff")
        find_slots = import_module(f"{__name__}.{format}").find_slots
        return Document(text, lambda plain: find_slots(plain, languages), path)
