import re

import pytest

from fst_mt import Corpus, Lattice, Model, Rule, Sentence, train
from fst_mt.training.recipes import RECIPES

SWAPPED = [
    ("%d x %s", "%s y %d", "0-2 1-1 2-0"),
    ("%s a %s b", "%s B %s A", "0-2 1-3 2-0 3-1"),
    ("{0} x {1}", "{1} y {0}", "0-2 1-1 2-0"),
]


@pytest.fixture(scope="module")
def swapping():
    corpus = Corpus.from_text(*zip(*SWAPPED * 5, strict=True))
    return train(corpus, system="phrase", jobs=1)


@pytest.mark.parametrize("system", RECIPES)
def test_tags_hold_the_translation_of_their_words(trained, system):
    model = Model.load(trained(system))
    assert '<a href="x">soup</a>' in model.translate('Die <a href="x">Suppe</a> ist kalt.').text
    assert model.translate("<p>Die Suppe ist kalt.</p>").text == "<p>The soup is cold.</p>"


def test_markup_changes_nothing_else(trained):
    model = Model.load(trained())
    plain, marked = (
        model.lattice(text)
        for text in ("Ich habe frisches Brot gekauft.", "• Ich habe <b>frisches Brot</b> gekauft.")
    )
    expected, found = (model.nbest(lattice, 10) for lattice in (plain, marked))
    assert [re.sub("• |</?b>", "", one.text) for one in found] == [one.text for one in expected]
    assert all(one.text.startswith("• ") and "</b>" in one.text for one in found)
    assert model.force(marked, found[0].text)
    assert model.translate("<p></p>").text == "<p></p>"


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("<code>ls</code> ist kalt.", "<code>ls</code> is cold."),
        ("<p> Die Suppe ist kalt.", "<p> The soup is cold."),
        ("<file> ist kalt.", "<file> is cold."),
    ],
)
def test_which_tags_begin_a_sentence(trained, source, target):
    assert Model.load(trained()).translate(source).text == target


def test_a_lattice_file_keeps_markup_as_words(fst_mt, trained):
    lattice = fst_mt("lattice --model", trained(), stdin="<b>Brot</b>\n").data
    (line,) = fst_mt("decode", trained(), stdin=lattice).lines
    assert "<b>" in line and "</b>" in line


def test_unnumbered_placeholders_keep_their_order(swapping, caplog):
    lattice = swapping.lattice("%d x %s")
    assert swapping.decoder.decode(lattice).text == "%s y %d"
    for translation in *swapping.nbest(lattice, 5), swapping.mbr(lattice):
        assert translation.text.index("%d") < translation.text.index("%s")
    assert not caplog.text


def test_equal_placeholders_keep_their_order(swapping):
    lattice = swapping.lattice("%s a %s b")
    assert {(0, 2), (2, 0)} <= set(swapping.decoder.decode(lattice).alignment)
    links = dict(swapping.decode(lattice).alignment)
    assert links[0] < links[2]


def test_numbered_placeholders_may_move(swapping):
    assert swapping.translate("{0} x {1}").text == "{1} y {0}"


def test_a_warning_where_no_translation_keeps_the_order(trained, caplog):
    lattice = Sentence("%d %s") @ Rule('"%d" "%s" -> $2 $1')
    swapped = Lattice.from_arcs(lattice.find("%s %d").arcs, [lattice.final_state])
    assert Model.load(trained()).decode(swapped).text == "%s %d"
    assert "changed places in '%s %d'" in caplog.text
