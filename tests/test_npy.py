import numpy as np
import pytest

from fst_mt.npy import map_array

ARRAYS = [
    np.array(3),
    np.zeros((0, 4), np.int32),
    np.arange(6, dtype=np.float32).reshape(2, 3),
    np.arange(6).reshape(2, 3).T,
    np.array([True, False]),
    np.array(["", "ßs"]),
    np.ones(2, [("a", "<i4"), ("b", "<f4")]),
]


@pytest.mark.parametrize("array", ARRAYS)
def test_an_array_comes_back_as_it_was_saved(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    mapped, _ = map_array(tmp_path / "a.npy")
    np.testing.assert_array_equal(mapped, array, strict=True)
    assert not mapped.flags.writeable


def test_a_truncated_file_is_refused(tmp_path):
    np.save(path := tmp_path / "a.npy", np.arange(9))
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ValueError, match="greater than file size"):
        map_array(path)
