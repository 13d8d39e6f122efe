"""One plugin, and which plugin the running code belongs to."""

from __future__ import annotations

import os
import sys
import threading
import weakref
from types import CodeType, FrameType, ModuleType
from typing import Any

# In the globals of a plugin's modules.
OWNER_KEY = "__plugbus_plugin__"

MAIN_THREAD = threading.get_ident()

_PACKAGE = os.path.dirname(__file__)
_API = os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(_PACKAGE))), "api")


def is_machinery(file: str) -> bool:
    return os.path.dirname(file) in (_PACKAGE, _API) or file.startswith("<frozen importlib")


def is_in_plugin_code(innermost: FrameType) -> bool:
    """False while this package is at work, be it through the standard library."""
    frame: FrameType | None = innermost
    while frame:
        if OWNER_KEY in frame.f_globals:
            return True
        folder, file = os.path.split(frame.f_code.co_filename)
        if folder == _PACKAGE and file != "imports.py":
            # A handler need not be the plugin's own function: on_unload(thread.join).
            return frame.f_code.co_name == "_enter" and frame is not innermost
        frame = frame.f_back
    return False


class Plugin:
    def __init__(self, number: int, file: str, root: str, script_folder: str, host: int) -> None:
        self.number = number
        self.host = host
        self.file = file
        self.root = root
        self.script_folder = script_folder
        is_package = os.path.basename(file) == "__init__.py"
        # The plugin's file or sub-folder.
        self.location = os.path.dirname(file) if is_package else file
        self.code: CodeType | None = None
        self.module: ModuleType | None = None
        self.package = f"plugbus_{number}"
        self.unloaded = False

    def display(self, file: str) -> str | None:
        """How messages show a file under plugins/. None for any other."""
        if not file.startswith(os.path.dirname(self.script_folder) + os.sep):
            return None
        return os.path.relpath(file, self.root).replace(os.sep, "/")

    def threads(self) -> list[threading.Thread]:
        return [thread for thread in threading.enumerate() if _starters.get(thread) is self]


plugins: dict[int, Plugin] = {}


class _Running:
    """Whose code the host is inside, on the main thread. A thread-local would be slower."""

    def __init__(self) -> None:
        self.plugin: Plugin | None = None


running = _Running()

_starters: weakref.WeakKeyDictionary[threading.Thread, Plugin] = weakref.WeakKeyDictionary()


def current() -> Plugin | None:
    if running.plugin and threading.get_ident() == MAIN_THREAD:
        return running.plugin
    return _outermost_on_stack() or starter_of(threading.current_thread())


def starter_of(thread: threading.Thread) -> Plugin | None:
    return _starters.get(thread)


def _outermost_on_stack() -> Plugin | None:
    """Right even in a pool that several plugins share, or on a thread that a C library made."""
    found = None
    frame: FrameType | None = sys._getframe()  # pyright: ignore[reportPrivateUsage]
    while frame:
        found = frame.f_globals.get(OWNER_KEY, found)
        frame = frame.f_back
    return found


def track_threads() -> None:
    """Python does not record who started a thread, so Thread.start has to."""
    start = threading.Thread.start

    def start_and_record(self: threading.Thread, *args: Any, **kwargs: Any) -> None:
        plugin = current()
        if plugin:
            _starters[self] = plugin
        start(self, *args, **kwargs)

    threading.Thread.start = start_and_record
