"""How many held-out lines come back as written, but for runs of spaces, from their tokens alone.

The tokeniser is learned from the training part. It joins the tokens as it would a translation's,
knowing nothing else of the line.
The other lines are sorted by what differs: invisible characters, the curl of apostrophes, spaces.

`--memories` is a folder with the files `all.en-*.tmx.zip` from data/TM of the repository
tico-19/tico-19.github.io. Of each, one line in ten is dev and another is test.
"""

import logging
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import make_parser, print_table

from fst_mt.text import TextCodec, read_pairs, split_tokens
from fst_mt.text.characters import ZERO_WIDTH_SPACE, visible
from fst_mt.text.files import read_lines

RAW = ("multi30k/raw", "aymara", "bambara", "cherokee", "shipibo", "sorbian")
FAULTS = {
    "invisible": lambda text: " ".join(visible(text).replace(ZERO_WIDTH_SPACE, "").split()),
    "curls": lambda text: text.replace("’", "'"),
    "spaces": lambda text: text.replace(" ", ""),
}

Side = tuple[str, str, list[str], list[str]]
"""A name, its language, and its training and held-out lines."""


def corpora(folder: Path, part: str) -> Iterator[Side]:
    for name in RAW:
        for path in sorted((folder / name).glob("train.*.gz")):
            held_out = path.with_name(path.name.replace("train", part))
            yield name, path.suffixes[0][1:], list(read_lines(path)), list(read_lines(held_out))


def memories(folder: Path, part: str) -> Iterator[Side]:
    for path in sorted(folder.glob("all.en-*.tmx.zip")):
        with zipfile.ZipFile(path) as archive, TemporaryDirectory() as scratch:
            pairs = read_pairs(archive.extract(archive.namelist()[0], scratch)).texts
        sides = {path.name.split(".")[1].removeprefix("en-"): [target for _, target in pairs]}
        if "fr" in sides:
            sides["en"] = [source for source, _ in pairs]
        for language, lines in sides.items():
            train = [line for number, line in enumerate(lines) if number % 10 > 1]
            yield "TICO-19", language, train, lines[part == "dev" :: 10]


def fault(written: str, back: str) -> str:
    if written == back:
        return "none"
    for name, without in FAULTS.items():
        written, back = without(written), without(back)
        if written == back:
            return name
    return "more"


def measure(name: str, language: str, train: list[str], lines: list[str]) -> list[object]:
    tokenizer = TextCodec.learn(train, language)[0].tokenizer
    assert tokenizer
    faults = Counter(
        fault(" ".join(split_tokens(line)), tokenizer.detokenize(tokenizer.tokenize(line)))
        for line in lines
    )
    shares = (100 * faults[one] / len(lines) for one in ("none", *FAULTS, "more"))
    return [name, language, len(lines), *shares]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--memories", type=Path, help="holds TICO-19's translation memories")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    sides = [*corpora(options.data / "corpora", options.part)]
    sides += memories(options.memories, options.part) if options.memories else []
    columns = ["corpus", "language", "lines", "% as written", *FAULTS, "more"]
    print_table(columns, (measure(*side) for side in sides))


if __name__ == "__main__":
    main()
