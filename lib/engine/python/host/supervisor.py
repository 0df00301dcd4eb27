"""Ends the plugins' process, and all that it has started, however lpkit ends.

A thread could not do it: a plugin that is stuck in C code keeps every other thread from running.
"""

from __future__ import annotations

import contextlib
import os
import select
import signal
import threading


def fork_worker() -> None:
    """Returns in a new process. This one waits for that, and then ends in the same way."""
    if not hasattr(os, "fork"):
        return
    worker = os.fork()
    if worker == 0:
        os.setpgid(0, 0)
        return

    def end_worker(*_: object) -> None:
        for kill in (os.kill, os.killpg):
            with contextlib.suppress(OSError):
                kill(worker, signal.SIGKILL)

    def await_hangup() -> None:
        poll = select.poll()
        poll.register(0, select.POLLHUP)
        poll.poll()
        end_worker()

    signal.signal(signal.SIGTERM, end_worker)
    threading.Thread(target=await_hangup, daemon=True).start()
    code = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    with contextlib.suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    if code < 0:
        with contextlib.suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code)
