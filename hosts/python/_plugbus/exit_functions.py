"""Runs a plugin's `atexit` functions when it is unloaded, as its own process would."""

from __future__ import annotations

import atexit
import functools
import sys
from typing import Any

from .handlers import Function
from .plugin import OWNER_KEY, current


def install() -> None:
    register, unregister = atexit.register, atexit.unregister

    def register_own(function: Any, /, *args: Any, **kwargs: Any) -> Any:
        # What a library registers must last as long as the library.
        caller = sys._getframe(1).f_globals  # pyright: ignore[reportPrivateUsage]
        plugin = OWNER_KEY in caller and current()
        if not plugin or plugin.unloaded or not callable(function):
            return register(function, *args, **kwargs)
        plugin.exit_functions.append(functools.partial(function, *args, **kwargs))
        return function

    def unregister_own(function: Function, /) -> None:
        plugin = current()
        if plugin:
            plugin.exit_functions[:] = [
                each for each in plugin.exit_functions if each.func != function
            ]
        unregister(function)

    atexit.register, atexit.unregister = register_own, unregister_own
