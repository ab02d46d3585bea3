"""Word classes on Multi30k beside those of mkcls: training perplexity and CPU time.

Both times run from the text file to the file of classes, on one thread.
"""

import tempfile
import time
from pathlib import Path

from harness import Task, make_parser, measure, print_table

from fst_mt.models import WordClasses
from fst_mt.text import Ragged, Vocabulary, split_tokens
from fst_mt.text.files import read_lines


def run_ours(text: Path, count: int, output: Path) -> float:
    start = time.process_time()
    vocabulary, corpus = Vocabulary.encode(map(split_tokens, read_lines(text)))
    WordClasses.learn(corpus, vocabulary, count).write(output)
    return time.process_time() - start


def perplexity(text: Path, output: Path) -> float:
    classes = WordClasses.read(output)
    rows = (classes.vocabulary.find(split_tokens(line)) for line in read_lines(text))
    return classes.perplexity(Ragged.from_rows(rows))


def run(text: Path, count: int, mkcls: str | None, output: Path) -> list[object]:
    seconds, ours = run_ours(text, count, output), perplexity(text, output)
    if not mkcls:
        return [ours, seconds, "", ""]
    their_seconds = measure([mkcls, f"-c{count}", "-n1", f"-p{text}", f"-V{output}", "opt"]).cpu
    return [ours, seconds, perplexity(text, output), their_seconds]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--mkcls", metavar="PATH", help="the program; without it, only ours runs")
    options = parser.parse_args()
    texts = {name[:2]: Task(name, options).source("train") for name in ("de-en", "en-de")}
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["language", "classes", "perplexity", "CPU s", "mkcls perplexity", "mkcls CPU s"],
            (
                [language, count, *run(text, count, options.mkcls, Path(folder, "classes"))]
                for language, text in texts.items()
                for count in (50, 200)
            ),
        )


if __name__ == "__main__":
    main()
