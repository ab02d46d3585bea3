"""What becomes of each section of a `moses.ini`: it is honoured, harmless, or refused by name."""

from fnmatch import fnmatchcase

from fst_mt.errors import InputError
from fst_mt.moses.ini import Configuration
from fst_mt.text.files import PathArgument

_HONOURED = """
    feature feature-overwrite weight weight-add weight-overwrite distortion-limit max-phrase-length
"""
_SEARCH_EFFORT = """
    stack stack-diversity beam-threshold early-discarding-threshold translation-option-threshold
    max-partial-trans-opt max-trans-opt-per-coverage disable-discarding cube-pruning-* *time-out
"""
_RUNNING = """
    config description verbose threads input-file start-translation-id no-cache clean-lm-cache
    min*-memory server* session-* daemon serial factor-delimiter
"""
_REPORTS = """
    *n-best* print-* report-* output-search-graph* output-word-graph output-hypo-score
    output-unknowns unpruned-search-graph translation-*details alignment-output-file
    sort-word-alignment lattice-samples recover-input-path
"""
# These take effect only with a section that is refused.
_DEPENDENT = """
    mbr-* lmbr-* lattice-hypo-set unknown-word-* xml-brackets max-chart-span non-terminals
    rule-limit
"""
_ACCEPTED = (_HONOURED + _SEARCH_EFFORT + _RUNNING + _REPORTS + _DEPENDENT).split()

_SWITCHES = """
    drop-unknown mark-unknown monotone-at-punctuation early-distortion-cost phrase-drop-allowed
    lmodel-oov-feature always-create-direct-transopt minimum-bayes-risk lminimum-bayes-risk
    consensus-decoding mira
"""
_OFF = {"0", "false", "no"}
_VALUES = {
    "input-factors": {"0"},
    "output-factors": {"0"},
    "mapping": {"0 T 0", "T 0"},
    "search-algorithm": {"0", "1"},
    "inputtype": {"0", "1", "2"},
    "xml-input": {"pass-through"},
    "decoding-graph-backoff": {"0"},
    "link-param-count": {"1"},
    **dict.fromkeys(_SWITCHES.split(), _OFF),
}
"""Sections that change what a system puts out, with the values that we have."""

_REMEDIES = {
    "feature-add": "Move its lines to [feature].",
    "feature-name-overwrite": "Change the names in [feature].",
    "minimum-bayes-risk": "Remove it, and translate with --mbr.",
    "xml-input": "Remove it, and give fixed translations with --glossary.",
}


def check_sections(configuration: Configuration, ini: PathArgument) -> None:
    for name, lines in configuration.sections.items():
        if any(fnmatchcase(name, pattern) for pattern in _ACCEPTED):
            continue
        values = _VALUES.get(name, set())
        if not lines and values is _OFF:  # a switch without a value is on
            lines = [(configuration.headings[name], "")]
        for number, line in lines:
            if " ".join(line.split()) not in values:
                problem = f"fst-mt does not have [{name[:60]}] {line[:60]}".rstrip()
                remedy = "It imports plain phrase-based systems: remove the section to do without."
                raise InputError(problem, _REMEDIES.get(name, remedy), ini, number)
