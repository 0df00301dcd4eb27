"""Messages to and from lpkit, in the frames that lib/engine/sql/frames.ts describes."""

from __future__ import annotations

import io
import itertools
import json
import os
import queue
import struct
import sys
import threading
from typing import Any

Message = dict[str, Any]

LENGTHS = struct.Struct("<II")

# Whatever a start-up file of the user's has printed comes before this.
GREETING = b"\0lpkit\0"


class Channel:
    def __init__(self) -> None:
        """Takes standard input and output for itself, so that no plugin or library can disturb them."""
        sys.stdout.flush()
        self._input = os.fdopen(os.dup(0), "rb")
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._output.write(GREETING)
        self._lock = threading.Lock()
        self._numbers = itertools.count()
        self._waiting: dict[int, queue.SimpleQueue[tuple[Message, bytes]]] = {}
        sys.stdout = sys.stderr = io.TextIOWrapper(
            io.BufferedWriter(_Prints(self)), "utf-8", "backslashreplace", line_buffering=True
        )

    def send(self, message: Message, body: bytes = b"") -> None:
        head = json.dumps(message).encode()
        with self._lock:
            self._output.write(LENGTHS.pack(len(head), len(body)) + head)
            self._output.write(body)
            self._output.flush()

    def ask(self, message: Message, body: bytes = b"") -> tuple[Message, bytes]:
        number = next(self._numbers)
        reply = self._waiting[number] = queue.SimpleQueue()
        self.send({**message, "request": number}, body)
        return reply.get()

    def receive(self) -> tuple[Message, bytes] | None:
        """The next message that is no reply, or None once lpkit has gone."""
        while len(lengths := self._input.read(LENGTHS.size)) == LENGTHS.size:
            head_length, body_length = LENGTHS.unpack(lengths)
            head, body = self._input.read(head_length), self._input.read(body_length)
            if (len(head), len(body)) != (head_length, body_length):
                break
            message = json.loads(head)
            if message["op"] != "reply":
                return message, body
            self._waiting.pop(message["request"]).put((message, body))
        return None


class _Prints(io.RawIOBase):
    """Sends what a plugin prints through the channel, which keeps it in order with what it logs."""

    name = "<stderr>"

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._process = os.getpid()

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 2

    def write(self, data: Any) -> int:
        if os.getpid() != self._process:
            return os.write(2, data)
        self._channel.send({"op": "print"}, bytes(data))
        return len(data)
