from fst_mt import train


def test_the_likeliest_unit_comes_first(aligned):
    corpus = aligned(("Bank", "bench", "0-0"), *[("Bank", "bank", "0-0")] * 3)
    model = train(corpus, system="ngram", settings=["tuning.iterations=0"])
    assert [unit.target for unit in model.lookup("Bank")] == [("bank",), ("bench",)]
    assert model.lookup("Ufer") == []
