import gzip
import re
from pathlib import Path

import pytest

from fst_mt import Model

TRAIN = "train --src src --tgt tgt -o model --jobs 1"
ODD = r"""| ||| [x] 145[=xx] \ ' " <s> </s> <unk> <eps> NULL a^1 *EPS* @0 # <script> "];"""


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


@pytest.mark.parametrize("system", ["ngram", "default"])
def test_figure_3_from_four_lines_with_given_alignments(fst_mt, negation, system):
    notices = fst_mt(
        TRAIN, f"--align links --system {system} --set rules.smoothing=0 rules.min_count=1"
    )
    assert "too small to hold a dev set out" in notices.errors
    assert "using 0.5, 1 and 1.5" in notices.errors
    assert "taken as with --tokenized" in notices.errors
    assert fst_mt("translate model", stdin="don't want").lines == ["ne veux pas"]


def test_tags_generalise_to_an_unseen_verb(fst_mt, negation):
    fst_mt(TRAIN, "--src trees --align links --tokenized --system ngram --set rules.layer=pos")
    assert fst_mt("translate model unseen") == (b"je ne chante pas\n", "")
    assert "trained with tags" in fst_mt("translate model", stdin="I don't sing").errors
    fst_mt("lattice unseen --model model -o in.far")
    assert fst_mt("decode model in.far") == (b"je ne chante pas\n", "")


@pytest.mark.parametrize("system", ["ngram", "default"])
def test_four_lines_with_the_aligner(fst_mt, negation, system):
    fst_mt(TRAIN, f"--system {system} --dev-src src --dev-ref tgt tgt --set tuning.iterations=1")
    assert fst_mt("translate model src").lines == Path("tgt").read_text().split("\n")


def test_the_model_does_not_depend_on_jobs(fst_mt, files, sample):
    lines = {
        side: (sample / f"train.{side}").read_bytes().splitlines()[:200] for side in ("de", "en")
    }
    files(src=b"\n".join(lines["de"]), tgt=b"\n".join(lines["en"]))
    quick = (
        "--set tuning.iterations=1 alignment.effort=0.1 joint.max_epochs=1 next_word.max_epochs=1"
    )
    assert "holding out 20 pairs" in fst_mt(TRAIN, quick).errors
    fst_mt(TRAIN, quick, "--jobs 3 -o other")
    assert contents("model") == contents("other")


def test_odd_tokens_are_ordinary_words(fst_mt, files):
    words = ODD.split()
    moved = [*words[1:], words[0]]
    files(src="\n".join(words), tgt="\n".join(moved), links="0-0\n" * len(words))
    fst_mt(TRAIN, "--tokenized --align links --lm tgt")
    assert fst_mt("translate model", stdin="\n".join(["a", *words])).lines == ["a", *moved]
    fst_mt(TRAIN, "--tokenized --system ngram --set alignment.effort=0.1")
    assert fst_mt("translate model", stdin="\n".join(["a", *words])).lines == ["a", *moved]


def test_awkward_files_give_the_model_of_the_clean_ones(fst_mt, files):
    source, target, links = "café noir\nthé vert\n", "black coffee\ngreen tea\n", "0-1 1-0\n" * 2
    files(src=source, tgt=target, links=links)
    fst_mt(TRAIN, "--align links --tokenized -o clean")
    files(
        src=gzip.compress("\ufeff\r\ncafe\u0301\xa0noir\r\nthé\u2028vert\r\nno target".encode()),
        tgt="no source\nblack\x85coffee\ngreen\rtea\n\n".encode("utf-16"),
        links="\n0p1 1?0\n1-0 0-1\n\n",
    )
    assert "skipped 2 of 4 pairs" in fst_mt(TRAIN, "--align links --tokenized").errors
    assert contents("model") == contents("clean")
    files(src=source.encode("cp1252"), tgt=target, links=links)
    fst_mt(TRAIN, "--align links --tokenized --encoding cp1252")
    assert contents("model") == contents("clean")


def test_extra_language_models_from_text_and_from_arpa(fst_mt, files):
    files(src="Eine Bank.\nEine Bank.\n", tgt="A bank.\nA bench.\n", other="un banc\n")
    for word in "bank", "bench":
        files(text=f"A {word}.\n\n" * 3)
        files(compressed=gzip.compress(b"a preamble\n" + fst_mt("lm", stdin=f"A {word} .\n").data))
        for name in "text", "compressed":
            fst_mt(TRAIN, f"--system ngram --lm {name} --set alignment.effort=0.1")
            assert fst_mt("translate model", stdin="Eine Bank.").lines == [f"A {word}."]
    errors = fst_mt(
        TRAIN, "--system ngram --lm text other --lm -", stdin=Path("compressed").read_bytes()
    ).errors
    assert "other has only 0% of the target's words" in errors
    assert {"extra_lm_1", "extra_lm_2", "extra_lm_3"} <= Model.load("model").weights.keys()


def test_a_grammar_and_classes_stay_in_the_model(fst_mt, negation, files):
    files(rules="C7 C8 -> C8 C7\n", classes="x\t7\ny\t8\nI\t0\nsing\t0\n")
    fst_mt(TRAIN, "--align links --system ngram --grammar rules --classes classes")
    Path("rules").unlink()
    assert "y x" in Model.load("model").lattice("x y")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--src missing", "missing: cannot read it"),
        ("--tgt short", "src has 4 sentences, but short has 1"),
        ("--src blank --tgt blank", "have no sentence pair"),
        (
            "--src latin",
            "latin:2: this is not utf-8 text. Name the file's encoding with --encoding",
        ),
        ("--align short", "short:1: 'word' is no link"),
        ("--align blank", "src has 4 sentences, but blank has 2"),
        ("--align from_one", "from_one:4: link 2-2 .* count from 1"),
        ("--dev-src src", "both sides"),
        ("--dev-src src --dev-ref tgt short", "src has 4 sentences, but short has 1"),
        ("--dev-src latin --dev-ref tgt", "latin:2"),
        ("--grammar short", "short:1"),
        ("--grammar missing", "no such grammar"),
        ("--classes short", "short:1"),
        ("--lm tgt missing", "missing: cannot read it"),
        ("--lm tgt latin", "latin:2"),
        ("--lm blank", "blank: there are no words"),
        ("--lm cut", "cut: "),
        ("--lm kenlm", "KenLM's binary format"),
        ("--lm" + " tgt" * 6, "at most 5"),
        ("--system moses", "no system 'moses'"),
        ("--set colour=red", "no setting 'colour'"),
        ("--set rules.layer=pos", "no tag layer 'pos'"),
        ("--set rules.syntax=true", "need dependency trees"),
        ("--set fine_classes=9999", "1 to 5000"),
        ("--encoding klingon", "no encoding 'klingon'"),
        ("-o short", "short: this exists, and is not a model"),
        ("-o src/model", "cannot write in"),
    ],
)
def test_a_mistake_is_one_message_before_any_work(fst_mt, negation, files, options, message):
    files(short="word\n", blank="\n\n", latin=b"a\nb\xe9\n\n\n", from_one="1-1\n" * 3 + "2-2")
    files(cut="\\data\\\nngram 1=2\n\n\\1-grams:\n-1 a\n", kenlm=b"mmap lm \0")
    before = set(Path().iterdir())
    errors = fst_mt(TRAIN, "--tokenized", options, status=2).errors
    assert errors.startswith("error: ") and errors.count("error: ") == 1
    assert re.search(message, errors)
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("optimizer", ["mira", "mert", "simplex"])
def test_tune_mends_bad_weights(fst_mt, files, trained, sample, optimizer):
    Model.load(trained("ngram")).with_weights({"words": -5}).save("bad")
    dev = ("--dev-src", sample / "dev.de", "--dev-ref", sample / "dev.en", "--jobs 1")
    quick = "--set tuning.iterations=1 nbest=10 restarts=0 evaluations=20 --beam 10"
    fst_mt("tune bad", *dev, quick, f"--optimizer {optimizer} -o good")
    bad, good = (
        fst_mt("score --metric bleu --ref", sample / "dev.en", stdin=text).lines[0].split()[2]
        for text in (fst_mt("translate", name, sample / "dev.de").data for name in ("bad", "good"))
    )
    assert float(good) > float(bad) + 10
    assert Model.load("good").beam == Model.load("bad").beam


def test_tuning_on_lattices_equals_tuning_on_their_text(fst_mt, files, trained, sample):
    Model.load(trained()).with_weights({"words": -5}).save("model")
    fst_mt("lattice", sample / "dev.de", "--model model -o dev.plf")
    rest = ("--dev-ref", sample / "dev.en", "--set iterations=1 nbest=10")
    fst_mt("tune model --dev-src", sample / "dev.de", *rest, "-o text")
    fst_mt("tune model --dev-src dev.plf", *rest)
    assert contents("model") == contents("text")
    assert Model.load("model").weights["words"] > -5
