from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """Real corpora and other tools' files, which are not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpora").is_dir():
        pytest.skip("needs the real data in ../shared")
    return folder


@pytest.fixture(scope="session")
def texts_in():
    """A function that lists what a picture's SVG, or an SVG file, shows as text."""

    def texts(picture):
        svg = picture.read_text("utf-8") if isinstance(picture, Path) else picture.svg()
        return [
            "".join(node.itertext()) for node in ElementTree.fromstring(svg).iterfind(".//{*}text")
        ]

    return texts
