"""Adapts a module when it is first imported, so that only plugins that use it pay for it."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, Callable

from . import search

Adapt = Callable[[Any], None]

_waiting: dict[str, Adapt] = {}


class _AdaptingLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        adapt = _waiting.pop(module.__name__, None)
        if adapt:
            adapt(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: object = None, /
    ) -> ModuleSpec | None:
        if name not in _waiting:
            return None
        spec: Any = search.first_spec(name, path, without=self)
        if spec:
            spec.loader = _AdaptingLoader(spec.loader)
        return spec


_finder = _Finder()


def after(name: str, adapt: Adapt) -> None:
    if name in sys.modules:
        adapt(sys.modules[name])
        return
    _waiting[name] = adapt
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)


def install_after(name: str, ours: str) -> None:
    """`ours` is a module of this package that imports `name` itself, and so has to wait too."""
    after(name, lambda _module: importlib.import_module(f"{__package__}.{ours}").install())
