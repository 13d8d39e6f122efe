"""Makes modules of plugins, and lets them import their neighbours."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType

from . import link
from .plugin import OWNER_KEY, Plugin, current, plugins


def compile_file(file: str) -> CodeType:
    with open(file, "rb") as source:
        return compile(source.read(), file, "exec", dont_inherit=True)


class _SourceLoader(SourceFileLoader):
    """Uses no bytecode cache, which misses an edit made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile_file(self.path)

    def exec_module(self, module: ModuleType) -> None:
        plugin = current()
        if plugin:
            plugin.module_names.append(module.__name__)
        super().exec_module(module)


def _source_spec(name: str, file: str) -> ModuleSpec:
    spec = importlib.util.spec_from_file_location(name, file, loader=_SourceLoader(name, file))
    assert spec
    return spec


def _is_taken(name: str) -> bool:
    others = [finder for finder in sys.meta_path if finder not in _FINDERS]
    return name in sys.modules or any(finder.find_spec(name, None) for finder in others)


def create_module(plugin: Plugin) -> ModuleType:
    """Under its own name if that is free: a script called random.py must not hide `random`."""
    name = os.path.splitext(os.path.basename(plugin.location))[0].replace(".", "_")
    if _is_taken(name):
        name = f"{name}_plugin{plugin.number}"
    module = importlib.util.module_from_spec(_source_spec(name, plugin.file))
    setattr(module, OWNER_KEY, plugin)
    sys.modules[name] = module
    plugin.module_names.append(name)
    return module


def drop_modules(plugin: Plugin) -> None:
    """With the helpers that it was first to import, so that loading it again starts afresh."""
    for name in plugin.module_names:
        sys.modules.pop(name, None)


class _PluginLoader(SourceFileLoader):
    """Imports a neighbour that is a plugin by having the host load it: it runs once, as itself."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        importer = current()
        assert importer
        is_package = spec.submodule_search_locations is not None
        reference = importer.display(os.path.dirname(self.path) if is_package else self.path)
        link.ask("dependency", reference, True)
        for plugin in plugins.values():
            if plugin.file == self.path and plugin.module:
                plugin.module_names.append(spec.name)
                return plugin.module
        raise ImportError(f"{reference} is a plugin that is disabled or failed", name=spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def _find_source(name: str, directories: Sequence[str]) -> ModuleSpec | None:
    """A file saved a moment ago may be missing from Python's list of its directory."""
    for directory in directories:
        sys.path_importer_cache.pop(directory, None)
    spec = PathFinder.find_spec(name, directories)
    if spec and spec.origin and spec.origin.endswith(".py"):
        return _source_spec(name, spec.origin)
    # A native plugin beside the script is no extension module.
    return spec if spec and not spec.has_location else None


class _NeighbourFinder:
    """Comes last, so the standard library and installed packages win."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: object = None, /
    ) -> ModuleSpec | None:
        importer = current()
        if path is not None or not importer:
            return None
        folder = importer.script_folder
        spec = _find_source(name, [os.path.dirname(importer.location), folder])
        if spec and spec.origin:
            is_package = spec.submodule_search_locations is not None
            location = os.path.dirname(spec.origin) if is_package else spec.origin
            loads_by_itself = os.path.dirname(location) == folder and not name.startswith("_")
            if loads_by_itself or any(each.file == spec.origin for each in plugins.values()):
                spec.loader = _PluginLoader(name, spec.origin)
        return spec


class _SubmoduleFinder:
    """Comes first, for the modules inside packages under plugins/."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: object = None, /
    ) -> ModuleSpec | None:
        importer = current() if path else None
        if importer and path and all(importer.display(directory) for directory in path):
            return _find_source(name, list(path))
        return None


_FINDERS = (_SubmoduleFinder(), _NeighbourFinder())


def install() -> None:
    sys.meta_path.insert(0, _FINDERS[0])
    sys.meta_path.append(_FINDERS[1])
