"""Word classes on Multi30k beside those of mkcls: training perplexity and CPU time.

Both times run from the text file to the file of classes, on one thread.
"""

import argparse
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from fst_mt.models import WordClasses
from fst_mt.text import Ragged, Vocabulary, split_tokens
from fst_mt.text.files import read_lines


def run_ours(text: Path, count: int, output: Path) -> float:
    start = time.process_time()
    vocabulary, corpus = Vocabulary.encode(map(split_tokens, read_lines(text)))
    WordClasses.learn(corpus, vocabulary, count).write(output)
    return time.process_time() - start


def run_mkcls(program: str, text: Path, count: int, output: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [program, f"-c{count}", "-n1", f"-p{text}", f"-V{output}", "opt"]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def perplexity(text: Path, output: Path) -> float:
    classes = WordClasses.read(output)
    rows = (classes.vocabulary.find(split_tokens(line)) for line in read_lines(text))
    return classes.perplexity(Ragged.from_rows(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="holds corpora/")
    parser.add_argument("--mkcls", metavar="PATH", help="the program; without it, only ours runs")
    options = parser.parse_args()

    columns = ["language", "classes", "perplexity", "CPU s"]
    if options.mkcls:
        columns += ["mkcls perplexity", "mkcls CPU s", "difference", "speed-up"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "classes")
        for language, count in ("de", 50), ("de", 200), ("en", 50), ("en", 200):
            text = options.data / "corpora" / "multi30k" / f"train.{language}"
            seconds, ours = run_ours(text, count, output), perplexity(text, output)
            row = f"| {language} | {count} | {ours:.2f} | {seconds:.2f} |"
            if options.mkcls:
                their_seconds = run_mkcls(options.mkcls, text, count, output)
                theirs = perplexity(text, output)
                row += f" {theirs:.2f} | {their_seconds:.2f} | {ours / theirs - 1:+.1%} |"
                row += f" {their_seconds / seconds:.0f}× |"
            print(row, flush=True)


if __name__ == "__main__":
    main()
