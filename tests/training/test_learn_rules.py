import pytest

from fst_mt import Corpus, InputError, Sentence, learn_rules
from fst_mt.models import WordClasses

PLAIN = ["rules.context=false", "rules.lexical=false"]


def corpus_of(tags):
    source = ["", Sentence("vin rouge", tags), Sentence("mont blanc", tags)]
    return Corpus.from_text(source, ["", "red wine", "mont blanc"], ["", "0-1 1-0", "0-0 1-1"])


def test_rules_are_over_the_sources_tags():
    grammar = learn_rules(corpus_of("NOUN ADJ"), settings=PLAIN)
    assert str(grammar) == "#! recursive=false\nNOUN ADJ -> ADJ NOUN @ 0.5\n"
    assert grammar.classes is None


def test_given_classes_come_before_tags(tmp_path):
    (tmp_path / "classes").write_text("vin 1\nmont 1\nrouge 2\nblanc 2\n")
    classes = WordClasses.read(tmp_path / "classes")
    (rule,) = learn_rules(corpus_of("NOUN ADJ"), settings=PLAIN, classes=classes)
    assert str(rule) == "C1 C2 -> C2 C1 @ 0.5"


def test_a_grammar_from_plain_text_brings_its_classes():
    grammar = learn_rules(corpus_of(None), settings=PLAIN)
    assert "rouge vin" in Sentence("vin rouge") @ grammar


def test_settings_change_a_preset():
    corpus = corpus_of("NOUN ADJ")
    grammar = learn_rules(corpus, preset="stymne")
    assert (len(grammar), grammar.options.max_applications) == (1, 5)
    assert not learn_rules(corpus, preset="stymne", settings=["rules.threshold=0.6"])
    with pytest.raises(InputError, match="no preset 'crego'"):
        learn_rules(corpus, preset="crego")
