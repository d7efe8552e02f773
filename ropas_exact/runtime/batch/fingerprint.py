"""What identifies a job: an outline of its options, and a digest of the user's code."""

import dataclasses
import hashlib
import inspect
import numbers
from functools import partial
from typing import Any

from ropas_exact.runtime.batch.deep_digest import DeepDigest

_PLAIN = (str, int, float, bool, type(None))
_DEPTH = 6


class Fingerprint(str):
    """A value's outline, of names and plain data. It is part of the stored format.

    Attributes:
        code: a digest of all that the value can reach, or "" if the outline tells it all.
        unseen: what the digest cannot cover, in words.
    """

    code = ""
    unseen: frozenset[str] = frozenset()


def _outline(value: Any, depth: int, omitted: list[Any]) -> str:
    """Return a value as text, and add to `omitted` whatever the text does not determine."""

    def each(values: Any) -> str:
        if depth:
            return ", ".join(_outline(item, depth - 1, omitted) for item in values)
        omitted.extend(values)
        return ""

    if isinstance(value, numbers.Rational):
        return f"{value.numerator:x}/{value.denominator:x}"
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, list | tuple | dict):
        return f"[{each(value.items() if isinstance(value, dict) else value)}]"
    if isinstance(value, partial):
        return f"{each([value.func])}({each([*value.args, *value.keywords.items()])})"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        pairs = ((field, getattr(value, field.name, None)) for field in dataclasses.fields(value))
        fields = (
            (field.name, item) for field, item in pairs if not _is_default(item, field.default)
        )
        return f"{type(value).__qualname__}({each(fields)})"
    if not (inspect.isclass(value) or (inspect.isfunction(value) and not value.__closure__)):
        omitted.append(value)
    return getattr(value, "__qualname__", type(value).__qualname__)


def _is_default(item: Any, default: Any) -> bool:
    return item is default or (isinstance(item, (*_PLAIN, tuple)) and item == default)


def fingerprint(value: Any, *, hashed: bool = False) -> Fingerprint:
    """Return what is the same in every run, and changes with anything that the value can reach.

    With `hashed`, the outline is shortened to its digest.

    >>> found = fingerprint([{"workers": 2}, lambda: 1])
    >>> found, found.code == fingerprint([{"workers": 2}, lambda: 2]).code
    ("[[['workers', 2/1]], <lambda>]", False)
    """
    omitted: list[Any] = []
    text = _outline(value, _DEPTH, omitted)
    deep = DeepDigest(value)
    found = Fingerprint(hashlib.sha256(text.encode()).hexdigest() if hashed else text)
    found.code = deep.digest if deep.foreign or omitted else ""
    found.unseen = frozenset(deep.unseen)
    return found
