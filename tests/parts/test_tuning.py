from fst_mt import DevSet, tune_model
from fst_mt.tune import TuningSettings


def test_a_bleu_too_low_to_tune_on_names_the_other_metric(made_up, caplog):
    sources, targets = zip(*made_up.pairs[:30], strict=True)
    inflected = [[" ".join(f"{word}nsa" for word in one.split() * 2)] for one in targets]
    dev = DevSet(sources, inflected)
    made_up(True, "tuning.iterations=1", dev=dev)
    assert (
        "% short. If the target language has long words, use --set tuning.metric=chrf"
        in caplog.text
    )
    caplog.clear()
    caplog.set_level("INFO")
    model = made_up(True, "tuning.metric=chrf")
    tune_model(model, dev, jobs=1)
    other = tune_model(
        model, DevSet(sources, [[one] for one in targets]), TuningSettings(iterations=1), jobs=1
    )
    assert "tuning.metric=bleu" in other.settings and "tuning.metric=chrf" not in other.settings
    assert "Tuned: chrF" in caplog.text and "too little" not in caplog.text
