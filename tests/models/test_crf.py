from itertools import pairwise, product

import numpy as np
import pytest

from fst_mt import InputError, Sentence
from fst_mt.evaluate.chunks import score_chunks
from fst_mt.models.boundaries import BOUNDARY
from fst_mt.models.crf import CrfChunker
from fst_mt.text import Span
from fst_mt.text.chunk_files import read_chunked

COLUMNS = """the DT B-NP\ncat NN I-NP\nhas VBZ B-VP\nseen VBN I-VP\na DT B-NP\ndog NN I-NP\n. . O

a DT B-NP\n# # I-NP\ndog NN I-NP\nsleeps VBZ B-VP\n. . O

cats NNS B-NP\nsee VBP B-VP\nthe DT B-NP\ncat NN I-NP
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("chunks") / "train.txt"
    path.write_text(COLUMNS)
    return path


@pytest.fixture(scope="module")
def chunker(file):
    return CrfChunker.train(read_chunked(file), tags=False)


def test_it_names_chunks(chunker):
    assert chunker.chunks(Sentence("the dog sleeps .")) == [Span(0, 2, "NP"), Span(2, 3, "VP")]
    assert chunker.chunks(Sentence("")) == []
    assert len(chunker.probabilities(Sentence(""))) == 0


def test_inference_equals_enumeration(chunker):
    sentence = Sentence("a zebra has cats")
    scores = chunker._emissions(chunker._templates(sentence))
    steps = chunker.arrays["transitions"]
    weights = {
        tuple(chunker.labels[n] for n in path): np.exp(
            scores[range(4), path].sum() + sum(steps[step] for step in pairwise(path))
        )
        for path in product(range(len(chunker.labels)), repeat=4)
    }
    assert tuple(chunker.tag(sentence)) == max(weights, key=weights.get)
    cuts = [
        sum(w for tags, w in weights.items() if tags[at + 1] != "I" + tags[at][1:])
        for at in range(3)
    ]
    expected = np.array(cuts) / sum(weights.values())
    assert chunker.probabilities(sentence) == pytest.approx(expected, rel=1e-4)


def test_it_is_a_transducer(chunker):
    best = chunker.lattice(Sentence("the cat sleeps")).best_path()
    assert list(best.words) == ["the", "cat", BOUNDARY, "sleeps"]


def test_it_learns_from_trees():
    tree = Sentence("the cat sleeps", "DET NOUN VERB", heads="2 3 0", relations="det nsubj root")
    chunker = CrfChunker.train([tree])
    assert chunker.tag(Sentence("a dog barks", "DET NOUN VERB")) == ["B-NP", "I-NP", "B-VP"]
    with pytest.raises(InputError, match="--no-tags"):
        chunker.tag(Sentence("a dog barks"))


def test_scoring():
    gold = [[Span(0, 2, "NP"), Span(2, 3, "VP")], [Span(0, 1, "NP"), Span(1, 2, "NP")]]
    found = [[Span(0, 2, "NP"), Span(2, 3, "NP")], []]
    assert score_chunks(found, gold) == pytest.approx((50, 25, 100 / 3))


def test_commands_feed_chunk_rules(fst_mt, file, tmp_path):
    saved, rules = tmp_path / "chunker", tmp_path / "swap.rules"
    assert (
        "F1 100.00" in fst_mt("train-chunker", file, "-o", saved, "--no-tags --test", file).lines[0]
    )
    chunked = fst_mt("chunk", saved, stdin="the dog sleeps\n\n").data
    rules.write_text("[NP] [VP] -> [VP] [NP]\n")
    paths = fst_mt("lattice --format paths --grammar", rules, stdin=chunked).lines
    assert {line.split("\t")[2] for line in paths} == {"the dog sleeps", "sleeps the dog", ""}
    saved.write_bytes(saved.read_bytes()[:200])
    for wrong in saved, file:
        assert "no chunker" in fst_mt("chunk", wrong, stdin="a\n", status=2).errors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a DT B-NP\nb I-NP\n", ":2: expected 3 columns"),
        ("a B-NP\n\nb NP\n", ":3: 'NP' is no chunk tag"),
        ("just some text\n", "no sentence has chunks"),
        ("", "no sentence has chunks"),
    ],
)
def test_bad_training_files(fst_mt, tmp_path, text, message):
    assert message in fst_mt("train-chunker -o", tmp_path / "out", stdin=text, status=2).errors
    assert not list(tmp_path.iterdir())


def test_real_data(shared):
    sentences = list(read_chunked(shared / "corpora/conll2000/test.txt.gz"))
    chunker, rest = CrfChunker.train(sentences[:150], iterations=25), sentences[-150:]
    assert score_chunks(map(chunker.chunks, rest), (one.chunks for one in rest)).f1 > 80
