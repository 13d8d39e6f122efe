"""Joins this package to a host in another process, through pythonia."""

from __future__ import annotations

import faulthandler
import json
import os
import signal
import sys
import threading
import time
from typing import Any, Callable

from . import commands, host_calls, main_thread, startup, unloading

_PR_SET_PDEATHSIG = 1


def _die_with_host() -> None:
    """Even if the host is killed while a handler spins here."""
    host = os.getppid()

    def watch() -> None:
        while os.getppid() == host:
            time.sleep(0.2)
        os._exit(1)

    try:
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    except (ImportError, AttributeError, OSError, TypeError):
        main_thread.start_own_thread(watch)


def _keep_channel_private() -> None:
    """A Node that the plugin starts would take the channel for its own."""
    os.environ.pop("PYTHON_BIN", None)
    descriptor = os.environ.pop("NODE_CHANNEL_FD", None)
    if descriptor and os.name == "posix":
        os.set_inheritable(int(descriptor), False)


def _waker(served: threading.Event) -> Callable[[], None]:
    """pythonia's calls are for one thread. A bare message on its channel needs only a lock."""
    channel: Any = sys.modules["__main__"].ipc
    write, lock = channel.queue, threading.Lock()

    def write_in_turn(message: object) -> None:
        with lock:
            write(message)

    def wake() -> None:
        served.clear()
        write_in_turn({"r": 0, "c": "wake"})
        served.wait()

    channel.queue = write_in_turn
    return wake


def serve(exchange: Callable[[str], str]) -> None:
    """`exchange` hands the host a message and returns its next. Requests are JSON arrays."""
    served = threading.Event()

    def obey(message: str) -> str:
        if message == '["quit"]':
            unloading.exit_process()
            os._exit(0)
        if message == '["serve_threads"]':
            served.set()
        return commands.obey(message)

    def request(message: bytes) -> bytes:
        reply = exchange(message.decode())
        while reply.startswith("["):
            reply = exchange(obey(reply))
        return reply.encode()

    def send(plugin: int, event: bytes, payload: bytes) -> bytes:
        return request(json.dumps([plugin, "send", event.decode(), payload.decode()]).encode())

    _die_with_host()
    _keep_channel_private()
    faulthandler.enable()
    host_calls.connect(request, send)
    startup.take_over(_waker(served), has_own_process=True)
    main_thread.listen(True)

    answer = ""
    while True:
        answer = obey(exchange(answer))
