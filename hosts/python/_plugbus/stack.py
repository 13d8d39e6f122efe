"""Tells Python 3.14 and later where koffi's stack is.

They measure recursion in C by the stack pointer. On a stack that they do not know, deep recursion
crashes, and objects are never freed.
"""

from __future__ import annotations

import ctypes
from ctypes import PYFUNCTYPE, c_char_p, c_int, c_size_t, c_ssize_t, c_void_p, py_object, pythonapi

_METH_FASTCALL = 0x80
_FastCall = PYFUNCTYPE(py_object, c_void_p, c_void_p, c_ssize_t)


class _MethodDef(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("call", _FastCall), ("flags", c_int), ("doc", c_char_p))


def _address_on_stack() -> int:
    """PyObject_CallOneArg keeps its argument on the stack, and a C function is told where."""

    def place_of_arguments(_self: int, arguments: int, _count: int) -> int:
        return arguments

    definition = _MethodDef(b"where", _FastCall(place_of_arguments), _METH_FASTCALL, None)
    create = PYFUNCTYPE(py_object, c_void_p, c_void_p, c_void_p)(("PyCFunction_NewEx", pythonapi))
    call = PYFUNCTYPE(py_object, py_object, py_object)(("PyObject_CallOneArg", pythonapi))
    return call(create(ctypes.addressof(definition), None, None), None)


def declare(size: int) -> None:
    """Call it near the top of a stack of that size."""
    here = _address_on_stack()
    if not list(map(_is_deeper_than, [here]))[0]:
        raise RuntimeError("plugbus cannot find the stack in this version of Python")
    # More than what is in use above us.
    allowance = size // 8
    protect = PYFUNCTYPE(c_int, c_void_p, c_size_t, c_size_t)(
        ("PyUnstable_ThreadState_SetStackProtection", pythonapi)
    )
    thread = PYFUNCTYPE(c_void_p)(("PyThreadState_Get", pythonapi))()
    protect(thread, here + allowance - size, size)


def _is_deeper_than(address: int) -> bool:
    """Called through C, it finds an address just below: so these are on a stack, and no heap."""
    return 0 < address - _address_on_stack() < 64 * 1024
