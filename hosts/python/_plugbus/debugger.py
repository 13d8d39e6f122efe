"""Gives pdb the host's console, or says why it cannot have it.

It replaces `pdb.set_trace` and not the hook of `breakpoint`, so PYTHONBREAKPOINT works as ever.
"""

from __future__ import annotations

import contextlib
import inspect
import io
import pdb
import sys
from types import FrameType
from typing import Any

from . import host_calls
from .plugin import OWNER_KEY, Plugin, current, is_machinery

_SUSPENDS = inspect.CO_COROUTINE | inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR

# Each is named once for each version of a plugin, since it may be in a handler of `tick`.
_skipped: set[tuple[int, str]] = set()


class _Console(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    def _asker(self) -> Plugin:
        """What the user has set with `break` outlives a reload."""
        return current() or self._plugin

    def write(self, text: str, /) -> int:
        printable = text.encode(errors="backslashreplace").decode()
        host_calls.ask_for(self._asker(), "debuggerWrite", printable)
        return len(text)

    def readline(self, _size: int = -1, /) -> str:  # pyright: ignore[reportIncompatibleMethodOverride]
        line = host_calls.ask_for(self._asker(), "debuggerRead")
        return "" if line is None else f"{line}\n"


def _is_plugins(frame: FrameType | None) -> bool:
    """Whether it is a plugin's code, or a library's that the plugin has called."""
    while frame and not is_machinery(frame.f_code.co_filename):
        if OWNER_KEY in frame.f_globals:
            return True
        frame = frame.f_back
    return False


def _is_outermost(frame: FrameType) -> bool:
    outer = frame.f_back
    while outer and OWNER_KEY not in outer.f_globals:
        outer = outer.f_back
    return outer is None and OWNER_KEY in frame.f_globals


class _Debugger(pdb.Pdb):
    """Never stops in this package, where `quit` would break more than one handler."""

    def __init__(self, plugin: Plugin, origin: FrameType) -> None:
        self._console: Any = _Console(plugin)
        self._origin = origin.f_code
        # SIGINT stays the host's.
        super().__init__(stdin=self._console, stdout=self._console, nosigint=True)

    def _may_stop(self, frame: FrameType) -> bool:
        return frame.f_code is self._origin or _is_plugins(frame)

    def stop_here(self, frame: FrameType) -> bool:
        return super().stop_here(frame) and self._may_stop(frame)

    def get_stack(self, f: Any, t: Any) -> tuple[list[tuple[FrameType, int]], int]:
        stack, index = super().get_stack(f, t)
        shown = [each for each in stack if not is_machinery(each[0].f_code.co_filename)]
        frames = [each[0] for each in shown]
        # After a wait, bdb's own index is that of the traceback's end.
        return (shown, frames.index(f)) if f in frames else (stack, index)

    def interaction(self, *args: Any, **kwargs: Any) -> None:
        """`interact` uses the standard streams."""
        before, sys.stdin = sys.stdin, self._console
        try:
            with (
                contextlib.redirect_stdout(self._console),
                contextlib.redirect_stderr(self._console),
            ):
                super().interaction(*args, **kwargs)
        finally:
            sys.stdin = before

    def dispatch_return(self, frame: FrameType, arg: Any) -> Any:
        """A step past the end of a handler must not stop in whichever one runs next."""
        tracer = super().dispatch_return(frame, arg)
        if self.stopframe is None and self.stoplineno != -1 and _is_outermost(frame):
            if frame.f_code.co_flags & _SUSPENDS:
                # It may only be waiting.
                self.set_next(frame)
            else:
                self.set_continue()
        return tracer

    def user_exception(self, frame: FrameType, exc_info: Any) -> None:
        if self._may_stop(frame):
            super().user_exception(frame, exc_info)
        else:
            # This is how bdb learns that an async handler has ended.
            self.set_continue()


def _why_not(plugin: Plugin) -> str | None:
    if not host_calls.is_connected():
        return "in a worker process; call the function directly, under plugbus run --debug"
    return host_calls.ask_for(plugin, "whyNoDebugger")


def _set_trace(*, header: str | None = None, **options: Any) -> None:
    frame = sys._getframe(1)  # pyright: ignore[reportPrivateUsage]
    plugin = host_calls.asker()
    why_not = _why_not(plugin)
    if why_not is not None:
        file = frame.f_code.co_filename
        place = f"{plugin.display(file) or file}:{frame.f_lineno}"
        if (plugin.number, place) not in _skipped:
            _skipped.add((plugin.number, place))
            message = f"{place}: breakpoint() is skipped, as pdb has no console {why_not}"
            if host_calls.is_connected():
                host_calls.notify("print", "WARN", message)
            else:
                host_calls.write_past_host(f"{message}\n")
        return
    debugger = _Debugger(plugin, frame)
    if header is not None:
        debugger.message(header)
    debugger.set_trace(frame, **options)


def install() -> None:
    pdb.set_trace = _set_trace
