import pytest

from fst_mt.errors import InputError
from fst_mt.text import Sentence, Span, check_same_length, read_raw, read_sentences


def row(number, form, tag="_", head="_", relation="_", misc="_"):
    return f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t{misc}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="corpus", reader=read_sentences):
        (tmp_path / name).write_text(text, "utf-8")
        return list(reader(tmp_path / name))

    return read


def test_one_sentence_for_each_line(read):
    sentences = read("# no comment\n\n \t\na\xa0b\u2028c\u3000d\n")
    assert list(map(str, sentences)) == ["# no comment", "", "", "a b c d"]


def test_odd_tokens_are_words(read):
    line = "| ||| [x] 145[=xx] \\ ' \" <s> <unk> <eps> NULL a^1"
    assert list(read(line)[0]) == line.split()


def test_raw_lines_are_left_alone(read):
    assert read(" a,  b\n", reader=read_raw) == [" a,  b"]
    assert read(row(1, "a,"), reader=read_raw) == [Sentence("a,")]


def test_conllu_is_known_by_its_content(read):
    first, second = read(
        "# heading\n\n# text = zum 10 000\n"
        + row("1-2", "zum")
        + row(1, "zu", "ADP", 3, "case")
        + row(2, "dem", "DET", 3, "det")
        + row("2.1", "ghost")
        + row(3, "10 000", "NUM", 0, "root")
        + "\n\n"
        + row(1, "#")
    )
    assert first == Sentence(
        "zu dem 10_000", "ADP DET NUM", heads=[3, 3, 0], relations="case det root"
    )
    assert second == Sentence("#")


def test_an_empty_conllu_sentence_keeps_its_place(read):
    assert read("# text =\n\n" + row(1, "a")) == [Sentence(""), Sentence("a")]


def test_chunks_in_the_last_column(read):
    [sentence] = read(row(1, "a", misc="Chunk=B-NP") + row(2, "b", misc="X=y|Chunk=I-NP"))
    assert sentence.chunks == (Span(0, 2, "NP"),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (row(1, "a") + "2 b _ _\n", ":2: this is no CoNLL-U line"),
        (row(1, "a") + row(1, "b"), ":2: expected word 2"),
        (row(1, "a") + "\n" + row(1, "b", head=5), ":3: the head 5"),
        (row(1, "a", head=2) + row(2, "b", head=1), ":1: word 1 is its own ancestor"),
        ("plain text\n", ":1: this is no CoNLL-U line"),
    ],
)
def test_bad_conllu_names_the_line(read, text, message):
    with pytest.raises(InputError, match="x.conllu" + message):
        read(text, "x.conllu")


def test_different_lengths_name_both_files_and_counts():
    check_same_length(("a", "xy"), ("b", "xy"))
    with pytest.raises(InputError, match="a has 2 sentences, but standard input has 3"):
        check_same_length(("a", "xy"), ("b", "xy"), ("-", "xyz"))


def test_a_published_treebank(shared):
    english, turkish = (
        list(read_sentences(shared / f"corpora/atis/dev.{language}.conllu.gz"))
        for language in ("en", "tr")
    )
    assert len(english) == len(turkish) > 0
    assert all(sentence.tags and sentence.subtrees for sentence in english + turkish)
