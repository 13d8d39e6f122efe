"""Describes an exception for the host's log."""

from __future__ import annotations

import os
import threading
import traceback

from . import host_calls
from .plugin import Plugin, is_machinery, starter_of
from .settings import separate


def _trim(report: traceback.TracebackException | None) -> None:
    """Leaves our own frames out, in chained exceptions too."""
    if report:
        report.stack[:] = [frame for frame in report.stack if not is_machinery(frame.filename)]
        _trim(report.__cause__)
        _trim(report.__context__)


def _headline(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return f"SystemExit: sys.exit({error.code!r}) does not end the host"
    if isinstance(error, host_calls.HostError):
        return str(error)
    try:
        text = error.msg if isinstance(error, SyntaxError) else str(error)
    except Exception:
        text = ""
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def describe(plugin: Plugin, error: BaseException) -> dict[str, str]:
    report = traceback.TracebackException.from_exception(error)
    _trim(report)
    places = [(frame.filename, frame.lineno) for frame in report.stack]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    if isinstance(error, host_calls.HostError) and error.origin:
        places.insert(0, error.origin)
    failure = {"message": _headline(error)}
    for file, line in places:
        shown = plugin.display(file)
        if shown:
            failure["location"] = f"{shown}:{line or 1}"

    trace = list(report.format())
    # Its last line says what the headline does.
    if len(trace) > 1 and trace[-1].startswith((type(error).__name__, "_plugbus.")):
        trace.pop()
    failure["trace"] = "".join(trace).rstrip().replace(f'File "{plugin.root}{os.sep}', 'File "')
    return failure


def report(plugin: Plugin, what: str, error: BaseException) -> None:
    """Logs an error that no caller can catch."""
    host_calls.notify("report", what, describe(plugin, error), plugin=plugin)


def report_thread_errors() -> None:
    def hook(args: threading.ExceptHookArgs) -> None:
        plugin = args.thread and starter_of(args.thread)
        error = args.exc_value
        if not (plugin and args.thread and error):
            fallback(args)
        # A refusal is how the thread of an unloaded plugin is meant to end.
        elif not isinstance(
            error, (SystemExit, host_calls.HostError) if plugin.unloaded else SystemExit
        ):
            report(plugin, "a thread", error)

    fallback = threading.excepthook
    threading.excepthook = hook
    separate(threading, "excepthook")
