import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from fst_mt import Grammar, InputError, Model
from fst_mt.decode import Decoder
from fst_mt.errors import ModelError
from fst_mt.models import WordClasses
from fst_mt.text import Vocabulary

GERMAN = "Ich habe den Kuchen gegessen."


@pytest.fixture
def folder(trained, tmp_path):
    return shutil.copytree(trained(), tmp_path / "model")


def trace(folder):
    return Model.load(folder).translate(GERMAN).trace()


def edit(folder, **entries):
    path = folder / "model.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | entries))


def test_a_model_is_the_same_when_moved_or_saved_over_itself(folder, trained):
    model = Model.load(folder)
    moved = folder.rename(folder.with_name("with a space"))
    (moved / "notes.txt").write_text("mine")
    assert model.translate(GERMAN).trace() == trace(moved) == trace(trained())
    model.save(moved)
    assert trace(moved) == trace(trained())
    assert (moved / "notes.txt").read_text() == "mine"
    assert list(moved.parent.iterdir()) == [moved]


def contents(folder):
    files = filter(Path.is_file, folder.rglob("*"))
    return {one.relative_to(folder).as_posix(): one.read_bytes() for one in files}


def list_only_tables(folder):
    (folder / "lattices/cascade.json").unlink(missing_ok=True)
    entries = json.loads((folder / "model.json").read_text())
    del entries["other_files"]
    (folder / "model.json").write_text(json.dumps(entries))


def put(folder, names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(name)


@pytest.mark.parametrize("manifest", ["whole", "tables only"])
def test_a_replaced_model_leaves_the_users_files_and_none_of_its_own(folder, trained, manifest):
    Model.load(folder).with_grammars(Grammar('"a" "b" -> $2 $1')).save(folder)
    if manifest == "tables only":
        list_only_tables(folder)
    staying = ["mine/a.npy", "lattices/notes.txt", "decoder/units/a.json", "source/mine/a"]
    moving = ["lattices/next_word/notes.txt", "decoder/units/a.npy", "lattices/added-2.fst"]
    put(folder, staying + moving)
    (folder / "decoder/link").symlink_to("nowhere")
    expected = contents(trained("ngram", True))
    expected |= {name: name.encode() for name in staying}
    expected |= {f"kept-1/{name}": name.encode() for name in moving}
    for _ in range(2):
        Model.load(trained("ngram", True)).save(folder)
        assert contents(folder) == expected
    assert not (folder / "lattices/next_word").exists()
    assert (folder / "decoder/link").readlink() == Path("nowhere")


def test_a_model_with_a_damaged_manifest_is_replaced_and_nothing_is_lost(folder, trained):
    (folder / "model.json").write_text('{"fst_mt_format": 1,')
    put(folder, ["decoder/units/a.npy"])
    Model.load(trained("ngram", True)).save(folder)
    assert (folder / "kept-1/decoder/units/a.npy").read_text() == "decoder/units/a.npy"
    shutil.rmtree(folder / "kept-1")
    assert contents(folder) == contents(trained("ngram", True))


@pytest.mark.parametrize("manifest", ["whole", "tables only"])
@pytest.mark.parametrize("name", ["lattices/added-7.rules", "lattices/learned.rules"])
def test_a_users_grammar_outlives_tuning_and_training(folder, trained, caplog, name, manifest):
    if manifest == "tables only":
        list_only_tables(folder)
    (folder / name).write_text(text := '# mine\n"x" "y" -> "x"^1 "y" "x"^2\n')
    Model.load(folder).save(folder)
    assert f"your {name} is now {folder}/kept-1/{name}" in caplog.text
    model = Model.load(folder)
    assert "x^1 y x^2" in model.lattice("x y")
    assert len(model.builder.added) == ("added" in name)
    (folder / name).write_text(later := '"y" "z" -> $2 $1\n')
    Model.load(trained()).save(folder)
    kept = {f"kept-1/{name}": text.encode(), f"kept-2/{name}": later.encode()}
    assert contents(folder) == contents(trained()) | kept


def test_a_truncated_or_missing_table_is_named(folder):
    for path in sorted(folder.rglob("*.npy"))[::5]:
        intact = path.read_bytes()
        path.write_bytes(intact[:-1])
        with pytest.raises(ModelError, match=f"{path.name}: .*truncated"):
            Model.load(folder)
        path.unlink()
        with pytest.raises(ModelError, match=f"{path.name}: .*missing"):
            Model.load(folder)
        path.write_bytes(intact)


def test_damaged_tables_of_the_decoder_translate_or_are_refused(folder):
    refused = 0
    for path in sorted(
        [*folder.glob("decoder/units/*.npy"), *folder.glob("decoder/joint/*/*.npy")]
    ):
        intact = path.rename(folder / "intact")
        if (table := np.load(intact)).dtype.kind == "i":
            np.save(path, np.full_like(table, 127))
            try:
                assert "total" in trace(folder)
            except ModelError:
                refused += 1
        intact.replace(path)
    assert refused


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"fst_mt_format": 99, "weights": None}, "format 99, newer .*Upgrade"),
        ({"weights": {"colour": 1}}, "model.json: there is no feature 'colour'"),
        ({"weights": {"words": "much"}}, "model.json: .*damaged"),
        ({"weights": {"words": float("inf")}}, "model.json: the weight of words is inf"),
        ({"beam": 0}, "model.json: the beam cannot be 0"),
        ({"beam": float("inf")}, "model.json: .*damaged"),
        ({"files": {"model.json": 1}}, "truncated or changed"),
    ],
)
def test_a_wrong_manifest(folder, entries, message):
    edit(folder, **entries)
    with pytest.raises(InputError, match=message):
        Model.load(folder)


def test_what_is_no_model(folder):
    (folder / "model.json").write_text('{\n"fst_mt_format": 1,')
    for path, message in (folder, "json:2: .*truncated"), (folder.parent, "this is no model"):
        with pytest.raises(ModelError, match=message):
            Model.load(path)
    with pytest.raises(ModelError, match="no such model"):
        Model.load(folder / "missing")


def test_edited_weights_count(folder):
    model = Model.load(folder)
    edit(folder, weights=model.weights | {"words": -50})
    assert len(Model.load(folder).translate(GERMAN).words) < len(model.translate(GERMAN).words)


def test_an_edited_grammar_counts(folder, caplog):
    path = folder / "lattices/learned.rules"
    path.write_text('"x" "y" -> "x"^1 "y" "x"^2  # mine\n')
    assert "x^1 y x^2" in Model.load(folder).lattice("x y")
    assert "has been changed" in caplog.text
    path.write_text("\nA B -> C\n")
    with pytest.raises(InputError, match=r"learned\.rules:2"):
        Model.load(folder)


def test_added_grammars_keep_their_order_and_their_own_classes(folder):
    classes = WordClasses(Vocabulary("xy"), np.array([77, 78], np.int32), 79, 0)
    grammars = [Grammar(f'"a" "b{number}" -> $2 $1') for number in range(10)]
    grammars.append(Grammar("C77 C78 -> C78 C77", classes=classes))
    Model.load(folder).without_reordering().with_grammars(*grammars).save(folder)
    (folder / "lattices/added-1.rules").unlink()
    model = Model.load(folder)
    assert list(model.builder.added) == grammars[1:]
    assert "y x" in model.lattice("x y")


@pytest.mark.parametrize("name", ["model", "new"])
@pytest.mark.parametrize("moment", ["writing", "renaming"])
def test_a_model_is_never_half_written(folder, monkeypatch, name, moment):
    model, expected, rename = Model.load(folder), trace(folder), Path.rename

    def interrupt(draft, target):
        if moment == "writing" or draft.suffix == ".new":
            raise KeyboardInterrupt
        return rename(draft, target)

    monkeypatch.setattr(
        *((Decoder, "save") if moment == "writing" else (Path, "rename")), interrupt
    )
    with pytest.raises(KeyboardInterrupt):
        model.with_weights({"words": 9}).save(folder.with_name(name))
    assert (list(folder.parent.iterdir()), trace(folder)) == ([folder], expected)


def test_a_new_model_is_flushed_before_it_has_its_name_and_its_folder_after(folder, monkeypatch):
    path, flushed = folder.parent / "more/new", {}
    monkeypatch.setattr(
        os, "fsync", lambda fd: flushed.update({os.fstat(fd).st_ino: path.exists()})
    )
    Model.load(folder).save(path)
    before = {one.stat().st_ino: False for one in (path, *path.rglob("*"))}
    assert flushed == before | {one.stat().st_ino: True for one in path.parents[:2]}


@pytest.mark.parametrize("name", ["thesis.tex", "model.json"])
def test_a_foreign_folder_or_file_is_not_overwritten(trained, tmp_path, name):
    (tmp_path / name).write_text("{}")
    for path in tmp_path, tmp_path / name, tmp_path / name / "model":
        with pytest.raises(InputError, match=r"not a model|cannot write in"):
            Model.load(trained()).save(path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]


def test_the_current_folder_is_not_replaced(trained, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="current folder"):
        Model.load(trained()).save(".")
