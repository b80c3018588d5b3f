"""An order of labels that is the same in every process, for sides that are given as sets."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any


def in_order(labels: Iterable[Hashable]) -> list[Hashable]:
    """Numbers, strings, tuples, sets, then the rest by `repr`. The extension module calls this."""
    return sorted(labels, key=_key)


def _key(label: object) -> tuple[Any, ...]:
    if isinstance(label, Real):
        return 0, label
    if isinstance(label, str):
        return 1, label
    if isinstance(label, tuple):
        return 2, [_key(part) for part in label]
    if isinstance(label, frozenset):
        return 3, sorted(_key(part) for part in label)
    return 4, repr(label)
