"""The functions that the host holds, by number."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any, Callable, cast

from .plugin import Plugin

Function = Callable[..., Any]

_TAKES_STAR_ARGS = 0x04


def _arity(function: Function) -> int:
    """How many of (name, payload) it takes."""
    bound = type(function) is MethodType
    plain = cast(MethodType, function).__func__ if bound else function
    if type(plain) is FunctionType and not vars(plain):
        code = plain.__code__
        return 2 if code.co_flags & _TAKES_STAR_ARGS else min(2, max(code.co_argcount - bound, 0))
    # It takes long to import and to ask, and most handlers are plain functions or methods.
    import inspect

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
    is_method = isinstance(function, (MethodType, BuiltinFunctionType))
    return function if is_method else id(function)


def number_of(plugin: Plugin, function: Function) -> int:
    key = (plugin.number, _identity(function))
    if key not in _numbers:
        _numbers[key] = next(_counter)
        by_number[_numbers[key]] = Handler(plugin, function, key)
    return _numbers[key]


def forget(*numbers: int) -> None:
    for number in numbers:
        handler = by_number.pop(number, None)
        if handler:
            del _numbers[handler.key]


def forget_all(plugin: Plugin) -> None:
    for number in [number for number, each in by_number.items() if each.plugin is plugin]:
        forget(number)
