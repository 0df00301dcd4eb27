"""`influxdb3_local.cache`, which holds live objects from call to call."""

from __future__ import annotations

import math
from typing import Any

from .clock import now

# Each value with the time at which it expires.
Entries = dict[str, tuple[Any, float]]

# The seconds between two searches for entries that have expired.
SWEEP_EVERY = 10

_caches: dict[str, Entries] = {}
_next_sweep = -math.inf


def drop_cache(name: str) -> None:
    _caches.pop(name, None)


def _sweep() -> None:
    global _next_sweep
    if (time := now()) < _next_sweep:
        return
    _next_sweep = time + SWEEP_EVERY
    for entries in list(_caches.values()):
        for key, (_, expiry) in list(entries.items()):
            if expiry <= time:
                entries.pop(key, None)


class Cache:
    def __init__(self, name: str, global_name: str, default_ttl: float | None) -> None:
        self._own = _caches.setdefault(name, {})
        self._global = _caches.setdefault(global_name, {})
        self._default_ttl = math.inf if default_ttl is None else default_ttl
        _sweep()

    def put(self, key: str, value: Any, ttl: float | None = None, use_global: bool | None = None) -> None:
        if ttl is not None and not ttl >= 0:
            raise ValueError(f"ttl must be zero or more seconds, not {ttl}")
        self._entries(key, use_global)[key] = (value, now() + (self._default_ttl if ttl is None else ttl))

    def get(self, key: str, default: Any = None, use_global: bool | None = None) -> Any:
        value, expiry = self._entries(key, use_global).get(key, (default, math.inf))
        return value if expiry > now() else default

    def delete(self, key: str, use_global: bool | None = None) -> bool:
        return self._entries(key, use_global).pop(key, (None, -math.inf))[1] > now()

    def _entries(self, key: str, use_global: bool | None) -> Entries:
        if not isinstance(key, str):
            raise TypeError(f"a cache key must be a str, not {type(key).__name__}")
        return self._global if use_global else self._own
