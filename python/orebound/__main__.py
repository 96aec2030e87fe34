"""The `orebound` command."""

import ctypes
import signal
import sys
from contextlib import suppress

from . import _native

# glibc's number for the setting of how many arenas its allocator may have.
M_ARENA_MAX = -8


def spare_addresses() -> None:
    """Under `ulimit -v`, keeps the allocator from reserving 64 MB of addresses for each thread."""
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            with suppress(AttributeError):
                ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def main() -> None:
    spare_addresses()
    # The command has its own way with Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["orebound", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
