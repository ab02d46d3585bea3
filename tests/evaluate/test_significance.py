from itertools import product

import pytest
from sacrebleu import BLEU, CHRF, TER
from sacrebleu.significance import PairedTest

from fst_mt.errors import InputError
from fst_mt.evaluate import compare, score

FEW = {"trials": 200, "resamples": 200}


@pytest.fixture(scope="module")
def comparison(corpus):
    references, better, baseline, close = corpus
    systems = {"close": close, "better": better, "same": baseline}
    return compare(baseline, systems, references, trials=3000, resamples=2000)


@pytest.mark.parametrize(("test", "field"), [("ar", "randomization_p"), ("bs", "bootstrap_p")])
def test_agrees_with_sacrebleu(corpus, comparison, test, field):
    references, _, baseline, close = corpus
    metrics = {"bleu": BLEU(), "chrf": CHRF(), "ter": TER()}
    systems = [("baseline", baseline), ("close", close)]
    _, results = PairedTest(systems, metrics, [references], test, n_samples=2000)()
    for name in metrics:
        ours, theirs = comparison["close"][name], results[comparison.metrics[name].name][1]
        assert ours.value == pytest.approx(theirs.score)
        # TER has few values on so small a corpus, and sacrebleu does not count the ties.
        tolerance = 0.08 if name == "ter" else 0.04
        assert getattr(ours, field) == pytest.approx(theirs.p_value, abs=tolerance)
        if test == "bs":
            assert ours.margin == pytest.approx(theirs.ci, rel=0.1)


@pytest.mark.parametrize("metric", ["bleu", "chrf", "ter", "nist"])
def test_randomisation_approximates_trying_every_swap(corpus, metric):
    references, first, second, _ = (texts[:5] for texts in corpus)

    def gap(pairs):
        one, other = (score(side, references, metric)[metric] for side in zip(*pairs, strict=True))
        return abs(one.value - other.value)

    swaps = product(*([(a, b), (b, a)] for a, b in zip(first, second, strict=True)))
    gaps = list(map(gap, swaps))
    exact = sum(found >= gaps[0] - 1e-9 for found in gaps) / len(gaps)
    found = compare(first, {"second": second}, references, metric, trials=4000)["second"][metric]
    assert found.randomization_p == pytest.approx(exact, abs=0.025)


def test_a_clear_gain_is_significant_and_no_change_is_not(comparison):
    for name in comparison.metrics:
        better, same = comparison["better"][name], comparison["same"][name]
        assert (better.difference > 0) == (name != "ter")
        assert (better.randomization_p, better.bootstrap_p) == (1 / 3001, 1 / 2001)
        assert (same.difference, same.randomization_p, same.bootstrap_p) == (0, 1, 1)


def test_a_result_depends_on_the_seed_and_not_on_what_else_is_compared(corpus):
    references, better, baseline, close = corpus
    alone = compare(baseline, {"close": close}, references, "nist", **FEW)
    among = compare(baseline, {"b": better, "close": close}, references, ["bleu", "nist"], **FEW)
    reseeded = compare(baseline, {"close": close}, references, "nist", seed=1, **FEW)
    assert among["close"]["nist"] == alone["close"]["nist"] != reseeded["close"]["nist"]


def test_prints_a_table(comparison):
    heading, baseline, _, better, *_, signature = str(comparison).splitlines()
    found = comparison["better"]["bleu"]
    assert heading.split()[:3] == ["metric", "system", "score"]
    assert len(baseline.split()) == 4
    assert " ".join(better.split()) == (
        f"BLEU better {found.value:.2f} +/-{found.margin:.2f} +{found.difference:.2f} "
        "0.0003 * 0.0005 *"
    )
    assert signature.startswith("NIST [nrefs:1|")


@pytest.mark.parametrize(
    ("systems", "options", "message"),
    [
        ({"short": []}, {}, "but short has 0"),
        ({"baseline": ["a"]}, {}, "two systems"),
        ({"other": ["a"]}, {"trials": 0}, "trials is 0"),
    ],
)
def test_wrong_input(systems, options, message):
    with pytest.raises(InputError, match=message):
        compare(["a"], systems, ["a"], **options)
