"""Does what talker.c does."""

import api

NAME = api.config("name")
heard = 0


@api.on(f"{NAME}.hear")
def hear(_name: str, _payload: str) -> None:
    global heard
    heard += 1


@api.on(f"{NAME}.speak")
def speak(_name: str, order: str) -> None:
    event, count, size = order.split()
    text = "x" * int(size)
    for _ in range(int(count)):
        api.send(event, text)


api.on(f"{NAME}.report", lambda: api.store("heard", heard))
