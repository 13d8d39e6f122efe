"""plugins/talker.py for WeeChat."""

import importlib
from typing import Any

weechat: Any = importlib.import_module("weechat")
OK: int = weechat.WEECHAT_RC_OK
STRING: str = weechat.WEECHAT_HOOK_SIGNAL_STRING
heard = 0


def hear(_data: str, _signal: str, _payload: str) -> int:
    global heard
    heard += 1
    return OK


def speak(_data: str, _signal: str, order: str) -> int:
    event, count, size = order.split()
    text = "x" * int(size)
    for _ in range(int(count)):
        weechat.hook_signal_send(event, STRING, text)
    return OK


def report(_data: str, _signal: str, _payload: str) -> int:
    return weechat.hook_signal_send("heard", STRING, str(heard))


weechat.register("talker", "plugbus", "1", "MIT", "Benchmark", "", "")
for topic in ("hear", "speak", "report"):
    weechat.hook_signal(f"Python.{topic}", topic, "")
