"""PyTorch against JAX on one core: the gradient of two LSTMs and a softmax, as in a training step.

It needs both libraries, and Linux.
"""

import os
import time
from importlib.metadata import distribution

from harness import print_table

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import jax  # noqa: E402
import torch  # noqa: E402
from jax import numpy as jnp  # noqa: E402

LENGTH, SENTENCES, WIDTH, OUTPUTS, ROUNDS = 15, 45, 192, 800, 20


def in_pytorch():
    torch.set_num_threads(1)
    lstm, output = torch.nn.LSTM(WIDTH, WIDTH, 2), torch.nn.Linear(WIDTH, OUTPUTS)
    words = torch.randn(LENGTH, SENTENCES, WIDTH, requires_grad=True)
    return lambda: output(lstm(words)[0]).log_softmax(2)[..., 0].sum().backward()


def in_jax():
    def loss(hidden, layers, output):
        for own, recurrent in layers:

            def step(state, gates, recurrent=recurrent):
                entry, forget, content, out = jnp.split(gates + state[0] @ recurrent, 4, 1)
                cell = jax.nn.sigmoid(forget) * state[1] + jax.nn.sigmoid(entry) * jnp.tanh(content)
                shown = jax.nn.sigmoid(out) * jnp.tanh(cell)
                return (shown, cell), shown

            hidden = jax.lax.scan(step, (jnp.zeros_like(hidden[0]),) * 2, hidden @ own)[1]
        return jax.nn.log_softmax(hidden @ output)[..., 0].sum()

    def drawn(*shape):
        return jax.random.normal(jax.random.key(0), shape) / WIDTH**0.5

    layers = [[drawn(WIDTH, 4 * WIDTH)] * 2] * 2
    arguments = drawn(LENGTH, SENTENCES, WIDTH), layers, drawn(WIDTH, OUTPUTS)
    gradient = jax.jit(jax.grad(loss, (0, 1, 2)))
    return lambda: jax.block_until_ready(gradient(*arguments))


def row(name: str, step, *packages: str) -> list[object]:
    times = []
    for _ in range(ROUNDS + 1):
        start = time.process_time()
        step()
        times.append(1000 * (time.process_time() - start))
    size = sum(file.size or 0 for one in packages for file in distribution(one).files)
    return [name, times[0], sum(times[1:]) / ROUNDS, round(size / 1e6)]


if __name__ == "__main__":
    rows = row("PyTorch", in_pytorch(), "torch"), row("JAX", in_jax(), "jax", "jaxlib", "scipy")
    print_table(["", "ms for a new shape of batch", "ms a step", "MB"], rows)
