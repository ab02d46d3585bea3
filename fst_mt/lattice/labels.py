"""How words are spelt in formats that keep some names for epsilon."""

from fst_mt.lattice.lattice import Lattice
from fst_mt.text.tokens import as_token


class Spelling:
    r"""Names that mean epsilon, of which the first is written.

    A word that is spelt like one takes a backslash to stay a word: `\<eps>`, then `\\<eps>`.
    """

    def __init__(self, *epsilons: str) -> None:
        self._epsilons = epsilons

    def write(self, word: str | None) -> str:
        if word is None:
            return self._epsilons[0]
        return "\\" + word if word.lstrip("\\") in self._epsilons else word

    def write_tokens(self, lattice: Lattice) -> list[str]:
        """The name of each token by its number, which for epsilon is -1."""
        return [*(self.write(token.label) for token in lattice.tokens), self.write(None)]

    def read(self, name: str) -> str | None:
        """The inverse of `write`. A name with spaces becomes one token."""
        if not name or name in self._epsilons:
            return None
        return name[1:] if name.lstrip("\\") in self._epsilons else as_token(name)


EPSILON = "<eps>"
MARKS_MATCHES = "<marks matches>"
"""In the table of a machine that is not for lattices. No word has a space."""
OPENFST = Spelling(EPSILON, "<epsilon>")
symbol_of, word_of = OPENFST.write, OPENFST.read
