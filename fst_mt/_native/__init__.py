"""The C++ inner loops, as the extension module `core`. Not a public interface."""

import sys
from pathlib import Path

# In a checkout the source folder hides the installed package, which has the compiled module.
__path__ += [str(path) for entry in sys.path if (path := Path(entry, "fst_mt", "_native")).is_dir()]
