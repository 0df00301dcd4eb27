"""InfluxDB 3's LineBuilder, with its checks and its spelling."""

from __future__ import annotations

import functools
import math


class InfluxDBError(Exception):
    pass


class InvalidMeasurementError(InfluxDBError):
    pass


class InvalidKeyError(InfluxDBError):
    pass


class InvalidLineError(InfluxDBError):
    pass


@functools.lru_cache(maxsize=4096)
def _checked(key: str) -> str:
    if not key:
        raise InvalidKeyError("a key cannot be empty")
    for character, name in ((" ", "spaces"), (",", "commas"), ("=", "equals signs")):
        if character in key:
            raise InvalidKeyError(f"key {key!r} cannot contain {name}")
    return key


def _escape_tag(value: str) -> str:
    return value.replace("\\", "\\\\").replace(",", "\\,").replace("=", "\\=").replace(" ", "\\ ")


class LineBuilder:
    def __init__(self, measurement: str) -> None:
        if " " in measurement:
            raise InvalidMeasurementError(f"measurement {measurement!r} cannot contain spaces")
        self.measurement = measurement
        self.tags: dict[str, str] = {}
        # Each value as line protocol spells it.
        self.fields: dict[str, str] = {}
        self._timestamp_ns: int | None = None

    def tag(self, key: str, value: object) -> LineBuilder:
        self.tags[_checked(key)] = str(value)
        return self

    def int64_field(self, key: str, value: int) -> LineBuilder:
        self.fields[_checked(key)] = f"{value}i"
        return self

    def uint64_field(self, key: str, value: int) -> LineBuilder:
        if value < 0:
            raise ValueError(f"unsigned field {key!r} cannot be negative")
        self.fields[_checked(key)] = f"{value}u"
        return self

    def float64_field(self, key: str, value: float) -> LineBuilder:
        is_whole = value % 1 == 0
        is_minus_zero = is_whole and value == 0 and math.copysign(1, value) < 0
        self.fields[_checked(key)] = f"{int(value)}.0" if is_whole and not is_minus_zero else str(value)
        return self

    def string_field(self, key: str, value: str) -> LineBuilder:
        self.fields[_checked(key)] = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        return self

    def bool_field(self, key: str, value: bool) -> LineBuilder:
        self.fields[_checked(key)] = "t" if value else "f"
        return self

    def time_ns(self, timestamp_ns: int) -> LineBuilder:
        self._timestamp_ns = timestamp_ns
        return self

    def build(self) -> str:
        if not self.fields:
            raise InvalidLineError(f"at least one field is required in a line of {self.measurement!r}")
        tags = "".join([f",{key}={_escape_tag(value)}" for key, value in self.tags.items()])
        fields = ",".join([key.replace("\\", "\\\\") + "=" + value for key, value in self.fields.items()])
        time = "" if self._timestamp_ns is None else f" {self._timestamp_ns}"
        return self.measurement.replace(",", "\\,") + f"{tags} {fields}{time}"
