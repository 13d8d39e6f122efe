"""An asyncio loop for each plugin, which the host turns from its own timers."""

from __future__ import annotations

import asyncio
import contextlib
import selectors
import signal
import socket
import threading
import time
from collections.abc import Generator
from typing import Any, Callable

from . import blocking, failures, host_calls, main_thread, overtime, stretches
from .activity_loop import ActivityLoop
from .plugin import Plugin, running

# A task that never really waits must not hold up the host.
_TURNS_PER_STEP = 100
# Past this, the remaining turns wait until the host has seen to other things.
_SECONDS_PER_STEP = 0.02
# Where the selector has no descriptor to wait on, as on Windows.
_POLL_SECONDS = 0.01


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


class PluginLoop(ActivityLoop):
    def __init__(self, plugin: Plugin) -> None:
        self._stepping = False
        self._finished = False
        # Seconds until there is work, as of the last turn. None if only input can bring any.
        self._idle_for: float | None = None
        self._timer = 0
        # The host will step it as soon as no plugin is running.
        self._is_due = False
        self._turns_left = _TURNS_PER_STEP
        self.is_ending = False
        self._stepped = threading.Event()
        # Held by whoever turns the loop: the host, or the plugin through run_forever.
        self._turning = threading.RLock()
        # The loop's clock while the plugin turns it, and its lead over the host's since then.
        self._own_clock: Callable[[], float] | None = None
        self._lead = 0.0
        self._source = _Selector()
        self._source.on_select = self._end_turn
        super().__init__(plugin, self._source)
        if self._can_wait:
            # Closing the second of these wakes the waiter for its end.
            self._alarm = socket.socketpair()
            self._waiter = main_thread.start_own_thread(self._await_input)

    def time(self) -> float:
        if self._own_clock:
            return self._own_clock()
        return host_calls.ask_for(self._plugin, "elapsed") / 1000 + self._lead

    def is_turned_by_host(self) -> bool:
        return not self._own_clock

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

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        error = context.get("exception") or RuntimeError(context["message"])
        # The host has learnt of a timeout from the stretch that it ended.
        if self._own_clock or not isinstance(error, overtime.Timeout):
            failures.report(self._plugin, "a task", error)

    def finish(self) -> None:
        """Cancels the tasks, lets their `finally` blocks run, and closes."""
        if self.is_running() or self.is_closed():
            return
        self.is_ending = True
        for task in asyncio.all_tasks(self):
            task.cancel()
        self._turn_until_idle()
        # asyncio reports an error that nobody asked for only when it collects the task.
        for task in list(self.tasks):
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

    def _end_turn(self, idle_for: float | None) -> None:
        self._idle_for = idle_for
        self.stop()

    def _note_work(self, is_ready: bool = True) -> None:
        if self._own_clock:
            return
        if not (self._stepping or (is_ready and self._step_soon()) or self._idle_for == 0):
            self._step_in(0)
        self._idle_for = 0

    def _step_soon(self) -> bool:
        """False if that is left to a timer: what the top level starts waits for other plugins."""
        plugin = self._plugin
        if not (self._is_due or self._finished or plugin.is_loading or plugin.unloaded):
            # The plugin may be at its limit of waits.
            with contextlib.suppress(host_calls.HostError):
                host_calls.ask_for(plugin, "soon", self._step_when_due)
                self._is_due = True
        return self._is_due

    def _step_in(self, seconds: float | None) -> None:
        if self._finished or self._plugin.unloaded:
            return
        if self._timer:
            host_calls.ask_for(self._plugin, "cancel", self._timer)
        self._idle_for = seconds
        self._timer = 0
        if seconds is not None:
            self._timer = host_calls.ask_for(
                self._plugin, "timer", round(seconds * 1000, 6), self._step_on_time
            )

    def _turn_until_idle(self, may_pause: bool = False) -> bool:
        """False if the plugin is turning the loop itself, or has closed it."""
        if self._own_clock or self._finished or not self._turning.acquire(blocking=False):
            return False
        if not may_pause:
            self._turns_left = _TURNS_PER_STEP
        self._stepping = True
        outer, running.plugin = running.plugin, self._plugin
        try:
            with stretches.outside_any_loop():
                until = time.monotonic() + _SECONDS_PER_STEP
                while self._turns_left > 0:
                    self._turns_left -= 1
                    self._turn()
                    if self._idle_for != 0 or (may_pause and time.monotonic() > until):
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
            failures.report(self._plugin, "a task", error)
            self._idle_for = 0

    def _step_when_due(self) -> None:
        self._is_due = False
        self._step()

    def _step_on_time(self) -> None:
        self._timer = 0
        self._step()

    def _step(self) -> None:
        if not self._turn_until_idle(may_pause=True):
            return
        seconds = self._idle_for
        if seconds == 0 and self._turns_left > 0 and self._step_soon():
            return
        self._turns_left = _TURNS_PER_STEP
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
