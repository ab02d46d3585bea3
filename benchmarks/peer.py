"""Run Moses2 and fst-mt alike: text in, text out, one thread, start-up left out."""

import gzip
import shutil
import subprocess
import threading
from collections.abc import Sequence
from pathlib import Path


def moses2_command(binaries: Path, models: Path, name: str, work: Path) -> list[str | Path]:
    """For a tuned system in `models`, such as `de-en.strong`. Converts it on first use."""
    folder = (work / "moses" / name).resolve()
    if not (folder / "ready").exists():
        shutil.copytree(models, folder.parent, copy_function=shutil.copyfile, dirs_exist_ok=True)
        for copied in (folder.parent, folder):
            copied.chmod(0o755)
        (folder / "table").write_bytes(gzip.decompress((folder / "moses2-table.gz").read_bytes()))
        scores = ["--num-scores", "4", "--num-lex-scores", "6" if "stock" in name else "8"]
        files = ["--log-prob", "--input-pt", "table", "--output-dir", "probing"]
        command = [binaries.resolve() / "CreateProbingPT", *scores, *files]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        (folder / "ready").touch()
    return ["env", "-C", folder, binaries.resolve() / "moses2", "-f", "moses2.ini", "-threads", "1"]


def time_translation(
    command: Sequence[str | Path], lines: Sequence[str]
) -> tuple[list[str], float]:
    """The translations, and the CPU seconds from the answer to a first line to the end."""
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdin and process.stdout

        def send(text: Sequence[str]) -> None:
            assert process.stdin
            process.stdin.writelines(f"{line}\n" for line in text)
            process.stdin.flush()

        send(["."])
        process.stdout.readline()
        start = _cpu_seconds(process.pid)
        feeder = threading.Thread(target=send, args=(lines,))
        feeder.start()
        translations = [process.stdout.readline().strip() for _ in lines]
        seconds = _cpu_seconds(process.pid) - start
        feeder.join()
    return translations, seconds


def _cpu_seconds(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9
