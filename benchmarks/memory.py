"""A worker's memory: idle, over many requests, by the size of a request, and at the limits."""

import random
import time
from collections.abc import Iterator

from benchmarks import workloads
from benchmarks.client import Connection, wire
from benchmarks.measure import MIB, in_turns, peak_memory, report, seconds, service

_REQUESTS = 100_000


def _sweep(points: int) -> workloads.Json:
    return {"start": 5, "stop": 35, "count": points}


def _largest(rng: random.Random) -> Iterator[tuple[str, bytes]]:
    """Requests that each reach one or more of the default limits."""

    def request(operation: str, cases: list[workloads.Json], **members: object) -> bytes:
        return wire(operation, {"units": "metric", "cases": cases, **members})

    one, suction = workloads.line(rng, "head-loss", 0, 0), workloads.line(rng, "npsh", 0, 0)
    pipe = {"length": 1, "inner_diameter": 50, "roughness": 0}
    yield (
        "1,000,000 points, 7 columns",
        request(
            "npsh",
            [{**suction, "flows": _sweep(10**6), "npsh_required": 3}],
            fields=["flow", "npsh_available", "suction_loss", "npsh_required", "npsh_margin", "verdict", "min_level"],
        ),
    )
    yield "a breakdown of 10,000,000 numbers", request("head-loss", [{**one, "flows": _sweep(620_000)}], breakdown=True)
    yield "50,000 cases of 20 points", request("head-loss", [{"pipes": [pipe] * 5, "flows": _sweep(20)}] * 50_000)
    crowded = [{"pipes": [{**pipe, "fittings": [{"k": 1}] * 200}] * 500, "flows": [1]}] * 20
    yield "16 MiB of fittings", request("head-loss", crowded)
    yield "16 MiB of fittings, broken down", request("head-loss", crowded, breakdown=True)
    yield (
        "300,000 pipes with warnings",
        request("head-loss", [{"pipes": [{**pipe, "roughness": 11}] * 500, "flows": [0.4, 300]}] * 600),
    )
    yield "500,000 pairs of duty and pump", wire("pump-selection", workloads.selection(rng, 49, 10_000))


def _growth(rng: random.Random) -> None:
    requests = [wire(name, workloads.lines(rng, name, 1, 5)) for name in ("head-loss", "npsh") for _ in range(5000)]
    with service() as server, Connection(server.port) as connection:
        [worker] = server.workers()
        report("An idle worker", worker.memory_info().rss / MIB, "MiB", most=350)
        sizes = []
        # The first round fills the bounded caches.
        for count in (len(requests), _REQUESTS):
            for number in range(count):
                connection.call(requests[number % len(requests)])
            sizes.append(worker.memory_info().rss / MIB)
        report(
            f"Its growth over {_REQUESTS:,} requests", sizes[1] - sizes[0], "MiB", f"from {sizes[0]:.0f} MiB", most=1
        )


def _cost(rng: random.Random, cases: int, flows: int) -> tuple[float, float]:
    """Microseconds and bytes of peak memory for each point."""
    request = wire("head-loss", workloads.lines(rng, "head-loss", cases, flows))
    with service() as server, Connection(server.port) as connection:
        connection.call(wire("head-loss", workloads.lines(rng, "head-loss", 1, 1)))
        before = peak_memory(server.workers()[0].pid)
        [taken] = in_turns(lambda: seconds(lambda: connection.call(request)), rounds=5)
        grown = (peak_memory(server.workers()[0].pid) - before) * MIB
    return taken * 1e6 / (cases * flows), grown / (cases * flows)


def run() -> None:
    rng = random.Random(1)
    _growth(rng)
    costs = {points: _cost(rng, 1, points) for points in (10_000, 100_000, 1_000_000)}
    for place, (name, unit) in enumerate((("Time", "µs"), ("Memory", "B"))):
        detail = ", ".join(f"{cost[place]:.3g} {unit} at {points:,}" for points, cost in costs.items())
        report(
            f"{name} a point, at 1,000,000 over 10,000",
            costs[1_000_000][place] / costs[10_000][place],
            "times",
            detail,
            most=1.5,
        )
    for name, request in _largest(rng):
        with service() as server, Connection(server.port) as connection:
            taken, [worker] = seconds(lambda: connection.call(request)), server.workers()  # noqa: B023
            time.sleep(1.5)
            detail = f"{taken:.1f} s, then idle at {worker.memory_info().rss / MIB:.0f} MiB"
            report(f"Peak with {name}", peak_memory(worker.pid), "MiB", detail, most=1024)
