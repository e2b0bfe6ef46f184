"""Where and with what a study was made. It names no user, host or folder, so it can be shared."""

import json
import os
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

_LIBRARIES = ("ftbench", "numpy", "scipy", "pyeda", "dd", "oxidd", "stormpy", "pyganak")


def provenance(where: Mapping[str, Any]) -> dict[str, Any]:
    """`where` is the platform on which the engines run."""
    started = datetime.now(UTC).isoformat(timespec="seconds")
    return {"started": started, "commit": _commit(), **where}


def this_platform() -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {"versions": versions, "machine": _machine()}


def describe_machine(made: Mapping[str, Any]) -> str:
    return "{cpu}, {cores} cores, {memory_gib} GiB, {system}".format(**made["machine"])


def _machine() -> dict[str, Any]:
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """ftbench's own commit: from its checkout, or from pip's record of a git install."""
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        command = [
            "git",
            "-C",
            str(root),
            "describe",
            "--always",
            "--dirty",
            "--abbrev=40",
            "--exclude=*",
        ]
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    with suppress(metadata.PackageNotFoundError):
        record = json.loads(metadata.distribution("ftbench").read_text("direct_url.json") or "{}")
        commit: str | None = record.get("vcs_info", {}).get("commit_id")
        return commit
    return None
