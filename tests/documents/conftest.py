import re

import pytest

from fst_mt.documents import read_document


@pytest.fixture
def document(tmp_path):
    def read(text, format=None, name="a", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return read_document(tmp_path / name, format, **options)

    return read


@pytest.fixture
def shouted(document):
    """A function that translates a text into capitals."""

    def shout(segment):
        return re.sub(r"(<[^>]*>|%\w+|\{\w*\})|\w+", lambda one: one[1] or one[0].upper(), segment)

    def translate(text, format=None, **options):
        read = document(text, format, **options)
        return read.translated(map(shout, read.segments))

    return translate
