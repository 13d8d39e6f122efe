"""Has `ssl` look for certificates where its interpreter does when it runs by itself.

Inside the host it calls Node's OpenSSL, which has other places built in.
"""

from __future__ import annotations

import contextlib
import os
from typing import Any


def adapt(ssl: Any, paths: list[str]) -> None:
    """`paths` is what _ssl.get_default_verify_paths gives in that interpreter."""
    file_variable, file, folder_variable, folder = paths

    def set_default_verify_paths(self: Any) -> None:
        # As in OpenSSL, a place that is missing is no error.
        with contextlib.suppress(OSError):
            self.load_verify_locations(cafile=os.environ.get(file_variable, file))
        with contextlib.suppress(OSError):
            self.load_verify_locations(capath=os.environ.get(folder_variable, folder))

    ssl._ssl.get_default_verify_paths = lambda: tuple(paths)
    ssl.SSLContext.set_default_verify_paths = set_default_verify_paths
