"""Makes a plugin's event loop when it needs one, and has asyncio find it outside any task."""

from __future__ import annotations

import sys
import threading
from typing import TYPE_CHECKING, Any

from . import host_calls
from .plugin import MAIN_THREAD, Plugin, running
from .settings import Setting

if TYPE_CHECKING:
    from .event_loop import PluginLoop

by_plugin: dict[Plugin, PluginLoop] = {}

# What a plugin has given to set_event_loop.
_chosen = Setting(None)


def of(plugin: Plugin) -> PluginLoop:
    # asyncio takes long to import, and most plugins do without.
    from .event_loop import PluginLoop

    if plugin not in by_plugin or by_plugin[plugin].is_closed():
        by_plugin[plugin] = PluginLoop(plugin)
    return by_plugin[plugin]


def warn_of_idle_tasks(plugin: Plugin) -> None:
    """After loading. The host turns only its own loop, and a thread may be about to turn this."""
    loop = _chosen.get()
    if not loop or loop is by_plugin.get(plugin) or loop.is_closed() or plugin.threads():
        return
    if sys.modules["asyncio"].all_tasks(loop):
        advice = "start them with asyncio.create_task, or leave out set_event_loop"
        host_calls.notify("log", "WARN", f"tasks wait on a loop that nothing runs; {advice}")


def _asking() -> Plugin | None:
    """Other threads and forked children have loops as anywhere."""
    is_ours = threading.get_ident() == MAIN_THREAD and host_calls.is_connected()
    return running.plugin if is_ours else None


def adapt(asyncio: Any) -> None:
    # C code asks the policy, so replacing asyncio.get_event_loop would not do.
    events = asyncio.events
    is_private = hasattr(events, "_BaseDefaultEventLoopPolicy")
    policy = events._BaseDefaultEventLoopPolicy if is_private else events.BaseDefaultEventLoopPolicy
    get_loop, set_loop = policy.get_event_loop, policy.set_event_loop
    create_task = asyncio.create_task

    def get_own_loop(self: object) -> Any:
        plugin = _asking()
        return (_chosen.get() or of(plugin)) if plugin else get_loop(self)

    def set_own_loop(self: object, loop: object) -> None:
        return _chosen.set(loop) if _asking() else set_loop(self, loop)

    def create_task_anywhere(coro: Any, **options: Any) -> Any:
        plugin = not asyncio._get_running_loop() and _asking()
        return of(plugin).create_task(coro, **options) if plugin else create_task(coro, **options)

    policy.get_event_loop, policy.set_event_loop = get_own_loop, set_own_loop
    asyncio.create_task = asyncio.tasks.create_task = create_task_anywhere
