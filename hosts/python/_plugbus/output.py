"""Gives each plugin standard streams of its own: what it prints becomes its log lines."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import sys
import threading
from typing import Any, TextIO

from . import host_calls
from .plugin import Plugin, current
from .settings import Setting, separate

# Unfinished lines by plugin, level and thread, so that threads do not print into each other's.
_partial: dict[tuple[Plugin, str, int], str] = {}
# Files that plugins opened on the host's standard output or error, which collecting would close.
_kept_open: list[object] = []
# Has the `level` of a record of logging, while it goes through a plugin's wrapper of a stream.
writing = threading.local()


def _finish_line(key: tuple[Plugin, str, int]) -> None:
    rest = _partial.pop(key, None)
    if rest:
        host_calls.notify("print", key[1], rest, plugin=key[0])


class LogStream(io.TextIOBase):
    """Writes for whichever plugin is running, since a library may keep the stream of another."""

    encoding = "utf-8"
    errors = "replace"

    def __init__(self, level: str, descriptor: int) -> None:
        self._level = level
        self._descriptor = descriptor
        self.name = "<stdout>" if descriptor == 1 else "<stderr>"
        self.buffer = _Bytes(self)

    def write(self, text: str, /) -> int:
        plugin = current()
        if not plugin:
            # Standard output belongs to the log.
            host_calls.write_past_host(text)
            return len(text)
        key = (plugin, self._level, threading.get_ident())
        lines, newline, rest = (_partial.pop(key, "") + text).rpartition("\n")
        if rest:
            _partial[key] = rest
        if newline:
            level = getattr(writing, "level", None) or self._level
            host_calls.notify("print", level, lines.removesuffix("\r"), plugin=plugin)
        return len(text)

    def flush(self) -> None:
        plugin = current()
        if plugin:
            _finish_line((plugin, self._level, threading.get_ident()))

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def detach(self) -> Any:
        return self.buffer

    def reconfigure(self, **_settings: Any) -> None:
        """Scripts ask for UTF-8 or for line buffering, and have both."""

    def close(self) -> None:
        """The log stays open."""


class _Bytes(io.RawIOBase):
    def __init__(self, text: LogStream) -> None:
        self._text = text
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: Any, /) -> int:
        raw = bytes(data)
        self._text.write(self._decoder.decode(raw))
        return len(raw)

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """The log stays open."""


def leads_to_log(stream: Any) -> bool:
    return type(stream) in (LogStream, io.TextIOWrapper) and type(stream.buffer) is _Bytes


def _is_on_hosts_descriptor(stream: Any) -> bool:
    try:
        return isinstance(stream, io.IOBase) and stream.fileno() in (1, 2)
    except (OSError, ValueError):
        return False


class _Output(Setting):
    def set(self, value: Any) -> None:
        if value is None:
            # `print` would not see that it is.
            value = open(os.devnull, "w")  # noqa: SIM115
        elif not isinstance(value, LogStream):
            is_hosts = _is_on_hosts_descriptor(value)
            if is_hosts:
                _kept_open.append(value)
            # Or its lines would wait in a buffer until the plugin is unloaded.
            if (is_hosts or leads_to_log(value)) and hasattr(value, "reconfigure"):
                value.reconfigure(encoding="utf-8", errors=value.errors, line_buffering=True)
        super().set(value)


def _output(name: str, level: str, descriptor: int) -> Setting:
    original = Setting(LogStream(level, descriptor), lambda _plugin: LogStream(level, descriptor))
    chosen = _Output(original.common, lambda _plugin: original.get())
    separate(sys, f"__{name}__", original)
    separate(sys, name, chosen)
    return chosen


def _no_input(_plugin: Plugin | None = None) -> TextIO:
    """The real one belongs to the console, or to the program around the host."""
    return open(os.devnull)


_outputs: list[Setting] = []


def capture() -> None:
    _outputs[:] = _output("stdout", "INFO", 1), _output("stderr", "WARN", 2)
    for name in ("stdin", "__stdin__"):
        separate(sys, name, Setting(_no_input(), _no_input))


def flush() -> None:
    """For the running plugin."""
    for each in _outputs:
        with contextlib.suppress(Exception):
            each.get().flush()


def finish_lines(plugin: Plugin) -> None:
    for key in list(_partial):
        if key[0] is plugin:
            _finish_line(key)
