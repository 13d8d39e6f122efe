"""Gives the processes that a plugin starts an empty input: the real one is not theirs to read."""

from __future__ import annotations

import functools
import os
from typing import Any

from . import on_import

# Of `stdin` among the arguments of Popen, and of _posixsubprocess.fork_exec.
_POPEN_STDIN = 3
_FORK_EXEC_STDIN = 6


def _adapt_subprocess(subprocess: Any) -> None:
    initialize = subprocess.Popen.__init__

    @functools.wraps(initialize)
    def initialize_without_input(self: object, *args: Any, **options: Any) -> None:
        if len(args) <= _POPEN_STDIN and options.get("stdin") is None:
            options["stdin"] = subprocess.DEVNULL
        initialize(self, *args, **options)

    subprocess.Popen.__init__ = initialize_without_input


def _adapt_fork_exec(module: Any) -> None:
    """multiprocessing calls it directly."""
    fork_exec = module.fork_exec

    def fork_exec_without_input(*args: Any) -> int:
        before, (stdin, *after) = args[:_FORK_EXEC_STDIN], args[_FORK_EXEC_STDIN:]
        if type(stdin) is not int:
            raise RuntimeError("plugbus does not know this version of fork_exec")
        with open(os.devnull) as nothing:
            return fork_exec(*before, nothing.fileno() if stdin == -1 else stdin, *after)

    module.fork_exec = fork_exec_without_input


def _adapt_posix_spawn(name: str) -> None:
    spawn = getattr(os, name)

    def spawn_without_input(*args: Any, file_actions: Any = None, **options: Any) -> int:
        nothing = (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)
        return spawn(*args, file_actions=[nothing, *(file_actions or ())], **options)

    setattr(os, name, spawn_without_input)


def _adapt_system() -> None:
    system: Any = os.system  # pyright: ignore[reportDeprecated]

    def system_without_input(command: Any) -> int:
        if os.name == "posix":
            return system(b"exec </dev/null; " + os.fsencode(command))
        import subprocess

        return subprocess.call(command, shell=True)

    os.system = system_without_input


def _drop_input() -> None:
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)


def install() -> None:
    on_import.after("subprocess", _adapt_subprocess)
    _adapt_system()
    if os.name != "posix":
        return
    on_import.after("_posixsubprocess", _adapt_fork_exec)
    os.register_at_fork(after_in_child=_drop_input)
    for name in ("posix_spawn", "posix_spawnp"):
        if hasattr(os, name):
            _adapt_posix_spawn(name)
