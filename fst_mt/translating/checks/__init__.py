"""How a model checks its input: for size (`limits`), `tags` and `unknown_words`."""
