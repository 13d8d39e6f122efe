"""Makes the module `logging` each plugin's own, and leads it into the host's log.

Libraries keep their loggers, so those objects stay shared. Their levels, handlers and filters
depend on the plugin that asks.
"""

from __future__ import annotations

import contextlib
import logging
import sys
import warnings
import weakref
from types import FrameType
from typing import Any

from . import host_calls, output
from .plugin import OWNER_KEY, Plugin, current
from .settings import Setting

_LEVELS = ((logging.ERROR, "ERROR"), (logging.WARNING, "WARN"), (logging.INFO, "INFO"))

_makers: weakref.WeakKeyDictionary[logging.Handler, weakref.ref[Plugin]]
_makers = weakref.WeakKeyDictionary()
_default_formats: weakref.WeakSet[logging.Formatter] = weakref.WeakSet()


def _configuring() -> Plugin | None:
    """None while a library is imported: that happens once, so what it sets up is for everyone."""
    frame: FrameType | None = sys._getframe(1)  # pyright: ignore[reportPrivateUsage]
    while frame and OWNER_KEY not in frame.f_globals:
        if frame.f_code.co_name == "<module>" and frame.f_globals.get("__spec__"):
            return None
        frame = frame.f_back
    return current()


class _PerPlugin:
    """An attribute of loggers. The logger's dict has the value that each plugin begins with."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, logger: logging.Logger | None, _class: object = None) -> Any:
        if logger is None:
            return self
        common = vars(logger)[self._name]
        is_list = self._name in ("handlers", "filters")
        # Whoever reads a list may be about to change it.
        plugin = self._writer(logger) if is_list else current()
        if not plugin:
            return common
        key = (logger, self._name)
        if is_list and key not in plugin.settings:
            plugin.settings[key] = list(common)
        return plugin.settings.get(key, common)

    def __set__(self, logger: logging.Logger, value: Any) -> None:
        plugin = self._name in vars(logger) and self._writer(logger)
        if plugin:
            plugin.settings[logger, self._name] = value
        else:
            vars(logger)[self._name] = value

    @staticmethod
    def _writer(logger: logging.Logger) -> Plugin | None:
        return current() if logger is logging.root else _configuring()


def _is_enabled_for(self: logging.Logger, level: int) -> bool:
    """The standard one keeps its answers, for all plugins alike."""
    return level >= self.getEffectiveLevel() and level > self.manager.disable and not self.disabled


def _separate_loggers() -> None:
    for name in ("level", "handlers", "filters", "propagate", "disabled"):
        if name not in vars(logging.root):
            raise RuntimeError(f"plugbus expects a logger to have the attribute {name}")
        setattr(logging.Logger, name, _PerPlugin(name))
    logging.Logger.isEnabledFor = _is_enabled_for
    manager: Any = logging.Manager
    manager.disable = Setting(logging.root.manager.disable).as_property()
    get_logger = manager.getLogger

    def get_as_new(self: logging.Manager, name: str) -> logging.Logger:
        """dictConfig disables the loggers that exist, but to this plugin the logger did not."""
        logger, plugin = get_logger(self, name), current()
        if plugin and (logger, "known") not in plugin.settings:
            plugin.settings[logger, "known"] = True
            plugin.settings.pop((logger, "disabled"), None)
        return logger

    manager.getLogger = get_as_new


def _close_handlers(plugin: Plugin) -> None:
    for handler in reversed([each for each, maker in _makers.items() if maker() is plugin]):
        with contextlib.suppress(OSError, ValueError):
            handler.flush()
            handler.close()


def _separate_handlers() -> None:
    initialize, shutdown = logging.Handler.__init__, logging.shutdown

    def initialize_and_record(self: logging.Handler, level: int | str = logging.NOTSET) -> None:
        initialize(self, level)
        plugin = _configuring()
        if plugin:
            _makers[self] = weakref.ref(plugin)
            plugin.clean_ups["logging"] = lambda: _close_handlers(plugin)

    def shut_down_own(*args: Any) -> None:
        """dictConfig and fileConfig call it too."""
        plugin = current()
        return _close_handlers(plugin) if plugin else shutdown(*args)

    logging.Handler.__init__ = initialize_and_record
    logging.shutdown = shut_down_own


def _mark_default_formats() -> None:
    configure = logging.basicConfig

    def configure_and_mark(**options: Any) -> None:
        passed: list[logging.Handler] = []
        if options.get("handlers") is not None:
            passed = options["handlers"] = list(options["handlers"])
        given = {each.formatter for each in (*logging.root.handlers, *passed)}
        configure(**options)
        if "format" not in options:
            made = (each.formatter for each in logging.root.handlers)
            _default_formats.update(each for each in made if each and each not in given)

    logging.basicConfig = configure_and_mark


def _text_of(handler: logging.Handler, record: logging.LogRecord) -> str:
    """The log has the level and the plugin's name already, so basicConfig's default is not used."""
    is_default = handler.formatter in _default_formats
    return logging.Formatter().format(record) if is_default else handler.format(record)


def _lead_into_log() -> None:
    handler_class: Any = logging.StreamHandler
    emit = handler_class.emit

    def emit_with_level(self: Any, record: logging.LogRecord) -> None:
        level = next((name for least, name in _LEVELS if record.levelno >= least), "DEBUG")
        output.writing.level = level
        try:
            if output.leads_to_log(self.stream):
                host_calls.notify("log", level, _text_of(self, record).rstrip("\n"))
            else:
                emit(self, record)
        except RecursionError:
            raise
        except Exception:
            self.handleError(record)
        finally:
            output.writing.level = None

    handler_class.emit = emit_with_level


def _separate_captured_warnings() -> None:
    """The standard captureWarnings does nothing once any plugin has called it."""
    before, into_logging = Setting(warnings.showwarning), vars(logging)["_showwarning"]

    def capture_warnings(capture: bool) -> None:
        if capture and warnings.showwarning is not into_logging:
            before.set(warnings.showwarning)
            warnings.showwarning = into_logging
        elif not capture and warnings.showwarning is into_logging:
            warnings.showwarning = before.get()

    logging.captureWarnings = capture_warnings


def install() -> None:
    _separate_loggers()
    _separate_handlers()
    _separate_captured_warnings()
    _mark_default_formats()
    _lead_into_log()
