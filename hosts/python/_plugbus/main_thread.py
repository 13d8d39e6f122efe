"""Brings the calls of other threads to the main thread, the only one that may enter the host."""

from __future__ import annotations

import collections
import threading
from typing import Any, Callable, TypeVar

Result = TypeVar("Result")

IDENT = threading.get_ident()

jobs: collections.deque[Callable[[], object]] = collections.deque()
_posted = threading.Event()
_wake_host: Callable[[], None]
_courier: threading.Thread | None = None
_courier_lock = threading.Lock()
_start_untracked = threading.Thread.start
# Past this many waiting jobs, a thread that logs gives the main thread time to catch up.
_BACKLOG = 1000


def connect(wake_host: Callable[[], None]) -> None:
    global _wake_host
    _wake_host = wake_host


def _carry() -> None:
    """Waking the host blocks until it is idle, so a thread of its own does that."""
    while _posted.wait():
        _posted.clear()
        _wake_host()


def post(job: Callable[[], object]) -> None:
    """Does not wait, so the main thread may be waiting for this one."""
    global _courier
    with _courier_lock:
        if not _courier:
            _courier = threading.Thread(target=_carry, name="plugbus", daemon=True)
            _start_untracked(_courier)
    jobs.append(job)
    _posted.set()
    if len(jobs) > _BACKLOG:
        threading.Event().wait(0.0001)


def call(job: Callable[[], Result]) -> Result:
    outcome: list[Any] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            outcome.append(job())
        except BaseException as error:
            errors.append(error)
        done.set()

    post(run)
    done.wait()
    if errors:
        raise errors[0]
    return outcome[0]


def serve() -> None:
    """Runs the jobs that are waiting now. Later ones wake the host again, and starve nothing."""
    for _ in range(len(jobs)):
        # A job can lead back here.
        if jobs:
            jobs.popleft()()
