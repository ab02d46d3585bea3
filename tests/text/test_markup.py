from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.align.links import parse_links
from fst_mt.text.markup import place_markup, tag_pairs


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("<b> a <i> b </i> </B>", {0: 5, 2: 4}),
        ("<p> a <br> b </p>", {0: 4}),
        ('<a␣href="x/"> a </a> <b/> </b>', {0: 2}),
        ("<b> <i> </b> </i>", {0: 2}),
        ("</b> a <b>", {}),
        ("<s> a </s>", {}),
    ],
)
def test_pairs(text, pairs):
    assert tag_pairs(text.split()) == pairs


@pytest.mark.parametrize(
    ("source", "target", "links", "placed"),
    [
        ("a <b> b </b> c", "B A C", "0-1 1-0 2-2", "<b> B </b> A C"),
        ("<b> a b </b> c", "A C B", "0-0 1-2 2-1", "<b> A C B </b>"),
        ("<b> a b </b> c", "A A C C C B", "0-0 0-1 1-5 2-2 2-3 2-4", "<b> A A </b> C C C B"),
        ("<b> a <i> b </i> </b> c", "C B A", "0-2 1-1 2-0", "C <b> <i> B </i> A </b>"),
        ("<b> a </b> <i> b </i>", "B A", "0-1 1-0", "<i> B </i> <b> A </b>"),
        ("<p> a </p>", "The A .", "0-1", "<p> The A . </p>"),
        ("a <b> b </b> c", "A C", "0-0 2-1", "A <b> </b> C"),
        ("<b> a </b> c", "C", "1-0", "<b> </b> C"),
        ("<p> <b> </b> </p>", "", "", "<p> <b> </b> </p>"),
        ("• a b", "B A", "0-1 1-0", "• B A"),
    ],
)
def test_tags_go_around_the_translation_of_what_they_held(source, target, links, placed):
    assert place_markup(source.split(), target.split(), parse_links(links)) == placed.split()


def element(children):
    return st.builds(
        lambda name, parts: [
            f"<{name}>",
            *(token for part in parts for token in part),
            f"</{name}>",
        ],
        st.sampled_from("bi"),
        st.lists(children, max_size=3),
    )


@given(st.lists(st.recursive(st.just(["w"]), element, max_leaves=8), max_size=4), st.randoms())
def test_any_translation_is_well_formed_and_keeps_its_words(parts, random):
    source = [token for part in parts for token in part]
    size = source.count("w")
    target = [f"w{at}" for at in range(size)]
    links = [(random.randrange(size), random.randrange(size)) for _ in target]
    placed = place_markup(source, target, links)
    assert sorted(placed) == sorted([*target, *(token for token in source if token != "w")])
    assert (
        "".join(ElementTree.fromstring(f"<r>{' '.join(placed)}</r>").itertext()).split() == target
    )
