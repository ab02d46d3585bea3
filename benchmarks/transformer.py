"""The peer of the system `neural`: PyTorch's own Transformer, small enough for a CPU.

It has all that speeds up or steadies our network: the word parts, batches, sampled softmax, rising
dropout and optimiser. It lacks only the word alignment and the lattice.
"""

from collections.abc import Callable, Sequence
from itertools import groupby

import torch
from torch import Tensor, nn

from fst_mt.decode.joining import joined_words
from fst_mt.neural.network import BOUNDARY, SYMBOLS, UNKNOWN
from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.learner import Learner

WIDTH, HEADS, INNER, LAYERS = 128, 4, 256, 3
BEAM = 5


class Calling(nn.Module):
    def __init__(self, function: Callable[[Tensor], Tensor]) -> None:
        super().__init__()
        self.forward = function


class Transformer(Learner):
    def __init__(self, examples: Examples) -> None:
        super().__init__(examples, WIDTH)
        self.lexicons = examples.source, examples.target
        options = {"dropout": 0.0, "batch_first": True, "norm_first": True}
        self.encoder, self.decoder = (
            nn.ModuleList(kind(WIDTH, HEADS, INNER, **options) for _ in range(LAYERS))
            for kind in (nn.TransformerEncoderLayer, nn.TransformerDecoderLayer)
        )
        for layer in *self.encoder, *self.decoder:
            layer.dropout1 = layer.dropout2 = layer.dropout3 = Calling(self.dropped)
        self.norms = nn.ModuleList(nn.LayerNorm(WIDTH) for _ in range(2))

    def encode(self, source: Tensor) -> Tensor:
        source = with_positions(source)
        for layer in self.encoder:
            source = layer(source)
        return self.norms[0](source)

    def decode(self, hidden: Tensor, source: Tensor) -> Tensor:
        hidden, mask = (
            with_positions(hidden),
            nn.Transformer.generate_square_subsequent_mask(hidden.shape[1]),
        )
        for layer in self.decoder:
            hidden = layer(hidden, source, mask, tgt_is_causal=True)
        return self.norms[1](hidden)

    def losses(self, sources: Tensor, targets: Tensor, *links: Tensor) -> tuple[Tensor, Tensor]:
        source, before = self.inputs(sources, targets)
        return self.word_loss(self.decode(before, self.encode(source)), targets), torch.zeros(())

    @torch.no_grad()
    def translate(self, sentences: Sequence[str], beam: int = BEAM) -> list[str]:
        """Of tokenised text. The best has the highest mean log probability of a token."""
        source, target = self.lexicons
        cuts = (
            [part for word in one.split() for part in source.segmenter.cut(word)]
            for one in sentences
        )
        rows = [(*source.rows(cut), BOUNDARY) for cut in cuts]
        found = {}
        for _, group in groupby(sorted(set(rows), key=len), len):
            alike = list(group)
            found |= zip(alike, self._search(torch.tensor(alike), beam), strict=True)
        tokens = ([target.tokens[row - SYMBOLS] for row in found[one]] for one in rows)
        return [" ".join(joined_words(one)[0]) for one in tokens]

    def _search(self, sources: Tensor, beam: int) -> list[list[int]]:
        encoded = self.encode(self.inputs(sources, torch.full_like(sources, BOUNDARY))[0])
        drafts = [(number, 0.0, []) for number in range(len(sources))]
        finished = [[] for _ in sources]
        longest = 2 * sources.shape[1] + 10
        while drafts:
            numbers, scores, texts = zip(*drafts, strict=True)
            before = self.inputs(sources, torch.tensor([[*one, BOUNDARY] for one in texts]))[1]
            hidden = self.decode(before, encoded[list(numbers)])[:, -1]
            totals = (hidden @ self.target.T + self.output_bias).log_softmax(1)
            totals += torch.tensor(scores)[:, None]
            totals[:, UNKNOWN : None if len(texts[0]) == longest else SYMBOLS] = -1e9
            drafts = []
            for number, group in groupby(range(len(numbers)), numbers.__getitem__):
                own = list(group)
                best = totals[own].flatten().topk(beam - len(finished[number]))
                for score, at in zip(best.values.tolist(), best.indices.tolist(), strict=True):
                    parent, row = divmod(at, len(self.target))
                    text = texts[own[parent]]
                    if row == BOUNDARY:
                        finished[number].append((score / (len(text) + 1), text))
                    elif len(text) < longest:
                        drafts.append((number, score, [*text, row]))
        return [max(some)[1] for some in finished]


def with_positions(vectors: Tensor) -> Tensor:
    angles = torch.arange(vectors.shape[1])[:, None] * 1e-4 ** (torch.arange(0, WIDTH, 2) / WIDTH)
    return vectors + torch.cat([angles.sin(), angles.cos()], 1)
