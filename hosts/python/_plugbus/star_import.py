"""Keeps `from api import *` from hiding the builtin `filter`, or a `sleep` imported from `time`."""

from __future__ import annotations

import builtins
import sys
from typing import Any

# Plugins that are older than these names may mean something else by them.
_GIVING_WAY = {
    *("hook", "filter", "collect", "caller", "on_ready", "schedule"),
    *("call_async", "filter_async", "collect_async", "sleep", "wait"),
}


def install(module: dict[str, Any]) -> None:
    def find_missing(name: str) -> list[str]:
        if name != "__all__":
            raise AttributeError(f"module 'api' has no attribute {name!r}")
        importer = sys._getframe(1).f_globals  # pyright: ignore[reportPrivateUsage]
        taken = {each for each in _GIVING_WAY if each in importer or hasattr(builtins, each)}
        return [each for each in module if not each.startswith("_") and each not in taken]

    module["__getattr__"] = find_missing
