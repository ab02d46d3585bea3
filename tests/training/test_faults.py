"""Training that is killed, changed or short of room."""

import errno
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from fst_mt import Corpus, DevSet, Model, train
from fst_mt.errors import DiskFullError
from fst_mt.parallel import tasks
from fst_mt.training.stages import _code
from fst_mt.translating.cascade_files import save_cascade
from fst_mt.translating.directory import work_folder

QUICK = ["tuning.iterations=1", "tuning.nbest=10", "alignment.effort=0.05"]


@pytest.fixture(scope="module")
def sample(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("smaller")
    for file in [*sample.glob("*.de"), *sample.glob("*.en")]:
        lines = file.read_bytes().splitlines(keepends=True)
        (folder / file.name).write_bytes(b"".join(lines[: 120 if "train" in file.name else 8]))
    return folder


@pytest.fixture(scope="module")
def command(sample):
    return [
        *("train", "--src", sample / "tok.train.de", "--tgt", sample / "tok.train.en"),
        *("--dev-src", sample / "tok.dev.de", "--dev-ref", sample / "tok.dev.en"),
        *("--system", "ngram", "--tokenized", "--set", *QUICK, "--jobs", "1", "-o"),
    ]


@pytest.fixture(scope="module")
def original(fst_mt, command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    fst_mt(*command, folder / "model")
    return folder / "model"


@pytest.fixture
def model(original, tmp_path):
    """A finished model beside its work folder."""
    return shutil.copytree(original.parent, tmp_path, dirs_exist_ok=True) / "model"


def contents(folder):
    return {one.relative_to(folder): one.read_bytes() for one in folder.rglob("*") if one.is_file()}


def names(folder):
    return sorted(one.name for one in folder.iterdir())


def stored(model):
    return sorted(one.name for one in work_folder(model).glob("stages/*/*"))


def redone(run):
    return set(re.findall(r"^(.*): [\d.]+ s$", run.errors, re.MULTILINE))


def interrupt(arguments, after, number):
    """Signal a command when it has said `after`. Its status, and the rest that it said."""
    program = [sys.executable, "-m", "fst_mt", *arguments]
    root = Path(__file__).parents[2]
    with subprocess.Popen(program, cwd=root, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith(after) for line in process.stderr)
        process.send_signal(number)
        rest = process.stderr.read()  # it ends only when all of its workers have
        return process.wait(), rest


@contextmanager
def room_for(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_killed_training_goes_on_and_gives_the_same_model(fst_mt, command, original, tmp_path):
    model = tmp_path / "model"
    assert interrupt([*command, model], "Unfolding", signal.SIGKILL)[0] == -signal.SIGKILL
    assert not model.exists()
    again = redone(fst_mt(*command, model))
    assert "Tuning" in again
    assert not again & {"Word alignment", "Unfolding"}
    assert contents(model) == contents(original)
    assert names(tmp_path) == [".model.work", "model"]
    assert stored(model) == stored(original)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_is_quiet_and_leaves_the_older_model(command, model, original, number):
    slow = [*command, model, "--set", "alignment.effort=500"]
    status, said = interrupt(slow, "Source word classes", number)
    assert (status, said.strip()) == (128 + number, "")
    assert contents(model.parent) == contents(original.parent)


@pytest.mark.parametrize(
    ("change", "stages"),
    [
        ("", set()),
        ("--set tuning.nbest=5", {"Tuning"}),
        ("--grammar de-en", {"Tuning"}),
        ("--set target_order=2", {"Target language model", "Tuning"}),
        ("--set rules.threshold=0.5", {"Rules", "Tuning"}),
        ("--set classes=10", {"Source word classes", "Rules", "Tuning"}),
    ],
)
def test_a_change_redoes_what_depends_on_it(fst_mt, command, model, original, change, stages):
    assert redone(fst_mt(*command, model, change)) == stages
    assert len(stored(model)) == len(stored(original))


def test_a_model_from_kept_stages_is_one_that_keeps_none(fst_mt, command, model, sample, tmp_path):
    change = "unfolding.split=false"
    assert "Word alignment" not in redone(fst_mt(*command, model, "--set", change))
    corpus = Corpus.read(sample / "tok.train.de", sample / "tok.train.en", tokenized=True)
    dev = DevSet.read(sample / "tok.dev.de", [sample / "tok.dev.en"])
    train(corpus, dev, system="ngram", settings=[*QUICK, change], jobs=1).save(tmp_path / "fresh")
    assert contents(model) == contents(tmp_path / "fresh")


def test_other_data_redoes_what_rests_on_it(fst_mt, command, model, sample):
    assert redone(fst_mt(*command, model, "--dev-ref", sample / "dev.en")) == {"Tuning"}
    assert "Word alignment" in redone(fst_mt(*command, model, "--seed 1"))
    assert len(names(work_folder(model) / "stages")) == 1


@pytest.mark.parametrize("changed", ["models/ngram.py", "core.so"])
def test_other_code_redoes_everything(fst_mt, command, model, tmp_path, monkeypatch, changed):
    def run():
        """As in a new process."""
        tasks.version.cache_clear()
        _code.cache_clear()
        try:
            return redone(fst_mt(*command, model))
        finally:
            tasks.version.cache_clear()
            _code.cache_clear()

    (package := tmp_path / "package").joinpath("models").mkdir(parents=True)
    for name in "models/ngram.py", "core.so":
        (package / name).write_text("one")
    monkeypatch.setattr(tasks, "_PACKAGE", package)
    monkeypatch.setattr("fst_mt._native.core.__file__", str(package / "core.so"))
    everything = run()
    assert {"Word alignment", "Tuning"} < everything
    (package / changed).write_text("one")
    assert run() == set()
    (package / changed).write_text("two")
    assert run() == everything


def test_a_damaged_stage_is_made_again(fst_mt, command, model, original):
    table = max(work_folder(model).glob("*/*/tuple-table*/**/*.npy"), key=os.path.getsize)
    os.truncate(table, 200)
    assert redone(fst_mt(*command, model)) == {"Tuple table"}
    assert contents(model) == contents(original)


@pytest.mark.parametrize(("change", "full"), [("", "model"), ("--set target_order=2", ".work")])
def test_a_full_disk_in_training(fst_mt, command, model, original, change, full):
    with room_for(2000):
        run = fst_mt(*command, model, change, status=1)
    assert re.search(f"error: .*{full}.*: no room to write it", run.errors)
    assert contents(model.parent) == contents(original.parent)


@pytest.mark.parametrize("words", ["translate", "lattice --model"])
def test_a_full_disk_or_a_mistake_leaves_the_older_output(fst_mt, original, tmp_path, words):
    (output := tmp_path / "output").write_text("older")
    text = b"die suppe ist gut .\n" * 40
    with room_for(100):
        run = fst_mt(words, original, "-o", output, stdin=text, status=1)
    assert f"{output}: no room to write it ({os.strerror(errno.EFBIG)})" in run.errors
    fst_mt(words, original, "-o", output, stdin=text + b"\xff\n", status=2)
    assert contents(tmp_path) == {Path("output"): b"older"}


def test_the_draft_of_a_killed_process_is_deleted_but_not_a_live_one(model, monkeypatch):
    loaded, save = Model.load(model), save_cascade
    (model.parent / ".model.0123abcd.new" / "decoder").mkdir(parents=True)

    def save_twice_at_once(builder, folder):
        monkeypatch.undo()
        loaded.save(model)
        assert folder.parent.is_dir()
        save(builder, folder)

    monkeypatch.setattr("fst_mt.translating.model.save_cascade", save_twice_at_once)
    loaded.save(model)
    assert names(model.parent) == [".model.work", "model"]


def test_a_disk_that_fills_on_flushing_leaves_the_old_model(model, original, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(DiskFullError):
        Model.load(model).with_beam(7).save(model)
    assert contents(model) == contents(original)


def test_a_model_that_is_replaced_stays_private(model):
    model.chmod(0o700)
    Model.load(model).with_beam(7).save(model)
    assert (Model.load(model).beam, model.stat().st_mode & 0o777) == (7, 0o700)


def test_the_beam_is_kept_with_the_tuned_weights(fst_mt, command, tmp_path):
    arguments = *command, tmp_path / "model", "--set beam=1 max_beam=4"
    first, again = (fst_mt(*arguments).errors for _ in range(2))
    assert "taking it" in first and "A beam of" not in again
    assert Model.load(tmp_path / "model").beam > 1


def test_tuning_is_redone_for_raw_text_that_has_the_same_tokens(fst_mt, command, model):
    raw = [one for one in command if one != "--tokenized"]
    assert redone(fst_mt(*raw, model)) == {"Tuning"}


def test_a_table_that_is_changed_in_the_model_is_not_kept_as_a_stage(fst_mt, command, tmp_path):
    fst_mt(*command, model := tmp_path / "model")
    expected, table = contents(model), model / "decoder/units/scores.npy"
    assert table.samefile(next(work_folder(model).glob("*/*/tuple-table*/result/scores.npy")))
    table.write_bytes(table.read_bytes()[:-4] + b"junk")
    assert redone(fst_mt(*command, model)) == {"Tuple table"}
    assert contents(model) == expected
