"""Runs each callback of a loop as a stretch of the activity that it is part of."""

from __future__ import annotations

import asyncio
import collections
import contextlib
import contextvars
import sys
from collections.abc import Generator
from types import FunctionType
from typing import Any, Callable

from . import activities, overtime
from .activities import Activity
from .plugin import Plugin

# These only hand a result from one future to the next.
_BOOKKEEPING = ("asyncio.futures", "asyncio.tasks")

# Those of the callbacks on the stack. A context cannot be entered twice.
_contexts: list[contextvars.Context] = []


@contextlib.contextmanager
def outside_any_loop() -> Generator[None]:
    """Events nest and asyncio does not, so a handler must not see the task that sent its event."""
    loop = asyncio._get_running_loop()
    task = loop and asyncio.current_task(loop)
    if loop and task:
        asyncio._leave_task(loop, task)
    asyncio._set_running_loop(None)
    outer = activities.current.set(None)
    try:
        yield
    finally:
        activities.current.reset(outer)
        asyncio._set_running_loop(loop)
        if loop and task:
            asyncio._enter_task(loop, task)


def is_inside_loop() -> bool:
    return asyncio._get_running_loop() is not None


@contextlib.contextmanager
def inside(loop: Any) -> Generator[None]:
    """What run_forever sets up, without its turn, and also while that is further up the stack."""
    hooks = sys.get_asyncgen_hooks()
    with outside_any_loop():
        asyncio._set_running_loop(loop)
        sys.set_asyncgen_hooks(loop._asyncgen_firstiter_hook, loop._asyncgen_finalizer_hook)
        try:
            yield
        finally:
            sys.set_asyncgen_hooks(*hooks)


class Stretch:
    """Stands in for an asyncio.Handle."""

    def __init__(self, plugin: Plugin, handle: Any) -> None:
        self._plugin = plugin
        self._handle = handle
        activity: Activity | None = handle._context.get(activities.current)
        self.activity = activity if activity and activity.plugin is plugin else None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._handle, name)

    def can_nest(self) -> bool:
        return not any(context is self._handle._context for context in _contexts)

    def is_bookkeeping(self) -> bool:
        callback = self._handle._callback
        if type(callback) is FunctionType:
            return callback.__module__ in _BOOKKEEPING
        # As in `task.add_done_callback(tasks.discard)`.
        return type(getattr(callback, "__self__", None)) is set

    def run_here(self) -> None:
        """For when the host is in the right activity already."""
        activities.entered.append(self.activity)
        _contexts.append(self._handle._context)
        try:
            self._handle._run()
        finally:
            _contexts.pop()
            activities.entered.pop()
        if overtime.latest:
            if self.activity:
                self.activity.has_timed_out = True
            raise overtime.latest

    def run(self) -> None:
        if self.is_bookkeeping():
            self._handle._run()
        else:
            activities.within(self._plugin, self.activity, self._run_in_loop)

    _run = run

    def _run_in_loop(self) -> None:
        asyncio._set_running_loop(self._handle._loop)
        try:
            self.run_here()
        finally:
            asyncio._set_running_loop(None)


class ReadyQueue(collections.deque[Any]):
    """Every callback leaves a loop through here: those of tasks, timers, sockets and threads."""

    wrap: Callable[[Any], object]

    def popleft(self) -> Any:
        return self.wrap(super().popleft())
