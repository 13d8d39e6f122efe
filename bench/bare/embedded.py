"""Bare crossings through ctypes."""

from ctypes import CFUNCTYPE, c_bool, c_char_p, c_long, c_void_p, cast

count_heard = 0


@CFUNCTYPE(None, c_char_p, c_char_p)
def hear(event: bytes, payload: bytes) -> None:
    global count_heard
    event.decode()
    payload.decode()
    count_heard += 1


@CFUNCTYPE(c_long)
def heard() -> int:
    return count_heard


@CFUNCTYPE(None, c_void_p, c_char_p, c_long, c_long)
def speak(address: int, name: bytes, count: int, size: int) -> None:
    send = CFUNCTYPE(c_bool, c_char_p, c_char_p)(address)
    event, text = name.decode(), "x" * size
    for _ in range(count):
        send(event.encode(), text.encode())


def publish(address: int) -> None:
    (c_void_p * 3).from_address(address)[:] = [cast(fn, c_void_p) for fn in (hear, heard, speak)]
