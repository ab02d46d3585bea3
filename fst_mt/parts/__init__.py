"""Cutting long words into parts, which are seen more often than the words.

- `segmenter`: the weighted parts of a language, and the ways to cut a word into them.
- `learning`: finding parts in a corpus. `morphology` and `analyser`: or taking the user's.
- `step`: `WordParts`, which offers them in a cascade.
"""
