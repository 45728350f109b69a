"""How many workers the machine has room for."""

import math
import os
from pathlib import Path, PurePosixPath


def usable_cpus(root: Path = Path("/")) -> int:
    """The CPUs that this process may run on, or fewer if a control group's quota allows fewer."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    groups = root / "sys/fs/cgroup"
    quotas = []
    for line in _text(root / "proc/self/cgroup").splitlines() or ["0::/"]:
        own = PurePosixPath(line.split(":", 2)[-1].lstrip("/"))
        for group in (own, *own.parents):
            version_1 = groups / "cpu" / group
            quotas.append(_text(groups / group / "cpu.max").split())
            quotas.append([_text(version_1 / "cpu.cfs_quota_us"), _text(version_1 / "cpu.cfs_period_us")])
    shares = [int(quota[0]) / int(quota[1]) for quota in quotas if len(quota) == 2 and all(map(str.isdigit, quota))]
    return max(1, min([cpus, *map(math.ceil, shares)]))


def _text(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
