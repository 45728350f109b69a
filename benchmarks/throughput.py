"""Requests a second against the two baselines, each server on the same one core, in turns."""

import json
import os
import random
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from benchmarks import workloads
from benchmarks.client import Connection, Load, wire
from benchmarks.measure import PYTHON, in_turns, report, seconds, service
from tests.server import free_port, wait_for

# A name, the cases and flows of a request, the number of different requests, and the target.
_LINES = (
    ("1 line, 10,000 listed flows", 1, 10_000, 20, 20),
    ("1,000 lines, 1 flow each", 1000, 1, 10, 8),
    ("1 line, 1 flow", 1, 1, 10_000, 1),
)


_BASELINES, _ROUNDS = ("plain", "tuned"), 21


@contextmanager
def _baseline(kind: str) -> Iterator[int]:
    port = free_port()
    options = [
        "--port",
        str(port),
        "--loop",
        "uvloop",
        "--http",
        "httptools",
        "--log-level",
        "warning",
        "--no-access-log",
    ]

    def listens() -> bool:
        with suppress(OSError), Connection(port):
            return True
        return False

    with subprocess.Popen(
        [*PYTHON, "-m", "uvicorn", "benchmarks.baseline:app", *options], env={**os.environ, "BASELINE": kind}
    ) as process:
        try:
            wait_for(listens, 120)
            yield port
        finally:
            process.terminate()


def _results(port: int, request: bytes) -> list[dict[str, object]]:
    with Connection(port) as connection:
        results = json.loads(connection.call(request))["results"]
    if any(result.get("status") == "error" for result in results):
        raise RuntimeError("A case of the workload failed.")
    return results


def _compare(name: str, ports: list[int], requests: list[bytes], member: str, least: float) -> None:
    """`ports` are Caudal's, then those of the baselines."""
    ours, *others = ([result[member] for result in _results(port, requests[0])] for port in ports)
    for theirs in others:
        # `fluids` rounds bores to millimetres and fits its own fT, so they agree no more closely than this.
        np.testing.assert_allclose(ours, theirs, rtol=0.03, atol=0.05)
    connections = 32 if len(requests[0]) < 10_000 else 8 if len(requests[0]) < 200_000 else 2
    loads = [Load(port, requests, connections) for port in ports]
    rates = np.array([[load.rate() for load in loads] for _ in range(_ROUNDS + 1)][1:])
    report(name, np.median(rates[:, 0]), "/s")
    for place, baseline in enumerate(_BASELINES, 1):
        low, ratio, high = np.percentile(rates[:, 0] / rates[:, place], [25, 50, 75])
        report(f"  over the {baseline} baseline", ratio, "times", f"quartiles {low:.3g} to {high:.3g}", least=least)


def _alone(name: str, port: int, request: bytes) -> None:
    _results(port, request)
    with Connection(port) as connection:
        [taken] = in_turns(lambda: seconds(lambda: connection.call(request)), rounds=5)
    report(name, taken, "s", most=1)


def run() -> None:
    rng = random.Random(1)
    with service() as server, ExitStack() as stack:
        ports = [server.port, *(stack.enter_context(_baseline(kind)) for kind in _BASELINES)]
        for operation, member in (("head-loss", "head_loss"), ("npsh", "npsh_available")):
            for name, cases, flows, distinct, least in _LINES:
                requests = [wire(operation, workloads.lines(rng, operation, cases, flows)) for _ in range(distinct)]
                _compare(f"{operation}: {name}", ports, requests, member, least if operation == "head-loss" else 0)
        requests = [wire("operating-point", workloads.operating_points(rng, 1000)) for _ in range(10)]
        _compare("operating-point: 1,000 systems", ports, requests, "flow", 20)
        _alone(
            "pump-selection: 100 duties, 500 pumps",
            server.port,
            wire("pump-selection", workloads.selection(rng, 100, 500)),
        )
        _alone(
            "lateral: 1,000 laterals of 500 outlets", server.port, wire("lateral", workloads.laterals(rng, 1000, 500))
        )
