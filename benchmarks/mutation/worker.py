"""Running a solver with some of its mutants switched on, where they can do no harm.

The runs share a forked process, which is replaced when it dies. Limits are on processor time, so
that a busy machine changes nothing. Reaching one kills the process, even in compiled code.
"""

import gc
import os
import resource
import signal
from collections.abc import Collection
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from time import thread_time
from typing import Literal, NamedTuple

from ftbench.engines import Answer, Unsupported
from ftbench.model import FaultTree

from .switch import Switched

_MEMORY = 4 * 2**30


class Run(NamedTuple):
    status: Literal["answered", "declined", "slow", "crashed"]
    answer: Answer | None = None
    seconds: float = 0.0
    reached: tuple[int, ...] = ()  # the watched mutants that would have changed it


class Worker:
    def __init__(self, solver: Switched) -> None:
        self.solver, self._pid = solver, 0

    def run(
        self, tree: FaultTree, mutants: Collection[int], limit: float, watched: Collection[int] = ()
    ) -> Run:
        if not self._pid:
            self._start()
        try:
            self._connection.send((None if tree is self._tree else tree, mutants, watched, limit))
            self._tree = tree
            return self._connection.recv()
        except (EOFError, ConnectionError):
            return Run("slow" if self.stop() == -signal.SIGPROF else "crashed")

    def stop(self) -> int:
        """Returns its exit code. The next run is in a new process."""
        pid, self._pid = self._pid, 0
        if not pid:
            return 0
        self._connection.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        self._pid, self._tree = os.fork(), None
        if self._pid == 0:
            try:
                self._connection.close()
                _serve(theirs, self.solver)
            finally:
                os._exit(0)
        theirs.close()


def _serve(connection: Connection, solver: Switched) -> None:
    gc.freeze()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    while True:
        new, mutants, watched, limit = connection.recv()
        if new is not None:
            tree = new
        signal.setitimer(signal.ITIMER_PROF, limit)
        run = _run(solver, tree, mutants, watched)
        signal.setitimer(signal.ITIMER_PROF, 0)
        connection.send(run)


def _run(
    solver: Switched, tree: FaultTree, mutants: Collection[int], watched: Collection[int]
) -> Run:
    count = len(solver.names)
    solver.on[:count] = bytes(count)
    solver.reached[:count] = b"\1" * count  # one that is set is not looked for
    for mutant in watched:
        solver.reached[mutant] = 0
    for mutant in mutants:
        solver.on[mutant] = 1
    solver.forget()
    began = thread_time()
    try:
        answer = solver.solve(tree)
    except Unsupported:
        return Run("declined")
    except MemoryError:
        return Run("slow")
    except (Exception, SystemExit):
        return Run("crashed")
    seconds = thread_time() - began
    reached = tuple(mutant for mutant in watched if solver.reached[mutant])
    return Run("answered", answer, seconds, reached)
