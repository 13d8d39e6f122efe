"""Turns what a plugin prints into its log lines."""

from __future__ import annotations

import io
import sys
import threading
from typing import Any, TextIO

from . import host_calls
from .plugin import Plugin, current


class LogStream(io.TextIOBase):
    """Stands in for sys.stdout or sys.stderr."""

    encoding = "utf-8"
    errors = "replace"

    def __init__(self, level: str, original: TextIO | None) -> None:
        self._level = level
        self._original = original
        # Unfinished lines, kept apart so that threads do not print into each other's.
        self._partial: dict[tuple[Plugin, int], str] = {}
        self.buffer = _Bytes(self)

    def write(self, text: str, /) -> int:
        plugin = current()
        if not plugin:
            # Standard output belongs to the log.
            return sys.__stderr__.write(text) if sys.__stderr__ else len(text)
        key = (plugin, threading.get_ident())
        lines, newline, rest = (self._partial.pop(key, "") + text).rpartition("\n")
        if rest:
            self._partial[key] = rest
        if newline:
            host_calls.notify("print", self._level, lines.removesuffix("\r"), plugin=plugin)
        return len(text)

    def flush(self) -> None:
        plugin = current()
        if plugin:
            self._finish_line((plugin, threading.get_ident()))

    def finish_lines(self, plugin: Plugin) -> None:
        for key in list(self._partial):
            if key[0] is plugin:
                self._finish_line(key)

    def _finish_line(self, key: tuple[Plugin, int]) -> None:
        rest = self._partial.pop(key, None)
        if rest:
            host_calls.notify("print", self._level, rest, plugin=key[0])

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._original.fileno() if self._original else super().fileno()

    def reconfigure(self, **_settings: Any) -> None:
        """Scripts ask for UTF-8 or for line buffering, and have both."""

    def close(self) -> None:
        """All plugins share the stream."""


class _Bytes(io.RawIOBase):
    def __init__(self, text: LogStream) -> None:
        self._text = text

    def write(self, data: Any, /) -> int:
        raw = bytes(data)
        self._text.write(raw.decode(errors="replace"))
        return len(raw)

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """All plugins share the stream."""


_streams = (LogStream("INFO", sys.stdout), LogStream("WARN", sys.stderr))


def capture() -> None:
    sys.stdout, sys.stderr = _streams


def release() -> None:
    sys.stdout = sys.stderr = sys.__stderr__


def finish_lines(plugin: Plugin) -> None:
    for stream in _streams:
        stream.finish_lines(plugin)
