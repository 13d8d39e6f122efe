"""Gives each plugin signal handlers and an alarm of its own, and leaves the process's to the host.

The host listens for a plugin, and has the handler run when it is idle. An alarm is no signal at
all, but a thread that interrupts its plugin.
"""

from __future__ import annotations

import contextlib
import errno
import functools
import math
import os
import signal
import sys
import threading
import time
from types import FrameType
from typing import Any

from . import host_calls, main_thread
from .plugin import MAIN_THREAD, Plugin, current, is_in_plugin_code, plugins, running

# The host ends on these, and unloads its plugins first.
_ENDING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if name in dir(signal)]
_UNCATCHABLE = ("SIGKILL", "SIGSTOP")
# A signal for the whole process group reaches a child, and then comes again through the host.
_ECHO_SECONDS = 1
_NUDGE_EVERY_SECONDS = 0.005

_real = dict(vars(signal), kill=os.kill)
_has_own_process = False
_arrivals: dict[int, float] = {}


class _Signals:
    """Those of one plugin."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.handlers: dict[int, Any] = {}
        self.watched: set[int] = set()
        self.pending: list[int] = []
        self.alarm: _Alarm | None = None

    def run_pending(self, frame: FrameType | None = None) -> None:
        while self.pending:
            number = self.pending.pop(0)
            handler = self.handlers.get(number)
            try:
                if callable(handler):
                    handler(number, frame or sys._getframe())  # pyright: ignore[reportPrivateUsage]
            except (SystemExit, KeyboardInterrupt):
                if number not in _ENDING:
                    raise

    def deliver_soon(self, number: int) -> None:
        def deliver() -> None:
            if self.pending and not self.plugin.unloaded:
                name = signal.Signals(number).name
                host_calls.ask_for(self.plugin, "runSignalHandler", name, self.run_pending)

        self.pending.append(number)
        main_thread.post(deliver, runs_handlers=True)

    def hear_from_host(self, number: int) -> None:
        if time.monotonic() - _arrivals.pop(number, -math.inf) > _ECHO_SECONDS:
            self.pending.append(number)
        self.run_pending()

    def set_alarm(self, seconds: float, interval: float) -> tuple[float, float]:
        """Returns what was left of the one before."""
        earlier, self.alarm = self.alarm, _Alarm(self, seconds, interval) if seconds else None
        return earlier.cancel() if earlier else (0.0, 0.0)


class _Alarm:
    def __init__(self, owner: _Signals, seconds: float, interval: float) -> None:
        self._owner = owner
        self._due = time.monotonic() + seconds
        self._interval = interval
        self._cancelled = threading.Event()
        main_thread.start_own_thread(self._run)

    def left(self) -> tuple[float, float]:
        return max(self._due - time.monotonic(), 0.0), self._interval

    def cancel(self) -> tuple[float, float]:
        self._cancelled.set()
        with contextlib.suppress(ValueError):
            self._owner.pending.remove(signal.SIGALRM)
        return self.left()

    def _run(self) -> None:
        while not (self._cancelled.wait(self.left()[0]) or self._owner.plugin.unloaded):
            if self._interval:
                self._due = time.monotonic() + self._interval
            self._ring()
            if not self._interval:
                return

    def _ring(self) -> None:
        owner = self._owner
        if owner.handlers.get(signal.SIGALRM, signal.SIG_DFL) == signal.SIG_DFL:
            message = "its alarm rang, and it has no handler for SIGALRM"
            host_calls.notify("log", "ERROR", message, plugin=owner.plugin)
            return
        owner.deliver_soon(signal.SIGALRM)
        while signal.SIGALRM in owner.pending and not owner.plugin.unloaded:
            if running.plugin is owner.plugin:
                main_thread.nudge()
            time.sleep(_NUDGE_EVERY_SECONDS)


def _own() -> _Signals | None:
    """None where the real functions apply: outside any plugin, or in a forked child."""
    plugin = current()
    if not (plugin and host_calls.is_connected()):
        return None
    if _Signals not in plugin.settings:
        own = plugin.settings[_Signals] = _Signals(plugin)
        plugin.clean_ups["alarm"] = lambda: own.set_alarm(0, 0)
    return plugin.settings[_Signals]


def run_pending(frame: FrameType) -> None:
    """In the middle of the running plugin's code, where a handler's error interrupts it."""
    own = running.plugin and running.plugin.settings.get(_Signals)
    if own:
        own.run_pending(frame)


def _on_arrival(number: int, frame: FrameType | None) -> None:
    """The real handler, in a plugin's own process."""
    for plugin in plugins.values():
        own = plugin.settings.get(_Signals)
        if own and callable(own.handlers.get(number)):
            if number in _ENDING:
                _arrivals[number] = time.monotonic()
            own.deliver_soon(number)
    if frame and is_in_plugin_code(frame):
        run_pending(frame)


def _signal(own: _Signals, signalnum: int, handler: Any) -> Any:
    if threading.get_ident() != MAIN_THREAD:
        raise ValueError("signal only works in main thread of the main interpreter")
    if not callable(handler) and handler not in (signal.SIG_DFL, signal.SIG_IGN):
        raise TypeError("signal handler must be signal.SIG_IGN, signal.SIG_DFL, or a callable")
    name = signal.Signals(signalnum).name
    if name in _UNCATCHABLE:
        raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
    if _has_own_process and signalnum not in (*_ENDING, main_thread.NUDGE):
        _real["signal"](signalnum, _on_arrival if callable(handler) else handler)
    if callable(handler) and signalnum not in own.watched:
        own.watched.add(signalnum)
        hear = functools.partial(own.hear_from_host, signalnum)
        host_calls.ask_for(own.plugin, "watchSignal", name, hear)
    previous = _getsignal(own, signalnum)
    own.handlers[signalnum] = handler
    return previous


def _getsignal(own: _Signals, signalnum: int) -> Any:
    return own.handlers.get(signalnum, signal.SIG_DFL)


def _siginterrupt(_own: _Signals, _signalnum: int, _flag: bool) -> None:
    """It would change the host's handler."""


def _raise_signal(own: _Signals, signalnum: int) -> None:
    _kill(own, os.getpid(), signalnum)


def _kill(own: _Signals, pid: int, signalnum: int) -> None:
    """A plugin that signals itself means its own handler, unless it asks the host to end."""
    is_handled = own.handlers.get(signalnum, signal.SIG_DFL) != signal.SIG_DFL
    if not is_handled or pid != os.getpid() or signalnum in _ENDING:
        _real["kill"](pid, signalnum)
    elif threading.get_ident() == MAIN_THREAD:
        own.pending.append(signalnum)
        own.run_pending()
    else:
        own.deliver_soon(signalnum)


def _alarm(own: _Signals, seconds: int) -> int:
    return math.ceil(own.set_alarm(seconds, 0)[0])


def _setitimer(own: _Signals, which: int, seconds: float, interval: float = 0) -> object:
    if which == signal.ITIMER_REAL:
        return own.set_alarm(seconds, interval)
    if not _has_own_process:
        raise signal.ItimerError("a timer of processor time needs isolation = process")
    return _real["setitimer"](which, seconds, interval)


def _getitimer(own: _Signals, which: int) -> object:
    if which != signal.ITIMER_REAL:
        return _real["getitimer"](which)
    return own.alarm.left() if own.alarm else (0.0, 0.0)


def _replace(module: object, replacement: Any) -> None:
    name = replacement.__name__.removeprefix("_")
    if name not in _real:
        return

    @functools.wraps(_real[name])
    def dispatch(*args: Any, **kwargs: Any) -> Any:
        own = _own()
        return replacement(own, *args, **kwargs) if own else _real[name](*args, **kwargs)

    setattr(module, name, dispatch)


def install(has_own_process: bool) -> None:
    global _has_own_process
    _has_own_process = has_own_process
    if has_own_process:
        # These reach the whole process group, and it is for the host to unload the plugin.
        for number in _ENDING:
            signal.signal(number, _on_arrival)
    elif signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # Importing `signal` has taken it, as the program had no handler.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    for each in (_signal, _getsignal, _siginterrupt, _raise_signal, _alarm, _setitimer, _getitimer):
        _replace(signal, each)
    _replace(os, _kill)


def reset_after_fork() -> None:
    """Node's handlers would pass a signal for the child on to the host."""
    plugin = current()
    own = plugin and plugin.settings.get(_Signals)
    for number in {*_ENDING, *(own.handlers if own else ())}:
        _real["signal"](number, _getsignal(own, number) if own else signal.SIG_DFL)
