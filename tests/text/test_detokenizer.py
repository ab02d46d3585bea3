import pytest

from fst_mt.text import Tokenizer


@pytest.mark.parametrize(
    ("language", "tokens", "text"),
    [
        ("en", '" Go , " he said , " now . "', '"Go," he said, "now."'),
        ("en", 'that is all , " she said', 'that is all," she said'),
        ("en", 'she said : " Go', 'she said: "Go'),
        ("en", "“ a ‘ b ’ c ”", "“a ‘b’ c”"),
        ("de", "„ a ‚ b ‘ c “ d", "„a ‚b‘ c“ d"),
        ("sv", "han sa ” hej ” då", "han sa ”hej” då"),
        ("ru", "он сказал « да » .", "он сказал «да»."),
        ("fr", "oui : l' eau , non !", "oui : l'eau, non !"),
        ("en", "in 北 京 today", "in 北京 today"),
        ("zh", "我们 有 3 个 New York 。", "我们有3个New York。"),
        ("th", "␠ ม า ␠ ␠ ไ ป ␠", "มา ไป"),
        ("en", "come ␠ here ␠ .", "come here."),
        ("ko", "나는 학생 이다 .", "나는 학생 이다."),
        ("en", "'s ) . (", "'s). ("),
    ],
)
def test_spaces(language, tokens, text):
    assert Tokenizer(language).detokenize(tokens.split()) == text
