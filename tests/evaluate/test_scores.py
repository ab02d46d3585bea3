import pytest
from sacrebleu import BLEU, CHRF, TER

from fst_mt.errors import InputError
from fst_mt.evaluate import compare, score
from fst_mt.text.files import read_lines


@pytest.mark.parametrize("tokenize", ["13a", "none"])
@pytest.mark.parametrize("references", [1, 2])
def test_equals_sacrebleu(corpus, tokenize, references):
    streams, hypotheses = corpus[:references], corpus[3]
    scores = score(hypotheses, list(zip(*streams, strict=True)), tokenize=tokenize)
    for name, metric in {"bleu": BLEU(tokenize=tokenize), "chrf": CHRF(), "ter": TER()}.items():
        expected = metric.corpus_score(hypotheses, streams)
        assert float(scores[name]) == pytest.approx(expected.score)
        assert str(scores[name]) == f"{expected} [{metric.get_signature()}]"


def test_prints_the_chosen_metrics_in_order():
    scores = score(["a b c d"], [["a b c d"]], ["NIST", "chrf"], "none")
    nist, chrf = str(scores).splitlines()
    assert nist == (
        "NIST = 2.0000 2.00/0.00/0.00/0.00/0.00 (BP = 1.000) [nrefs:1|case:mixed|tok:none|order:5]"
    )
    assert chrf.startswith("chrF2 = 100.00 [nrefs:1|")


def test_sentences_may_have_different_numbers_of_references():
    scores = score(["a b c d", "e f"], ["a b c d", ["x", "e f"]])
    assert scores["bleu"].value == pytest.approx(100)
    assert all("nrefs:var" in found.signature for found in scores.values())


def test_accents_and_spaces_have_one_form():
    assert score(["cafe\u0301\u00a0noir"], ["caf\u00e9 noir"], "ter")["ter"].value == 0


@pytest.mark.parametrize(
    ("hypothesis", "reference", "ter"), [("", "a", 100), ("a", "", 100), ("", "", 0)]
)
def test_blank_sentences(hypothesis, reference, ter):
    assert list(map(float, score([hypothesis], [reference]).values())) == [0, 0, ter, 0]


@pytest.mark.parametrize(("tokenize", "warnings"), [("13a", 1), ("none", 0)])
def test_warns_of_tokenised_text(caplog, tokenize, warnings):
    score(["it runs ."], ["it runs ."], tokenize=tokenize)
    assert caplog.text.count("--tokenized") == warnings


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["a", "b"], [["a", "b"]]), "references has 1 sentences, but the translation has 2"),
        (([], []), "no sentences"),
        ((["a"], [[]]), "no reference"),
        ((["a"], ["a"], ["meteor"]), "no metric 'meteor'. Use bleu"),
        ((["a"], ["a"], "bleu", "spm"), "no tokeniser 'spm'. Use auto, 13a"),
    ],
)
def test_wrong_input(arguments, message):
    with pytest.raises(InputError, match=message):
        score(*arguments)


@pytest.mark.parametrize(
    ("output", "bleu"),
    [
        ("multi30k.de-en.stock", 40.31),
        ("multi30k.de-en.strong", 42.02),
        ("multi30k.en-de.stock", 35.04),
        ("multi30k.en-de.strong", 35.40),
        ("tanaka.ja-en.stock", 24.48),
        ("tanaka.ja-en.strong", 33.46),
        ("tatoeba.zh-en.stock", 30.30),
        ("tatoeba.zh-en.strong", 31.53),
        ("tatoeba.zh-en.hiero", 31.81),
        ("news.de-en.strong", 21.85),
    ],
)
def test_moses_outputs_have_their_recorded_bleu(shared, output, bleu):
    corpus, pair, _ = output.split(".")
    hypotheses = list(read_lines(shared / "moses" / "outputs" / output))
    references = list(read_lines(shared / "corpora" / corpus / f"test.{pair[-2:]}"))
    assert round(score(hypotheses, references, "bleu", "none")["bleu"].value, 2) == bleu


def test_chrf_plus_plus_is_given_when_asked_for():
    ours, theirs = ["the cat sat on a mat."], ["the cat sits on the mat."]
    found = score(ours, theirs, "chrF++")["chrf++"]
    expected = CHRF(word_order=2).corpus_score(ours, [theirs]).score
    assert (found.name, found.value) == ("chrF2++", expected)
    assert "chrF2++" in str(compare(ours, {"same": theirs}, theirs, "chrf++", trials=10))
    assert "chrf++" not in score(ours, theirs)
