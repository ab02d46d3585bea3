import re
from pathlib import Path

import pytest

from fst_mt import Grammar

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", ["grammars.md", "lattices.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (DOCS / page).read_text("utf-8"), {}
    for language, code in re.findall(r"(?s)```(python|rules)\n(.*?)```", text):
        if language == "python":
            exec(code, names)
        else:
            assert Grammar(code) != Grammar()
    assert names["lattice"].count_paths() == 2
