"""The command `fst-mt`. Each command is a few lines over public functions, imported when it runs.

`application` puts them together with typer, and `direct` is a short cut past that for translating.

Exit status: 0 done, 2 the user's input or options are wrong, 1 anything else.
"""

import atexit
import gc
import io
import os
import signal
import sys

from fst_mt.cli import direct
from fst_mt.cli.arguments import repeat_flags
from fst_mt.errors import FstMtError, InputError
from fst_mt.lazy import exports
from fst_mt.progress import show_progress

__getattr__ = exports(__name__, {"app": "application"})

_YOUNG_OBJECTS = 100_000


def main(arguments: list[str] | None = None) -> None:
    # Starting BLAS threads costs more than the small products here would gain from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules and corpora are many objects and no garbage: look for it seldom, and not at the end.
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)
    show_progress()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # for reports under a narrow locale
    # A job scheduler ends a command with SIGTERM. To exit, and not just die, deletes any drafts.
    handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
    except (FstMtError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        signal.signal(signal.SIGTERM, handler)


def _run(arguments: list[str]) -> None:
    name = arguments[0] if arguments else ""
    if command := direct.COMMANDS.get(name):
        values = direct.parse(command, repeat_flags(arguments, command)[1:])
        if values is not None:
            direct.run(command, values)
    from fst_mt.cli.application import COMMANDS, app

    command = COMMANDS.get(name)
    app(repeat_flags(arguments, command) if command else arguments, prog_name="fst-mt")
