"""What surrounds every request, routed or not: its id, its metrics and its log line."""

import asyncio
import random
import re
import time
from collections.abc import Mapping
from typing import Any

from caudal.engine.job import Job
from caudal.errors import RequestError
from caudal.web.lanes import Ticket
from caudal.web.logs import RequestLog
from caudal.web.metrics import UNKNOWN, Metrics
from caudal.web.replies import problem

# nginx's status for a client that left before its answer. It is logged and counted, never sent.
CLIENT_GONE = 499

_SAFE_ID = re.compile(rb"[\x21-\x7e]{1,200}")


def new_request_id() -> bytes:
    """It need not be secret. Python seeds `random` anew in each forked worker."""
    return b"%032x" % random.getrandbits(128)


class Exchange:
    """What the handlers and the wrapper share about one request. It is `scope["caudal"]`."""

    __slots__ = ("headers", "job", "problem", "request_id", "status", "ticket")

    def __init__(self, scope: Any) -> None:
        self.headers: dict[bytes, bytes] = dict(scope["headers"])
        given = self.headers.get(b"x-request-id", b"")
        self.request_id = given if given and _SAFE_ID.fullmatch(given) else new_request_id()
        self.status = CLIENT_GONE
        self.problem: str | None = None
        self.job: Job | None = None
        self.ticket: Ticket | None = None


class Observed:
    """Wraps the whole application, because Litestar's own middleware never sees a 404 or a 405."""

    def __init__(self, app: Any, metrics: Metrics, labels: Mapping[str, str]) -> None:
        self._app, self._metrics, self._labels = app, metrics, labels
        self._log = RequestLog()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = time.perf_counter()
        exchange = scope["caudal"] = Exchange(scope)

        async def send_with_id(message: Any) -> None:
            if message["type"] == "http.response.start":
                exchange.status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", exchange.request_id)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:
            # The shutdown timeout has passed. uvicorn would answer 500, which a balancer does not retry.
            if exchange.status != CLIENT_GONE:
                raise
            exchange.problem = "shutting_down"
            error = RequestError("shutting_down", "This worker has shut down. Use another replica.")
            await problem(error)(scope, receive, send_with_id)
        finally:
            if exchange.ticket:
                exchange.ticket.release()
            self._record(scope, exchange, time.perf_counter() - started)
            # An open connection holds its last scope, which must not keep a large request alive.
            exchange.job = None

    def _record(self, scope: Any, exchange: Exchange, seconds: float) -> None:
        operation, job = self._labels.get(scope["path"], UNKNOWN), exchange.job
        self._metrics.count(operation, exchange.status, seconds, job)
        if not self._log.is_on:
            return
        members = {
            "request_id": exchange.request_id.decode(),
            "method": scope["method"],
            "path": scope["path"][:200],
            "operation": operation,
            "status": exchange.status,
            "duration_ms": round(seconds * 1e3, 3),
        }
        if exchange.problem:
            members["code"] = exchange.problem
        if job:
            members.update(cases=job.cases, points=job.points, case_errors=sum(job.errors.values()))
        self._log.add(members)
