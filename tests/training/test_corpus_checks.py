import logging
import random
from itertools import product

import pytest

from fst_mt import Corpus, DevSet, train
from fst_mt.training.corpus_checks import check_corpus, check_dev


def pairs():
    rows = list(product(range(8), repeat=3))
    random.Random(0).shuffle(rows)
    source = [f"ein s{a} tut v{b} mit o{c}" for a, b, c in rows]
    return source, [f"one S{a} does V{b} with O{c}" for a, b, c in rows]


def warnings_of(caplog, source, target):
    with caplog.at_level(logging.WARNING):
        check_corpus(Corpus.from_text(source, target, tokenized=True))
    return caplog.text


def test_a_good_corpus_gets_no_warning(caplog):
    assert not warnings_of(caplog, *pairs())


@pytest.mark.parametrize(("line", "count"), [(10, 1), (300, 1), (200, 2)])
@pytest.mark.parametrize("side", [0, 1])
def test_a_slip_is_found(caplog, side, line, count):
    sides = pairs()
    del sides[side][line - 1 : line - 1 + count], sides[1 - side][-count:]
    warning = warnings_of(caplog, *sides)
    assert abs(int(warning.partition("about line ")[2].split()[0]) - line) <= 3
    assert f"{count} line{'s' * (count > 1)} {('below', 'above')[side]}" in warning


def test_a_slip_is_found_between_blank_lines(caplog):
    source, target = (side * 4 for side in pairs())
    del source[1000], target[-1]
    spaced = ([one for line in side for one in ("", line)] for side in (source, target))
    assert "from about line 200" in warnings_of(caplog, *spaced)


def test_untranslated_and_lopsided_pairs_are_counted(caplog):
    source, target = pairs()
    target[20:40] = source[20:40]
    target[100:130] = [line + " and so on" * 9 for line in target[100:130]]
    warning = warnings_of(caplog, source, target)
    assert (
        "20 of 512 pairs are the same on both sides, and so untranslated, first number 21"
        in warning
    )
    assert "30 of 512 pairs have one side far longer" in warning


def test_no_copy_of_a_held_out_source_stays():
    source, target = pairs()
    rest, dev = Corpus.from_text(source * 3, target * 3, tokenized=True).hold_out()
    assert len(dev.sources) == 51
    assert len(rest) == 3 * (512 - 51)
    assert not set(dev.sources) & set(rest.source)


def test_a_dev_set_that_is_in_the_corpus_is_named(caplog):
    source, target = pairs()
    corpus = Corpus.from_text(source[:400], target[:400])
    check_dev(corpus, DevSet(source[399:], [[line] for line in target[399:]]))
    assert not caplog.text
    check_dev(corpus, DevSet(source[350:450], [[line] for line in target[350:450]]))
    assert "50 of 100 dev sentences are in the training corpus" in caplog.text


def test_pairs_are_split_where_their_sentences_match():
    long = "Die Katze liegt den ganzen Tag lang auf dem Sofa am Fenster."
    corpus = Corpus.from_text(
        ["Er kommt. Sie geht.", "Er kommt. Sie geht.", f"Ja. {long}"],
        ["He comes. She goes.", "He comes and she goes.", "The cat lies on the sofa all day. Yes."],
        languages=("de", "en"),
    ).in_sentences()
    assert [len(one) for one in corpus.source] == [3, 3, 6, 15]
    assert list(corpus.line_numbers()) == [1, 1, 2, 3]


def test_no_unit_invents_a_number_or_a_bracket_or_drops_a_rare_word():
    rows = [
        ("° ein Hund", "5° a dog", "0-0 1-1 2-2"),
        ("Hund & Junge", "dog &amp; boy", "0-0 1-1 2-2"),
        ("ein Junge", "a 10-year-old boy (", "0-0 1-2"),
        ("ein Hund von Bello", "a dog", "0-0 1-1"),
        *[("ein Hund da", "a dog", "0-0 1-1")] * 400,
    ]
    corpus = Corpus.from_text(
        *zip(*[(a, b.replace("(", "( ."), c) for a, b, c in rows], strict=True)
    )
    assert corpus.source_codec.tokenizer
    units = list(train(corpus, system="phrase", jobs=1).decoder.table)
    assert not {"5°", "&amp;", "10-year-old", "("} & {
        word for unit in units for word in unit.target
    }
    sources = {word for unit in units for word in unit.source}
    assert "da" in sources
    assert "Bello" not in sources
