"""uvicorn's HTTP connection, with the guards against slow clients that it lacks."""

import asyncio
from http import HTTPStatus
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from caudal.errors import RequestError
from caudal.web.exchange import new_request_id
from caudal.web.replies import PROBLEM_JSON, problem_document

# Bytes a second that a client must keep up on average, once its first `timeout` seconds are spent.
LEAST_RATE = 32 * 1024
LARGEST_HEAD = 64 * 1024

_HEAD = b"HTTP/1.1 %d %s\r\ncontent-type: %s\r\ncontent-length: %d\r\nx-request-id: %s\r\nconnection: close\r\n\r\n"


class _HeadWithBody:
    """Stands in for one response's transport, and sends its head with the first bytes of its body.

    A balancer cannot retry once it has a head. Sent alone, one would turn a worker's death into a cut answer.
    """

    __slots__ = ("_head", "_transport", "close", "is_closing")

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self.close, self.is_closing = transport, transport.close, transport.is_closing
        self._head: bytes | None = None

    def write(self, data: bytes) -> None:
        if self._head is None and not data.startswith(b"HTTP/1.1 100 "):
            self._head = data
        elif self._head:
            self._transport.write(self._head + data)
            self._head = b""
        else:
            self._transport.write(data)


class _Parser(httptools.HttpRequestParser):
    """Ignores an offer to change protocol, such as Java's client makes, after which httptools drops the body."""

    plain_head = b""

    def feed_data(self, data: Any) -> None:
        while True:
            try:
                return super().feed_data(data)
            except httptools.HttpParserUpgrade as upgrade:
                if not self.plain_head:
                    raise
                data, self.plain_head = self.plain_head + data[upgrade.args[0] :], b""


class GuardedConnection(HttpToolsProtocol):
    """Drops a client that is too slow to send its request or to take its answer.

    A client starts each request with `timeout` seconds of credit. Waiting on it spends the credit, and
    each byte that it moves earns some back, up to the same amount. Time spent computing costs it nothing.
    """

    timeout = 10.0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.parser: _Parser = _Parser(self)
        self.parser.set_dangerous_leniencies(lenient_data_after_close=True)
        self._receiving = self._in_head = True
        self._ending = False
        self._head_size = self._moved = self._unsent = 0
        self._credit = self.timeout
        self._tick = min(1.0, self.timeout / 4)
        self._timer = self.loop.call_later(self._tick, self._check)

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._ending:
            return
        self._moved += len(data)
        was_in_head = self._in_head
        super().data_received(data)
        if self._ending:
            return
        if self._in_head and was_in_head:
            self._head_size += len(data)
            if self._head_size > LARGEST_HEAD:
                self._refuse(RequestError("headers_too_large", f"Send at most {LARGEST_HEAD:,} bytes of headers."))
        elif not self._receiving and self.cycle.response_complete and self.timeout_keep_alive_task is None:
            # Any byte stops uvicorn's idle timer, even the rest of a body that was already refused.
            self.timeout_keep_alive_task = self.loop.call_later(
                self.timeout_keep_alive, self.timeout_keep_alive_handler
            )

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self._receiving = self._in_head = True

    def on_headers_complete(self) -> None:
        if self.parser.should_upgrade() and self.parser.get_method() != b"CONNECT":
            lines = [b"%s: %s\r\n" % header for header in self.headers if header[0] != b"upgrade"]
            start = b"%s %s HTTP/1.1\r\n" % (self.parser.get_method(), self.url)
            self.parser.plain_head = b"".join([start, *lines, b"\r\n"])
            return
        self._in_head, self._head_size = False, 0
        super().on_headers_complete()
        # No write follows the head of an answer to HEAD.
        if self.cycle and self.cycle.scope is self.scope and self.scope["method"] != "HEAD":
            self.cycle.transport = _HeadWithBody(self.transport)  # type: ignore[assignment]

    def on_message_complete(self) -> None:
        if not self.parser.plain_head:
            self._receiving, self._credit = False, self.timeout
            super().on_message_complete()

    def resume_writing(self) -> None:
        self._moved += LEAST_RATE * int(self.timeout + 1)
        super().resume_writing()

    def send_400_response(self, msg: str) -> None:
        self._refuse(RequestError("invalid_http", "The request is not valid HTTP/1.1."))

    def _check(self) -> None:
        unsent = self.transport.get_write_buffer_size()
        moved, self._moved, self._unsent = self._moved + max(0, self._unsent - unsent), 0, unsent
        if unsent or (self._receiving and not self.flow.read_paused):
            self._credit = min(self.timeout, self._credit + moved / LEAST_RATE) - self._tick
        else:
            self._credit = self.timeout
        self._timer = self.loop.call_later(self._tick, self._check)
        if self._credit >= 0:
            return
        if unsent:
            self.transport.abort()
        elif self.scope is None:
            # A balancer may open a connection well before it has a request for it.
            self.transport.close()
        else:
            self._refuse(RequestError("request_timeout", "The request arrived too slowly. Send it without pauses."))

    def _refuse(self, error: RequestError) -> None:
        """Answer below the application, unless this request already has an answer, and close."""
        if (self._in_head or not self._receiving) and self.cycle and not self.cycle.response_complete:
            # The client would take the refusal for the answer to its earlier request, which is sound and still due.
            self.cycle.keep_alive, self._ending, self._receiving = False, True, False
            return
        if not self.transport.is_closing() and (self._in_head or not self.cycle or not self.cycle.response_started):
            body, request_id = problem_document(error), new_request_id()
            if not self._in_head and (exchange := self.scope.get("caudal")):
                exchange.status, exchange.problem, request_id = error.status, error.code, exchange.request_id  # type: ignore[attr-defined]

            phrase = HTTPStatus(error.status).phrase.encode()
            self.transport.write(_HEAD % (error.status, phrase, PROBLEM_JSON, len(body), request_id) + body)
        self.transport.close()
