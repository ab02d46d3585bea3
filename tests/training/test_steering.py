"""Grammars in training, and what a model's own steps may do to the user's order."""

import pytest

from fst_mt import Corpus, Grammar, Model, Rule, Sentence, train
from fst_mt.training.steering import steer

NOUNS = {"vin": "wine", "pain": "bread", "lait": "milk"}
ADJECTIVES = {"rouge": "red", "sec": "dry", "chaud": "hot"}
UNTUNED = ["tuning.iterations=0"]


def phrase(noun, adjective):
    return Sentence(f"le {noun} {adjective} .", "DET NOUN ADJ PUNCT")


@pytest.fixture(scope="module")
def corpus():
    both = [(noun, adjective) for noun in NOUNS for adjective in ADJECTIVES] * 8
    targets = [f"the {ADJECTIVES[adjective]} {NOUNS[noun]} ." for noun, adjective in both]
    links = ["0-0 1-2 2-1 3-3"] * len(both)
    return Corpus.from_text([phrase(*one) for one in both], targets, links, tokenized=True)


def test_obligatory_rules_rewrite_the_corpus_and_carry_its_links(corpus):
    grammar = Grammar('NOUN ADJ => ADJ NOUN\n"le" => 0\n"." => "." "!"\nDET NOUN -> $2 $1')
    steered = steer(corpus, [grammar], True, 1).corpus
    assert steered.source[0] == Sentence("rouge vin . !", "ADJ NOUN PUNCT _")
    assert list(steered.alignments[0]) == [(0, 1), (1, 2), (2, 3), (3, 3)]


@pytest.mark.parametrize("system", ["default", "ngram", "phrase", "hiero"])
def test_a_model_learns_the_order_that_it_will_see(corpus, system, tmp_path):
    rule = Rule("NOUN ADJ => ADJ NOUN")
    train(corpus, system=system, settings=UNTUNED, grammars=[rule], jobs=1).save(tmp_path / "m")
    model = Model.load(tmp_path / "m")
    assert model.lookup("rouge") and not model.lookup("vin rouge") and not model.grammar
    translation = model.translate(sentence := phrase("vin", "rouge"))
    assert translation.text == "the red wine ."
    assert translation.alignment == [(0, 0), (1, 2), (2, 1), (3, 3)]
    assert (translation.path.rules, translation.lattice.sentence) == ((rule,), sentence)
    assert not translation.features.get("distortion")


def test_a_long_line_keeps_its_positions(corpus):
    grammar = Grammar('NOUN ADJ => ADJ NOUN\n"le" => 0')
    model = train(corpus, system="ngram", settings=UNTUNED, grammars=[grammar], jobs=1)
    one = phrase("vin", "rouge")
    translation = model.translate(Sentence(one.words * 60, one.tags * 60))
    assert translation.path.positions[-3:] == (238, 237, 239)


def test_a_word_that_a_rule_splits_is_split_in_the_corpus(corpus):
    grammar = Grammar("NOUN ADJ => NOUN^1 ADJ NOUN^2")
    model = train(corpus, system="ngram", settings=UNTUNED, grammars=[grammar], jobs=1)
    assert model.lookup("vin^1")
    assert model.translate(phrase("thé", "chaud")).text.count("thé") == 1
    assert "^" not in model.translate(phrase("thé", "chaud")).text


def test_optional_rules_inform_the_next_word_model():
    """Only the rule's layer tells which pairs swap, and the network does not read that."""
    swaps = [number % 2 for number in range(400)]
    sources = [Sentence("a b c d", layers={"kind": ["_", str(n), "_", "_"]}) for n in swaps]
    links = ["0-0 1-2 2-1 3-3" if swap else "0-0 1-1 2-2 3-3" for swap in swaps]
    corpus = Corpus.from_text(sources, ["w x y z"] * 400, links, tokenized=True)
    settings = [*UNTUNED, "joint.enabled=false", "rules.short_range=false"]
    grammar = Grammar('kind=1 "c" -> $2 $1 @ 0.01')
    model = train(corpus, settings=settings, grammars=[grammar], jobs=1)
    kept, swapped = (model.lattice(one).best_path() for one in sources[:2])
    assert (kept.text, swapped.text, swapped.rules) == ("a b c d", "a c b d", tuple(grammar))
    assert max(kept.cost, swapped.cost) < 0.5  # a guess would cost 0.69


@pytest.fixture(scope="module", params=["default", "ngram", "phrase", "chunk", "hiero"])
def swapping(request, corpus):
    model = train(corpus, system=request.param, settings=UNTUNED, jobs=1)
    assert model.translate(phrase("vin", "rouge")).text == "the red wine ."
    return model


def test_no_system_reorders_across_a_wall(swapping):
    sentence = Sentence("le thé rouge .", "DET NOUN ADJ PUNCT")
    model = swapping.with_grammars(Grammar("wall before ADJ"))
    for one in model.nbest(model.lattice(sentence), 20):
        assert one.words.index("thé") < one.words.index("red")


def test_no_system_undoes_an_obligatory_rule(swapping):
    sentence = Sentence("le rouge thé .", "DET ADJ NOUN PUNCT")
    model = swapping.with_grammars(Rule("ADJ NOUN => NOUN ADJ"))
    for one in model.nbest(model.lattice(sentence), 20):
        assert one.words.index("thé") < one.words.index("red")


def test_a_rule_has_the_credit_for_the_models_own_order(corpus):
    model = train(corpus, settings=[*UNTUNED, "rules.short_range=false"], jobs=1)
    rule, sentence = Rule("NOUN ADJ -> ADJ NOUN @ 0.001"), phrase("vin", "rouge")
    plain, credited = model.translate(sentence), model.with_grammars(rule).translate(sentence)
    assert (plain.path.rules, credited.path.rules) == ((), (rule,))
    assert (credited.text, credited.features["rules"]) == (plain.text, 0)
    assert credited.score == pytest.approx(plain.score + model.weights["rules_applied"], abs=0.01)
