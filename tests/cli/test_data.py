"""`fst-mt data`, against a server on this machine."""

import gzip
import shlex
import threading
from dataclasses import replace
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fst_mt.datasets import DATASETS


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body, fault = self.server.files[self.path], self.server.faults.get(self.path)
        if fault == "stalled":
            self.rfile.read()  # until the client gives up
        if fault in ("silent", "stalled"):
            return
        if fault == "busy once":
            del self.server.faults[self.path]
        self.send_response({"missing": 404, "busy once": 503}.get(fault, 200))
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:3], "corrupt": body[::-1]}.get(fault, body))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """Serves every data set at its own paths. Each file holds its name."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("fst_mt.datasets._PAUSES", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.requests = {}, {}, []
        server.option = f"--mirror http://127.0.0.1:{server.server_port}/"
        for name, dataset in DATASETS.items():
            checksums = {}
            for file in dataset.checksums:
                address, text = dataset.address_of(file), f"{file}\n".encode()
                server.files[f"/{address}"] = gzip.compress(text) if ".gz" in address else text
                checksums[file] = sha256(server.files[f"/{address}"]).hexdigest()
            monkeypatch.setitem(DATASETS, name, replace(dataset, checksums=checksums))
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_the_list_has_licences_and_credit(fst_mt, monkeypatch, tmp_path):
    monkeypatch.setenv("FST_MT_CACHE", str(tmp_path))
    text = fst_mt("data").data.decode()
    assert all(one.licence in text and one.credit in text for one in DATASETS.values())
    assert str(tmp_path) in text


@pytest.mark.parametrize("name", DATASETS)
def test_a_download_ends_with_the_command_to_train(fst_mt, server, tmp_path, name):
    cache, dataset = tmp_path / "my cache", DATASETS[name]
    run = fst_mt("data", name, server.option, "--cache", cache)
    assert dataset.licence in run.errors
    assert all((cache / name / file).read_text() == f"{file}\n" for file in dataset.checksums)
    [command] = map(shlex.split, run.lines)
    assert command[:2] == ["fst-mt", "train"]
    assert command[-2:] == ["--dev-ref", str(cache / name / "dev.en")]
    assert ("--tokenized" in command) == (name != "multi30k-raw")


def test_only_missing_and_changed_files_are_fetched_again(fst_mt, server, tmp_path):
    fst_mt("data tanaka", server.option, "--cache", tmp_path)
    (tmp_path / "tanaka/dev.en").write_text("changed")
    fst_mt("data tanaka", server.option, "--cache", tmp_path)
    assert [path.rpartition("/")[2] for path in server.requests[6:]] == ["dev.en"]
    assert (tmp_path / "tanaka/dev.en").read_text() == "dev.en\n"


@pytest.mark.parametrize(
    ("fault", "message"),
    [("missing", "404"), ("corrupt", "checksum"), ("cut", "broke off"), ("silent", "connection")],
)
def test_a_failure_leaves_only_whole_files(fst_mt, server, tmp_path, fault, message):
    server.faults[f"/{DATASETS['tanaka'].address_of('train.en')}"] = fault
    run = fst_mt("data tanaka", server.option, "--cache", tmp_path, status=1)
    assert message in run.errors.splitlines()[-1]
    assert (run.errors.count("error:"), run.lines) == (1, [])
    assert [path.name for path in (tmp_path / "tanaka").iterdir()] == ["train.ja"]


@pytest.mark.parametrize(
    ("fault", "tries", "status"), [("busy once", 2, 0), ("cut", 3, 1), ("missing", 1, 1)]
)
def test_what_may_pass_is_tried_again(fst_mt, server, tmp_path, fault, tries, status):
    server.faults[address := f"/{DATASETS['tanaka'].address_of('train.ja')}"] = fault
    fst_mt("data tanaka", server.option, "--cache", tmp_path, status=status)
    assert server.requests.count(address) == tries


def test_a_stalled_server_is_given_up(fst_mt, server, tmp_path, monkeypatch):
    monkeypatch.setattr("fst_mt.datasets._TIMEOUT", 0.05)
    server.faults[f"/{DATASETS['tanaka'].address_of('train.ja')}"] = "stalled"
    run = fst_mt("data tanaka", server.option, "--cache", tmp_path, status=1)
    assert "silent for 0.05 seconds" in run.errors.splitlines()[-1]


def test_mistakes_are_explained(fst_mt, server, tmp_path):
    assert "Choose from multi30k" in fst_mt("data multi", server.option, status=2).errors
    (tmp_path / "file").touch()
    run = fst_mt("data tanaka", server.option, "--cache", tmp_path / "file", status=2)
    assert "--cache" in run.errors


def test_no_test_downloads_without_a_mirror_of_its_own(fst_mt, monkeypatch, tmp_path):
    monkeypatch.setattr("fst_mt.datasets._fetch", lambda *_: pytest.fail("it would connect"))
    assert "'offline' is no web address" in fst_mt("data tanaka --cache", tmp_path, status=2).errors


@pytest.mark.parametrize(
    ("name", "pattern"),
    [("multi30k", "multi30k/{}"), ("multi30k-raw", "multi30k/raw/{}.gz"), ("tanaka", "tanaka/{}")],
)
def test_the_checksums_are_those_of_the_real_files(shared, name, pattern):
    checksums = DATASETS[name].checksums
    files = {file: shared / "corpora" / pattern.format(file) for file in checksums}
    assert checksums == {
        file: sha256(path.read_bytes()).hexdigest() for file, path in files.items()
    }
    assert len(checksums) == 6
