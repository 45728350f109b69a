"""How long a small request waits beside large ones on the same worker, and how long a refusal or a start takes."""

import asyncio
import random
import subprocess
import tempfile
import time
from functools import partial

import numpy as np
import uvloop

from benchmarks import workloads
from benchmarks.client import Pool, body_of, wire
from benchmarks.measure import MIB, PYTHON, in_turns, report, seconds, service
from tests.server import Server

_DURATION, _PAUSE = 8.0, 0.01


async def _waits(port: int, small: bytes, large: bytes | None) -> list[float]:
    """Small requests leave at a steady rate whether or not earlier ones are back, so no stall goes unseen."""
    pool, end = Pool(port), time.perf_counter() + _DURATION

    async def keep_busy() -> None:
        while large and time.perf_counter() < end:
            await pool.call(large)

    async def timed() -> float:
        started = time.perf_counter()
        await pool.call(small)
        return time.perf_counter() - started

    busy, calls = asyncio.create_task(keep_busy()), []
    while time.perf_counter() < end:
        calls.append(asyncio.create_task(timed()))
        await asyncio.sleep(_PAUSE)
    await busy
    waits = await asyncio.gather(*calls)
    pool.close()
    return waits


def _refusal(server: Server, body: bytes) -> float:
    started = time.perf_counter()
    response = server.client.post("/v1/head-loss", content=body, headers={"content-type": "application/json"})
    if not response.is_client_error:
        raise RuntimeError("A faulty request was not refused.")
    return time.perf_counter() - started


def _start(**settings: object) -> float:
    started = time.perf_counter()
    with service(**settings):
        return time.perf_counter() - started


def run() -> None:
    rng = random.Random(1)
    small = wire("head-loss", workloads.lines(rng, "head-loss", 1, 1))
    with service() as server:
        for name, cases, flows in (
            ("alone", 0, 0),
            ("beside 1,000 lines", 1000, 1),
            ("beside 30,000 lines", 30_000, 1),
            ("beside 1,000,000 flows", 1, 1_000_000),
        ):
            large = wire("head-loss", workloads.lines(rng, "head-loss", cases, flows)) if cases else None
            median, tail = np.percentile(uvloop.run(_waits(server.port, small, large)), [50, 99]) * 1e3
            report(f"99th percentile, small request {name}", tail, "ms", f"median {median:.2f} ms")
        sound = body_of(workloads.lines(rng, "head-loss", 40_000, 1))
        start, _, end = sound.rpartition(b'"k":')
        for name, body in (("a negative last K", start + b'"k":-' + end), ("its end cut off", sound[:-1])):
            [taken] = in_turns(partial(_refusal, server, body), rounds=3)
            report(f"Refusing {len(body) / MIB:.0f} MiB with {name}", taken, "s", most=1)
    report("Ready, from a warm cache", in_turns(_start, rounds=3)[0], "s", most=5)
    with tempfile.TemporaryDirectory() as empty:
        report("Ready, compiling the kernels", _start(cache_dir=empty), "s")
    command = [*PYTHON, "-m", "caudal", "--help"]
    [taken] = in_turns(lambda: seconds(lambda: subprocess.run(command, capture_output=True, check=True)), rounds=5)
    report("caudal --help", taken, "s", most=0.5)
