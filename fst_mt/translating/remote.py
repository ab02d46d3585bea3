"""Models on a cluster's workers, which open them from a file system that all machines share."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from fst_mt.decode import Translation
from fst_mt.errors import ClusterError, ModelError
from fst_mt.lattice import Lattice
from fst_mt.parallel import Cluster, Jobs, map_in_order
from fst_mt.translating.manifest import Manifest, read_manifest
from fst_mt.translating.remaking import remaker_of

if TYPE_CHECKING:
    from fst_mt.translating.model import Model


def reopening(folder: Path, manifest: Manifest) -> Callable[[], Model]:
    """The remaker of a model that was just loaded. A worker calls it once."""
    # With a token for each loading, a worker that lives on never answers from an older model.
    return partial(_reopen, folder.absolute(), repr(manifest), os.urandom(8))


@lru_cache(2)
def _reopen(folder: Path, manifest: str, token: bytes) -> Model:
    import platform

    from fst_mt.translating.model import Model

    worker = f"the worker on {platform.node()}"
    remedy = "Keep the model on a file system that all machines share, under the same name."
    try:
        if repr(read_manifest(folder)) != manifest:
            raise ClusterError(f"{worker} finds another model at {folder}. {remedy}")
        return Model.load(folder)
    except (ModelError, OSError) as error:
        problem = error.problem if isinstance(error, ModelError) else error.strerror
        raise ClusterError(f"{worker} cannot open {folder} ({problem}). {remedy}") from error


@contextmanager
def reachable(model: Model, jobs: Jobs, scratch: Path) -> Iterator[Model]:
    """The model, or if a cluster could not open it, a copy that is kept in `scratch` meanwhile."""
    from tempfile import TemporaryDirectory

    if not isinstance(jobs, Cluster) or remaker_of(model):
        yield model
        return
    with TemporaryDirectory(prefix=".fst-mt-", dir=scratch, ignore_cleanup_errors=True) as folder:
        model.save(Path(folder, "model"))
        yield type(model).load(Path(folder, "model"))


def translate_on_cluster(
    model: Model, sources: Iterable[Lattice], cluster: Cluster
) -> Iterator[Translation]:
    """The search stays behind, so steps are found at once. So do the model's grammars."""

    def translate(source: Lattice) -> Translation:
        found = model.translate(source).detached()
        return found.with_lattices(lambda one: Lattice(one.native, one.sentence, source.grammars))

    def restored(lattice: Lattice) -> Lattice:
        return Lattice(lattice.native, lattice.sentence, (*lattice.grammars, *applied))

    applied = tuple(filter(None, model.builder.grammars))
    for found in map_in_order(translate, sources, cluster):
        yield found.with_lattices(restored)
