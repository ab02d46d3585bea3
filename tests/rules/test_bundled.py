"""The grammars in grammars/, by the examples in their comments."""

import re

import pytest

from fst_mt import Grammar, InputError, Sentence, read_sentences
from fst_mt.rules.bundled import bundled_grammars

NAMES = ["de-en", "en-fr-negation", "en-head-final", "en-ja", "fr-en", "zh-en"]


def annotated(text):
    """A sentence from words written as word, word/TAG or word/TAG/head/relation."""
    columns = zip(*(word.split("/") for word in text.split()), strict=True)
    given = dict(zip(("words", "tags", "heads", "relations"), columns, strict=False))
    if "+" not in text:
        return Sentence(**given)
    tags, _, fine = zip(*(tag.partition("+") for tag in given["tags"]), strict=True)
    return Sentence(**{**given, "tags": tags}, layers={"xpos": [tag or "_" for tag in fine]})


def sections(name):
    """The rules and the examples of each paragraph."""
    grammar, end = Grammar.read(name), 0
    for paragraph in "\n".join(grammar.lines).split("\n\n"):
        begin, end = end, end + paragraph.count("\n") + 2
        own = [one for one in grammar if begin < one.line < end and one.file == grammar.name]
        examples, joined = [], re.sub(r"\n# {9}", " ", paragraph)
        for key, text in re.findall(r"(?m)^# +(from|to|never): (.*)", joined):
            if key == "from":
                sentence = annotated(text)
            else:
                examples.append((sentence, text, key == "to"))
        if own:
            yield Grammar(own, grammar.options), examples


@pytest.mark.parametrize("name", NAMES)
def test_each_section_has_examples_that_hold(name):
    grammar = Grammar.read(name)
    assert len(grammar + grammar) == len(grammar)
    for rules, examples in sections(name):
        assert examples, rules[0]
        others = grammar.filter(lambda rule, rules=rules: rule not in rules)
        for sentence, order, is_reached in examples:
            assert (order in grammar.apply(sentence.acceptor())) == is_reached, order
        assert any(order not in others.apply(one.acceptor()) for one, order, to in examples if to)


def test_the_papers_example_takes_its_three_steps():
    grammar = Grammar.read("zh-en")
    steps, examples = next(sections("zh-en"))
    for sentence, english, _ in examples:
        rules = (sentence @ steps).find(english).rules
        assert sorted(rule.is_split for rule in rules) == [False, False, True]
        assert english in sentence @ grammar


def test_grammars_are_found_by_name_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(bundled_grammars()) == NAMES
    assert Grammar.read("fr-en") == Grammar.read("grammars/fr-en.rules")
    (tmp_path / "fr-en.rules").write_text("A B -> B A")
    assert len(Grammar.read("fr-en.rules")) == 1
    with pytest.raises(InputError, match=r"no such grammar.*de-en, en-fr-negation"):
        Grammar.read("elsewhere/fr-en.rules")


@pytest.mark.parametrize("path", ["tanaka/dev.en.conllu.gz", "atis/dev.en.conllu.gz"])
def test_most_real_trees_get_a_head_final_order(shared, path):
    grammar = Grammar.read("en-head-final")
    sentences = list(read_sentences(shared / "corpora" / path))[:100]
    orders = [grammar.apply(one.acceptor()).best_path().positions for one in sentences]
    assert all(sorted(order) == list(range(len(order))) for order in orders)
    roots = [
        order.index(one.heads.index(0)) / len(one)
        for order, one in zip(orders, sentences, strict=True)
    ]
    assert sum(place >= 0.5 for place in roots) > 85
