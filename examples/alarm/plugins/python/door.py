"""Raises an alarm if a door stays open for five seconds."""

import api

timers: dict[str, int] = {}


@api.on("door.opened")
def opened(_name: str, door: str) -> None:
    def alarm() -> None:
        api.store("alarms", (api.load("alarms") or 0) + 1)
        api.send("alarm", {"door": door})

    timers[door] = api.timer(5000, alarm)


@api.on("door.closed")
def closed(_name: str, door: str) -> None:
    api.cancel(timers.pop(door, 0))
