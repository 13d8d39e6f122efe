"""The callbacks that follow from one result, which run at once, ahead of the rest of their loop."""

from __future__ import annotations

import asyncio
from typing import Any

from .activities import Activity
from .plugin import Plugin
from .stretches import Stretch

# Tasks that only ever wake each other must not hold up the host.
_GENERATIONS = 100


class Chain:
    def __init__(self, plugin: Plugin, resumed: Activity | None) -> None:
        """The host is running `resumed`, so the first stretch of that needs no word to it."""
        self._plugin = plugin
        self._resumed = resumed
        self._next: list[asyncio.Handle] = []
        self._passed_over: list[asyncio.Handle] = []

    def add(self, handle: asyncio.Handle) -> None:
        self._next.append(handle)

    def left_over(self) -> list[asyncio.Handle]:
        return self._passed_over + self._next

    def run(self, head: asyncio.Future[Any] | None) -> None:
        """Until all wait again, or `head` is done."""
        for _ in range(_GENERATIONS):
            count = len(self._next)
            if count == 0 or (head and head.done()):
                return
            begun = 0
            try:
                while begun < count:
                    begun += 1
                    self._run(self._next[begun - 1])
            finally:
                del self._next[:begun]

    def _run(self, handle: asyncio.Handle) -> None:
        if handle.cancelled():
            return
        stretch = Stretch(self._plugin, handle)
        if not stretch.can_nest():
            self._passed_over.append(handle)
        elif self._resumed and stretch.activity is self._resumed and not stretch.is_bookkeeping():
            self._resumed = None
            stretch.run_here()
        else:
            stretch.run()
