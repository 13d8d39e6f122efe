"""The far end of a bare round trip through pythonia."""

count_heard = 0


def hear(_event: str, _payload: str) -> int:
    global count_heard
    count_heard += 1
    return count_heard
