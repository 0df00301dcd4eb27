"""The argument of `python -c`. The host's modules come on standard input, so that none is on disk."""

import sys

# -c puts the current folder first, where a user's json.py would hide the standard library's.
sys.path[:] = [path for path in sys.path if path]
if sys.hexversion < 0x03090000:
    sys.exit("lpkit needs Python 3.9 or later")

import json  # noqa: E402
import types  # noqa: E402

for name, source in json.loads(sys.stdin.buffer.readline()):
    module = sys.modules[name] = types.ModuleType(name)
    module.__package__ = "_lpkit"
    exec(compile(source, "<" + name + ">", "exec"), module.__dict__)
sys.modules["_lpkit.main"].main()
