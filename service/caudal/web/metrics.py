"""Prometheus metrics. Every label takes its values from a closed set, never from a request."""

import os
import platform
from collections import defaultdict
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess

from caudal.engine.job import Job
from caudal.operations import OPERATIONS
from caudal.version import VERSION
from caudal.web.soon import Soon

UNKNOWN = "unknown"
MEDIA_TYPE = b"text/plain; version=0.0.4; charset=utf-8"

_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()

        self._pending: defaultdict[Counter | Gauge, int] = defaultdict(int)
        self._timings: list[tuple[str, float]] = []
        self._soon = Soon(self._flush)

        def counter(name: str, text: str, *labels: str) -> Counter:
            return Counter(name, text, ("operation", *labels), registry=registry)

        duration = Histogram(
            "caudal_request_duration_seconds",
            "Time from a request's headers to its answer's last write.",
            ("operation",),
            buckets=_BUCKETS,
            registry=registry,
        )
        # `labels` takes a lock and builds a key on each call, so its results are kept.
        self._duration = cache(duration.labels)
        self._requests = cache(counter("caudal_requests", "Requests answered.", "status").labels)
        self._cases = cache(counter("caudal_cases", "Cases answered.").labels)
        self._points = cache(counter("caudal_points", "Points in the cases answered.").labels)
        self._errors = cache(counter("caudal_case_errors", "Cases that ended in an error.", "code").labels)
        self._warnings = cache(counter("caudal_warnings", "Warnings raised.", "code").labels)
        self._in_flight = Gauge(
            "caudal_requests_in_flight",
            "Calculations being received, queued or computed.",
            multiprocess_mode="livesum",
            registry=registry,
        )
        self.backlog = Gauge(
            "caudal_backlog_bytes",
            "The weight of admitted work that is not yet answered.",
            ("lane",),
            multiprocess_mode="livesum",
            registry=registry,
        ).labels
        build = Gauge(
            "caudal_build_info", "Always 1.", ("version", "python"), multiprocess_mode="max", registry=registry
        )
        build.labels(VERSION, platform.python_version()).set(1)
        # A counter that first appears at 1 shows no increase, so those that alerts watch start at 0.
        for operation in OPERATIONS:
            self._cases(operation)
            self._points(operation)
            for status in (200, 500, 503):
                self._requests(operation, status)

    def add_in_flight(self, change: int) -> None:
        self._pending[self._in_flight] += change
        self._soon.ask()

    def count(self, operation: str, status: int, seconds: float, job: Job | None) -> None:
        pending = self._pending
        pending[self._requests(operation, status)] += 1
        self._timings.append((operation, seconds))
        if job:
            pending[self._cases(operation)] += job.cases
            pending[self._points(operation)] += job.points
            for code, count in job.errors.items():
                pending[self._errors(operation, code)] += count
            for code, count in job.warnings.items():
                pending[self._warnings(operation, code)] += count
        self._soon.ask()

    def _flush(self) -> None:
        while self._timings:
            operation, seconds = self._timings.pop()
            self._duration(operation).observe(seconds)
        while self._pending:
            metric, amount = self._pending.popitem()
            if amount:
                metric.inc(amount)

    def render(self) -> bytes:
        """The metrics of all workers, which share them through files."""
        self._flush()
        if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            return generate_latest(self._registry)
        registry = CollectorRegistry()
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        return generate_latest(registry)
