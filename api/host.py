"""DLLPluginSystem's module `host`. New plugins import `api`."""

from api import (
    cancel_timer,
    delete_data,
    get_data,
    has_data,
    load_plugin,
    on,
    send_event,
    set_data,
    set_timer,
    unload_plugin,
)
from api import log as _log

__all__ = [
    "cancel_timer",
    "delete_data",
    "get_data",
    "has_data",
    "load_plugin",
    "log",
    "on",
    "send_event",
    "set_data",
    "set_timer",
    "unload_plugin",
]


def log(level: str, message: object) -> None:
    _log(message, level=level)
