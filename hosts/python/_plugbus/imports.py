"""Gives each plugin a package of its own, for its module and its copies of the helpers it imports.

So a script called random.py hides nothing, two instances of a file share nothing, and a reload
needs no more than dropping that package.
"""

from __future__ import annotations

import builtins
import importlib
import importlib.util
import linecache
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from . import host_calls
from .plugin import OWNER_KEY, Plugin, current, plugins

_standard_import = builtins.__import__
_standard_import_module = importlib.import_module


def compile_source(file: str, source: str) -> CodeType:
    # Traces show these lines even if the file has changed since.
    lines = [f"{line}\n" for line in source.replace("\r\n", "\n").split("\n")]
    linecache.cache[file] = (len(source), None, lines, file)
    return compile(source, file, "exec", dont_inherit=True)


class _SourceLoader(SourceFileLoader):
    """Reads through the host. There is no bytecode cache, which misses edits within a second."""

    def __init__(self, plugin: Plugin, name: str, file: str) -> None:
        super().__init__(name, file)
        self._plugin = plugin

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        module = ModuleType(spec.name)
        setattr(module, OWNER_KEY, self._plugin)
        return module

    def get_code(self, fullname: str) -> CodeType:
        return compile_source(self.path, host_calls.ask_for(self._plugin, "read", self.path))


def _source_spec(plugin: Plugin, name: str, file: str) -> ModuleSpec:
    loader = _SourceLoader(plugin, name, file)
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec
    return spec


def _package_spec(name: str, directories: list[str]) -> ModuleSpec:
    spec = ModuleSpec(name, None, is_package=True)
    spec.submodule_search_locations = directories
    return spec


def _find(plugin: Plugin, name: str, directories: Sequence[str]) -> ModuleSpec | None:
    bases = [os.path.join(directory, name.rpartition(".")[2]) for directory in directories]
    for base in bases:
        for file in (os.path.join(base, "__init__.py"), f"{base}.py"):
            if host_calls.ask_for(plugin, "exists", file):
                return _source_spec(plugin, name, file)
    folders = [base for base in bases if os.path.isdir(base)]
    return _package_spec(name, folders) if folders else None


def _search_path(plugin: Plugin) -> list[str]:
    return list(dict.fromkeys([os.path.dirname(plugin.location), plugin.script_folder]))


def create_module(plugin: Plugin) -> ModuleType:
    package = importlib.util.module_from_spec(_package_spec(plugin.package, _search_path(plugin)))
    setattr(package, OWNER_KEY, plugin)
    stem = os.path.splitext(os.path.basename(plugin.location))[0].replace(".", "_")
    name = f"{plugin.package}.{stem}"
    module = importlib.util.module_from_spec(_source_spec(plugin, name, plugin.file))
    sys.modules.update({plugin.package: package, name: module})
    return module


def drop_modules(plugin: Plugin) -> None:
    for name in list(sys.modules):
        if name.partition(".")[0] == plugin.package:
            del sys.modules[name]


def _is_installed(name: str) -> bool:
    return name in sys.modules or any(finder.find_spec(name, None) for finder in sys.meta_path)


def _running(importer: Plugin, file: str) -> ModuleType | None:
    same = (each for each in plugins.values() if (each.host, each.file) == (importer.host, file))
    return next((each.module for each in same if each.module), None)


def _neighbour_plugin(importer: Plugin, spec: ModuleSpec) -> str | None:
    """A neighbour that is a plugin runs once, as itself: the host loads it."""
    if not spec.origin:
        return None
    is_package = spec.submodule_search_locations is not None
    location = os.path.dirname(spec.origin) if is_package else spec.origin
    folder, name = os.path.split(location)
    loads_by_itself = folder == importer.script_folder and not name.startswith("_")
    if not loads_by_itself and not _running(importer, spec.origin):
        return None
    # From now on an edit of it reloads the importer too.
    host_calls.ask_for(importer, "read", spec.origin)
    is_loaded = host_calls.ask_for(importer, "dependency", importer.display(location), True)
    module = _running(importer, spec.origin)
    if module:
        return module.__name__
    reason = (
        "runs in another process; use api.call, or a helper whose name starts with _"
        if is_loaded
        else "is disabled or failed"
    )
    raise ImportError(f"{importer.display(location)} is a plugin that {reason}")


def _local_name(plugin: Plugin, name: str) -> str | None:
    """The real name of what a plugin means by a top-level module, if that is under plugins/."""
    if plugin.unloaded or _is_installed(name):
        return None
    private = f"{plugin.package}.{name}"
    if private in sys.modules:
        return private
    spec = _find(plugin, private, _search_path(plugin))
    return spec and (_neighbour_plugin(plugin, spec) or private)


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    plugin = globals.get(OWNER_KEY) if globals and level == 0 else None
    top, dot, rest = name.partition(".")
    local = plugin and _local_name(plugin, top)
    if not local:
        return _standard_import(name, globals, locals, fromlist or (), level)
    module = _standard_import(local + dot + rest, globals, locals, fromlist or (), level)
    return module if fromlist else sys.modules[local]


def _import_module(name: str, package: str | None = None) -> ModuleType:
    plugin = current()
    top, dot, rest = name.partition(".")
    local = plugin and top and _local_name(plugin, top)
    return _standard_import_module(local + dot + rest if local else name, package)


class _PrivateFinder:
    """Comes first, for what is inside a plugin's package."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: object = None, /
    ) -> ModuleSpec | None:
        plugin = getattr(sys.modules.get(name.partition(".")[0]), "__dict__", {}).get(OWNER_KEY)
        return _find(plugin, name, list(path)) if plugin and path else None


def install() -> None:
    sys.meta_path.insert(0, _PrivateFinder())
    builtins.__import__ = _import
    importlib.import_module = _import_module
