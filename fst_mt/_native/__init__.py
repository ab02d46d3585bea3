"""The C++ inner loops, as the extension module `core`. Not a public interface."""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

# In a checkout the source folder hides the installed package, which has the compiled module.
__path__ += [str(path) for entry in sys.path if (path := Path(entry, "fst_mt", "_native")).is_dir()]

# `make sanitize` names the folder of another build.
if _folder := os.environ.get("FST_MT_CORE"):
    _spec = PathFinder.find_spec(f"{__name__}.core", [_folder])
    if not (_spec and _spec.loader):
        raise ImportError(f"FST_MT_CORE is {_folder}, which has no compiled core")
    sys.modules[_spec.name] = module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules[_spec.name])
