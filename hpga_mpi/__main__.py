"""The `hpga-mpi` command. It imports little, so that its clock and signal handlers come first."""

import gc
import os
import sys
import time

from hpga_mpi.common.errors import OUT_OF_MEMORY, InputError, MachineError

TOOLS = ("verify", "generate", "bench", "report")


def main() -> int:
    began = time.monotonic()
    if os.name == "nt":
        advice = "Run `wsl --install` in PowerShell, and install hpga-mpi inside it."
        print(f"hpga-mpi: error: on Windows it needs WSL. {advice}", file=sys.stderr)
        return 3
    # Nothing here uses BLAS, whose threads would spin on the other ranks' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:]
    try:
        if arguments and arguments[0] in TOOLS:
            from hpga_mpi.cli import tools

            return tools.run(arguments)
        from hpga_mpi.run.signals import StopRequest

        stop = StopRequest()
        stop.listen()
        gc.disable()  # Imports make no garbage, and looking for it would take a fifth of their time.
        from hpga_mpi.cli import solve

        gc.freeze()
        gc.enable()
        return solve.run(arguments, began, stop)
    except (InputError, MachineError, MemoryError) as error:
        print(f"hpga-mpi: error: {OUT_OF_MEMORY if isinstance(error, MemoryError) else error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except ModuleNotFoundError as error:
        advice = "Run `make install` in the checkout and use .venv/bin/python, or run `pip install -e .` there."
        message = f"{sys.executable} has no module {error.name}. {advice}" if error.name else error
        print(f"hpga-mpi: error: {message}", file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        return 130
    except Exception:
        import traceback

        print(
            f"hpga-mpi: error: this is a fault in hpga-mpi; please report it.\n{traceback.format_exc()}",
            file=sys.stderr,
        )
        return 3


if __name__ == "__main__":
    # `python -m` looks in the working folder first, where a user's `random.py` would hide the library's.
    sys.path.sort(key=lambda folder: folder == os.getcwd())
    sys.exit(main())
