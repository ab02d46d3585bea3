import ast
import logging

import numpy as np
import pytest

from fst_mt import InputError
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.lattice.formats import read_lattices, write_lattices
from fst_mt.lattice.formats.columns import LOOKAHEAD


def choice(first, second):
    return f"((('a',{first},1),('b',{second},1),),)\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("()\n\n((('a',1,1),),)\n()\n", [{"": 0}, {"": 0}, {"a": 0}, {"": 0}]),
        ("( ( ( 'a' , 1 , 1 ) ) , ( ('b', 0.5, 1,), ) )", [{"a b": 0.693}]),
        ("((('a',0.5,1),('*EPS*',0.25,1),),(('b',1,1),),)", [{"a b": 0.693, "b": 1.386}]),
        ("<seg id=\"1\">((('a',1,1),),)</seg>\n<SEG>()</SEG>", [{"a": 0}, {"": 0}]),
        ("(so) *EPS*\n((('a',-1,1),),)\n<seg>b c</seg>", [{"(so) *EPS*": 0}, {"a": 1}, {"b c": 0}]),
        ("((('&#124;',1,1),),)", [{"&#124;": 0}]),
        ("((('a',0.5,0.5,1),),)", [{"a": 1.386}]),
        ("((('a',-1,-2,1),),)", [{"a": 3}]),
        ("((('a',0.5),('b',0.25)),)", [{"a": 0.693, "b": 1.386}]),
        (r"""((('it\'s',1,1),),(("'\"",1,1),),((u'\\',1,1),),)""", [{"it's '\" \\": 0}]),
        ("((('),(',1,1),),(('#',1,1),),) # a remark ('c',1,1)", [{"),( #": 0}]),
        ("((('new york',1,1),),(('e\u0301',1,1),),)", [{"new_york é": 0}]),
        ("((('far',1,40),('a',1,1)),(('b',1,39),)," + "()," * 38 + ")", [{"far": 0, "a b": 0}]),
        ("((('__import__(\"os\")',1,1),),)", [{'__import__("os")': 0}]),
    ],
)
def test_reads(text, expected, read):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "last", "kind", "level"),
    [
        (choice(1, 0.5), {"a": 0, "b": 0.693}, "for probabilities", logging.INFO),
        (choice(1, 0), {"a": 0, "b": 100}, "for probabilities", logging.INFO),
        (choice(0, -2), {"a": 0, "b": 2}, "logs", logging.INFO),
        (choice(0, 0), {"a": 0, "b": 0}, "logs", logging.INFO),
        (choice(1e-5, 0) + choice(0, -2), {"a": 0, "b": 2}, "logs", logging.INFO),
        (choice(0, 2.5), {"a": 0, "b": 2.5}, "costs", logging.WARNING),
        (choice(0, 0) + choice(1, 0.5), {"a": 0, "b": 0.693}, "for probabilities", logging.WARNING),
    ],
)
def test_says_once_what_it_takes_the_scores_for(text, last, kind, level, read, caplog):
    caplog.set_level(logging.INFO)
    assert read(text * 2)[-1] == last
    (record,) = caplog.records
    assert kind in record.message
    assert "--weights" in record.message
    assert record.levelno == level


@pytest.mark.parametrize(
    ("weights", "cost"), [("probability", 0.693), ("log", -0.5), ("cost", 0.5)]
)
def test_the_option_overrides(weights, cost, read, caplog):
    caplog.set_level(logging.INFO)
    assert read("((('a',0.5,1),),)", weights=weights) == [{"a": cost}]
    assert not caplog.messages


def test_named_scores_are_left_out_with_a_notice(read, caplog):
    assert read("((('a',0.5,noun=2,1),),)\n" * 2) == [{"a": 0.693}] * 2
    assert sum("name=value" in message for message in caplog.messages) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("()\n((('a',1,1),)", "2: the brackets or quotes"),
        ("((('a,1,1),),)", "1: the brackets or quotes"),
        ("((('a',1,1),),) more", "1: the brackets or quotes"),
        ("()\na',1,1),),)", "2: the brackets or quotes"),
        ("((('a',1,2),),)", "1: the arc 'a' in column 1 of 1 jumps 2"),
        ("((('a',1,0),),)", "jumps 0"),
        ("((('a',one,1),),)", "needs scores"),
        ("((('a',1,1),),) # origins: @0 @1", "origins .* do not match"),
        (choice(1, 1) * LOOKAHEAD + choice(0, -1), f"{LOOKAHEAD + 1}: .*no probability.*--weights"),
    ],
)
def test_errors_name_the_line(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text, "a.plf")


def test_what_we_write_is_standard(negation, tmp_path):
    extreme = [Arc(0, 1, Token("\\"), Scores(1000)), Arc(0, 1, Token("b"), Scores(-1000))]
    write_lattices([negation, Lattice.from_arcs(extreme, [1])], tmp_path / "a.plf")
    first, second = (tmp_path / "a.plf").read_text().splitlines()
    assert first.startswith(r"((('don\'t',1.0,1),")
    assert ast.literal_eval(first) == (
        (("don't", 1, 1), ("don't^1", pytest.approx(0.25), 2)),
        (("want", 1, 3),),
        (("want", 1, 1),),
        (("don't^2", 1, 1),),
    )
    (((word, small, _), (_, large, _)),) = ast.literal_eval(second)
    assert word == "\\"
    assert np.finfo(np.float32).tiny < small < large < np.finfo(np.float32).max


def test_moses_gets_no_bar_and_hears_of_long_jumps(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    arcs = [Arc(0, 21, Token("a|b")), *(Arc(at, at + 1, Token("c")) for at in range(21))]
    write_lattices([Lattice.from_arcs(arcs, [21])], tmp_path / "a.plf")
    assert ast.literal_eval((tmp_path / "a.plf").read_text())[0][0] == ("a&#124;b", 1, 21)
    assert "-max-phrase-length 21" in caplog.text


def test_an_edited_probability_counts(negation, tmp_path):
    write_lattices([negation], tmp_path / "a.plf")
    (tmp_path / "a.plf").write_text((tmp_path / "a.plf").read_text().replace("1.0", "0.5", 1))
    (lattice,) = read_lattices(tmp_path / "a.plf")
    assert lattice.arcs[0].scores.input == pytest.approx(0.693147)
