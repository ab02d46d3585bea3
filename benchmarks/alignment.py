"""Word alignment: the error rate on gold links, and the CPU time on the corpora.

Gold links come from checkouts of github.com/SapienzaNLP/XL-WA and github.com/neulab/awesome-align.
The aligner learns from the lower-cased text of each set alone. With --peer, another `fst-mt`
command, such as an earlier release, aligns the same files.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from harness import FST_MT, Task, make_parser, measure, print_table

from fst_mt.align import Alignments, Link, read_alignments
from fst_mt.align.links import parse_links


class Gold(NamedTuple):
    """Sentence pairs, of which the first have links."""

    name: str
    pairs: list[list[str]]
    sure: list[list[Link]]
    possible: list[list[Link]]

    def error_rate(self, found: Alignments) -> float:
        """In per cent (Och and Ney, "Improved Statistical Alignment Models")."""
        right = total = 0
        for links, sure, possible in zip(map(set, found), self.sure, self.possible, strict=False):
            right += len(links.intersection(sure)) + len(links.intersection(possible))
            total += len(links) + len(sure)
        return 100 * (1 - right / total)


def read_xl_wa(checkout: Path) -> Iterator[Gold]:
    """Only the test part is scored."""
    for folder in sorted((checkout / "data").iterdir()):
        test, *others = (lines(folder / f"{part}.tsv") for part in ("test", "dev", "train"))
        pairs = [line.split("\t")[:2] for part in (test, *others) for line in part]
        links = [parse_links(line.split("\t")[2]) for line in test]
        yield Gold(f"en-{folder.name}", pairs, links, links)


def read_awesome_align(checkout: Path) -> Iterator[Gold]:
    """Its links count from 1, and the merely possible ones are written 1p2."""

    def parse(links: Sequence[str]) -> list[Link]:
        return [(source - 1, target - 1) for source, target in parse_links(" ".join(links))]

    for path in sorted((checkout / "examples").glob("*.gold")):
        pairs = [line.split(" ||| ") for line in lines(path.with_suffix(".src-tgt"))]
        rows = [line.split() for line in lines(path)]
        sure = [parse([link for link in row if "p" not in link]) for row in rows]
        yield Gold(f"{path.stem[:2]}-{path.stem[2:]}", pairs, sure, list(map(parse, rows)))


def lines(path: Path) -> list[str]:
    return path.read_text("utf-8").lower().removesuffix("\n").split("\n")


def align(command: Sequence[str], source: Path, target: Path, output: Path) -> float:
    """CPU seconds, with starting and reading."""
    files = ["--src", source, "--tgt", target, "-o", output]
    return measure([*command, "align", *files, "--jobs", "1"]).cpu


def score(command: Sequence[str], gold: Gold, folder: Path) -> str:
    source, target, output = (folder / name for name in ("source", "target", "links"))
    for path, side in zip((source, target), zip(*gold.pairs, strict=True), strict=True):
        path.write_text("".join(f"{line}\n" for line in side), "utf-8")
    seconds = align(command, source, target, output)
    return f"{gold.error_rate(read_alignments(output)):.1f} ({seconds:.1f} s)"


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--xl-wa", type=Path, help="a checkout of XL-WA")
    parser.add_argument("--awesome-align", type=Path, help="a checkout of awesome-align")
    parser.add_argument("--peer", help="the path of another fst-mt")
    parser.add_argument("--pairs", nargs="*", default=["de-en", "ja-en"], help="corpora to time")
    options = parser.parse_args()
    commands = {"this version": FST_MT} | ({"peer": [options.peer]} if options.peer else {})
    sets = [
        *(read_xl_wa(options.xl_wa) if options.xl_wa else ()),
        *(read_awesome_align(options.awesome_align) if options.awesome_align else ()),
    ]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print_table(
            ["error rate, %", "pairs", *commands],
            (
                [
                    gold.name,
                    len(gold.pairs),
                    *(score(one, gold, folder) for one in commands.values()),
                ]
                for gold in sets
            ),
        )
        tasks = [Task(name, options) for name in options.pairs]
        print_table(
            ["CPU seconds", *commands],
            (
                [
                    task.name,
                    *(
                        align(one, task.source("train"), task.target("train"), folder / "links")
                        for one in commands.values()
                    ),
                ]
                for task in tasks
            ),
        )


if __name__ == "__main__":
    main()
