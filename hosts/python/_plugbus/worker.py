"""Imports plugins in a process that multiprocessing has spawned, where there is no host.

As with any script, the top level runs again there. A plugin cannot guard its own with
`if __name__ == "__main__"`, so what would do harm a second time is left out here.
"""

from __future__ import annotations

import ast
import contextlib
import dis
import json
import multiprocessing
import os
import sys
import threading
import tokenize
import traceback
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.pool import Pool
from multiprocessing.process import BaseProcess
from types import FrameType, ModuleType
from typing import Any, NoReturn, TextIO, cast

from . import host_calls, imports, on_import, spawning
from .plugin import Plugin, plugins, running

# The compiler's flag for `from __future__ import annotations`.
_LAZY_ANNOTATIONS: int = cast(Any, annotations).compiler_flag

_waiting: dict[str, Plugin] = {}


class _StartsWork(BaseException):
    """Ends a statement of the top level that starts a process."""


def _read(file: str) -> str:
    with tokenize.open(file) as source:
        return source.read()


def _answer(plugin: Plugin, operation: str, args: list[Any]) -> host_calls.Answer:
    if operation == "exists":
        return {"value": args[0] in plugin.sources or os.path.isfile(args[0])}
    if operation == "read":
        return {"value": plugin.sources.get(args[0]) or _read(args[0])}
    if operation == "dependency":
        for other in list(_waiting.values()):
            if other.display(other.location) == args[0]:
                _start(other)
        return {"value": True}
    if running.plugin:
        # The top level learns what it did the first time, and changes nothing.
        question = host_calls.question(operation, args)
        if question in plugin.answers or operation not in host_calls.QUESTIONS:
            return plugin.answers.get(question, {"value": True})
    if operation == "log":
        host_calls.write_past_host(f"{args[-1]}\n")
        return {}
    return {"refused": "api cannot be used in a process of multiprocessing", "badArgument": False}


def _request(message: bytes) -> bytes:
    number, operation, *args = json.loads(message)
    return json.dumps(_answer(plugins[number], operation, args)).encode()


def _send(number: int, _event: bytes, _payload: bytes) -> bytes:
    return _request(json.dumps([number, "send"]).encode())


def _is_at_top_level(plugin: Plugin) -> bool:
    """And not in a module that it imports, which must load whole."""
    frame: FrameType | None = sys._getframe()  # pyright: ignore[reportPrivateUsage]
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame is not None and frame.f_code.co_filename == plugin.file


@contextlib.contextmanager
def _nothing_starts(plugin: Plugin) -> Generator[None]:
    start_thread = threading.Thread.start

    def refuse(*_args: object, **_options: object) -> NoReturn:
        raise _StartsWork

    def start_if_imported(self: threading.Thread) -> None:
        # A pool's threads compute what the top level waits for. Others would serve a second time.
        is_pooled = sys._getframe(1).f_globals["__name__"] == "concurrent.futures.thread"  # pyright: ignore[reportPrivateUsage]
        if is_pooled or not _is_at_top_level(plugin):
            self.daemon = True
            start_thread(self)

    replacements = [
        (BaseProcess, "start", refuse),
        (threading.Thread, "start", start_if_imported),
        # Even an unused pool would leave its semaphores behind.
        (Pool, "__init__", refuse),
        (ProcessPoolExecutor, "__init__", refuse),
    ]
    originals = [(owner, name, getattr(owner, name)) for owner, name, _ in replacements]
    for each in replacements:
        setattr(*each)
    # The top level may choose it again.
    method = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(None, force=True)
    try:
        yield
    finally:
        for each in originals:
            setattr(*each)
        multiprocessing.set_start_method(method, force=True)


@contextlib.contextmanager
def _muted(stream: TextIO) -> Generator[None]:
    """Below the stream, since a handler of `logging` keeps the one that it finds."""
    descriptor = stream.fileno()
    kept = os.dup(descriptor)
    with open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), descriptor)
    try:
        yield
    finally:
        stream.flush()
        os.dup2(kept, descriptor)
        os.close(kept)


def _would_change(names: set[str], module: ModuleType, cut: BaseException) -> bool:
    """Whether code that was cut short changes what is there. A missing name shows by itself."""
    frames = [each for each, _ in traceback.walk_tb(cut.__traceback__)]
    steps = [
        step
        for frame in frames
        if frame.f_globals is vars(module)
        for step in dis.get_instructions(frame.f_code)
    ]
    return any(
        step.opname in ("STORE_SUBSCR", "STORE_ATTR")
        or (step.opname in ("STORE_GLOBAL", "STORE_NAME") and step.argval in names)
        or step.argval in ("append", "extend", "update", "add", "setdefault")
        for step in steps
    )


def _run_statements(plugin: Plugin, module: ModuleType) -> list[str]:
    """One at a time, since one that fails, say on a port, is seldom needed. Returns those."""
    source = plugin.sources[plugin.file]
    flags: int = imports.compile_source(plugin.file, source).co_flags & _LAZY_ANNOTATIONS
    failures: list[str] = []
    has_skipped = False
    for statement in ast.parse(source).body:
        place = f"{plugin.display(plugin.file)}:{statement.lineno}"
        known = set(vars(module))
        try:
            exec(
                compile(ast.Module([statement], []), plugin.file, "exec", flags, True), vars(module)
            )
        except _StartsWork as cut:
            has_skipped = True
            if _would_change(known, module, cut):
                failures.append(
                    f"{place} starts processes, so a worker process skips the rest of it, and"
                    " lacks what that changes; move it into a handler of ready\n"
                )
        except Exception as error:
            if not (has_skipped and isinstance(error, NameError)):
                failures.append(f"{place} is skipped in a worker process: {error!r}\n")
            has_skipped = True
    return failures


def _start(plugin: Plugin) -> None:
    del _waiting[plugin.package]
    plugin.module = imports.create_module(plugin)
    outer, running.plugin = running.plugin, plugin
    try:
        with _nothing_starts(plugin), _muted(sys.stdout), _muted(sys.stderr):
            failures = _run_statements(plugin, plugin.module)
    finally:
        running.plugin = outer
    host_calls.write_past_host("".join(failures))


def _load(name: str) -> None:
    plugin = _waiting.get(name.partition(".")[0])
    if plugin:
        _start(plugin)


def install(described: Sequence[dict[str, Any]]) -> None:
    for each in described:
        plugin = Plugin(*each["arguments"])
        plugin.package, plugin.sources = each["package"], each["sources"]
        plugin.answers = each["answers"]
        plugins[plugin.number] = _waiting[plugin.package] = plugin
    host_calls.connect(_request, _send, is_host=False)
    imports.install(before_private_import=_load)
    spawning.install()
    on_import.install_after("pdb", "debugger")
