"""Whether documents keep their form in translation, and take time in proportion to their length.

The documents are Multi30k's German dev sentences with markup on random words, and any `--files`.
It fails if a form is lost, or if ten times the document takes over twelve times as long.
It needs gettext's `msgfmt`.
"""

import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from random import Random
from textwrap import fill
from xml.etree import ElementTree

from harness import make_parser, print_table
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from fst_mt import Corpus, DevSet, Model, train, translate_document
from fst_mt.documents import read_document
from fst_mt.text.files import read_lines

SENTENCES, FACTOR, MOST_GROWTH = 100, 10, 12

INLINE = ["**{}**", "*{}*", "_{}_", "[{}](a_b.html)", "{} `x*y`", "<b>{}</b>", "~~{}~~", r"{} \*"]
BLOCKS = ["{}", "{}", "## {}", "- {}\n- 2", "> {}", "| {} | 1 |\n|---|---|", "{}\n\n```\nHund\n```"]
FORMATS = {"c": "%s {} %d", "python": "%(a)s {} 5%%", "python-brace": "{{a}} {}", "qt": "%1 {} %2"}


def marked(sentence: str, mark: str, random: Random) -> str:
    words = sentence.split()
    at = random.randrange(len(words))
    words[at : at + 2] = [mark.format(" ".join(words[at : at + 2]))]
    return " ".join(words)


def markdown(sentences: list[str], random: Random) -> Iterator[str]:
    for sentence in sentences:
        text, block = marked(sentence, random.choice(INLINE), random), random.choice(BLOCKS)
        yield block.format(fill(text, 50) if block == "{}" else text) + "\n\n"


def wrapped(sentences: list[str], random: Random) -> Iterator[str]:
    return (fill(sentence, 50, break_long_words=False) + "\n\n" for sentence in sentences)


def po(sentences: list[str], random: Random) -> Iterator[str]:
    yield 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n'
    for number, sentence in enumerate(sentences):
        flag, mark = random.choice(list(FORMATS.items()))
        text = marked(sentence, mark, random).replace('"', '\\"') + random.choice(["", "\\n"])
        plural = f'msgid_plural "{text}"\nmsgstr[0] ""\nmsgstr[1] ""'
        rest = plural if number % 10 == 0 else 'msgstr ""'
        yield f'\n#, {flag}-format\nmsgctxt "{number}"\nmsgid "{text}"\n{rest}\n'


def xliff(sentences: list[str], random: Random) -> Iterator[str]:
    yield '<xliff version="1.2"><file source-language="de"><body>\n'
    for number, sentence in enumerate(sentences):
        mark = random.choice(['<g id="1">{}</g>', '{} <x id="1"/>'])
        text = marked(escape(sentence, quote=False), mark, random)
        yield f'<trans-unit id="{number}"><source>{text}</source></trans-unit>\n'
    yield "</body></file></xliff>\n"


def tree(node: SyntaxTreeNode) -> object:
    """All but its text. Inside a block, translation may change the order."""
    children = [tree(one) for one in node.children if one.type not in ("text", "softbreak")]
    if node.is_root:
        return children
    content = "" if node.type in ("inline", "image") else node.content
    is_ordered = node.block and node.type != "inline"
    return node.type, node.attrs, content, children if is_ordered else sorted(children, key=repr)


def same_tree(source: Path, output: Path) -> bool:
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    one, other = (
        SyntaxTreeNode(parser.parse(path.read_text("utf-8"))) for path in (source, output)
    )
    return tree(one) == tree(other)


def same_paragraphs(source: Path, output: Path) -> bool:
    one, other = (path.read_text("utf-8") for path in (source, output))
    widths = [max(map(len, text.split("\n"))) for text in (one, other)]
    return one.count("\n\n") == other.count("\n\n") and widths[1] <= widths[0]


def passes_msgfmt(source: Path, output: Path) -> bool:
    """Without `--use-fuzzy` it would not look at the new translations."""
    command = ["msgfmt", "--check", "--use-fuzzy", "--statistics", "-o", "/dev/null", output]
    result = subprocess.run(command, capture_output=True, text=True)
    return result.returncode == 0 and not re.search(r"\d untranslated", result.stderr)


def same_codes(source: Path, output: Path) -> bool:
    def codes(unit: ElementTree.Element, name: str) -> Counter[str]:
        return Counter(f"{one.tag}{one.attrib}" for one in unit.iterfind(f"{{*}}{name}//*"))

    units = ElementTree.parse(output).iterfind(".//{*}source/..")
    return all(
        one.find("{*}target") is not None and codes(one, "source") == codes(one, "target")
        for one in units
    )


KINDS: dict[str, tuple[str, Callable, Callable[[Path, Path], bool]]] = {
    "markdown": (".md", markdown, same_tree),
    "wrapped": (".txt", wrapped, same_paragraphs),
    "po": (".po", po, passes_msgfmt),
    "xliff": (".xlf", xliff, same_codes),
}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--model", type=Path, help="of raw German; by default one is trained")
    parser.add_argument("--files", type=Path, nargs="*", default=[], help=".md, .po or .xlf")
    options = parser.parse_args()
    raw = options.data / "corpora" / "multi30k" / "raw"
    if options.model:
        model = Model.load(options.model)
    else:
        corpus = Corpus.read(raw / "train.de.gz", raw / "train.en.gz")
        dev = DevSet.read(raw / "dev.de.gz", [raw / "dev.en.gz"])
        model = train(corpus, dev, jobs=options.jobs, work=options.work / "stages")
    sentences = list(read_lines(raw / "dev.de.gz"))[:SENTENCES]
    list(model.translate_all(sentences, 1))  # so that no run pays for reading the tables
    options.work.mkdir(parents=True, exist_ok=True)
    source, output = options.work / "document", options.work / "translated"

    def run(path: Path, format: str) -> tuple[int, float, bool]:
        count = len(read_document(path, format, languages=model.languages).segments)
        start = time.process_time()
        translate_document(model, path, output, format=format, jobs=1)
        return count, time.process_time() - start, KINDS[format][2](path, output)

    rows = []
    for format, (_, make, _) in KINDS.items():
        runs = []
        for factor in 1, FACTOR:
            source.write_text("".join(make(sentences * factor, Random(0))), "utf-8")
            runs.append(run(source, format))
        (_, short, _), (count, long, _) = runs
        rows.append([format, count, long, long / short, all(kept for *_, kept in runs)])
    print_table(["format", "segments", "CPU seconds", "times a tenth's", "form kept"], rows)
    formats = {ending: format for format, (ending, *_) in KINDS.items()}
    others = [[path, *run(path, formats[path.suffix])] for path in options.files]
    if others:
        print_table(["file", "segments", "CPU seconds", "form kept"], others)
    if not all(row[-1] for row in rows + others) or any(row[3] > MOST_GROWTH for row in rows):
        sys.exit("a document lost its form, or took too long")


if __name__ == "__main__":
    main()
