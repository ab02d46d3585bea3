from fst_mt import Grammar, Rule


def test_a_rule_shows_both_sides(texts_in):
    rule = Rule('"<b>" * [NP] <obj> -> "<b>"^1 <obj> [NP] * "<b>"^2 @ 0.8')
    assert [text.strip() for text in texts_in(rule.draw())] == [
        *('"<b>"', "*", "[NP]", "<obj>"),
        *('"<b>"¹', "<obj>", "[NP]", "*", '"<b>"²'),
        "@ 0.8",
    ]
    assert rule.draw().dot().count(" -> ") == 5
    assert rule._repr_svg_() == rule.draw().svg()


def test_a_large_grammar_shows_its_likeliest_rules_in_order(texts_in):
    grammar = Grammar([f"A{n} B -> $2 $1 @ {n / 2000}" for n in range(1, 2001)])
    texts = texts_in(grammar.with_options(recursive=False).draw(2))
    assert [text for text in texts if text.startswith("A")] == ["A1999"] * 2 + ["A2000"] * 2
    assert texts[-1] == "showing the likeliest 2 of 2,000 rules, recursive=false"


def test_an_empty_grammar_says_so(texts_in):
    assert texts_in(Grammar().draw()) == ["0 rules"]


def test_rewrites_patterns_and_walls_are_drawn(texts_in):
    grammar = Grammar('#! notation=2\n"zum" ADJ? => "zu" "dem" $2\n"ja" -> 0\nwall before ","')
    assert texts_in(grammar.draw())[:-1] == [
        *('"zum"', "(ADJ?)", '"zu"', '"dem"', "(ADJ?)", "obligatory"),
        *('"ja"', "@ 1"),
        *('","', '","', "wall before"),
    ]
    assert grammar[0].draw().dot().count(" -> ") == 3
