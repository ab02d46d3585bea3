"""pytest runs each notebook in a kernel of its own, which must import this checkout too."""

import os
from pathlib import Path

_paths = [str(Path(__file__).resolve().parent.parent), os.environ.get("PYTHONPATH")]
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _paths))
