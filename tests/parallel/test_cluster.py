"""A real scheduler and two worker processes, all on the loopback interface."""

import logging
import os
import shutil
import signal
import socket
import sys
import time
from itertools import count

import pytest

from fst_mt import Cluster, Grammar, InputError, Model, parallel
from fst_mt.errors import ClusterError
from fst_mt.parallel import map_in_order, tasks

distributed = pytest.importorskip("distributed")


def start(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def address():
    with start(2) as local:
        yield local.scheduler_address


@pytest.fixture(scope="module")
def cluster(address):
    with Cluster(address) as connection:
        yield connection


@pytest.fixture
def model(trained):
    return trained(tokenized=True)


@pytest.fixture
def text(sample):
    return (sample / "tok.test.de").read_text() + "\n"


def contents(folder):
    return {one.relative_to(folder): one.read_bytes() for one in folder.rglob("*") if one.is_file()}


def test_streams_in_order_on_all_workers_and_reads_little_ahead(cluster):
    items = count()
    results = map_in_order(lambda n: (n, os.getpid(), time.sleep(0.005)), items, cluster, 4)
    numbers, processes, _ = zip(*(next(results) for _ in range(60)), strict=True)
    results.close()
    assert numbers == tuple(range(60))
    assert len(set(processes) - {os.getpid()}) == 2
    assert next(items) <= 60 + 24


@pytest.mark.parametrize(
    "command",
    [
        "translate MODEL --nbest 3 --beam 7 --grammar de-en",
        "translate MODEL --lattices plf --beam 3",
        "lattice --model MODEL --format att",
        "lattice --grammar de-en --format paths",
    ],
)
def test_a_command_gives_what_it_gives_here(fst_mt, address, model, text, command):
    words = [model if word == "MODEL" else word for word in command.split()]
    here = fst_mt(*words, "--jobs 1", stdin=text)
    assert here.data
    assert fst_mt(*words, "--cluster", address, stdin=text) == here


def test_decode_and_a_mistake_in_its_input(fst_mt, address, model, text):
    lattices = fst_mt("lattice --model", model, stdin=text).data + b"((('a',1,9),),)\n"
    here = fst_mt("decode", model, "--jobs 1", stdin=lattices, status=2)
    assert len(here.lines) == 21
    assert fst_mt("decode", model, "--cluster", address, stdin=lattices, status=2) == here


def test_notices_and_mistakes_come_back_from_workers(cluster, caplog):
    def work(number):
        logging.getLogger("fst_mt.test").warning("careful")
        if number == 7:
            raise InputError("wrong", "Mend it.", "input", number)

    with pytest.raises(InputError, match=r"input:7: wrong\. Mend it\."):
        list(map_in_order(work, range(9), cluster))
    assert caplog.messages.count("careful") == 1


def test_translations_in_python(cluster, model, text):
    loaded = Model.load(model).with_grammars(Grammar('"die" * -> * "die" @ 0.9'))
    loaded, lines = loaded.with_weights({"rules": 1.0}), text.splitlines()
    here, there = (list(loaded.translate_all(lines, jobs)) for jobs in (1, cluster))
    assert any("rule: " in one.trace() for one in here)
    assert [one.trace() for one in there] == [one.trace() for one in here]


def test_each_worker_loads_a_model_once(cluster, model):
    loaded, tables = Model.load(model), set()
    for beam in 3, 4, 5:
        one = loaded.with_beam(beam)
        tables.update(
            map_in_order(
                lambda _, one=one: (os.getpid(), vars(one.builder).setdefault("mark", time.time())),
                range(8),
                cluster,
            )
        )
    assert len(tables) == len(dict(tables))


def test_training_and_tuning_give_the_same_model(fst_mt, address, sample, tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "HEAD_START", 0)
    dev = "--dev-src", sample / "tok.dev.de", "--dev-ref", sample / "tok.dev.en"
    ways = {"one": "--jobs 1", "two": "--jobs 2", "cluster": f"--cluster {address}"}
    for name, way in ways.items():
        fst_mt(
            *("train --src", sample / "tok.train.de", "--tgt", sample / "tok.train.en", *dev),
            *("-o", tmp_path / name, "--system ngram --tokenized", way),
            "--set tuning.iterations=1 tuning.nbest=10 alignment.effort=0.05",
        )
        fst_mt("tune", tmp_path / name, *dev, way, "--set iterations=1 nbest=10")
        monkeypatch.setattr(parallel, "SHARD", 70)  # the first run had one shard
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    assert contents(tmp_path / "one") == contents(tmp_path / "cluster")
    assert not list(tmp_path.rglob(".fst-mt-*"))


def test_a_model_that_workers_cannot_open(cluster, model, trained, tmp_path):
    loaded = Model.load(shutil.copytree(model, tmp_path / "model"))
    loaded.with_beam(3).save(tmp_path / "model")
    with pytest.raises(ClusterError, match="finds another model"):
        list(loaded.translate_all(["a"], cluster))
    shutil.rmtree(tmp_path / "model")
    with pytest.raises(ClusterError, match=r"cannot open .* all machines share"):
        list(loaded.translate_all(["a"], cluster))
    with pytest.raises(InputError, match="only in memory"):
        list(Model("ngram", loaded.builder, loaded.decoder, 5).translate_all(["a"], cluster))


def test_workers_with_another_version(cluster, monkeypatch):
    monkeypatch.setattr(tasks, "version", lambda: "newer code")
    with pytest.raises(ClusterError, match="another version"):
        list(map_in_order(str, [1], cluster))


def test_a_worker_that_is_killed_changes_nothing(cluster, model, text, tmp_path):
    loaded, lines = Model.load(model), text.splitlines() * 3
    marker = tmp_path / "killed"

    def translate(numbered):
        if numbered[0] == 30 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return loaded.translate(numbered[1]).text

    there = list(map_in_order(translate, enumerate(lines), cluster, 4))
    assert marker.exists()
    assert there == [loaded.translate(line).text for line in lines]


def test_a_scheduler_without_workers_and_one_that_goes():
    with start(0) as local, Cluster(local.scheduler_address) as cluster:
        cluster.timeout = 0.1
        with pytest.raises(ClusterError, match="no workers"):
            list(map_in_order(str, range(9), cluster))

        def items():
            yield 1
            local.close()

        cluster.timeout = 20
        with pytest.raises(ClusterError, match="lost the connection"):
            list(map_in_order(str, items(), cluster))


def test_no_scheduler():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            Cluster(f"tcp://127.0.0.1:{deaf.getsockname()[1]}", timeout=0.2)


def test_a_web_address_is_refused_before_a_client_is_made(monkeypatch):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("it would connect"))
    with pytest.raises(InputError, match="such as tcp://"):
        Cluster("http://127.0.0.1:8787")


def test_wrong_options(fst_mt, address, model, monkeypatch):
    assert "--jobs" in fst_mt("translate", model, "--jobs 2 --cluster", address, status=2).errors
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "dask[distributed]" in fst_mt("translate", model, "--cluster", address, status=2).errors
