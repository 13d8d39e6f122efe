"""Makes an interpreter a home for plugins, whichever way it reaches the host."""

from __future__ import annotations

import os
import sys
from types import FrameType
from typing import Any, Callable

from . import (
    exit_functions,
    failures,
    host_calls,
    imports,
    loops,
    main_thread,
    on_import,
    output,
    plugin,
    signals,
)
from .settings import Setting, separate


def _leave_host() -> None:
    """A forked child, as multiprocessing makes them, has no way to the host."""
    host_calls.disconnect()
    signals.reset_after_fork()


def _on_nudge(frame: FrameType) -> None:
    signals.run_pending(frame)
    main_thread.serve(with_handlers=main_thread.is_waiting(frame))
    host_calls.check_time(frame)


def _separate_warnings(warnings: Any) -> None:
    common = warnings.filters
    separate(warnings, "filters", Setting(common, lambda _plugin: list(common)))
    separate(warnings, "showwarning")


def _separate_start_method(context: Any) -> None:
    """multiprocessing lets it be set only once."""
    chosen = Setting(vars(context._default_context)["_actual_context"])
    context.DefaultContext._actual_context = chosen.as_property()


def take_over(wake_host: Callable[[], None], has_own_process: bool) -> None:
    main_thread.connect(wake_host, _on_nudge)
    plugin.track_threads()
    failures.report_thread_errors()
    imports.install()
    output.capture()
    signals.install(has_own_process)
    exit_functions.install()
    separate(sys, "argv", Setting(sys.argv, lambda each: [each.file]))
    separate(sys, "excepthook")
    separate(sys, "unraisablehook")
    on_import.after("warnings", _separate_warnings)
    on_import.install_after("logging", "logs")
    on_import.install_after("pdb", "debugger")
    on_import.after("concurrent.futures.thread", plugin.track_submissions)
    on_import.after("asyncio", loops.adapt)
    on_import.after("multiprocessing.context", _separate_start_method)
    on_import.install_after("multiprocessing.spawn", "spawning")
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_leave_host)
