"""Makes an interpreter a home for plugins, whichever way it reaches the host."""

from __future__ import annotations

import contextlib
import os
import signal
from typing import Callable, NoReturn

from . import failures, host_calls, imports, main_thread, output, plugin


def _leave_host() -> None:
    """A forked child, as multiprocessing makes them, has no way to the host."""

    def refuse(*_args: object) -> NoReturn:
        raise host_calls.HostError("api cannot be used in a forked process")

    host_calls.connect(refuse, refuse)
    # Node's handlers would pass a signal for the child on to the host.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    output.release()


def take_over(wake_host: Callable[[], None]) -> None:
    main_thread.connect(wake_host, host_calls.check_time)
    plugin.track_threads()
    failures.report_thread_errors()
    imports.install()
    output.capture()
    # Node marks the standard streams close-on-exec, which would leave child processes without them.
    for descriptor in range(3):
        with contextlib.suppress(OSError):
            os.set_inheritable(descriptor, True)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_leave_host)
