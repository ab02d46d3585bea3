import errno
import gc
import os
from pathlib import Path

import numpy as np
import pytest

from fst_mt.storage import load_arrays, release_memory, save_arrays
from fst_mt.text import Vocabulary

VALUES = np.arange(6, dtype=np.int32).reshape(2, 3)


@pytest.fixture
def mapped(tmp_path):
    save_arrays(tmp_path / "first", {"a": VALUES})
    return load_arrays(tmp_path / "first")["a"]


def saved_again(array, folder):
    """The values in the new file, and how many names it has."""
    save_arrays(folder, {"a": array})
    return np.load(folder / "a.npy").tolist(), (folder / "a.npy").stat().st_nlink


def test_a_mapped_array_shares_its_file(mapped, tmp_path):
    assert saved_again(mapped, tmp_path) == (VALUES.tolist(), 2)


def test_also_after_a_way_through_native_code(tmp_path):
    Vocabulary("abc").save(tmp_path / "first")
    Vocabulary.load(tmp_path / "first").save(tmp_path / "second")
    assert [path.stat().st_nlink for path in (tmp_path / "second").iterdir()] == [2, 2, 2]


@pytest.mark.parametrize("view", [lambda a: a[:1], np.transpose, np.ravel, lambda a: a.view("f4")])
def test_another_view_of_it_does_not(mapped, tmp_path, view):
    assert saved_again(view(mapped), tmp_path) == (view(VALUES).tolist(), 1)


def test_a_file_that_was_replaced_is_not_taken_for_it(mapped, tmp_path):
    save_arrays(tmp_path / "first", {"a": -VALUES})
    assert saved_again(mapped, tmp_path) == (VALUES.tolist(), 1)


def test_saving_never_writes_into_a_shared_file(mapped, tmp_path):
    saved_again(mapped, tmp_path)
    assert saved_again(-VALUES, tmp_path) == ((-VALUES).tolist(), 1)
    assert saved_again(mapped, tmp_path / "first") == (VALUES.tolist(), 1)


def test_without_links_it_is_copied(mapped, tmp_path, monkeypatch):
    def refuse(*paths):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    monkeypatch.setattr(os, "link", refuse)
    assert saved_again(mapped, tmp_path) == (VALUES.tolist(), 1)


def test_released_pages_come_back(mapped, monkeypatch):
    monkeypatch.setattr("fst_mt.storage._LARGE_PROCESS", 0)
    assert mapped.sum() == 15
    release_memory()
    assert mapped.tolist() == VALUES.tolist()


def test_mapped_tables_hold_no_file_open(tmp_path):
    save_arrays(tmp_path, {str(number): np.arange(number) for number in range(20)})
    gc.collect()
    before = len([*Path("/dev/fd").iterdir()])
    arrays = load_arrays(tmp_path)
    assert len([*Path("/dev/fd").iterdir()]) == before
    table = arrays.pop("19")[2:]
    del arrays
    assert table.tolist() == list(range(2, 19))
