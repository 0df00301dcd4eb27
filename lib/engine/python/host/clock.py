"""The simulated clock of a replayed schedule.

Only a plugin's own files see it. Libraries keep the real one, which their time-outs and signatures need.
"""

from __future__ import annotations

import builtins
import datetime
import sys
import time
import types
from typing import Any

NANOSECONDS = 10**9

_tick: int | None = None
_tick_began = 0.0


def now_ns() -> int:
    """It runs in whole seconds, so that a quick call always gives the same result and a wait still ends."""
    return time.time_ns() if _tick is None else _tick + int(time.monotonic() - _tick_began) * NANOSECONDS


def now() -> float:
    return now_ns() / NANOSECONDS


class _LikeDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, datetime.datetime)


class _Datetime(datetime.datetime, metaclass=_LikeDatetime):
    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        return datetime.datetime(*args, **kwargs)

    @classmethod
    def now(cls, tz: datetime.tzinfo | None = None) -> Any:
        return datetime.datetime.fromtimestamp(now(), tz)

    @classmethod
    def utcnow(cls) -> Any:
        return cls.now(datetime.timezone.utc).replace(tzinfo=None)


def _copy_of(module: types.ModuleType, **changes: object) -> types.ModuleType:
    copy = types.ModuleType(module.__name__)
    copy.__dict__.update(module.__dict__, **changes)
    return copy


def _simulate_for(plugin: str) -> None:
    simulated = {
        "time": _copy_of(time, time=now, time_ns=now_ns),
        "datetime": _copy_of(datetime, datetime=_Datetime),
    }
    real_import = builtins.__import__

    def import_module(name: str, *args: Any, **kwargs: Any) -> types.ModuleType:
        module = real_import(name, *args, **kwargs)
        is_plugin = name in simulated and sys._getframe(1).f_code.co_filename.startswith(plugin)
        return simulated[name] if is_plugin and module.__name__ == name else module

    builtins.__import__ = import_module


def set_tick(plugin: str, tick: int) -> None:
    global _tick, _tick_began
    if _tick is None:
        _simulate_for(plugin)
    _tick, _tick_began = tick, time.monotonic()
