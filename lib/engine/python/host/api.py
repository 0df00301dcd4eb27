"""`influxdb3_local`, a plugin's first argument."""

from __future__ import annotations

import json
import sys
from typing import Any, Protocol

from .cache import Cache
from .channel import Channel, Message


class Buildable(Protocol):
    def build(self) -> str: ...


class QueryError(Exception):
    pass


def _require_str(value: object, what: str) -> None:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a str, not {type(value).__name__}")


def _built(line_builder: Buildable) -> str:
    text = line_builder.build()
    if type(text) is not str:
        _require_str(text, "what build() returns")
    return text


def _checked_database(name: str) -> str:
    _require_str(name, "db_name")
    # The name goes into a CONTEXT line, which is trimmed when it is read.
    if name in ("", "_internal") or name != name.strip() or not name.isprintable():
        raise Exception(f"cannot write to a database named {name!r}")
    return name


class InfluxDB3Local:
    def __init__(self, channel: Channel, call: Message) -> None:
        self.cache = Cache(call["cache"]["name"], call["cache"]["globalName"], call["cache"].get("ttl"))
        self._channel = channel
        self._call: int = call["call"]
        self._database: str = call["database"]
        self._is_over = False
        # By database; None is the trigger's own.
        self._queued: dict[str | None, list[str]] = {}

    def info(self, *args: object) -> None:
        self._log("INFO", args)

    def warn(self, *args: object) -> None:
        self._log("WARN", args)

    def error(self, *args: object) -> None:
        self._log("ERROR", args)

    def write(self, line_builder: Buildable) -> None:
        self._go_on()
        self._queued.setdefault(None, []).append(_built(line_builder))

    def write_to_db(self, db_name: str, line_builder: Buildable) -> None:
        self._go_on()
        database = None if db_name == self._database else _checked_database(db_name)
        self._queued.setdefault(database, []).append(_built(line_builder))

    def write_sync(self, line_builder: Buildable, no_sync: bool) -> None:
        self._write_now(None, line_builder)

    def write_sync_to_db(self, db_name: str, line_builder: Buildable, no_sync: bool) -> None:
        self._write_now(_checked_database(db_name), line_builder)

    def query(self, query: str, args: dict[str, str] | None = None, database: str | None = None) -> Any:
        _require_str(query, "query")
        _require_str("" if database is None else database, "database")
        for name, value in (args or {}).items():
            _require_str(value, f"parameter {name!r}")
        reply, rows = self._ask({"op": "query", "sql": query, "parameters": args or {}, "database": database})
        if "error" in reply:
            raise QueryError(reply["error"])
        return json.loads(rows)

    def _go_on(self) -> None:
        if self._is_over:
            raise KeyboardInterrupt("the call is over")

    def _ask(self, message: Message, body: bytes = b"") -> tuple[Message, bytes]:
        self._go_on()
        answer = self._channel.ask({**message, "call": self._call}, body)
        self._go_on()
        return answer

    def _log(self, level: str, args: tuple[object, ...]) -> None:
        self._go_on()
        sys.stderr.flush()
        text = " ".join(map(str, args)).encode(errors="backslashreplace")
        self._channel.send({"op": "log", "call": self._call, "level": level}, text)

    def _write_now(self, database: str | None, line_builder: Buildable) -> None:
        reply, _ = self._ask({"op": "write", "database": database}, _built(line_builder).encode())
        if "error" in reply:
            raise Exception(reply["error"])


def send_queued(api: InfluxDB3Local, is_itemized: bool) -> None:
    """Hands over the lines of a call that went well. As a method, plugins would see it."""
    for database, texts in api._queued.items():
        for text in texts if is_itemized else ["\n".join(texts)]:
            api._channel.send({"op": "queued", "call": api._call, "database": database}, text.encode())


def end_call(api: InfluxDB3Local) -> None:
    api._is_over = True
