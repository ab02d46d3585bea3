"""`Learner`: what any encoder-decoder needs to be trained here, but for its layers."""

from abc import ABC, abstractmethod

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from fst_mt.neural.network import BOUNDARY, UNKNOWN
from fst_mt.training.neural.examples import Examples

_MASKED_SOURCE, _MASKED_TARGET = 0.25, 0.5  # of the tokens that it reads, times the dropout
_SMOOTHING = 0.1
_COMMON, _DRAWN = 300, 300  # the softmax has so many tokens besides those of the batch
_NOISE = 1 << 21


class Learner(nn.Module, ABC):
    """The `target` embeddings serve for output too."""

    _noise: Tensor
    _shares: Tensor

    def __init__(self, examples: Examples, width: int) -> None:
        super().__init__()
        self.width, self._dropout = width, 0.0
        self.source, self.target = (
            nn.Parameter(torch.randn(side.size, width) * width**-0.5 / 2)
            for side in (examples.source, examples.target)
        )
        counts = torch.as_tensor(examples.target_counts.astype(np.float32))
        self.output_bias = nn.Parameter(counts.log1p() / 2)
        self.register_buffer("_shares", counts / counts.sum(), persistent=False)
        self.register_buffer("_noise", torch.rand(_NOISE), persistent=False)

    @abstractmethod
    def losses(
        self, sources: Tensor, targets: Tensor, begins: Tensor, ends: Tensor
    ) -> tuple[Tensor, Tensor]:
        """For a `Batch`, summed over its tokens: of the translation, and of the attention."""

    def set_dropout(self, share: float) -> None:
        if share != self._dropout:
            self._dropout, self._mask = share, (self._noise > share) / (1 - share)

    def inputs(self, sources: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        """The vectors of the source's tokens, and of the one before each of the target's."""
        before = functional.pad(targets[:, :-1].clamp(min=0), (1, 0), value=BOUNDARY)
        return (
            self._embedded(self.source, sources, _MASKED_SOURCE),
            self._embedded(self.target, before, _MASKED_TARGET),
        )

    def dropped(self, values: Tensor) -> Tensor:
        """Drawing random numbers is slow on a CPU, so this takes a stretch of those at hand."""
        if not (self.training and self._dropout):
            return values
        if (spare := _NOISE - values.numel()) <= 0:
            return functional.dropout(values, self._dropout)
        mask = self._mask.narrow(0, int(torch.randint(spare, ())), values.numel())
        return values * mask.view(values.shape)

    def word_loss(self, hidden: Tensor, targets: Tensor) -> Tensor:
        """A softmax over a sample of the vocabulary, after Jean, Cho, Memisevic and Bengio, "On
        Using Very Large Target Vocabulary for Neural Machine Translation"."""
        wanted, size = targets[targets >= 0], len(self._shares)
        drawn = torch.full_like(self._shares, min(1.0, _DRAWN / size))
        drawn[:_COMMON] = 1
        is_kept = torch.rand_like(drawn) < drawn
        is_kept[wanted] = True
        rows = is_kept.nonzero()[:, 0]
        # Each stands for the times that it is left out. So must the right one, or it is overrated.
        chances = 1 - (1 - drawn[rows]) * (-len(wanted) * self._shares[rows]).exp()
        scores = functional.linear(
            self.dropped(hidden[targets >= 0]),
            functional.embedding(rows, self.target),
            self.output_bias[rows] - chances.log(),
        )
        return functional.cross_entropy(
            scores, (is_kept.cumsum(0) - 1)[wanted], reduction="sum", label_smoothing=_SMOOTHING
        )

    def _embedded(self, table: Tensor, rows: Tensor, masked: float) -> Tensor:
        if self.training:
            is_masked = torch.rand(rows.shape, device=rows.device) < masked * self._dropout
            rows = rows.masked_fill(is_masked & (rows != BOUNDARY), UNKNOWN)
        return self.dropped(functional.embedding(rows, table) * self.width**0.5)
