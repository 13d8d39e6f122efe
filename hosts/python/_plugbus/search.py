"""Where a plugin's helpers are looked for, and what counts as installed instead."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec

from .plugin import Plugin

# For each folder of helpers on sys.path, the plugin that put it there.
_adders: dict[str, str] = {}


@functools.cache
def _holds_distributions(folder: str) -> bool:
    """As after `pip install --target`. Such packages must keep their names."""
    return os.path.isdir(folder) and any(
        name.endswith((".dist-info", ".egg-info")) for name in os.listdir(folder)
    )


def beside(plugin: Plugin) -> list[str]:
    return list(dict.fromkeys([os.path.dirname(plugin.location), plugin.script_folder]))


def _added(plugin: Plugin) -> list[str]:
    """The folders among the plugins' files that are on sys.path, those that it added first."""
    entries = dict.fromkeys(os.path.abspath(str(each)) for each in sys.path)
    found = [
        each
        for each in entries
        if plugin.holds(each + os.sep) and os.path.isdir(each) and not _holds_distributions(each)
    ]
    return sorted(found, key=lambda each: _adders.setdefault(each, plugin.file) != plugin.file)


def folders(plugin: Plugin) -> list[str]:
    """All of them, best first. Each goes by the path that the host knows, if it has several."""
    known = [*beside(plugin), os.path.dirname(plugin.file)]
    by_real_path = {os.path.realpath(each): each for each in known}
    found = [*_added(plugin), *known, plugin.real_folder]
    return list(dict.fromkeys(by_real_path.get(each, each) for each in found))


def folder_of(spec: ModuleSpec) -> str | None:
    """The one in which it was found."""
    place = next(iter(spec.submodule_search_locations or ()), spec.origin)
    return os.path.abspath(os.path.dirname(place)) if place and os.path.dirname(place) else None


def first_spec(name: str, path: Sequence[str] | None, without: object = None) -> ModuleSpec | None:
    """What the finders on sys.meta_path give. Those of old libraries have no `find_spec`."""
    finders = (each for each in sys.meta_path if each is not without and hasattr(each, "find_spec"))
    return next(filter(None, (each.find_spec(name, path) for each in finders)), None)


def is_installed(plugin: Plugin, name: str) -> bool:
    if name in sys.modules:
        spec = getattr(sys.modules[name], "__spec__", None)
    else:
        spec = first_spec(name, None)
        if not spec:
            return False
    folder = spec and folder_of(spec)
    return not (folder and plugin.holds(folder + os.sep) and folder in _added(plugin))
