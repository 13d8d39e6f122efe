"""Which run of a handler, provided function or hook a piece of async code is part of."""

from __future__ import annotations

import contextvars
from threading import get_ident
from typing import Any, Callable

from . import host_calls, main_thread
from .plugin import MAIN_THREAD, Plugin


class Activity:
    """The one that the host is running when this is made."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.token: str = host_calls.ask_for(plugin, "activity")
        self.has_timed_out = False

    def context(self) -> contextvars.Context:
        context = contextvars.copy_context()
        context.run(current.set, self)
        return context


# Tasks and callbacks inherit it. None in a plain handler, where the host knows by itself.
current: contextvars.ContextVar[Activity | None] = contextvars.ContextVar("activity", default=None)
# The activities that the host has been told of, one inside the other.
entered: list[Activity | None] = []

_work: list[Callable[[], object]] = []


def _do_work() -> None:
    _work[-1]()


def within(plugin: Plugin, activity: Activity | None, work: Callable[[], object]) -> None:
    """Has the host run it under that name and caller, with a time limit of its own."""
    if _do_work not in plugin.settings:
        plugin.settings[_do_work] = host_calls.ask_for(plugin, "keep", _do_work)
    _work.append(work)
    try:
        host_calls.ask_for(plugin, "within", activity and activity.token, _do_work)
    finally:
        _work.pop()


def ask(operation: str) -> Any:
    """For operations whose meaning depends on the activity, which a thread may have inherited."""
    activity = current.get()
    is_main = get_ident() == MAIN_THREAD
    if not (activity and host_calls.is_connected()) or (is_main and entered[-1:] == [activity]):
        return host_calls.ask(operation)
    plugin = activity.plugin
    answers: list[Any] = [None]
    refusals: list[Exception] = []

    def ask_now() -> None:
        try:
            answers.append(host_calls.ask_for(plugin, operation))
        except host_calls.HostError as refusal:
            refusals.append(refusal)

    if is_main:
        within(plugin, activity, ask_now)
    else:
        main_thread.call(lambda: within(plugin, activity, ask_now), runs_handlers=False)
    if refusals:
        raise refusals[0]
    return answers[-1]
