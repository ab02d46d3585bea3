"""Read users' files, with `read_lines`, `decode_text` or `open_bytes`.

A path of `-` is standard input. Compression and Unicode encodings are recognised from
the content; a legacy code page never is, and must be named.
"""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from fst_mt.errors import InputError, display_name

PathArgument = str | os.PathLike[str]

COMPRESSORS: dict[str, Callable[[Any, str], Any]] = {
    # Without a name and a time in the header, the same text gives the same bytes.
    ".gz": lambda file, mode: gzip.GzipFile("", mode, fileobj=file, mtime=0),
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
_MAGIC = {b"\x1f\x8b": ".gz", b"\xfd7zXZ\x00": ".xz"} | {
    b"BZh%d%s" % (level, block): ".bz2" for level in range(1, 10) for block in (b"1AY", b"\x17rE")
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT: dict[tuple[bytes, ...], tuple[str, str]] = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): (
        "an archive, a workbook or a document",
        "Unpack it, or save it as CSV or plain text.",
    ),
    (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde"): (
        "a compiled gettext catalogue",
        "Give its PO file, or make one with msgunfmt.",
    ),
    (b"%PDF-",): ("a PDF", "Save its text with one sentence on each line."),
    (b"mmap lm ",): (
        "a model in KenLM's binary format",
        "Give the ARPA file that it was built from.",
    ),
}
_DECLARATION = (
    rb"""(?m)(?:\A\s*<\?xml[^>]*encoding\s*=\s*["']|^(?:msgstr *)?"Content-Type:[^"]*charset=)"""
    rb"([\w.-]+)"
)
_BLOCK = 1 << 16

MAX_LINE = 50_000_000
"""Characters. A lattice on one line can have millions."""

_logger = logging.getLogger(__name__)


class Opened(str):
    """The name of a file that is open. Any reader takes it, so a pipe can be looked at first."""

    stream: io.BufferedReader

    def head(self) -> list[str]:
        """Its first lines, roughly, without using them up."""
        data = self.stream.peek()
        text = data.decode(_choose_encoding(data, None, self), "replace")
        return text.lstrip("\ufeff").splitlines()

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


@contextmanager
def opened(path: PathArgument) -> Iterator[Opened]:
    with open_bytes(path) as stream:
        file = Opened(os.fspath(path))
        file.stream = stream
        yield file


def suffix(path: PathArgument) -> str:
    """The ending that tells a file's format: `.plf` for `dev.PLF.gz`."""
    name = Path(str(path).lower())
    return Path(name.stem).suffix if name.suffix in COMPRESSORS else name.suffix


def check_readable(*paths: PathArgument | None) -> None:
    """Refuse missing files before any of them is read. None is no file."""
    for path in paths:
        try:
            if path is not None and str(path) != "-":
                Path(path).stat()  # to open a named pipe would use it up
        except OSError as error:
            raise _unreadable(path or "", error) from error


@contextmanager
def open_bytes(path: PathArgument) -> Iterator[io.BufferedReader]:
    """A file's bytes, uncompressed. The stream can `peek`, so a pipe need only be read once."""
    if isinstance(path, Opened):
        yield path.stream
        return
    with ExitStack() as stack:
        try:
            raw = _standard_input() if str(path) == "-" else Path(path).open("rb", 0)  # noqa: SIM115
        except OSError as error:
            raise _unreadable(path, error) from error
        stream = _peekable(raw if str(path) == "-" else stack.enter_context(raw))
        for magic, ending in _MAGIC.items():
            if stream.peek().startswith(magic):
                stream = _peekable(stack.enter_context(COMPRESSORS[ending](stream, "rb")), path)
                break
        yield stream


def read_lines(path: PathArgument, encoding: str | None = None) -> Iterator[str]:
    """The lines of a text file, lazily and without their ends."""
    with open_bytes(path) as stream:
        yield from decode_lines(stream, path, encoding)


def decode_lines(
    stream: io.BufferedReader, path: PathArgument, encoding: str | None = None
) -> Iterator[str]:
    """`read_lines` on a stream from `open_bytes`.

    Only LF ends a line, with any CRs before it. A file with no LF at all is split at its CRs.
    """
    return chain.from_iterable(decode_blocks(stream, path, encoding))


def decode_blocks(
    stream: io.BufferedReader, path: PathArgument, encoding: str | None = None
) -> Iterator[list[str]]:
    """`decode_lines`, in lists of the lines that one read completes."""
    count = unended = 0
    pieces: list[str] = []
    for text in decode_text(stream, path, encoding):
        *ended, rest = text.split("\n")
        if ended:
            ended[0] = "".join([*pieces, ended[0]])
            pieces.clear()
        pieces.append(rest)
        count += len(ended)
        unended = len(rest) + (0 if ended or "\r" in rest else unended)
        if unended > MAX_LINE:
            problem = f"the line has over {MAX_LINE:,} characters"
            raise InputError(problem, "Put each sentence on a line of its own.", path, count + 1)
        # Files that were joined keep a byte-order mark at the start of each.
        is_clean = not any(mark in part for part in (text, *ended[:1]) for mark in "\r\ufeff")
        yield ended if is_clean else [line.rstrip("\r").lstrip("\ufeff") for line in ended]
    if last := "".join(pieces).lstrip("\ufeff"):
        yield [last.rstrip("\r")] if count else last.removesuffix("\r").split("\r")


def decode_text(
    stream: io.BufferedReader, path: PathArgument, encoding: str | None = None
) -> Iterator[str]:
    """What each read of a stream from `open_bytes` gives, with its line ends as they are."""
    for magic, (kind, remedy) in _NOT_TEXT.items():
        if stream.peek().startswith(magic):
            raise InputError(f"this is {kind}, not text", remedy, path)
    encoding = _choose_encoding(stream.peek(), encoding, path)
    decoder, count = codecs.getincrementaldecoder(encoding)(), 0
    while True:
        block = stream.read1(_BLOCK)
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            good = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            line = count + good.decode(encoding, "ignore").count("\n") + 1
            raise _encoding_error(f"this is not {encoding} text", path, line) from error
        if "\0" in text:
            line = count + text.count("\n", 0, text.index("\0")) + 1
            raise _encoding_error("there is a zero byte, so this is not plain text", path, line)
        count += text.count("\n")
        yield text
        if not block:
            break


def declared_encoding(head: bytes) -> str | None:
    """The code page that an XML or PO file names, unless an editor has since saved it as UTF-8."""
    found = re.search(_DECLARATION, head)
    if not found or looks_like_utf8(head):
        return None
    name = found[1].decode()
    try:
        # The declaration was legible as ASCII, so one of UTF-16, say, is out of date.
        return name if found[0].decode(name) == found[0].decode("ascii") else None
    except (LookupError, UnicodeError):  # a template says CHARSET
        return None


def looks_like_utf8(head: bytes) -> bool:
    """Whether a file begins as UTF-8 that is more than ASCII. A character may be cut off."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    return not text.isascii() and "\ufffd" not in text


def _choose_encoding(head: bytes, named: str | None, path: PathArgument) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if named:
        try:
            "".encode(named)
        except LookupError as error:
            raise InputError(
                f"there is no encoding {named!r}", "Use a name such as cp1252, gbk or shift_jis."
            ) from error
        if looks_like_utf8(head) and not codecs.lookup(named).name.startswith("utf"):
            _logger.warning("%s looks like UTF-8, but is read as %s", display_name(path), named)
        return named
    # UTF-16 without a mark shows in its spaces and line ends, each of which has a zero byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if even + odd > max(1, len(head) // 20):
        if odd > 4 * even:
            return "utf-16-le"
        if even > 4 * odd:
            return "utf-16-be"
    return "utf-8"


def _unreadable(path: PathArgument, error: OSError) -> InputError:
    hint = " Text itself goes to standard input, as with echo." * (" " in Path(path).name)
    return InputError(f"cannot read it ({error.strerror})", f"Check the file's name.{hint}", path)


def _encoding_error(problem: str, path: PathArgument, line: int) -> InputError:
    remedy = "Name the file's encoding with --encoding (such as cp1252), or save it as UTF-8."
    return InputError(problem, remedy, path, line)


def _standard_input() -> Any:
    """Unbuffered: Python aborts at its exit if a thread is waiting inside `sys.stdin`'s buffer."""
    return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)


def _peekable(stream: Any, compressed_path: PathArgument | None = None) -> io.BufferedReader:
    return io.BufferedReader(_Blocks(stream, compressed_path), _BLOCK)


class _Blocks(io.RawIOBase):
    """Hands on what a stream has ready, without waiting for more and without closing it."""

    def __init__(self, stream: Any, compressed_path: PathArgument | None) -> None:
        self._stream, self._compressed_path = stream, compressed_path

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return super().fileno() if self._compressed_path else int(self._stream.fileno())

    def readinto(self, buffer: Any) -> int:
        try:
            block = getattr(self._stream, "read1", self._stream.read)(len(buffer))
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            if self._compressed_path is None:
                raise
            raise InputError(
                f"the compressed file is cut short or damaged ({error})",
                "Copy or download it again.",
                self._compressed_path,
            ) from error
        buffer[: len(block)] = block
        return len(block)
