"""pytest runs each notebook in a kernel of its own, which must import this checkout too."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_client import AsyncKernelManager

_paths = [str(Path(__file__).resolve().parent.parent), os.environ.get("PYTHONPATH")]
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _paths))

# Jupyter chooses ports before the kernel binds them, and another test may take one meanwhile.
_sockets = TemporaryDirectory()
AsyncKernelManager.transport.default_value = "ipc"
AsyncKernelManager._ip_default = lambda manager: f"{_sockets.name}/kernel"


def pytest_unconfigure():
    _sockets.cleanup()
