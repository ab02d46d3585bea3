"""What a release has stored must open in every later one. Never regenerate an archive: add one.

Each holds a tiny model of every system, trained on part of the sample, a lattice in each exact
format, and in `expected.json` what they gave when they were written.
"""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from fst_mt import Model
from fst_mt.lattice.formats import read_lattices

ARCHIVES = sorted(Path(__file__).with_name("stored").glob("*.tar.xz"))


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda path: path.name)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(request.param) as archive:
        archive.extractall(folder, filter="data")
    return folder, json.loads((folder / "expected.json").read_bytes())


def test_models_translate_as_they_did(stored):
    folder, expected = stored
    names = [path.parent.name for path in folder.glob("*/model.json")]
    assert len(names) >= 7
    for name in names:
        model = Model.load(folder / name)
        for source, (text, score) in expected[name].items():
            found = model.translate(source)
            assert (found.text, found.score) == (text, pytest.approx(score, abs=1e-2)), name


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf"])
def test_lattices_hold_what_they_did(stored, format):
    folder, expected = stored
    (lattice,) = read_lattices(folder / f"lattice.{format}")
    assert dict(lattice.paths(5)) == pytest.approx(expected["lattice"], abs=1e-3)


def test_a_replaced_model_leaves_only_the_users_files(stored, tmp_path):
    def names(folder):
        return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}

    model = Model.load(stored[0] / "ngram").without_reordering()
    model.save(tmp_path / "fresh")
    for manifest in stored[0].glob("*/model.json"):
        folder = shutil.copytree(manifest.parent, tmp_path / manifest.parent.name)
        (folder / "decoder/notes.json").write_text("mine")
        model.save(folder)
        assert names(folder) == names(tmp_path / "fresh") | {"decoder/notes.json"}
