import select
import subprocess
import sys
from pathlib import Path

import pytest

# Forks after the first line, as it otherwise would after a tenth of a second.
PROGRAM = "from fst_mt import cli, parallel; parallel.HEAD_START = 0; cli.main()"


@pytest.mark.parametrize(
    ("command", "line"),
    [
        (["translate"], b"die suppe ist gut .\n"),
        (["lattice", "--model"], b"die suppe ist gut .\n"),
        (["decode"], b"((('die',1,1),),(('suppe',0.9,1),('sauce',0.1,1),),)\n"),
    ],
)
def test_a_pipe_is_answered_line_by_line_until_it_closes(fst_mt, trained, command, line):
    model = trained(tokenized=True)
    expected = fst_mt(*command, model, "--jobs 1", stdin=line).data
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *command, model, "--jobs", "2"],
        cwd=Path(__file__).parents[2],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        for _ in range(4):
            process.stdin.write(line)
            (waiting := select.poll()).register(process.stdout, select.POLLIN)
            assert waiting.poll(30_000)
            assert process.stdout.readline() == expected
        process.stdout.close()
        process.stdin.write(line)
        assert process.wait(30) == 1  # though its input is still open
        assert [one for one in process.stderr if b"taking the scores" not in one] == []
