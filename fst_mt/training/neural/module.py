"""`fst_mt.neural.network` in PyTorch, with its losses."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from fst_mt.neural.network import BOUNDARY, LAYERS, UNKNOWN
from fst_mt.storage import Arrays

_MASKED_SOURCE, _MASKED_TARGET = 0.04, 0.08  # of the tokens that it reads
_SMOOTHING = 0.1
_COMMON, _DRAWN = 400, 300  # the softmax has so many tokens besides those of the batch


class Module(nn.Module):
    def __init__(self, sources: int, targets: int, width: int, dropout: float) -> None:
        super().__init__()
        self.width, self.dropout = width, dropout
        self.source, self.target = (
            nn.Parameter(torch.randn(size, width) * width**-0.5 / 2) for size in (sources, targets)
        )
        self.output_bias = nn.Parameter(torch.zeros(targets))
        self.encoder = nn.LSTM(width, width // 2, batch_first=True, bidirectional=True)
        self.lstms = nn.ModuleList(nn.LSTM(width, width, batch_first=True) for _ in range(LAYERS))
        self.linears = nn.ModuleDict(
            {
                f"{name}_{n}": nn.Linear(width, width)
                for name in ("keys", "values")
                for n in range(LAYERS)
            }
        )
        names = [
            "encoder",
            *(f"{name}_{n}" for name in ("lstm", "attention") for n in range(LAYERS)),
        ]
        self.norms = nn.ModuleDict({name: nn.LayerNorm(width) for name in names})

    def forward(self, sources: Tensor, targets: Tensor) -> tuple[Tensor, list[Tensor]]:
        """The state from which each target token is predicted, and each layer's log attention."""
        words = self._embedded(self.source, sources, _MASKED_SOURCE)
        source = self.norms["encoder"](words + self._dropped(self.encoder(words)[0]))
        before = functional.pad(targets[:, :-1].clamp(min=0), (1, 0), value=BOUNDARY)
        hidden, attentions = self._embedded(self.target, before, _MASKED_TARGET), []
        for n, lstm in enumerate(self.lstms):
            hidden = self.norms[f"lstm_{n}"](hidden + self._dropped(lstm(hidden)[0]))
            keys, values = (self.linears[f"{name}_{n}"](source) for name in ("keys", "values"))
            attentions.append((hidden @ keys.mT / self.width**0.5).log_softmax(2))
            hidden = self.norms[f"attention_{n}"](
                hidden + self._dropped(attentions[-1].exp() @ values)
            )
        return self._dropped(hidden), attentions

    def losses(
        self, sources: Tensor, targets: Tensor, begins: Tensor, ends: Tensor
    ) -> tuple[Tensor, Tensor]:
        """For a `Batch`, summed over its tokens: of the translation, and of the attention."""
        hidden, (first, second) = self(sources, targets)
        places = torch.arange(sources.shape[1], device=sources.device)
        linked = (begins[..., None] <= places) & (places < ends[..., None])
        astray = _astray(first[:, 1:], linked[:, :-1]) + _astray(second, linked)
        return word_loss(hidden, targets, self.target, self.output_bias), astray

    def arrays(self) -> Arrays:
        """The weights of a `Network`."""
        found = {
            "source": self.source.half(),
            "target": self.target.half(),
            "output_bias": self.output_bias,
        }
        for name, ending in ("forward", "l0"), ("backward", "l0_reverse"):
            found[name], found[f"{name}_recurrent"], found[f"{name}_bias"] = _gates(
                self.encoder, ending
            )
        for n, lstm in enumerate(self.lstms):
            *matrices, found[f"lstm_{n}_bias"] = _gates(lstm, "l0")
            found[f"lstm_{n}"] = torch.cat(matrices)
        for name, linear in self.linears.items():
            found[name], found[f"{name}_bias"] = linear.weight.T, linear.bias
        for name, norm in self.norms.items():
            found[f"{name}_gain"], found[f"{name}_shift"] = norm.weight, norm.bias
        return {
            name: np.array(one.detach().cpu().numpy(), order="C") for name, one in found.items()
        }

    def _embedded(self, table: Tensor, rows: Tensor, masked: float) -> Tensor:
        if self.training:
            rows = rows.masked_fill(
                (torch.rand(rows.shape, device=rows.device) < masked) & (rows != BOUNDARY), UNKNOWN
            )
        return self._dropped(functional.embedding(rows, table) * self.width**0.5)

    def _dropped(self, values: Tensor) -> Tensor:
        """One mask for all of a sentence: drawing random numbers is slow on a CPU."""
        return values * functional.dropout(
            torch.ones_like(values[:, :1]), self.dropout, self.training
        )


def word_loss(hidden: Tensor, targets: Tensor, embeddings: Tensor, bias: Tensor) -> Tensor:
    """A softmax over a sample of the vocabulary, after Jean, Cho, Memisevic and Bengio, "On Using
    Very Large Target Vocabulary for Neural Machine Translation"."""
    is_token, size = targets >= 0, len(bias)
    wanted, is_sure = targets[is_token], torch.arange(size, device=bias.device) < _COMMON
    is_sure[wanted] = True
    share = min(1.0, _DRAWN / size)
    is_kept = is_sure | (torch.rand(size, device=bias.device) < share)
    rows = is_kept.nonzero()[:, 0]
    offsets = bias[rows] - math.log(share) * ~is_sure[rows]  # a drawn token stands for the others
    scores = functional.linear(hidden[is_token], functional.embedding(rows, embeddings), offsets)
    return functional.cross_entropy(
        scores, (is_kept.cumsum(0) - 1)[wanted], reduction="sum", label_smoothing=_SMOOTHING
    )


def _astray(log_attention: Tensor, linked: Tensor) -> Tensor:
    on_links = (log_attention.exp() * linked).sum(2)
    return -(on_links[linked.any(2)] + 1e-6).log().sum()


def _gates(lstm: nn.LSTM, ending: str) -> list[Tensor]:
    """The matrices for input and for output, and the bias, with the gates as `Network` has them."""
    own = [
        getattr(lstm, f"{name}_{ending}")
        for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    ]
    ordered = []
    for one in *own[:2], own[2] + own[3]:
        entry, forget, content, output = one.chunk(4)
        ordered.append(torch.cat([entry / 2, forget / 2, output / 2, content]).t())
    return ordered
