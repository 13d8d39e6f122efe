"""What pythonia imports in a plugin's child process."""

import importlib
import os
import sys
from typing import Callable


def serve(exchange: Callable[[str], str]) -> None:
    # Neither pythonia's modules nor this folder may hide a plugin's helpers or packages.
    here = os.path.dirname(__file__)
    pythonia = os.path.dirname(str(sys.modules["__main__"].__file__))
    search_path = [entry for entry in sys.path if entry not in (here, pythonia)]
    for name in ("Bridge", "proxy", "json_patch"):
        del sys.modules[name]

    # Where pythonia talks through these two, it keeps them for itself.
    sys.stdin, sys.stderr = sys.__stdin__, sys.__stderr__
    sys.path[:] = [here, os.path.join(os.path.dirname(os.path.dirname(here)), "api"), *search_path]
    process, _, _ = map(importlib.import_module, ("_plugbus.process", "api", "host"))
    sys.path[:] = search_path
    process.serve(exchange)
