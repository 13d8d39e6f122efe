"""Gives each plugin its own value of what Python keeps once for the interpreter.

The value is looked up when it is used, so an event pays nothing, and threads get their plugin's.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from types import ModuleType
from typing import Any, Callable

from .plugin import Plugin, current


class Setting:
    """`common` is for code of no plugin. A plugin begins with it, or with what `first` makes."""

    def __init__(self, common: Any, first: Callable[[Plugin], Any] | None = None) -> None:
        self.common = common
        self._first = first

    def get(self) -> Any:
        plugin = current()
        if not plugin:
            return self.common
        if self._first and self not in plugin.settings:
            plugin.settings[self] = self._first(plugin)
        return plugin.settings.get(self, self.common)

    def set(self, value: Any) -> None:
        plugin = current()
        if not plugin:
            self.common = value
        else:
            plugin.settings[self] = value

    def reset(self) -> None:
        plugin = current()
        if plugin:
            plugin.settings.pop(self, None)

    def as_property(self) -> property:
        def assign(_holder: object, value: Any) -> None:
            # mock.patch puts back what it found in the module's dict.
            if type(value) is _Forward:
                self.reset()
            else:
                self.set(value)

        return property(lambda _holder: self.get(), assign, lambda _holder: self.reset())


class _Forward:
    """Stands in a module's dict, where C code and the module's own functions look."""

    def __init__(self, setting: Setting) -> None:
        self._value = setting.get

    def __getattr__(self, name: str) -> Any:
        return getattr(self._value(), name)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._value()(*args, **kwargs)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._value())

    def __setitem__(self, key: Any, value: Any) -> None:
        self._value()[key] = value


class _LikeModuleType(type):
    """Much code, importlib's too, writes `type(sys)` for ModuleType."""

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        return ModuleType(*args, **kwargs)

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, ModuleType)


def _by_name(module: ModuleType, _protocol: int) -> object:
    return importlib.import_module, (module.__name__,)


_MODULE_METHODS = {
    "__reduce_ex__": _by_name,
    # Without one, Python 3.14 reads a module's dict directly in code that has run before.
    "__getattr__": ModuleType.__getattribute__,
}


def separate(module: ModuleType, name: str, setting: Setting | None = None) -> None:
    """From now on, reading and assigning `module.name` concern only the plugin that does it."""
    common = vars(module)[name]
    setting = setting or Setting(common)
    if not isinstance(type(module), _LikeModuleType):
        module.__class__ = _LikeModuleType("module", (type(module),), _MODULE_METHODS)
    setattr(type(module), name, setting.as_property())
    vars(module)[name] = _Forward(setting)
