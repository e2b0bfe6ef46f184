"""Keeping hold of every process that an engine starts."""

import ctypes
import os
import signal
import sys
from collections.abc import Collection
from contextlib import suppress

import psutil

# Elsewhere than on Linux, process groups have to do.
_PRCTL = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """Descendants that lose their parent become our children, so that even a daemon is found."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def die_with_parent() -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _prctl(option: int, value: int) -> None:
    if _PRCTL is not None:
        _PRCTL(option, ctypes.c_ulong(value), 0, 0, 0)


def kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def kill_children(spared: Collection[int | None]) -> None:
    """Kill and reap the children of this process, and then theirs as it adopts them."""
    found = True
    while found:
        found = False
        for pid in psutil.pids():
            # Only a child can be waited for, and trying is far quicker than reading each parent.
            with suppress(ChildProcessError):
                if pid and pid not in spared:
                    if os.waitpid(pid, os.WNOHANG)[0] == 0:
                        os.kill(pid, signal.SIGKILL)
                        os.waitpid(pid, 0)
                    found = True


def has_exited(pid: int) -> bool:
    return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def own_memory() -> int:
    return psutil.Process().memory_info().rss


def descendants_memory() -> int:
    """Resident bytes. Address space that is only reserved, as by a JVM, does not count."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total
