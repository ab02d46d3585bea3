import numpy as np
import pytest

from fst_mt import Lattice, Rule, Sentence
from fst_mt.decode import Decoder
from fst_mt.text import Ragged, Vocabulary
from fst_mt.units import UnitTable

RULE = Rule('"don\'t" "want" -> $1^1 $2 $1^2 @ 0.5')


@pytest.fixture(scope="module")
def decoder():
    table = UnitTable.build(
        Vocabulary.encode([["don't 1"], ["want"], ["don't 2"], ["uh"]]),
        Vocabulary.encode([["ne"], ["veux"], ["pas"], []]),
        {"forward": np.full(4, -0.5)},
        Ragged.from_rows([[0, 0], [0, 0], [0, 0], []]),
    )
    return Decoder(table, [], {"forward": 2, "rules": -1, "unknown": -10, "input": 1})


def test_a_translation_shows_units_rules_and_features(decoder, texts_in):
    translation = decoder.decode(Sentence("uh don't want <script>") @ RULE)
    shown = " | ".join(texts_in(translation.draw()))
    for part in (
        "uh | ∅ | −1.00",
        "don't¹ | ne | −1.69 | want | veux | −1.00 | don't² | pas",
        "uh | don't | want | <script>",
        f"ne veux pas <script> | rule: {RULE} | red words are unknown",
        "unknown | 1.000 | −10.000 | −10.000 | forward | −2.000 | 2.000 | −4.000 | rules",
        "total | −14.693",
    ):
        assert part in shown
    assert "input" not in shown
    assert "<script>" not in translation._repr_html_() + translation._repr_svg_()


def test_a_lattice_without_a_sentence_supplies_the_source(decoder, texts_in):
    lattice = Lattice.from_fst((Sentence("don't want") @ RULE).fst)
    assert "don't | want | source" in " | ".join(texts_in(decoder.decode(lattice).draw()))


def test_an_empty_and_a_long_translation_are_drawn(decoder, texts_in):
    assert decoder.decode(Sentence("").acceptor()).draw().png().startswith(b"\x89PNG")
    long = decoder.decode(Sentence(["want"] * 99).acceptor())
    assert "showing the first 60 of 99 units" in texts_in(long.draw())
