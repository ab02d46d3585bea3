"""`fst_mt.neural.network` in PyTorch, with its losses."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from fst_mt.neural.network import GAIN, LONGEST_JUMP, NORMS, in_panels
from fst_mt.storage import Arrays
from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.learner import Learner


class Module(Learner):
    def __init__(self, examples: Examples, width: int) -> None:
        super().__init__(examples, width)
        self.encoder = nn.LSTM(width, width // 2, batch_first=True, bidirectional=True)
        self.first, self.second = (nn.LSTM(width, width, batch_first=True) for _ in range(2))
        self.memory = nn.Linear(width, 4 * width)
        self.jumps = nn.Linear(width, 2 * LONGEST_JUMP + 1)
        nn.init.zeros_(self.jumps.weight)
        self.gated, self.mixed = nn.Linear(width, 2 * width), nn.Linear(width, width)
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(NORMS))

    def forward(self, sources: Tensor, targets: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The state from which each target token is predicted, and the two attentions."""
        norms = iter(self.norms)

        def added(stream: Tensor, more: Tensor) -> Tensor:
            total: Tensor = next(norms)(stream + self.dropped(more))
            return total

        source, hidden = self.inputs(sources, targets)
        source = added(source, GAIN * self.encoder(source)[0])
        keys, values, next_keys, next_values = self.memory(source).chunk(4, 2)

        hidden = added(hidden, GAIN * self.first(hidden)[0])
        last = (hidden @ keys.mT / self.width**0.5).softmax(2)
        hidden = added(hidden, last @ values)

        hidden = added(hidden, GAIN * self.second(hidden)[0])
        jumps = _after_jumps(last, GAIN * self.jumps(hidden))
        coming = (hidden @ next_keys.mT / self.width**0.5 + jumps).softmax(2)
        hidden = added(hidden, coming @ next_values)
        return added(hidden, self.mixed(functional.glu(self.gated(hidden)))), last, coming

    def losses(
        self, sources: Tensor, targets: Tensor, begins: Tensor, ends: Tensor
    ) -> tuple[Tensor, Tensor]:
        hidden, last, coming = self(sources, targets)
        places = torch.arange(sources.shape[1], device=sources.device)
        linked = (begins[..., None] <= places) & (places < ends[..., None])
        astray = _astray(last[:, 1:], linked[:, :-1]) + _astray(coming, linked)
        return self.word_loss(hidden, targets), astray

    def arrays(self) -> Arrays:
        """The weights of a `Network`."""
        layers = {
            "forward": _gates(self.encoder, "l0"),
            "backward": _gates(self.encoder, "l0_reverse"),
            "first": _gates(self.first, "l0"),
            "second": _gates(self.second, "l0"),
        }
        for name in "memory", "jumps", "gated", "mixed":
            layers[name] = tuple(self.get_submodule(name).parameters())
        norms = torch.stack(list(self.norms.parameters()))
        plain = {"source": self.source, "target": self.target, "output_bias": self.output_bias}
        found = plain | {"norms": norms} | {k: torch.column_stack(v).T for k, v in layers.items()}
        arrays = {name: np.array(one.detach().cpu().numpy()) for name, one in found.items()}
        return arrays | {name: in_panels(arrays[name]) for name in layers}


def _after_jumps(attention: Tensor, scores: Tensor) -> Tensor:
    """For each place, the expected score of the jump that leads there from the `attention`."""
    places = torch.arange(attention.shape[2], device=attention.device)
    kinds = (places - places[:, None]).clamp(-LONGEST_JUMP, LONGEST_JUMP) + LONGEST_JUMP
    table = functional.one_hot(kinds, scores.shape[2]).float()
    shares = (attention @ table.flatten(1)).view(*attention.shape, -1)
    return (shares * scores[:, :, None]).sum(3)


def _astray(attention: Tensor, linked: Tensor) -> Tensor:
    return -((attention * linked).sum(2)[linked.any(2)] + 1e-6).log().sum()


def _gates(lstm: nn.LSTM, ending: str) -> tuple[Tensor, ...]:
    own = {name.removesuffix(f"_{ending}"): one for name, one in lstm.named_parameters()}
    return own["weight_ih"], own["weight_hh"], own["bias_ih"] + own["bias_hh"]
