import pytest

from fst_mt import Corpus, DevSet, Grammar, InputError, Sentence, evaluate, train
from fst_mt.reports import report_rules

RULES = """#! notation=2
# Adjectives follow.
NOUN ADJ -> ADJ NOUN   # most of them
DET NOUN -> NOUN DET @ 0.01
"vin" => "pain"
NOUN ADJE -> $2 $1
ADJ DET -> $2 $1
NOUN&ADJ ADJ -> $2 $1
(NOUN | NOUM) "." -> $2 $1 @ 0.001
"""
WORDS = {"le": "the", "vin": "wine", "pain": "bread", "rouge": "red", "sec": "dry", ".": "."}


def phrase(noun, adjective):
    return Sentence(f"le {noun} {adjective} .", "DET NOUN ADJ PUNCT")


@pytest.fixture(scope="module")
def pairs():
    both = [(noun, adjective) for noun in ("vin", "pain") for adjective in ("rouge", "sec")]
    return [phrase(*one) for one in both], [f"the {WORDS[a]} {WORDS[n]} ." for n, a in both]


@pytest.fixture(scope="module")
def corpus(pairs):
    return Corpus.from_text(*pairs, ["0-0 1-2 2-1 3-3"] * 4, tokenized=True)


@pytest.fixture(scope="module")
def model(corpus):
    settings = ["tuning.iterations=0", "rules.short_range=false", "rules.gaps=none"]
    return train(corpus, system="ngram", settings=settings, jobs=1)


@pytest.fixture(scope="module")
def dev(pairs):
    sources = [*pairs[0], Sentence("le pain .", "DET NOUN PUNCT")]
    return DevSet(sources, [[text] for text in [*pairs[1], "the bread ."]])


@pytest.fixture(scope="module")
def report(model, dev):
    return report_rules(model, Grammar(RULES), dev, jobs=1)


def test_each_rule_is_counted(report):
    counts = [(row.rule.line, row.matched, row.chosen, len(row.changes)) for row in report]
    assert counts[:3] == [(3, 2, 2, 2), (4, 3, 0, 0), (5, 2, 2, 2)]


def test_a_gain_is_what_translating_without_the_rule_gives(report, model, dev):
    def bleu(grammar):
        texts = [model.with_grammars(grammar).translate(one).text for one in dev.sources]
        return evaluate.score(texts, dev.references, "bleu", "none")["bleu"].value

    grammar = Grammar(RULES)
    assert (report.score, report.score_without) == pytest.approx((bleu(grammar), bleu(Grammar())))
    for number, row in enumerate(report):
        assert row.gain == pytest.approx(
            report.score - bleu(grammar[:number] + grammar[number + 1 :])
        )
    assert report.rows[0].gain > 0
    assert (report.rows[0].best.with_rule, report.rows[0].worst) == ("the red bread .", None)
    assert "    without    the bread red .\n" in str(report)


def test_rules_that_never_match_say_why(report):
    assert [row.notes for row in report.rows[3:]] == [
        ("never matches: no input has ADJE. Is it ADJ?",),
        ("never matches: the inputs have its items, but never in this order",),
        ("never matches: nothing in the inputs is (NOUN&ADJ)",),
        ("no input has NOUM. Is it NOUN?",),
    ]


def test_a_rule_behind_a_wall_or_a_longer_rule_is_named(model, dev):
    grammar = Grammar("wall before ADJ\nNOUN ADJ -> $2 $1\nDET NOUN => $2 $1\nDET NOUN => 0 NOUN")
    assert [row.notes for row in report_rules(model, grammar, dev, jobs=1)] == [
        (),
        ("never matches: a wall or an earlier rule is always in its way",),
        (),
        ("never applies: another obligatory rule always wins, or another path",),
    ]


def test_fitting_changes_the_probabilities_and_nothing_else(report, corpus):
    expected = RULES.replace("ADJ NOUN  ", "ADJ NOUN @ 0.75  ").replace("@ 0.01", "@ 0.005")
    assert report.fitted(corpus) == expected


def test_a_models_own_grammar_is_not_applied_twice(corpus, dev, model):
    grammar = Grammar("NOUN ADJ => ADJ NOUN")
    steered = train(corpus, settings=["tuning.iterations=0"], grammars=[grammar], jobs=1)
    for given in None, Grammar("\nNOUN ADJ => ADJ NOUN"):
        (row,) = report_rules(steered, given, dev, jobs=1)
        assert (row.matched, row.chosen) == (4, 4)
    with pytest.raises(InputError, match="0 grammars of yours"):
        report_rules(model, None, dev)


def test_the_command_prints_the_report_and_fits_the_grammar(fst_mt, trained, sample, tmp_path):
    (rules := tmp_path / "my.rules").write_text('"habe" * "gekauft" -> $1 $3 $2  # perfect\n')
    output = fst_mt(
        *("report", trained(), "--grammar", rules, "--jobs 1 --metric chrf"),
        *("--dev-src", sample / "test.de", "--dev-ref", sample / "test.en"),
        *(
            "--fit",
            tmp_path / "fit.rules",
            "--src",
            sample / "train.de",
            "--tgt",
            sample / "train.en",
        ),
    )
    assert output.lines[0].startswith("chrF2 ") and output.lines[3].split()[0] == "1"
    (fitted,) = Grammar.read(tmp_path / "fit.rules")
    assert 0.5 < fitted.probability < 1
    assert (tmp_path / "fit.rules").read_text().endswith("  # perfect\n")


def test_a_grammar_takes_its_place_before_a_glossary(model, dev):
    (row,) = report_rules(model.with_glossary({"vin": "claret"}), Grammar(RULES)[:1], dev, jobs=1)
    assert row.chosen == 4


def test_what_cannot_take_effect_is_said(model, caplog):
    steered = model.with_glossary({"vin": "claret"}).with_grammars(Grammar('"vin" => "pain"'))
    list(steered.translate_all([phrase("vin", "sec")], jobs=1))
    assert "changes 'vin' before the glossary sees it" in caplog.text
    model.with_grammars(Grammar('"vin" => "pian"'))
    assert "never seen: pian" in caplog.text
