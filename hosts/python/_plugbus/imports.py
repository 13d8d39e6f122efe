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
import re
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any, Callable

from . import host_calls, search
from .plugin import OWNER_KEY, Plugin, current, plugins

_PREFIX = "plugbus_"

_standard_import = builtins.__import__
_standard_import_module = importlib.import_module
_before_private_import: Callable[[str], None] | None = None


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
        source = host_calls.ask_for(self._plugin, "read", self.path)
        self._plugin.sources[self.path] = source
        return compile_source(self.path, source)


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


def name_package(plugin: Plugin, name: str) -> None:
    """Pickles keep this name, so it follows from the plugin's. Only a namesake adds to it."""
    package = _PREFIX + re.sub(r"\W", "_", name.removesuffix(".py"))
    while search.is_installed(plugin, package):
        package += "_"
    plugin.package = package


def _main_name(plugin: Plugin) -> str:
    stem = os.path.splitext(os.path.basename(plugin.location))[0].replace(".", "_")
    return f"{plugin.package}.{stem}"


def create_module(plugin: Plugin) -> ModuleType:
    drop_modules(plugin)
    package = importlib.util.module_from_spec(_package_spec(plugin.package, search.beside(plugin)))
    setattr(package, OWNER_KEY, plugin)
    name = _main_name(plugin)
    module = importlib.util.module_from_spec(_source_spec(plugin, name, plugin.file))
    sys.modules.update({plugin.package: package, name: module})
    return module


def _owner_of(name: str) -> Plugin | None:
    return getattr(sys.modules.get(name), "__dict__", {}).get(OWNER_KEY)


def drop_modules(plugin: Plugin) -> None:
    """Those in its package, and the other names that pickles have given them."""
    for name in [name for name in list(sys.modules) if name.startswith(_PREFIX)]:
        if name.partition(".")[0] == plugin.package or _owner_of(name) is plugin:
            del sys.modules[name]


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


def _helper_name(plugin: Plugin, name: str) -> str | None:
    private = f"{plugin.package}.{name}"
    if private in sys.modules:
        return private
    spec = _find(plugin, private, search.folders(plugin))
    if spec and search.folder_of(spec) == plugin.location:
        # The same module as `from . import name` gives.
        return f"{_main_name(plugin)}.{name}"
    return spec and (_neighbour_plugin(plugin, spec) or private)


def _local_name(plugin: Plugin, name: str) -> str | None:
    """The real name of what a plugin means by a top-level module, if that is not installed."""
    if plugin.unloaded or search.is_installed(plugin, name):
        return None
    return _helper_name(plugin, name)


def _adopt_former_name(name: str) -> bool:
    """A pickle may name the package of an earlier run, or of a plugin that is gone."""
    package, _, inner = name.partition(".")
    plugin = current()
    if not (plugin and inner) or plugin.unloaded or search.is_installed(plugin, package):
        return False
    top, dot, rest = inner.partition(".")
    local = _helper_name(plugin, top)
    if local:
        sys.modules[name] = _standard_import_module(local + dot + rest)
    return bool(local)


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    if name.startswith(_PREFIX) and level == 0:
        if _before_private_import:
            _before_private_import(name)
        if _adopt_former_name(name):
            return sys.modules[name]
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
        plugin = _owner_of(name.partition(".")[0])
        if not (plugin and path):
            return None
        is_top_level = name.count(".") == 1
        return _find(plugin, name, search.folders(plugin) if is_top_level else list(path))


def install(before_private_import: Callable[[str], None] | None = None) -> None:
    global _before_private_import
    _before_private_import = before_private_import
    sys.meta_path.insert(0, _PrivateFinder())
    builtins.__import__ = _import
    importlib.import_module = _import_module
