import io
import logging
import os
import signal
from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pytest
from hypothesis import settings

from fst_mt import Corpus, Sentence
from fst_mt.align.links import Alignments, parse_links
from fst_mt.cli import main
from fst_mt.text import Tokenizer
from fst_mt.text.files import read_lines

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# No test, nor any process that one starts, may download from the public host. This is no web
# address, so a download that does not name its own mirror is refused before it connects.
os.environ["FST_MT_MIRROR"] = "offline"

# A run in the background ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """Real corpora and other tools' files, which are not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpora").is_dir():
        pytest.skip("needs the real data in ../shared")
    return folder


@pytest.fixture(scope="session")
def texts_in():
    """A function that lists what a picture's SVG, or an SVG file, shows as text."""

    def texts(picture):
        svg = picture.read_text("utf-8") if isinstance(picture, Path) else picture.svg()
        return [
            "".join(node.itertext()) for node in ElementTree.fromstring(svg).iterfind(".//{*}text")
        ]

    return texts


class Run(NamedTuple):
    data: bytes
    errors: str

    @property
    def lines(self):
        return self.data.decode().split("\n")[:-1]


@pytest.fixture(scope="session")
def fst_mt():
    """A function that runs a command line in this process, and checks its exit status.

    Strings are split at spaces, and paths are not.
    """

    def run(*parts, stdin=b"", status=0):
        arguments = [
            word for one in parts for word in (one.split() if isinstance(one, str) else [str(one)])
        ]
        data = stdin.encode() if isinstance(stdin, str) else stdin
        output, errors = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
        logger = logging.getLogger("fst_mt")
        level = logger.level
        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
            patch.setattr("sys.stdout", output)
            patch.setattr("sys.stderr", errors)
            patch.setattr(logger, "handlers", [])
            try:
                main(arguments)
            finally:
                logger.setLevel(level)
        output.flush()
        assert stop.value.code in (status if isinstance(status, tuple) else [status]), (
            errors.getvalue()
        )
        return Run(output.buffer.getvalue(), errors.getvalue())

    return run


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """A folder with part of the sample corpus: raw as train.de, tokenised as tok.train.de."""
    folder = tmp_path_factory.mktemp("sample")
    for language in ("de", "en"):
        tokenizer = Tokenizer(language)
        for name, part in ("train", slice(0, None, 2)), ("dev", slice(20)), ("test", slice(20)):
            lines = list(read_lines(ROOT / f"data/{name}.{language}"))[part]
            tokenized = [" ".join(tokenizer.tokenize(line)).lower() for line in lines]
            for prefix, text in ("", lines), ("tok.", tokenized):
                (folder / f"{prefix}{name}.{language}").write_text("\n".join([*text, ""]), "utf-8")
    return folder


@pytest.fixture(scope="session")
def trained(fst_mt, sample):
    """A function that gives the folder of a model of `sample`. Each is trained once: copy it before
    changing it."""

    @cache
    def train(system, tokenized):
        folder, prefix = sample / f"{system}-{tokenized}", "tok." if tokenized else ""
        fst_mt(
            *("train --src", sample / f"{prefix}train.de", "--tgt", sample / f"{prefix}train.en"),
            *("--dev-src", sample / f"{prefix}dev.de", "--dev-ref", sample / f"{prefix}dev.en"),
            *("-o", folder, f"--system {system} --jobs 1", "--tokenized" if tokenized else ""),
            "--set tuning.iterations=1 tuning.nbest=20 alignment.effort=0.25",
        )
        return folder

    return lambda system="default", tokenized=False: train(system, tokenized)


@pytest.fixture(scope="session")
def aligned():
    """A function that makes a `Corpus` of triples: source, target and links."""

    def corpus(*triples):
        sources, targets, links = zip(*triples, strict=True)
        return Corpus(
            [Sentence(one) if isinstance(one, str) else one for one in sources],
            [Sentence(one) for one in targets],
            Alignments.from_links(
                parse_links(one) if isinstance(one, str) else one for one in links
            ),
        )

    return corpus


@pytest.fixture(scope="session")
def random_pair():
    """A function that draws a source, a target and links of every kind."""

    def draw(random, longest=6):
        source = random.choices("abcd", k=random.randint(1, longest))
        target = random.choices("wxyz", k=random.randint(1, longest))
        count = random.randint(0, max(len(source), len(target)) + 1)
        links = {
            (random.randrange(len(source)), random.randrange(len(target))) for _ in range(count)
        }
        return " ".join(source), " ".join(target), sorted(links)

    return draw
