import os
import pty
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fst_mt.training.recipes import RECIPES

ROOT = Path(__file__).parents[2]


def start(*arguments, stdin=subprocess.PIPE):
    """The command in a process group of its own, as a shell would start it."""
    return subprocess.Popen(
        [sys.executable, "-m", "fst_mt", *arguments],
        cwd=ROOT,
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_help_lists_the_commands_and_a_wrong_option_has_status_2(fst_mt):
    shown = fst_mt("--help").data.decode()
    assert all(name in shown for name in ("demo", "train", "translate", "lattice", "decode", "lm"))
    assert "--mbr" in fst_mt("decode --help").data.decode()
    assert "--beam" in fst_mt("translate model --beam 0", status=2).errors


def test_score_and_compare_take_several_references_after_one_flag(fst_mt, files):
    files(one="a b c d\n", other="a b c e\n")
    assert "nrefs:2" in fst_mt("score one --ref one other --metric bleu").lines[0]
    assert b"100.00" in fst_mt("compare one other --ref one other --metric bleu --trials 9").data


def test_help_names_every_system(fst_mt):
    shown = fst_mt("train --help").data.decode().partition("--system")[2].partition("--")[0]
    assert all(name in shown for name in RECIPES)


@pytest.mark.parametrize("rest", ["two.rules", "fr-en two.rules", "two.rules text"])
def test_a_second_grammar_is_not_taken_for_the_input(fst_mt, files, rest):
    files(text="a b", **{"one.rules": '"x" "y" -> $2 $1', "two.rules": '"a" "b" -> $2 $1 @ 0.5'})
    stdin = "" if "text" in rest else "a b"
    run = fst_mt("lattice --format paths --jobs 1 --grammar one.rules", rest, stdin=stdin)
    assert [line.split("\t")[2] for line in run.lines] == ["a b", "b a"]


@pytest.mark.parametrize("command", [["translate"], ["info"]])
def test_a_closed_pipe_ends_quietly(trained, command):
    with start(*command, trained()) as process:
        process.stdout.close()
        process.stdin.write(b"Brot\n")
        process.stdin.close()
        assert process.stderr.read() == b""


def test_typed_lines_are_answered_at_once_and_ctrl_c_ends_quietly(trained):
    keyboard, terminal = pty.openpty()
    with start("translate", trained(), "--jobs", "2", stdin=terminal) as process:
        os.write(keyboard, b"Xaver\n")
        is_answered = select.select([process.stdout], [], [], 30)[0]
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(), process.returncode) == ((b"Xaver\n", b""), 130)
    assert is_answered
    os.close(keyboard)
    os.close(terminal)


def test_ctrl_c_in_training_leaves_no_model(sample, tmp_path):
    corpus = ["--src", sample / "train.de", "--tgt", sample / "train.en"]
    slow = ["--set", "alignment.effort=20", "--jobs", "2"]
    with start("train", *corpus, "-o", tmp_path / "model", *slow) as process:
        process.stderr.readline()
        time.sleep(0.5)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == 130 and b"Traceback" not in errors
    assert not (tmp_path / "model").exists()
