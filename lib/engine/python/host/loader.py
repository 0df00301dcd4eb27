"""Finds a plugin's entry point, as InfluxDB 3 does."""

from __future__ import annotations

import builtins
import importlib.util
import os
import sys
import threading
import types
from typing import Any

_compiled: dict[str, tuple[int, types.CodeType]] = {}
_packages: dict[str, types.ModuleType] = {}
_import_lock = threading.Lock()


def _run_file(path: str) -> dict[str, Any]:
    """A single file is run anew for each call, so its variables do not last."""
    changed = os.stat(path).st_mtime_ns
    if path not in _compiled or _compiled[path][0] != changed:
        with open(path, "rb") as file:
            _compiled[path] = (changed, compile(file.read(), path, "exec", dont_inherit=True))
    names: dict[str, Any] = {"__builtins__": builtins}
    exec(_compiled[path][1], names)
    return names


def _import_folder(path: str) -> types.ModuleType:
    """A folder is a package of its own name, and is imported once."""
    parent, name = os.path.split(path)
    while name in sys.modules or "." in name:
        name = name.replace(".", "_") + "_"
    spec = importlib.util.spec_from_file_location(name, os.path.join(path, "__init__.py"))
    assert spec and spec.loader
    package = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, parent)
    try:
        spec.loader.exec_module(package)
    except BaseException:
        del sys.modules[name]
        raise
    finally:
        sys.path.remove(parent)
    return package


def load_plugin(path: str) -> dict[str, Any]:
    if not os.path.isdir(path):
        return _run_file(path)
    with _import_lock:
        if path not in _packages:
            _packages[path] = _import_folder(path)
    return _packages[path].__dict__
