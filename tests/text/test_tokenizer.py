import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacremoses import MosesTokenizer

from fst_mt.text import TextCodec, Tokenizer, split_tokens
from fst_mt.text.files import read_lines
from fst_mt.text.verbatim import is_verbatim

ROOT = Path(__file__).parents[2]

WHOLE = [
    *("3.14", "1,000,000.50", "-5", ".5", "10:30", "1/2", "2024-01-02", "1914–18", "50%", "$5"),
    *("https://example.org/a_(b)?c=d,e&f=1#g", "www.example.org/x/", "a.b+c@example.co.uk"),
    *("{name}", "{}", "{0:>8.2f}", "{{name}}", "${x}", "{a}/{b}", "file_{n}.txt"),
    *("%s", "%(n)d", "%(n).2f", "%1$s", "%-5.2f", "%s/%s", "%d%%", "%.*s", "%'d", "%<PRIu64>"),
    *("/usr/bin", "~/.config/a", "../a", "C:\\a.txt", "example.org/a/b", "/%s", "--dry-run"),
    *("<s>", "</s>", "<unk>", "<eps>", "|", "|||", "a^1", "145[=xx]", "\\", "NULL", "@-@"),
    *(
        "&amp;",
        "&#124;",
        "AT&T",
        "C++",
        "C#",
        "*.txt",
        "a_b_c",
        "__init__.py",
        "x<y",
        "f(x)",
        "O'Neil",
        "DOTMULTI",
        "T-Shirt",
    ),
    *("हिन्दी", "می\u200cخواهم", "한국어", "ค่ะ", "👩\u200d💻"),
]


@pytest.mark.parametrize(
    ("language", "line", "tokens"),
    [
        ("en", "Hello, world!", "Hello , world !"),
        ("en", "I don't know the dogs' names.", "I don 't know the dogs ' names ."),
        ("en", "Dr. Lee left. He's in the U.S.", "Dr. Lee left . He 's in the U.S."),
        ("en", 'He said: "Wait... (why?)"', 'He said : " Wait ... ( why ? ) "'),
        ("en", "She says 'no' and/or “yes”.", "She says ' no ' and / or “ yes ” ."),
        ("en", "Fine :-) see [x] in /usr/bin", "Fine :-) see [ x ] in /usr/bin"),
        ("en", 'See <a href="x">the <b>a</b></a>.', 'See <a␣href="x"> the <b> a </b> </a> .'),
        ("en", "Hi {{ a }}, {% if b %} <br /> c", "Hi {{␣a␣}} , {%␣if␣b␣%} <br␣/> c"),
        ("en", "If a <b and c> d != e␣f", "If a <b and c> d != e␣f"),
        ("en", "If p<a when n = 3 and b >6", "If p<a when n = 3 and b >6"),
        ("en", "Run <code>ls -l</code> now", "Run <code>ls␣-l</code> now"),
        ("en", "See /a/{{ id }}/b or '/tmp'", "See /a/{{␣id␣}}/b or ' /tmp '"),
        ("en", 'The "soup"/bread', 'The " soup " / bread'),
        ("fr", "Voir l'%s et d'{x}", "Voir l' %s et d' {x}"),
        ("de", "Am 3. Mai, z. B. für 5 € pro Kopf.", "Am 3. Mai , z. B. für 5 € pro Kopf ."),
        ("de", "Ein „Stopp“-Schild, »so« geht's.", "Ein „ Stopp “ -Schild , » so « geht 's ."),
        ("fr-CA", "« Qu'est-ce que l'eau ? »", "« Qu' est-ce que l' eau ? »"),
        ("en", "It—the R.-U. north–south road", "It — the R.-U. north–south road"),
        ("es", "¿Qué? ¡Sí!", "¿ Qué ? ¡ Sí !"),
        ("hi", "यह घर है।", "यह घर है ।"),
        ("zh", "我有3个iPhone，你呢？", "我 有 3 个 iPhone ， 你 呢 ？"),
        ("ja", "「コーヒー」を飲む。", "「 コ ー ヒ ー 」 を 飲 む 。"),
        (None, "你好。", "你 好 。"),
        ("xx", "Mr. Lee, hi.", "Mr. Lee , hi ."),
        (None, "", ""),
    ],
)
def test_splits_and_joins(language, line, tokens):
    tokenizer = Tokenizer(language)
    assert tokenizer.tokenize(line) == tokens.split()
    assert tokenizer.detokenize(tokens.split()) == line


@pytest.mark.parametrize("word", WHOLE)
@pytest.mark.parametrize("language", ["en", "de"])
def test_words_that_stay_whole(language, word):
    tokenizer = Tokenizer(language)
    line = f"See {word} or ({word}), {word}, then {word}."
    tokens = tokenizer.tokenize(line)
    assert tokens == ["See", word, "or", "(", word, ")", ",", word, ",", "then", word, "."]
    assert tokenizer.detokenize(tokens) == line


def test_the_words_between_a_templates_statements_are_words():
    assert Tokenizer("en").tokenize("{% if a %}bread{% endif %}")[1:2] == ["bread"]


@pytest.mark.parametrize(
    "line", ["%" + "0" * 50_000, "<" + "a" * 50_000 + "/>", "/" + "{" * 50_000], ids=["%", "<", "/"]
)
def test_one_long_token_comes_back_whole(line):
    codec = TextCodec(Tokenizer("en"))
    words = codec.encode(line).words
    assert codec.decode(words).replace(" ", "") == line
    assert sum(map(is_verbatim, words)) <= 1


def test_variants_of_a_word_are_one_word():
    tokens = Tokenizer("en").tokenize("cafe\u0301\xa0don’t\u2028Wör\xadter&nbsp;x")
    assert tokens == ["café", "don", "'t", "Wörter", "x"]


def test_characters_come_with_one_notice(caplog):
    tokenizer = Tokenizer("zh")
    assert tokenizer.tokenize("我们 喜欢 北京。") == ["我们", "喜欢", "北京", "。"]
    assert not caplog.records
    assert tokenizer.tokenize("我用 USB 充电") == ["我", "用", "USB", "充", "电"]
    assert tokenizer.tokenize("见http://a.cn/b吧。") == ["见", "http://a.cn/b", "吧", "。"]
    assert len(caplog.records) == 1


AWKWARD = st.lists(
    st.sampled_from([*"aB1 .,'\"(){}[]<>%/:&;=中。\0\x85", "www.", "'s"]), max_size=30
)


@given(st.text() | AWKWARD.map("".join), st.sampled_from([None, "en", "fr", "cs", "zh"]))
def test_tokens_are_tokens_and_lose_no_character(line, language):
    line = line.translate(dict.fromkeys(map(ord, "’\xad\u200b\u2060\ufeff")))
    tokenizer = Tokenizer(language)
    tokens = tokenizer.tokenize(line)
    assert split_tokens(" ".join(tokens)) == tokens
    assert tokenizer.detokenize(tokens).replace(" ", "") == "".join(split_tokens(line))


def test_one_sentence_does_not_import_sacremoses():
    program = (
        "import sys; from fst_mt.text import Tokenizer; english = Tokenizer('en');"
        "english.detokenize(english.tokenize('Well, it (\"this\") isn\\'t 3.5 m.'));"
        "print('sacremoses' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT).strip() == b"False"


@pytest.mark.parametrize("language", ["de", "en"])
def test_agrees_with_moses_on_the_sample(language):
    ours, moses = Tokenizer(language), MosesTokenizer(language)
    for line in read_lines(ROOT / "data" / f"train.{language}"):
        if "o'clock" not in line:
            assert ours.tokenize(line) == moses.tokenize(line, escape=False)
