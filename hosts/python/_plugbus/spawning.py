"""Tells the processes that multiprocessing spawns how to import the plugins' modules."""

from __future__ import annotations

import os
from multiprocessing import spawn
from typing import Any

from .plugin import API_FOLDER, Plugin, current, plugins

_BOOTSTRAP = """
import sys
sys.path[:0] = folders
import _plugbus.worker, api, host
del sys.path[:2]
_plugbus.worker.install(plugins)
"""


class _Bootstrap:
    """Unpickling it runs the code above. That is the first thing a new process does."""

    def __init__(self, host: int) -> None:
        self._host = host

    def __reduce__(self) -> tuple[Any, ...]:
        folders = [os.path.dirname(os.path.dirname(__file__)), API_FOLDER]
        started = [each for each in list(plugins.values()) if each.package]
        known = [_describe(each) for each in started if each.host == self._host]
        return exec, (_BOOTSTRAP, {"folders": folders, "plugins": known})


def _describe(plugin: Plugin) -> dict[str, Any]:
    return {
        "arguments": (plugin.number, plugin.file, plugin.root, plugin.script_folder, plugin.host),
        "package": plugin.package,
        "sources": dict(plugin.sources),
        "answers": dict(plugin.answers),
    }


def install() -> None:
    get_data = spawn.get_preparation_data

    def get_data_with_plugins(name: str) -> dict[str, Any]:
        # The main module is not the plugin, and must not run again.
        data = {key: each for key, each in get_data(name).items() if "init_main" not in key}
        plugin = current()
        return {**data, "plugbus": _Bootstrap(plugin.host)} if plugin else data

    spawn.get_preparation_data = get_data_with_plugins
