"""A digest of an object's state and of its class's code, the same in every process."""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property
from logging import Logger
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))
# What Python keeps in a class for itself, or what only says where and how it was written.
_NOT_CODE = {
    *("__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
    *("__annotate_func__", "__annotations_cache__", "__repr__", "__static_attributes__"),
}


def fingerprint(item: Any) -> str:
    """It follows the functions and values that the code names, but not into other libraries."""
    return _digest(item, ())


def _digest(item: Any, within: tuple[int, ...]) -> str:
    if item is None or type(item) in (bool, int, float, complex, str):
        return repr(item)
    if isinstance(item, bytes | bytearray):
        return hashlib.sha256(item).hexdigest()
    if id(item) in within:
        return f"cycle {within.index(id(item))}"
    parts = [_digest(part, (*within, id(item))) for part in _parts(item)]
    if isinstance(item, set | frozenset):  # whose order differs between processes
        parts.sort()
    return _digest(repr([type(item).__name__, parts]).encode(), ())


def _parts(item: Any) -> Iterator[Any]:
    if isinstance(item, ModuleType | Logger):
        yield getattr(item, "__name__", None)
    elif isinstance(item, type | FunctionType) and _from_library(item):
        yield from (item.__module__, item.__qualname__)
    elif isinstance(item, type):
        yield from (item.__name__, *item.__bases__)
        yield {name: vars(item)[name] for name in sorted(vars(item).keys() - _NOT_CODE)}
    elif isinstance(item, FunctionType):
        yield from (item.__code__, item.__defaults__, item.__kwdefaults__)
        yield [cell.cell_contents for cell in item.__closure__ or ()]
        names = sorted(set(_names_in(item.__code__)))
        used = {name: item.__globals__[name] for name in names if name in item.__globals__}
        yield used
        for module in used.values():  # as in `config.LEAST`
            if isinstance(module, ModuleType) and not _from_library(module):
                yield {name: vars(module)[name] for name in names if name in vars(module)}
    elif isinstance(item, CodeType):
        yield from (item.co_code, item.co_consts, item.co_names)
    elif isinstance(item, property | cached_property | staticmethod | classmethod):
        yield from (getattr(item, name, None) for name in ("fget", "func", "__func__"))
    elif type(item) is dict:
        yield from (part for pair in item.items() for part in pair)
    elif type(item) in (list, tuple, set, frozenset):
        yield from item
    else:
        yield type(item)
        try:
            recipe = item.__reduce_ex__(4)  # what pickle would keep of it
        except Exception:  # an open file, a lock
            recipe = (getattr(item, "__dict__", None),)
        yield [list(part) if isinstance(part, Iterator) else part for part in recipe]
        yield getattr(item, "__wrapped__", None)  # a cached function is pickled by name


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _from_library(item: Any) -> bool:
    """A class with `respond` is the user's own, wherever it is installed, as are its methods."""
    name = item.__name__ if isinstance(item, ModuleType) else item.__module__ or ""
    if name.partition(".")[0] in (*sys.stdlib_module_names, "cresim"):
        return True
    module = sys.modules.get(name)
    owner = getattr(module, getattr(item, "__qualname__", "").partition(".")[0], item)
    players = hasattr(item, "respond") or hasattr(owner, "respond")
    return not players and (getattr(module, "__file__", None) or "").startswith(_LIBRARIES)
