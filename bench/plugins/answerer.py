"""Adds one to a number, as a function and as each step of a hook."""

import api


@api.provide("next")
@api.hook("one")
def next_number(number: int) -> int:
    return number + 1


for _ in range(10):
    api.hook("ten", next_number)
