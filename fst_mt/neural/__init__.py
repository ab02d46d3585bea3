"""A second pass, which revises what the decoder found. Nothing here needs more than NumPy.

- `passes`: what a second pass is; `scorer`: the one that asks a function of the user's.
- `revising`: the one that asks the `network`, by a `search` that a `guide` leads.
- `revision`: a translation after a second pass. `steering`: what that may not change.
"""
