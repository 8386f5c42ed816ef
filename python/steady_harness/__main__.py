"""The `harness` command."""

import signal
import sys

from . import _native
from ._running import this_python


def main() -> int:
    # Python's handler would only set a flag that nothing reads until the program ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with this_python():
        return _native.command_line(sys.argv)


if __name__ == "__main__":
    sys.argv[0] = f"{sys.executable} -m steady_harness"
    sys.exit(main())
