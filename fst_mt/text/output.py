"""Write users' files, which appear whole or not at all. A path of `-` is standard output."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from fst_mt.errors import DiskFullError, InputError, writing
from fst_mt.text.files import COMPRESSORS, PathArgument

_WRITE_ELSEWHERE = "Name a file in a folder that exists."
# A folder may be for writing only, and some file systems cannot flush one.
_CANNOT_FLUSH = (errno.EACCES, errno.EINVAL, errno.ENOTSUP)


def check_writable(path: PathArgument) -> None:
    """Refuse, before the work that would fill it, a file that `open_output` could not write."""
    target = Path(path).resolve()
    if str(path) == "-" or (Path(path).exists() and not (target.is_file() or target.is_dir())):
        return
    if target.is_dir() or not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
        raise InputError("cannot write it", _WRITE_ELSEWHERE, path)


@contextmanager
def open_output(path: PathArgument) -> Iterator[IO[bytes]]:
    """A file that takes its name only when complete, compressed if that name ends so."""
    if str(path) == "-":
        with writing(path):
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    # A device or a named pipe is written in place.
    in_place = Path(path).exists() and not Path(path).is_file()
    target = Path(path) if in_place else Path(path).resolve()
    draft = target if in_place else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with writing(path):
            file = draft.open("wb")
    except DiskFullError:
        raise
    except OSError as error:
        raise InputError(f"cannot write it ({error.strerror})", _WRITE_ELSEWHERE, path) from error
    try:
        compress = COMPRESSORS.get(Path(path).suffix.lower())
        with writing(path), file, compress(file, "wb") if compress else file as stream:
            yield stream
        if not in_place:
            if target.exists():
                shutil.copymode(target, draft)
            with writing(path):
                flush_to_disk(draft)
                draft.replace(target)
                flush_to_disk(target.parent)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)


@contextmanager
def open_text_output(path: PathArgument) -> Iterator[IO[str]]:
    """`open_output` for UTF-8 text."""
    with open_output(path) as stream:
        piped = str(path) == "-" or Path(path).is_fifo()
        text = io.TextIOWrapper(cast(Any, stream), "utf-8", newline="\n", line_buffering=piped)
        try:
            yield text
        finally:
            text.detach()


def flush_to_disk(path: Path) -> None:
    """A file's content, or a folder's names.

    A draft is flushed before it takes its name, or a crash of the machine could leave that name on
    half a file. Its folder is flushed afterwards, so that the name lasts.
    """
    try:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_FLUSH:
            raise
