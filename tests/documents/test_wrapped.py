TEXT = """Title
=====

   The first paragraph goes on for more
than a line, and has a number such as
3. in a well-
known place.
A short line.
- an item that is long enough to have a
  second line
- another

> quoted words that are long enough to
> go on

name\tvalue
"""


def test_paragraphs_items_and_cells_are_segments(document):
    read = document(TEXT, "wrapped")
    assert read.segments == [
        "Title",
        "The first paragraph goes on for more than a line, and has a number such as 3. in a "
        "well-known place.",
        "A short line.",
        "an item that is long enough to have a second line",
        "another",
        "quoted words that are long enough to go on",
        "name",
        "value",
    ]
    assert read.translated(read.segments) == TEXT


def test_translations_are_filled_to_the_same_width_and_margins(document):
    long, line = "word " * 10, "word " * 6 + "word"
    assert document(TEXT, "wrapped").translated(["T", long, "S", "I", long, long, "N", "V"]) == (
        f"T\n=====\n\n   {line}\nword word word\nS\n- I\n- {line}\n  word word word\n\n"
        f"> {line}\n> word word word\n\nN\tV\n"
    )
