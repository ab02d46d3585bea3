import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.text import Tokenizer
from fst_mt.text.enclosures import put_back, set_aside
from fst_mt.text.markup import place_markup
from fst_mt.text.splitting import later_starts


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("de", "Er schläft . | Sie liest ."),
        ("de", "Wo ist er ? | Er schläft ! | 3 Hunde auch ."),
        ("de", "wo ist er ? | er schläft . | sie auch"),
        ("en", "Why ? he asked ."),
        ("en", "Ask Prof . Smith ."),
        ("en", "He left . ) | She stayed ."),
        ("es", "Duerme . | ¿ Dónde ?"),
        ("zh", "他 睡 了 。 | 她 在 看 书 。"),
        ("am", "ሰላም ነው ። | ደህና ነኝ ።"),
        ("km", "ក ខ ។ | គ ឃ ។"),
        ("hi", "वह सोता है । | वह पढ़ती है ।"),
        ("de", "Er schläft . | 3 Hunde auch . | %s kommt . | <br/> Gut ."),
        ("de", "Er schläft . | ' Sie liest . '"),
        ("en", "See http://a.org/b . | Then go ."),
        ("ka", "კაცს სძინავს . | ქალი COVID-19 ."),
        ("zh", "用 Python 。 | pip 好 。"),
        (None, "One . | Two . . ."),
    ],
)
def test_where_sentences_begin(language, marked):
    tokens = marked.replace("| ", "").split()
    bars = [at for at, token in enumerate(marked.split()) if token == "|"]
    assert later_starts(tokens, language) == tuple(at - n for n, at in enumerate(bars))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a (b [c]) «d»", "a b c d"),
        ("a 【b】", "a b"),
        ("a ( b", "a ( b"),
        ("<b>a (b</b> c)", "a ( b c )"),
        ("2 * 3 * 4", "2 * 3 * 4"),
        ("- a", "a"),
        ("IV. 1.2. → a", "a"),
        ("**a *b* c** ![](u) [![d](u)](v)", "a b c d"),
        ('{{ a[i](x) }} <img alt="*a*"/>', '{{␣a[i](x)␣}} <img␣alt="*a*"/>'),
        ("http://a.org/?q=*x* *.txt b*", "http://a.org/?q=*x* *.txt b*"),
    ],
)
def test_only_pairs_and_list_markers_are_set_aside(line, words):
    assert str(set_aside(line, Tokenizer("en"))) == words


def test_brackets_whose_words_were_dropped_get_them_back():
    marked = set_aside("a (b) [c](u) d", Tokenizer("en")).marked
    tokens = place_markup(marked, ["A", "D"], [(0, 0), (3, 1)])
    assert put_back(Tokenizer("en").detokenize(tokens), marked) == "A (b) [c](u) D"


@given(st.lists(st.sampled_from([*'()[]"„“*-#a', "**", "<b>", "</b>", "](u)", ".", " ", " B "])))
def test_a_copy_of_the_words_gets_all_marks_back(pieces):
    line, tokenizer = "".join(pieces), Tokenizer("en")
    sentence = set_aside(line, tokenizer)
    links = [(at, at) for at in range(len(sentence))]
    tokens = place_markup(sentence.marked, sentence.words, links) if sentence.marked else sentence
    text = put_back(tokenizer.detokenize(list(tokens)), sentence.marked)
    assert sorted(text.replace(" ", "")) == sorted(line.replace(" ", ""))
