import pytest

from fst_mt.errors import InputError
from fst_mt.settings import describe_settings, override
from fst_mt.training.settings import Settings

CHANGES = ["beam=7", "rules.layer=pos", "rules.threshold=0.5", "joint.enabled=false"]


def test_settings_come_back_from_their_text():
    settings = override(Settings(), ["beam = 7", *CHANGES[1:3], "joint.enabled=No"])
    assert (settings.beam, settings.rules.threshold, settings.joint.enabled) == (7, 0.5, False)
    assert describe_settings(settings, unless=Settings()) == CHANGES
    assert override(Settings(), describe_settings(settings)) == settings


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("beam", "Write KEY=VALUE"),
        ("baem=3", "Try beam"),
        ("threshold=0.1", "Try rules.threshold"),
        ("rules=none", "no setting 'rules'"),
        ("beam=1.5", "a whole number"),
        ("beam=0", "1 or more"),
        ("rules.threshold=nan", "a number from 0"),
        ("rules.threshold=-1", "a number from 0"),
        ("joint.enabled=maybe", "true or false"),
        ("joint.hidden=33", "32, 64"),
        ("classes=100000", "1 to 5000"),
        ("target_order=100000", "1 to 20"),
        ("tuples.sequence_words=1000000000", "0 to 1000"),
    ],
)
def test_wrong_settings(change, message):
    with pytest.raises(InputError, match=message):
        override(Settings(), [change])
