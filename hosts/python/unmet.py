"""Says which of its arguments, the lines of a requirements.txt, this interpreter does not meet."""

from __future__ import annotations

import importlib
import json
import re
import sys
from importlib import metadata
from typing import Any


def load_parser() -> Any:
    for module in ("packaging.requirements", "pip._vendor.packaging.requirements"):
        try:
            return importlib.import_module(module).Requirement
        except ImportError:
            continue
    return None


def by_name(line: str) -> str:
    """A wheel's file name says what it holds."""
    line = re.sub(r"\s+--hash[ =]\S+", "", line)
    wheel = re.search(r"([\w.]+)-([\w.!+]+)(-[\w.]+){3,4}\.whl[^;]*(;.*)?$", line)
    return f"{wheel[1]}=={wheel[2]}{wheel[4] or ''}" if wheel else line


def why_unmet(parse: Any, line: str, seen: set[str], extras: tuple[str, ...] = ()) -> str | None:
    wanted = parse(line)
    if wanted.marker and not any(wanted.marker.evaluate({"extra": e}) for e in ("", *extras)):
        return None
    if line in seen:
        return None
    seen.add(line)
    try:
        found = metadata.distribution(wanted.name)
    except metadata.PackageNotFoundError:
        return f"{wanted.name} is not installed"
    if not wanted.specifier.contains(found.version, prereleases=True):
        return f"{wanted.name} is at {found.version}"
    inner = (why_unmet(parse, each, seen, tuple(wanted.extras)) for each in found.requires or ())
    return next(filter(None, inner), None)


def explain(parse: Any, line: str) -> str | None:
    if not parse:
        return "this Python has neither pip nor packaging to tell"
    try:
        return why_unmet(parse, by_name(line), set())
    except ValueError:
        return "it is neither a package's name nor a wheel"


parser = load_parser()
reasons = {line: explain(parser, line) for line in sys.argv[1:] if not line.startswith("-")}
unmet = [f"{line} ({reason})" for line, reason in reasons.items() if reason]
sys.stdout.write(f"\nplugbus {json.dumps(unmet)}\n")
