"""The functions that the host holds, by number."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Hashable
from typing import Any, Callable

from .plugin import Plugin

Function = Callable[..., Any]


def _arity(function: Function) -> int:
    """How many of (name, payload) it takes."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 2
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return 2
    return min(2, sum(each.kind <= each.POSITIONAL_OR_KEYWORD for each in parameters))


class Handler:
    def __init__(self, plugin: Plugin, function: Function, key: Hashable) -> None:
        self.plugin = plugin
        self.function = function
        self.key = key
        self.arity = _arity(function)


by_number: dict[int, Handler] = {}
_numbers: dict[Hashable, int] = {}
_counter = itertools.count(1)


def _identity(function: Function) -> Hashable:
    """`thing.method` is a new object each time, but it is the same handler."""
    is_method = inspect.ismethod(function) or inspect.isbuiltin(function)
    return function if is_method else id(function)


def number_of(plugin: Plugin, function: Function) -> int:
    key = (plugin.number, _identity(function))
    if key not in _numbers:
        _numbers[key] = next(_counter)
        by_number[_numbers[key]] = Handler(plugin, function, key)
    return _numbers[key]


def forget(number: int) -> None:
    handler = by_number.pop(number, None)
    if handler:
        del _numbers[handler.key]


def forget_all(plugin: Plugin) -> None:
    for number in [number for number, each in by_number.items() if each.plugin is plugin]:
        forget(number)
