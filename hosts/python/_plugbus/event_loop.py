"""An asyncio loop for each plugin, which the host turns from its own timers."""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
import selectors
import signal
import socket
import threading
import time
import weakref
from collections.abc import Coroutine, Generator
from typing import Any, Callable

from . import blocking, failures, host_calls, main_thread
from .plugin import Plugin, running

# A task that never really waits must not hold up the host.
_TURNS_PER_STEP = 100
# Where the selector has no descriptor to wait on, as on Windows.
_POLL_SECONDS = 0.01


@contextlib.contextmanager
def outside_any_loop() -> Generator[None]:
    """Events nest and asyncio does not, so a handler must not see the task that sent its event."""
    loop = asyncio._get_running_loop()
    task = loop and asyncio.current_task(loop)
    if loop and task:
        asyncio._leave_task(loop, task)
    asyncio._set_running_loop(None)
    try:
        yield
    finally:
        asyncio._set_running_loop(loop)
        if loop and task:
            asyncio._enter_task(loop, task)


def is_inside_loop() -> bool:
    return asyncio._get_running_loop() is not None


class _Selector(selectors.DefaultSelector):
    """Never blocks, and tells how long the loop would have waited."""

    on_select: Callable[[float | None], None]

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        events = super().select(0)
        self.on_select(0 if events else timeout)
        return events

    def waits(self, does_wait: bool) -> None:
        # With no frame of ours around it, the wait can be interrupted.
        if does_wait:
            vars(self)["select"] = super().select
        else:
            del vars(self)["select"]


class PluginLoop(asyncio.SelectorEventLoop):
    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin
        self._stepping = False
        self._finished = False
        # Seconds until there is work, as of the last turn. None if only input can bring any.
        self._idle_for: float | None = None
        self._timer = 0
        self._first_step: list[Callable[[], object]] | None = None
        # The loop keeps only weak references to tasks.
        self._handlers: set[asyncio.Task[object]] = set()
        self._tasks: weakref.WeakSet[asyncio.Task[object]] = weakref.WeakSet()
        self._stepped = threading.Event()
        # Held by whoever turns the loop: the host, or the plugin through run_forever.
        self._turning = threading.RLock()
        # The loop's clock while the plugin turns it, and its lead over the host's since then.
        self._own_clock: Callable[[], float] | None = None
        self._lead = 0.0
        self._source = _Selector()
        self._source.on_select = self._end_turn
        super().__init__(self._source)
        self._can_wait = hasattr(self._source, "fileno")
        if self._can_wait:
            # Closing the second of these wakes the waiter for its end.
            self._alarm = socket.socketpair()
            self._waiter = main_thread.start_own_thread(self._await_input)

    def time(self) -> float:
        if self._own_clock:
            return self._own_clock()
        return host_calls.ask_for(self._plugin, "elapsed") / 1000 + self._lead

    run_forever = blocking.run_forever
    run_until_complete = blocking.run_until_complete

    @contextlib.contextmanager
    def turned_by_plugin(self) -> Generator[None]:
        """Meanwhile it is a loop like any other, which really waits."""
        if self._own_clock:
            yield
            return
        offset = self.time() - time.monotonic()
        with self._turning:
            self._own_clock = lambda: time.monotonic() + offset
            self._source.waits(True)
            try:
                yield
            finally:
                self._source.waits(False)
                self._own_clock = None
        if not (self._finished or self._plugin.unloaded):
            self._lead += max(time.monotonic() + offset - self.time(), 0)
            self._step_in(0)

    def add_signal_handler(self, sig: int, callback: Any, *args: Any) -> None:
        def run_at_once(_number: int, _frame: object) -> None:
            """The host may be about to end."""
            self.call_soon_threadsafe(callback, *args)
            if not self.is_running():
                self._turn_until_idle()
                self._step_in(0)

        signal.signal(sig, run_at_once)

    def remove_signal_handler(self, sig: int) -> bool:
        return callable(signal.signal(sig, signal.SIG_DFL))

    def call_soon(self, callback: Any, *args: Any, context: Any = None) -> Any:
        if self._first_step is not None and not self._first_step:
            self._first_step.append(
                lambda: (context or contextvars.copy_context()).run(callback, *args)
            )
            return None
        self._note_work()
        return super().call_soon(callback, *args, context=context)

    def call_at(self, when: float, callback: Any, *args: Any, context: Any = None) -> Any:
        self._note_work()
        return super().call_at(when, callback, *args, context=context)

    def create_task(self, coro: Any, **options: Any) -> asyncio.Task[Any]:
        task: asyncio.Task[Any] = super().create_task(coro, **options)
        self._tasks.add(task)
        return task

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        self._report("a task", context.get("exception") or RuntimeError(context["message"]))

    def start(self, coroutine: Coroutine[Any, Any, object], what: str) -> None:
        """Runs it up to its first wait."""

        async def reporting() -> None:
            try:
                await coroutine
            except asyncio.CancelledError:
                raise
            except BaseException as error:
                self._report(what, error)

        if self._own_clock:
            asyncio.run_coroutine_threadsafe(reporting(), self)
            return
        self._first_step = first_step = []
        task = self.create_task(reporting())
        self._first_step = None
        self._handlers.add(task)
        with outside_any_loop():
            asyncio._set_running_loop(self)
            first_step[0]()
        if task.done():
            self._handlers.discard(task)
        else:
            task.add_done_callback(self._handlers.discard)

    def finish(self) -> None:
        """Cancels the tasks, lets their `finally` blocks run, and closes."""
        if self.is_running() or self.is_closed():
            return
        for task in asyncio.all_tasks(self):
            task.cancel()
        self._turn_until_idle()
        # asyncio reports an error that nobody asked for only when it collects the task.
        for task in list(self._tasks):
            if getattr(task, "_log_traceback", False):
                self.default_exception_handler({"exception": task.exception()})
        self.abandon()

    def abandon(self) -> None:
        # What is left will never run, and asyncio need not say so.
        self.set_exception_handler(lambda _loop, _context: None)
        if self.is_running():
            # In a thread of the plugin.
            self._retire_waiter()
            self.call_soon_threadsafe(self.stop)
        else:
            self.close()

    def close(self) -> None:
        if not self.is_running():
            self._retire_waiter()
        super().close()

    def _retire_waiter(self) -> None:
        was_finished, self._finished = self._finished, True
        if self._can_wait and not was_finished:
            self._alarm[1].close()
            self._stepped.set()
            self._waiter.join()
            self._alarm[0].close()

    def _report(self, what: str, error: BaseException) -> None:
        host_calls.notify(
            "report", what, failures.describe(self._plugin, error), plugin=self._plugin
        )

    def _end_turn(self, idle_for: float | None) -> None:
        self._idle_for = idle_for
        self.stop()

    def _note_work(self) -> None:
        if self._own_clock:
            return
        if self._idle_for != 0 and not self._stepping:
            self._step_in(0)
        self._idle_for = 0

    def _step_in(self, seconds: float | None) -> None:
        if self._finished or self._plugin.unloaded:
            return
        if self._timer:
            host_calls.ask_for(self._plugin, "cancel", self._timer)
        self._idle_for = seconds
        self._timer = 0
        if seconds is not None:
            self._timer = host_calls.ask_for(
                self._plugin, "timer", round(seconds * 1000, 6), self._step
            )

    def _turn_until_idle(self) -> bool:
        """False if the plugin is turning the loop itself, or has closed it."""
        if self._own_clock or self._finished or not self._turning.acquire(blocking=False):
            return False
        self._stepping = True
        outer, running.plugin = running.plugin, self._plugin
        try:
            with outside_any_loop():
                for _ in range(_TURNS_PER_STEP):
                    self._turn()
                    if self._idle_for != 0:
                        break
        finally:
            running.plugin = outer
            self._stepping = False
            self._turning.release()
        return True

    def _turn(self) -> None:
        try:
            super().run_forever()
        except (SystemExit, KeyboardInterrupt) as error:
            self._report("a task", error)
            self._idle_for = 0

    def _step(self) -> None:
        self._timer = 0
        if not self._turn_until_idle():
            return
        seconds = self._idle_for
        if not self._can_wait and asyncio.all_tasks(self):
            seconds = _POLL_SECONDS if seconds is None else min(seconds, _POLL_SECONDS)
        self._step_in(seconds)
        self._stepped.set()

    def _await_input(self) -> None:
        """The selector's own descriptor is readable whenever one that it watches is ready."""
        with selectors.DefaultSelector() as outer:
            outer.register(self._source.fileno(), selectors.EVENT_READ)
            outer.register(self._alarm[0], selectors.EVENT_READ)
            while not self._finished:
                outer.select()
                self._stepped.clear()
                if not self._finished:
                    main_thread.post(lambda: self._step_in(0))
                    self._stepped.wait()
