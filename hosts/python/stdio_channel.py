"""Starts pythonia's script where it talks through standard input and error, as on Windows.

The channel moves to descriptors of its own, so that no plugin or child of one can disturb it.
"""

import os
import runpy
import sys


def main(script: str) -> None:
    sys.stdin = open(os.dup(0), encoding="utf-8")  # noqa: SIM115
    sys.stderr = open(os.dup(2), "w", encoding="utf-8", newline="\n")  # noqa: SIM115
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(1, 2)
    sys.path[0] = os.path.dirname(script)
    runpy.run_path(script, run_name="__main__")


main(sys.argv.pop())
