"""Lets a plugin run its own loop and wait for it, as scripts do with any loop.

These methods of PluginLoop have a file of their own because `is_in_plugin_code` goes by files: a
wait in here can be interrupted, and the rest of the loop cannot.
"""

from __future__ import annotations

import asyncio
from typing import Any


def run_forever(self: Any) -> None:
    with self.turned_by_plugin():
        asyncio.SelectorEventLoop.run_forever(self)


def run_until_complete(self: Any, future: Any) -> Any:
    with self.turned_by_plugin():
        return asyncio.SelectorEventLoop.run_until_complete(self, future)
