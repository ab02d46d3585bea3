"""Training with long and rare words.

- `settings`: what can be chosen. `choice`: whether to cut each side, and into how many parts.
- `cutting`: one side in parts. `links`: carrying links to and from those. `stages`: the rest.
- `spelling`: learning a `Speller`.
"""
