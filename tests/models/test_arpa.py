import gzip
import math
import random

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.errors import InputError
from fst_mt.models import NgramModel
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.files import read_lines

CLEAN = """\
\\data\\
ngram 1=5
ngram 2=2

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.5\tcafé\t-0.25
-0.75\tnoir

\\2-grams:
-0.125\t<s> café
-0.25\tcafé noir

\\end\\
"""


def log10_score(model, words):
    return model.score(words) / math.log(10)


def read(text, folder, encoding="utf-8"):
    (folder / "lm").write_bytes(text.encode(encoding))
    return NgramModel.read_arpa(folder / "lm")


def assert_scores_like_kenlm(model, path, sentences):
    oracle = kenlm.Model(str(path))
    for words in sentences:
        expected = oracle.score(" ".join(words))
        assert log10_score(model, words) == pytest.approx(expected, rel=1e-5, abs=1e-5)


def walks(model, count=300):
    """Sentences pieced together from the model's own n-grams, so that every order is used."""
    rng, words = random.Random(0), [*model.vocabulary, "unseen"]
    orders = [ngrams.symbols.tolist() for ngrams in model.ngrams()]
    for _ in range(count):
        symbols = [symbol for _ in range(3) for symbol in rng.choice(rng.choice(orders))]
        yield [words[symbol] for symbol in symbols if symbol < len(words)]


@pytest.mark.parametrize("order", [2, 3, 5])
def test_kenlm_scores_our_output_as_we_do(order, tmp_path):
    rng = random.Random(order)
    text = [[f"w{int(rng.paretovariate(1))}" for _ in range(rng.randrange(9))] for _ in range(300)]
    vocabulary, corpus = Vocabulary.encode(text)
    model = NgramModel.estimate(corpus, vocabulary, order)
    model.write_arpa(tmp_path / "lm")
    assert_scores_like_kenlm(model, tmp_path / "lm", walks(model))
    copy = NgramModel.read_arpa(tmp_path / "lm")
    assert copy.counts == model.counts
    assert copy.perplexity(text) == pytest.approx(model.perplexity(text))


@pytest.mark.parametrize("name", ["kenlm.arpa", "kenlm-no-unk.arpa", "europarl.lm"])
def test_real_files_score_as_in_kenlm(name, shared, tmp_path):
    path = shared / "formats/arpa" / name
    model = NgramModel.read_arpa(path)
    assert_scores_like_kenlm(model, path, walks(model))
    model.write_arpa(tmp_path / "lm")
    assert_scores_like_kenlm(model, tmp_path / "lm", walks(model))


def test_a_sphinx_file_scores_as_in_kenlm_once_tidied_for_it(shared, tmp_path):
    path = shared / "formats/arpa/sphinx.lm"
    lines, order, tidy = list(read_lines(path)), 0, []
    for line in lines[lines.index("\\data\\") :]:
        order += line.endswith("-grams:")
        if line.startswith("-"):
            log_prob, *rest = line.split()
            line = "\t".join([log_prob, " ".join(rest[:order]), *rest[order:]])
        tidy.append(line + "\n")
    (tmp_path / "lm").write_text("".join(tidy))
    model = NgramModel.read_arpa(path)
    assert_scores_like_kenlm(model, tmp_path / "lm", walks(model))


WORDS = st.sampled_from(["a", "b", "c", "<unk>", "<s>", "</s>"])
WEIGHTS = st.tuples(st.sampled_from([-0.5, -1.25, -3]), st.sampled_from([0, -0.75, 0.125]))


@given(
    st.dictionaries(st.lists(WORDS, min_size=1, max_size=4).map(tuple), WEIGHTS, max_size=40),
    st.lists(st.sampled_from("abcz"), max_size=4),
)
def test_any_set_of_ngrams_backs_off_by_the_definition(tmp_path_factory, table, ending):
    def log_prob(ngram):
        if ngram in table:
            return table[ngram][0]
        if len(ngram) == 1:
            return table.get(("<unk>",), [-100])[0]
        return table.get(ngram[:-1], [0, 0])[1] + log_prob(ngram[1:])

    orders = {n: [ngram for ngram in table if len(ngram) == n] for n in range(1, 5)}
    lines = ["\\data\\", *(f"ngram {n}={len(ngrams)}" for n, ngrams in orders.items())]
    for n, ngrams in orders.items():
        lines.append(f"\\{n}-grams:")
        lines += [f"{table[ngram][0]} {' '.join(ngram)} {table[ngram][1]}" for ngram in ngrams]
    folder = tmp_path_factory.getbasetemp()
    model = read("\n".join([*lines, "\\end\\"]), folder)
    model.write_arpa(folder / "copy")
    copy = NgramModel.read_arpa(folder / "copy")

    known = {word for ngram in table for word in ngram}
    for ngram in [(), *table]:
        words = [word.replace("<unk>", "z") for word in [*ngram, *ending] if "s>" not in word]
        padded = ("<s>", *(word if word in known else "<unk>" for word in words), "</s>")
        total = sum(log_prob(padded[:end][-4:]) for end in range(2, len(padded) + 1))
        assert log10_score(model, words) == pytest.approx(total, abs=1e-3)
        assert log10_score(copy, words) == pytest.approx(total, abs=1e-3)


def test_no_word_is_reserved(tmp_path):
    words = ["<s>", "</s>", "<unk>", "<UNK>", r"\<s>", r"\\<unk>", "\\", "\\end\\", "10\u00a0000"]
    vocabulary, corpus = Vocabulary.encode([words, words[::2], words[:3]])
    model = NgramModel.estimate(corpus, vocabulary, 3)
    model.write_arpa(tmp_path / "lm.gz")
    copy = NgramModel.read_arpa(tmp_path / "lm.gz")
    assert list(copy.vocabulary) == words
    assert copy.score(words) == pytest.approx(model.score(words))
    assert copy.score(["<unk>"]) > copy.score(["unseen"])


@pytest.mark.parametrize(("names", "written"), [(None, ["0", "2"]), ("xyz", ["x", "z"])])
def test_nameless_symbols_are_written_by_number_or_by_name(names, written, tmp_path):
    model = NgramModel.estimate(Ragged.from_rows([[2, 0], [0]]), 3, 2)
    model.write_arpa(tmp_path / "lm", names)
    copy = NgramModel.read_arpa(tmp_path / "lm")
    assert (list(copy.vocabulary), copy.counts) == (written, model.counts)
    assert copy.score(written) == pytest.approx(model.score("0 2"))


@pytest.mark.parametrize("names", [["a"], ["a", "a"], ["a", "b c"], ["a", ""]])
def test_names_that_cannot_be_read_back_are_refused(names, tmp_path):
    with pytest.raises(InputError, match="Give"):
        NgramModel.estimate(Ragged.from_rows([[0, 1]]), 2, 2).write_arpa(tmp_path / "lm", names)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", " \n"),
        ("\n\n", "\n"),
        ("\t", "  "),
        ("\\data\\", "Made on a Monday\n\n\\data\\"),
        ("=", " =   "),
        ("<unk>", "<UNK>"),
        ("-99", "-inf"),
        ("café noir", "cafe\u0301 noir\t0"),
        ("ngram 2=2", "ngram 2=2\nngram 3=0"),
    ],
)
def test_other_spellings_of_a_file_are_read(old, new, tmp_path, caplog):
    model = read(CLEAN.replace(old, new), tmp_path)
    assert log10_score(model, "café noir thé") == pytest.approx(-0.125 - 0.25 - 2 - 1)
    assert log10_score(model, "noir café") == pytest.approx(-0.5 - 0.75 - 0.5 - 0.25 - 1)
    assert not caplog.text


def test_encodings_and_compression(tmp_path):
    with pytest.raises(InputError, match=r"lm:9: .*--encoding"):
        read(CLEAN, tmp_path, "cp1252")
    (tmp_path / "lm").write_bytes(gzip.compress(CLEAN.encode("cp1252")))
    assert "café" in NgramModel.read_arpa(tmp_path / "lm", "cp1252").vocabulary


@pytest.mark.parametrize(
    ("old", "new", "notice"),
    [
        ("<unk>", "thé", "has no <unk>"),
        ("</s>", "thé", "has no </s>"),
        ("\tnoir", "\tcafé", "repeats 1 word"),
        ("-0.75", "0.75", "probability above 1"),
    ],
)
def test_oddities_get_a_notice(old, new, notice, tmp_path, caplog):
    read(CLEAN.replace(old, new), tmp_path)
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (CLEAN, "", "no line .data"),
        (CLEAN, "mmap lm \0", "binary format"),
        (CLEAN, "\\data\\\nngram 1=5\n", "stops before"),
        ("\\end\\", "", "stops before"),
        ("ngram 2", "ngram 3", "lm:3: expected 'ngram 2=COUNT'"),
        ("2=2", "2=3", "lm:12: there are 2 2-grams, not 3"),
        ("\\2-", "\\3-", "lm:12: expected .2-grams"),
        ("ngram 2=2", "", "lm:12: expected .end"),
        ("-0.75", "-0,75", "lm:10: this is no 1-gram"),
        ("-0.75", "nan", "lm:10: this is no 1-gram"),
        ("café noir", "café", "lm:14: this is no 2-gram"),
        ("café noir", "café très noir", "lm:14: this is no 2-gram"),
    ],
)
def test_a_bad_file_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new), tmp_path)
