import bz2
import errno
import gzip
import lzma
import os

import pytest

from fst_mt.errors import DiskFullError, InputError
from fst_mt.text.output import check_writable, open_output, open_text_output

TEXT = "größer\n"
CLEAN = TEXT.encode()


@pytest.mark.parametrize(
    ("name", "unpack"),
    [("a", bytes), ("a.gz", gzip.decompress), ("a.bz2", bz2.decompress), ("a.XZ", lzma.decompress)],
)
def test_output_is_compressed_by_name(tmp_path, name, unpack):
    with open_text_output(tmp_path / name) as output:
        output.write(TEXT)
    assert unpack((tmp_path / name).read_bytes()) == CLEAN


def test_compressed_output_has_no_name_and_no_time(tmp_path, monkeypatch):
    for name, now in ("a.gz", 1e9), ("b.gz", 2e9):
        monkeypatch.setattr("time.time", lambda now=now: now)
        with open_text_output(tmp_path / name) as output:
            output.write(TEXT)
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()


def test_failed_output_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(tmp_path / "out") as output:
        output.write(b"new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["missing/out", "."])
def test_no_place_to_write(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"), open_output(tmp_path / name):
        pass
    with pytest.raises(InputError, match="cannot write"):
        check_writable(tmp_path / name)


def test_a_file_that_is_replaced_stays_private(tmp_path):
    (path := tmp_path / "out").touch(0o600)
    with open_output(path) as output:
        output.write(b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_disk_that_fills_on_flushing_leaves_the_old_file(tmp_path, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(DiskFullError), open_output(tmp_path / "out") as output:
        output.write(b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_new_file_is_flushed_before_it_has_its_name_and_its_folder_after(tmp_path, monkeypatch):
    path, flushed = tmp_path / "out", []
    monkeypatch.setattr(
        os, "fsync", lambda fd: flushed.append((os.fstat(fd).st_ino, path.exists()))
    )
    with open_output(path) as output:
        output.write(b"new")
    assert flushed == [(path.stat().st_ino, False), (tmp_path.stat().st_ino, True)]


def test_a_file_system_that_cannot_flush_is_no_obstacle(tmp_path, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", refuse)
    with open_output(tmp_path / "out") as output:
        output.write(b"new")
    assert (tmp_path / "out").read_bytes() == b"new"
