"""Brings the calls of other threads to the main thread, the only one that may enter the host."""

from __future__ import annotations

import collections
import signal
import sys
import threading
import time
from types import FrameType
from typing import Any, Callable, NamedTuple, TypeVar

from .plugin import MAIN_THREAD, is_in_plugin_code

Result = TypeVar("Result")

# Ignored by default, and unused by Node. Windows has nothing that interrupts a wait.
NUDGE = getattr(signal, "SIGURG", None)
_NUDGE_EVERY_SECONDS = 0.001
# Past this many waiting jobs, a thread that logs gives the main thread time to catch up.
_BACKLOG = 1000


class Job(NamedTuple):
    run: Callable[[], object]
    # Such a job must not start in the middle of a handler's work.
    runs_handlers: bool


jobs: collections.deque[Job] = collections.deque()
_posted = threading.Event()
_wake_host: Callable[[], None]
_interrupt: Callable[[FrameType], None]
_courier: threading.Thread | None = None
# A signal handler may post too.
_courier_lock = threading.RLock()
_start_untracked = threading.Thread.start
_set_handler = signal.signal


def connect(wake_host: Callable[[], None], interrupt: Callable[[FrameType], None]) -> None:
    """`interrupt` runs in the middle of a plugin's code, after a nudge."""
    global _wake_host, _interrupt
    _wake_host, _interrupt = wake_host, interrupt


def disconnect() -> None:
    """Waking a Node that is shutting down would abort it."""
    global _wake_host

    def let_sleep() -> None:
        pass

    _wake_host = let_sleep


def listen(is_listening: bool) -> None:
    if NUDGE:
        _set_handler(NUDGE, _on_nudge if is_listening else signal.SIG_DFL)


def start_own_thread(work: Callable[[], None]) -> threading.Thread:
    """A thread that belongs to no plugin."""
    thread = threading.Thread(target=work, name="plugbus", daemon=True)
    _start_untracked(thread)
    return thread


def _carry() -> None:
    """Waking the host blocks until it is idle, so a thread of its own does that."""
    while _posted.wait():
        _posted.clear()
        _wake_host()


def post(run: Callable[[], object], runs_handlers: bool = False) -> None:
    """Does not wait."""
    global _courier
    with _courier_lock:
        _courier = _courier or start_own_thread(_carry)
    jobs.append(Job(run, runs_handlers))
    _posted.set()
    if len(jobs) > _BACKLOG:
        time.sleep(0.0001)


def is_waiting(frame: FrameType) -> bool:
    code = frame.f_code
    return code.co_filename == threading.__file__ and code.co_name.lstrip("_").startswith(
        ("wait", "join")
    )


def _on_nudge(_signal: int, frame: FrameType | None) -> None:
    """From a thread that needs the host, or from the host when a handler's time is up."""
    if frame and is_in_plugin_code(frame):
        _interrupt(frame)


def nudge(runs_handlers: bool = False) -> None:
    """A handler that waits for this thread keeps the host busy, but a signal gets through."""
    frame = sys._current_frames().get(MAIN_THREAD)  # pyright: ignore[reportPrivateUsage]
    if not (NUDGE and frame) or not is_in_plugin_code(frame):
        return
    if not runs_handlers or is_waiting(frame):
        signal.pthread_kill(MAIN_THREAD, NUDGE)


def call(run: Callable[[], Result], runs_handlers: bool) -> Result:
    outcome: list[Any] = []
    errors: list[BaseException] = []
    done = threading.Lock()
    done.acquire()

    def run_and_tell() -> None:
        try:
            outcome.append(run())
        except BaseException as error:
            errors.append(error)
        done.release()

    post(run_and_tell, runs_handlers)
    while not done.acquire(timeout=_NUDGE_EVERY_SECONDS):
        nudge(runs_handlers)
    if errors:
        raise errors[0]
    return outcome[0]


def serve(with_handlers: bool = True) -> None:
    """Runs the jobs that are waiting now. Later ones wake the host again, and starve nothing."""
    passed_over: list[Job] = []
    for _ in range(len(jobs)):
        # A job can lead back here.
        if not jobs:
            break
        job = jobs.popleft()
        if job.runs_handlers and not with_handlers:
            passed_over.append(job)
        else:
            job.run()
    jobs.extendleft(reversed(passed_over))
