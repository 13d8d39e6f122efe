"""Keeps a plugin's `os.chdir` from moving the host and the other plugins.

A process has one working directory, so it changes whenever that plugin's code begins or pauses.
"""

from __future__ import annotations

import os
import sys
import threading
from typing import Any, Callable

from . import host_calls
from .plugin import MAIN_THREAD, Plugin, current, moved, running

_CLONE_FS = 0x200

_chdir = os.chdir
# The host's directory, while a plugin's is in force.
_home: str | None = None


def follow(plugin: Plugin | None) -> None:
    """Goes to that plugin's directory, or to the host's."""
    global _home
    if plugin and plugin in moved:
        _home = _home or os.getcwd()
        # If the directory is gone, the plugin gets the error once.
        place = moved.pop(plugin)
        try:
            _chdir(place)
        except OSError:
            follow(None)
            raise
        moved[plugin] = place
    elif _home:
        place, _home = _home, None
        _chdir(place)


def _at_home(call: Callable[..., Any]) -> Callable[..., Any]:
    def call_at_home(*args: object) -> Any:
        if not _home:
            return call(*args)
        follow(None)
        try:
            return call(*args)
        finally:
            follow(running.plugin)

    return call_at_home


def _detach_thread() -> bool:
    """Only Linux lets a thread have a working directory of its own."""
    import ctypes

    return sys.platform == "linux" and ctypes.CDLL(None).unshare(_CLONE_FS) == 0


def _warn(plugin: Plugin, problem: str) -> None:
    if problem not in plugin.settings:
        plugin.settings[problem] = True
        advice = "use absolute paths, or set isolation = process"
        host_calls.notify("log", "WARN", f"os.chdir {problem}; {advice}", plugin=plugin)


def _for_own_plugin(change: Callable[[Any], None]) -> Callable[[Any], None]:
    def change_own(path: Any) -> None:
        global _home
        plugin = current()
        if not (plugin and host_calls.is_connected()):
            return change(path)
        if threading.get_ident() != MAIN_THREAD:
            if not _detach_thread():
                _warn(plugin, "in a thread moves the whole host")
            return change(path)
        home = _home or os.getcwd()
        change(path)
        if os.getcwd() == home:
            _home = None
            moved.pop(plugin, None)
            return None
        _home, moved[plugin] = home, os.getcwd()
        host_calls.wrap_once(_at_home)
        if plugin.threads():
            _warn(plugin, "does not move the threads that run already")
        return None

    return change_own


def _take_threads_along() -> None:
    start = threading.Thread.start

    def start_in_place(self: threading.Thread, *args: Any, **kwargs: Any) -> None:
        plugin, run = current(), self.run
        if plugin and plugin in moved and threading.get_ident() == MAIN_THREAD:
            place = moved[plugin]

            def run_in_place() -> None:
                del self.run
                if _detach_thread():
                    _chdir(place)
                else:
                    _warn(plugin, "does not move the plugin's threads on this system")
                run()

            self.run = run_in_place
        start(self, *args, **kwargs)

    threading.Thread.start = start_in_place


def install() -> None:
    for name in ("chdir", "fchdir"):
        if hasattr(os, name):
            setattr(os, name, _for_own_plugin(getattr(os, name)))
    _take_threads_along()
