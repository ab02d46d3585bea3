"""Training the second pass of the system `neural`. Only `module` and `fitting` need PyTorch.

- `settings`: what can be chosen. `examples`: the corpus as the network sees it, in batches.
- `module`: the network in PyTorch. `fitting`: its training, within a budget of time.
- `second_pass`: all of that in order, and the choice on dev of how to use the network.
"""
