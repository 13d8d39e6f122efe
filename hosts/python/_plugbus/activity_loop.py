"""An asyncio loop whose callbacks know their activity, and can run as soon as a result arrives."""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
import selectors
import threading
import weakref
from collections.abc import Coroutine, Generator
from typing import Any, Callable, cast

from . import activities, stretches
from .activities import Activity
from .chain import Chain
from .plugin import MAIN_THREAD, Plugin, running


class ActivityLoop(asyncio.SelectorEventLoop):
    """When it turns is left to a subclass."""

    def __init__(self, plugin: Plugin, selector: selectors.BaseSelector) -> None:
        self._plugin = plugin
        self._can_wait = hasattr(selector, "fileno")
        self._chain: Chain | None = None
        # The loop keeps only weak references to tasks.
        self._handlers: set[asyncio.Task[object]] = set()
        self.tasks = weakref.WeakKeyDictionary[asyncio.Task[Any], "Activity | None"]()
        super().__init__(selector)
        self._ready = stretches.ReadyQueue()
        self._ready.wrap = self._as_stretch

    def is_running(self) -> bool:
        return super().is_running() or asyncio._get_running_loop() is self

    def is_turned_by_host(self) -> bool:
        raise NotImplementedError

    def _note_work(self, is_ready: bool = True) -> None:
        """There is something for the next turn: to run, or else only to wait for."""
        raise NotImplementedError

    def call_soon(self, callback: Any, *args: Any, context: Any = None) -> Any:
        context = self._context_here() if context is None else context
        if self._chain and self.is_turned_by_host() and not self._yields(callback):
            handle = asyncio.Handle(callback, args, self, context)
            self._chain.add(handle)
            return handle
        self._note_work()
        return super().call_soon(callback, *args, context=context)

    def call_at(self, when: float, callback: Any, *args: Any, context: Any = None) -> Any:
        self._note_work(is_ready=False)
        context = self._context_here() if context is None else context
        return super().call_at(when, callback, *args, context=context)

    def create_task(self, coro: Any, **options: Any) -> asyncio.Task[Any]:
        context = self._context_here()
        activity = context.get(activities.current)
        given = options.get("context")
        if given is not None and not given.get(activities.current):
            # It may be in use, and then the task belongs to no activity.
            with contextlib.suppress(RuntimeError):
                given.run(activities.current.set, activity)
        task: asyncio.Task[Any] = context.run(super().create_task, coro, **options)
        self.tasks[task] = activity
        return task

    def start(self, coroutine: Coroutine[Any, Any, object], activity: Activity) -> None:
        """Runs it up to its first wait, and if it gets that far, the tasks that it has made."""
        if not self.is_turned_by_host():
            activity.context().run(asyncio.run_coroutine_threadsafe, coroutine, self)
            return
        with self._at_once(activity) as chain:
            task = activity.context().run(self.create_task, coroutine)
            chain.run(task)
        if not task.done():
            self._handlers.add(task)
            task.add_done_callback(self._handlers.discard)
            # Where input cannot wake the loop, it polls for as long as it has tasks.
            if not self._can_wait:
                self._note_work(is_ready=False)

    def resume(self, wake: Callable[[], None], activity: Activity | None) -> None:
        """`wake` completes a future, and whoever waits for that goes on before this returns."""
        with self._at_once(activity) as chain:
            wake()
            chain.run(None)

    def _context_here(self) -> contextvars.Context:
        """What a plain handler starts is part of its activity, of which only the host knows."""
        is_plain = running.plugin is self._plugin and not stretches.is_inside_loop()
        if is_plain and self.is_turned_by_host() and threading.get_ident() == MAIN_THREAD:
            return Activity(self._plugin).context()
        return contextvars.copy_context()

    def _yields(self, callback: object) -> bool:
        """With sleep(0), a task asks that others go first."""
        task = asyncio.current_task(self)
        return task is not None and getattr(callback, "__self__", None) is task

    @contextlib.contextmanager
    def _at_once(self, resumed: Activity | None) -> Generator[Chain]:
        chain = Chain(self._plugin, resumed)
        outer, self._chain = self._chain, chain
        try:
            with stretches.inside(self):
                yield chain
        finally:
            self._chain = outer
            for handle in chain.left_over():
                self._ready.append(handle)
                self._note_work()

    def _timer_handle_cancelled(self, handle: asyncio.TimerHandle) -> None:
        """The host's timer for it can go too."""
        cast(Any, super())._timer_handle_cancelled(handle)
        if self._chain:
            self._note_work()

    def _as_stretch(self, handle: asyncio.Handle) -> object:
        """A plugin that turns the loop itself does so within one stretch, or in a thread."""
        return stretches.Stretch(self._plugin, handle) if self.is_turned_by_host() else handle
