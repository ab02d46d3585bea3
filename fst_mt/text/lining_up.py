"""Files that must match line for line."""

from collections.abc import Iterable, Sized
from typing import Any

from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument


def check_same_length(*files: tuple[PathArgument, Sized]) -> None:
    """Refuse files, each given with its sentences, that should be parallel and are not."""
    first_path, first = files[0]
    for path, sentences in files[1:]:
        if len(sentences) != len(first):
            raise InputError(
                f"{display_name(first_path)} has {len(first)} sentences, "
                f"but {display_name(path)} has {len(sentences)}",
                "Give files that match line for line.",
            )


def line_up(*files: tuple[PathArgument, Iterable[Any]]) -> list[list[Any]]:
    """The entries of parallel files, after `check_same_length`.

    Blank lines after the end of the shortest file, which editors leave, do not count.
    """
    contents = [(path, list(entries)) for path, entries in files]
    length = min(len(entries) for _, entries in contents)
    if not all(_is_blank(entry) for _, entries in contents for entry in entries[length:]):
        check_same_length(*contents)
    return [entries[:length] for _, entries in contents]


def _is_blank(entry: object) -> bool:
    return not entry.strip() if isinstance(entry, str) else entry == []
