"""Stops plugin code that is out of time."""

from __future__ import annotations

import sys
from types import FrameType
from typing import Any, NoReturn

from .plugin import ENTRANCE, OWNER_KEY

# Of the handler that is running.
interruptions = 0
latest: Timeout | None = None


class Timeout(BaseException):
    """Not an Exception, so that `except Exception` lets it through."""

    def __init__(self) -> None:
        global latest
        super().__init__("timed out")
        # asyncio catches it, and the host is still to learn where it was raised.
        latest = self


def _fail_at_next_line(frame: FrameType, event: str, _argument: object) -> Any:
    if event == "line" and OWNER_KEY in frame.f_globals:
        raise Timeout


def interrupt(innermost: FrameType) -> NoReturn:
    """The first time, `finally` blocks may run. After that, an `except` block fails too."""
    global interruptions
    interruptions += 1
    if interruptions > 1:
        frame: FrameType | None = innermost
        while frame and frame.f_code.co_name != ENTRANCE:
            frame.f_trace = _fail_at_next_line
            frame = frame.f_back
        sys.settrace(lambda _frame, _event, _argument: None)
    raise Timeout


def end() -> None:
    global interruptions, latest
    if interruptions > 1:
        sys.settrace(None)
    interruptions, latest = 0, None
