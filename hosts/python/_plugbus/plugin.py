"""One plugin, and which plugin the running code belongs to."""

from __future__ import annotations

import functools
import os
import sys
import threading
import weakref
from types import CodeType, FrameType, ModuleType
from typing import Any, Callable

# In the globals of a plugin's modules.
OWNER_KEY = "__plugbus_plugin__"

# The function of entrance.py through which the host runs a plugin's code, as frames name it.
ENTRANCE = "enter_plugin"

MAIN_THREAD = threading.get_ident()

_PACKAGE = os.path.dirname(__file__)
API_FOLDER = os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(_PACKAGE))), "api")
# These only pass a plugin's own work on, so it can be interrupted there.
_PASSING_ON = (
    *("blocking.py", "children.py", "imports.py", "logs.py", "on_import.py"),
    *("output.py", "plugin.py", "settings.py", "signals.py"),
)


def is_machinery(file: str) -> bool:
    return os.path.dirname(file) in (_PACKAGE, API_FOLDER) or file.startswith("<frozen importlib")


def is_in_plugin_code(innermost: FrameType) -> bool:
    """False while this package is at work, be it through the standard library."""
    frame: FrameType | None = innermost
    while frame:
        if OWNER_KEY in frame.f_globals:
            return True
        folder, file = os.path.split(frame.f_code.co_filename)
        if folder == _PACKAGE and file not in _PASSING_ON:
            # A handler need not be the plugin's own function: on_unload(thread.join).
            return frame.f_code.co_name == ENTRANCE and frame is not innermost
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
        # Where its files really are, if it is a link.
        self.real_folder = os.path.dirname(os.path.realpath(file))
        self.code: CodeType | None = None
        self.module: ModuleType | None = None
        # The name of its private package, once it has started.
        self.package = ""
        self.is_loading = False
        self.unloaded = False
        # Its own values of what is global in Python.
        self.settings: dict[object, Any] = {}
        # These two run when it is unloaded, in this order.
        self.exit_functions: list[functools.partial[object]] = []
        self.clean_ups: dict[str, Callable[[], object]] = {}
        # For processes that import it again: its files, and what its top level asked the host.
        self.sources: dict[str, str] = {}
        self.answers: dict[str, dict[str, Any]] = {}

    def holds(self, file: str) -> bool:
        """Whether a file is under plugins/, or in the folder that this plugin is a link to."""
        if file.startswith(os.path.dirname(self.script_folder) + os.sep):
            return True
        is_installed = file.startswith(os.path.dirname(os.__file__)) or "site-packages" in file
        return file.startswith(self.real_folder + os.sep) and not is_installed

    def display(self, file: str) -> str | None:
        """How messages show a file that it holds. None for any other."""
        if not self.holds(file):
            return None
        is_inside = file.startswith(self.root + os.sep)
        return (os.path.relpath(file, self.root) if is_inside else file).replace(os.sep, "/")

    def threads(self) -> list[threading.Thread]:
        return [thread for thread in threading.enumerate() if _starters.get(thread) is self]


plugins: dict[int, Plugin] = {}
# The working directories of plugins that have changed theirs.
moved: dict[Plugin, str] = {}


class _Running:
    """Whose code the host is inside, on the main thread. A thread-local would be slower."""

    def __init__(self) -> None:
        self.plugin: Plugin | None = None


running = _Running()

_starters: weakref.WeakKeyDictionary[threading.Thread, Plugin] = weakref.WeakKeyDictionary()
_pooled = threading.local()


def current() -> Plugin | None:
    if running.plugin and threading.get_ident() == MAIN_THREAD:
        return running.plugin
    submitter = getattr(_pooled, "submitter", None)
    return _outermost_on_stack() or submitter or starter_of(threading.current_thread())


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


def track_submissions(pools: Any) -> None:
    """A library's thread pool works for all plugins, whichever one started its threads."""
    submit = pools.ThreadPoolExecutor.submit

    def work_for(plugin: Plugin | None, work: Callable[[], object]) -> object:
        _pooled.submitter = plugin
        try:
            return work()
        finally:
            _pooled.submitter = None

    def submit_as_own(self: object, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        # An InterpreterPoolExecutor pickles its work.
        if type(self).__module__ == "concurrent.futures.interpreter":
            return submit(self, function, *args, **kwargs)
        return submit(self, work_for, current(), functools.partial(function, *args, **kwargs))

    pools.ThreadPoolExecutor.submit = submit_as_own
