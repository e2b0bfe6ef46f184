"""Telling a run that was kept waiting by other programs from one that waits by itself."""

from dataclasses import replace
from time import perf_counter, thread_time

from .outcome import Outcome

PARTED = 1.25  # wall time over CPU time
_JITTER_SECONDS = 0.001
_PROBE_SECONDS = 0.025  # several of a scheduler's time slices


def with_contention(outcome: Outcome) -> Outcome:
    """An engine may sleep, or wait for a disk. A loop does neither, so it is asked."""
    parted = (outcome.seconds or 0) > PARTED * (outcome.cpu_seconds or 0) + _JITTER_SECONDS
    if not parted and outcome.status != "timeout":
        return outcome
    began, cpu = perf_counter(), thread_time()
    while (spent := thread_time() - cpu) < _PROBE_SECONDS:
        pass
    return replace(outcome, contention=(perf_counter() - began) / spent)
