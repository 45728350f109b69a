"""Logs, as one JSON object a line on standard output."""

import logging
import os
import select
import sys
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import msgspec

from caudal.web.soon import Soon

# JSON lets these stand in a string, but some log readers take them for the end of a line.
_LINE_ENDS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
_encode = msgspec.json.Encoder().encode


def _line(level: str, message: str, members: dict[str, Any]) -> bytes:
    text = _encode({"time": datetime.now(UTC), "level": level, "message": message, "pid": os.getpid(), **members})
    return text if text.isascii() else text.decode().translate(_LINE_ENDS).encode()


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        failure = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return _line(record.levelname.lower(), record.getMessage(), getattr(record, "members", {}) | failure).decode()


class RequestLog:
    """A line for each request. It goes around `logging`, which would cost as much as a small calculation."""

    def __init__(self) -> None:
        self.is_on = logging.getLogger("caudal").isEnabledFor(logging.INFO)
        self._entries: list[dict[str, Any]] = []
        self._soon = Soon(self._flush)

    def add(self, members: dict[str, Any]) -> None:
        self._entries.append(members)
        self._soon.ask()

    def _flush(self) -> None:
        entries, self._entries, lines = self._entries, [], bytearray()
        with suppress(OSError):
            for members in entries:
                line = _line("info", "request", members) + b"\n"
                # A longer write to a pipe could be torn by another worker's.
                if len(lines) + len(line) > select.PIPE_BUF:
                    os.write(1, lines)
                    lines.clear()
                lines += line
            os.write(1, lines)


def configure_logs(level: str) -> None:
    handler = logging.StreamHandler(sys.stdout)
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("caudal", "gunicorn.error"):
        logging.getLogger(name).setLevel(level.upper())
