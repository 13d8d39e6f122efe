"""The operations that wait, as coroutines."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Coroutine, Generator
from threading import get_ident
from types import FrameType
from typing import TYPE_CHECKING, Any

from . import activities, host_calls, loops, main_thread
from .host_calls import HostError
from .plugin import ENTRANCE, MAIN_THREAD, OWNER_KEY, Plugin, is_machinery

if TYPE_CHECKING:
    import asyncio

_BLOCKED = (
    "the host cannot answer while asyncio.run or run_until_complete holds it up;"
    " await this in an async handler, or start it with asyncio.create_task"
)

_under_way: dict[Plugin, set[_Wait]] = {}


class _Wait:
    """One wait of the host, and the future that stands for it."""

    def __init__(self, name: str, operation: str, args: tuple[object, ...]) -> None:
        self.plugin = host_calls.asker()
        self.name = name
        self.origin = _origin()
        self._request = (operation, args)
        self._id: int | None = None
        self._activity: activities.Activity | None = None
        self._outcome: tuple[str, Any] | None = None
        self._future: asyncio.Future[None] | None = None

    def begin(self) -> None:
        operation, args = self._request
        if get_ident() == MAIN_THREAD:
            self._activity = activities.current.get()
        if not self.plugin.unloaded:
            _under_way.setdefault(self.plugin, set()).add(self)
        try:
            self._id = host_calls.ask(operation, self.end, *args)
        except BaseException:
            self._forget()
            raise
        self._request = (operation, ())

    async def result(self) -> Any:
        import asyncio

        try:
            if not host_calls.is_connected():
                raise HostError(f"{self.name}: only the plugin's own process can wait for the host")
            loop = asyncio.get_running_loop()
            if get_ident() == MAIN_THREAD and not (self._outcome or self._is_hosts(loop)):
                raise HostError(f"{self.name}: {_BLOCKED}")
            self._future = loop.create_future()
            if self._id is None:
                self.begin()
            if not self._outcome:
                await self._future
        finally:
            self.give_up()
        assert self._outcome
        kind, value = self._outcome
        if kind == "error":
            error = HostError(value)
            error.origin = self.origin
            raise error
        return value

    def end(self, kind: str, value: object) -> None:
        self._outcome = (kind, value)
        self._forget()
        loop: Any = self._future and self._future.get_loop()
        if not loop or loop.is_closed():
            return
        if self._is_hosts(loop):
            if not self.plugin.unloaded:
                loop.resume(self._wake, self._activity)
        else:
            # Its thread may close it at this moment.
            with contextlib.suppress(RuntimeError):
                loop.call_soon_threadsafe(self._wake)

    def give_up(self) -> None:
        if self._forget() and host_calls.is_connected():
            with contextlib.suppress(HostError):
                host_calls.ask_for(self.plugin, "giveUp", self._id)

    def _forget(self) -> bool:
        """False if it was not under way."""
        waits = _under_way.get(self.plugin, set())
        was_under_way = self in waits
        waits.discard(self)
        return was_under_way

    def _is_hosts(self, loop: Any) -> bool:
        return loop is loops.by_plugin.get(self.plugin) and loop.is_turned_by_host()

    def _wake(self) -> None:
        if self._future and not self._future.done():
            self._future.set_result(None)


class Waiting(Coroutine[Any, Any, Any]):
    """Unlike an `async def`, it learns if it is cancelled or dropped before it starts."""

    def __init__(self, wait: _Wait) -> None:
        self._wait = wait
        self.__qualname__ = f"api.{wait.name}"

    @functools.cached_property
    def _coroutine(self) -> Coroutine[Any, Any, Any]:
        return self._wait.result()

    def __getattr__(self, name: str) -> Any:
        """Libraries look at the state of a task's coroutine."""
        if not name.startswith("cr_"):
            raise AttributeError(f"{self.__qualname__}(...) has no {name!r}; is `await` missing?")
        return getattr(self._coroutine, name)

    def __repr__(self) -> str:
        return f"<coroutine {self.__qualname__}>"

    def __await__(self) -> Generator[Any, Any, Any]:
        return self._coroutine.__await__()

    def send(self, value: Any, /) -> Any:
        return self._coroutine.send(value)

    def throw(self, *error: Any) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        self._wait.give_up()
        return self._coroutine.throw(*error)

    def close(self) -> None:
        self._wait.give_up()
        self._coroutine.close()

    def __del__(self) -> None:
        wait = self._wait
        if "_coroutine" in vars(self) or wait.plugin.unloaded or not host_calls.is_connected():
            return
        if get_ident() == MAIN_THREAD and not _is_in_exchange():
            _warn_of_dropped(wait)
        else:
            main_thread.post(lambda: _warn_of_dropped(wait))


def _frames() -> Generator[FrameType]:
    frame: FrameType | None = sys._getframe(1)  # pyright: ignore[reportPrivateUsage]
    while frame:
        yield frame
        frame = frame.f_back


def _origin() -> tuple[str, int] | None:
    frame = next((each for each in _frames() if OWNER_KEY in each.f_globals), None)
    return frame and (frame.f_code.co_filename, frame.f_lineno)


def _is_in_exchange() -> bool:
    """The garbage collector can run while a message to the host is half written."""
    for frame in _frames():
        file = frame.f_code.co_filename
        if OWNER_KEY in frame.f_globals or (
            is_machinery(file) and frame.f_code.co_name == ENTRANCE
        ):
            return False
        if is_machinery(file) and os.path.basename(file) in ("host_calls.py", "process.py"):
            return True
    return True


def _warn_of_dropped(wait: _Wait) -> None:
    wait.give_up()
    place = f"{wait.plugin.display(wait.origin[0])}:{wait.origin[1]}: " if wait.origin else ""
    message = (
        f"{place}api.{wait.name}(...) was never awaited, so it did nothing; put `await` before it"
    )
    with contextlib.suppress(HostError):
        host_calls.ask_for(wait.plugin, "log", "WARN", message)


def wait_for(operation: str, *args: object) -> Coroutine[Any, Any, Any]:
    """It begins when it is awaited, except that `wait` listens at once, so as to miss no reply."""
    wait = _Wait(operation.replace("Async", "_async"), operation, args)
    if operation == "wait" and host_calls.is_connected():
        wait.begin()
    return Waiting(wait)


def end_all(plugin: Plugin) -> None:
    """The plugin's tasks have been cancelled. Its threads would wait for ever."""
    for wait in list(_under_way.pop(plugin, ())):
        wait.end("error", "the plugin has been unloaded")
