import bz2
import codecs
import gzip
import io
import lzma
import os

import pytest

from fst_mt.errors import InputError
from fst_mt.text.files import check_readable, read_lines, suffix
from fst_mt.text.output import check_writable, open_text_output

LINES = ["Grüße aus Köln", "", "the end"]
TEXT = "\n".join(LINES) + "\n"
CLEAN = TEXT.encode()
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "text").write_bytes(content)
        return list(read_lines(tmp_path / "text", encoding))

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN[:-1],
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        CLEAN.replace(b"the", codecs.BOM_UTF8 + b"the"),
        *(
            TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(compress(CLEAN) for compress in COMPRESSORS),
        gzip.compress(TEXT.encode("utf-16")),
    ],
    ids=lambda content: f"{len(content)} bytes",
)
def test_same_as_the_clean_file(read, content):
    assert read(content) == LINES


@pytest.mark.parametrize("inside", "\u2028\u2029\x85\f\v\r\x1c")
def test_a_line_stays_one_line(read, inside):
    assert read(f"a{inside}b\nc\n".encode()) == [f"a{inside}b", "c"]


def test_empty_files_and_lines(read):
    assert read(b"") == read(codecs.BOM_UTF8) == read(bz2.compress(b"")) == []
    assert read(b"\n\n") == ["", ""]


def test_a_line_longer_than_a_block(read):
    line = "a" + "ü" * 100_000
    assert read(f"{line}\r\nb".encode()) == [line, "b"]


@pytest.mark.parametrize(("encoding", "line"), [("cp1252", "Grüße"), ("shift_jis", "日本語")])
def test_a_legacy_code_page_must_be_named(read, encoding, line):
    content = ("plain\n" * 20_000 + line).encode(encoding)
    assert read(content, encoding)[-1] == line
    with pytest.raises(InputError, match=r"text:20001: .*--encoding"):
        read(content)


def test_a_byte_order_mark_outranks_the_option(read):
    assert read(TEXT.encode("utf-8-sig"), "cp1252") == LINES


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding(read, encoding):
    with pytest.raises(InputError, match="no encoding"):
        read(CLEAN, encoding)


def test_a_binary_file(read):
    with pytest.raises(InputError, match=r"text:2: .*zero byte"):
        read(b"a\nb\0c")


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_truncated_archive(read, compress):
    with pytest.raises(InputError, match="cut short"):
        read(compress(CLEAN)[:-6])


@pytest.mark.parametrize("name", ["missing", "."])
def test_no_file_to_read(tmp_path, name):
    with pytest.raises(InputError, match="cannot read"):
        list(read_lines(tmp_path / name))


def test_standard_input_and_output(monkeypatch, capfd):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN))))
    with open_text_output("-") as output:
        output.writelines(line + "\n" for line in read_lines("-"))
    assert capfd.readouterr().out == TEXT


def test_a_line_from_a_pipe_is_not_held_back(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading) as pipe, os.fdopen(writing, "wb", 0) as writer:
        monkeypatch.setattr("sys.stdin", pipe)
        writer.write(b"first\n")
        assert next(read_lines("-")) == "first"


def test_checks_open_nothing(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in "-", tmp_path / "pipe":
        check_readable(path, None)
        check_writable(path)
    check_writable(tmp_path / "new")
    with pytest.raises(InputError, match="new: cannot read"):
        check_readable("-", tmp_path / "new")


def test_suffix():
    assert [suffix(name) for name in ("dev.PLF.gz", "a.b/c", "a.gz")] == [".plf", "", ""]
