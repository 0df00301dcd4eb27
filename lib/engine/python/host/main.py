"""Takes calls from lpkit and runs each on a thread, so that one plugin can wait for another."""

from __future__ import annotations

import builtins
import contextlib
import datetime
import faulthandler
import linecache
import os
import pickle
import sys
import threading
import traceback
from typing import Any

from .api import InfluxDB3Local, end_call, send_queued
from .cache import drop_cache
from .channel import Channel, Message
from .clock import set_tick
from .line_builder import LineBuilder
from .loader import load_plugin
from .responses import to_response
from .supervisor import fork_worker

ENTRY_POINTS = ("process_writes", "process_scheduled_call", "process_request")

EPOCH = datetime.datetime(1970, 1, 1)


def _plugin_frames(frames: traceback.StackSummary) -> traceback.StackSummary:
    own = ("<_lpkit", "<frozen importlib", threading.__file__)
    return traceback.StackSummary.from_list([frame for frame in frames if not frame.filename.startswith(own)])


def _describe(error: BaseException) -> Message:
    linecache.checkcache()
    whole = traceback.TracebackException.from_exception(error)
    part: traceback.TracebackException | None = whole
    while part:
        part.stack = _plugin_frames(part.stack)
        part = part.__cause__ or part.__context__
    failure = {"summary": f"{type(error).__name__}: {error}", "traceback": "".join(whole.format())}
    cause: BaseException | None = error
    while cause and not isinstance(cause, ModuleNotFoundError):
        cause = cause.__cause__ or cause.__context__
    return {**failure, "missingModule": cause.name} if isinstance(cause, ModuleNotFoundError) else failure


def _arguments(call: Message, body: bytes) -> tuple[Any, ...]:
    if call["entry"] == "process_writes":
        return (pickle.loads(body),)
    if call["entry"] == "process_scheduled_call":
        return (EPOCH + datetime.timedelta(seconds=call["callTime"]),)
    return call["query"], call["headers"], body


class Call(threading.Thread):
    def __init__(self, channel: Channel, message: Message, body: bytes) -> None:
        super().__init__(daemon=True)
        self.channel = channel
        self.message = message
        self.body = body
        if "clock" in message:
            set_tick(message["plugin"], int(message["clock"]))
        self.api = InfluxDB3Local(channel, message)
        self.is_loaded = False

    def run(self) -> None:
        try:
            outcome, body = self.call_plugin()
        except BaseException as error:
            outcome, body = {"failure": {**_describe(error), "isLoaded": self.is_loaded}}, b""
        end_call(self.api)
        sys.stderr.flush()
        self.channel.send({"op": "done", "call": self.message["call"], **outcome}, body)

    def call_plugin(self) -> tuple[Message, bytes]:
        message = self.message
        names = load_plugin(message["plugin"])
        if message["entry"] not in names:
            return {"entryPoints": [name for name in ENTRY_POINTS if name in names]}, b""
        self.is_loaded = True
        result = names[message["entry"]](self.api, *_arguments(message, self.body), message.get("args"))
        response, body = to_response(result) if message["entry"] == "process_request" else (None, b"")
        send_queued(self.api, message.get("isItemized", False))
        return {"response": response}, body

    def cancel(self) -> None:
        """Says where the call is, and raises KeyboardInterrupt in it once it next runs Python code."""
        end_call(self.api)
        if frame := sys._current_frames().get(self.ident or 0):
            stack = "".join(_plugin_frames(traceback.extract_stack(frame)).format())
            self.channel.send({"op": "stack", "call": self.message["call"]}, stack.encode(errors="replace"))
            # Not every build of Python has it.
            with contextlib.suppress(ImportError):
                import ctypes

                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self.ident or 0), ctypes.py_object(KeyboardInterrupt)
                )


def main() -> None:
    fork_worker()
    channel = Channel()
    faulthandler.enable(2, all_threads=False)
    vars(builtins)["LineBuilder"] = LineBuilder
    channel.send({"op": "ready", "executable": sys.executable})
    while received := channel.receive():
        message, body = received
        if message["op"] == "call":
            Call(channel, message, body).start()
        elif message["op"] == "drop-cache":
            drop_cache(message["name"])
        else:
            for thread in threading.enumerate():
                if isinstance(thread, Call) and thread.message["call"] == message["call"]:
                    thread.cancel()
    os._exit(0)
