import pytest

from fst_mt import Corpus, train
from fst_mt.text.verbatim import is_verbatim

VERBATIM = ["2", "3.5", "10:30", "50%", "$5", "{name}", "{0}", "%s", "%(n)d", "%1$s", "%.2f", "<b>"]
VERBATIM += ["https://example.org/a", "www.example.org", "a@example.org", "example.org/a"]
VERBATIM += [
    "%c",
    "0%o",
    "%zu",
    "%.*s",
    "%<PRIu64>",
    "%1",
    "/usr/bin",
    "~/a",
    "--force",
    "-v",
    "-M",
]


@pytest.fixture(scope="module", params=["default", "ngram", "phrase"])
def model(request, tmp_path_factory):
    """Its corpus spells 2 out, drops %s, and makes a placeholder up."""
    folder = tmp_path_factory.mktemp("verbatim")
    pairs = [
        ("Ich habe 2 Eier", "I have two eggs", "0-0 1-1 2-2 3-3"),
        ("Ich habe %s Eier", "I have eggs", "0-0 1-1 3-2"),
        ("Du hast Milch", "You have {what}", "0-0 1-1 2-2"),
        ("Du hast Milch", "You have {what}", "0-0 1-1 2-2"),
        ("Du hast Milch", "You have milk", "0-0 1-1 2-2"),
    ]
    paths = [folder / name for name in ("train.de", "train.en", "links")]
    for path, lines in zip(paths, zip(*pairs, strict=True), strict=True):
        path.write_text("\n".join(lines * 3))
    return train(Corpus.read(*paths), system=request.param, jobs=1)


@pytest.mark.parametrize("token", VERBATIM)
def test_they_come_through_whatever_the_corpus_did(model, token):
    assert is_verbatim(token)
    assert token in model.translate(f"Ich habe {token} Eier").text.split()


def test_none_is_made_up(model):
    assert model.translate("Du hast Milch").text == "You have milk"
