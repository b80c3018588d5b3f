"""The hypergraph that results come in, and the forms that are accepted in its place."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

from . import _native, _xgi
from ._arrays import Arrays, as_integers

Side: TypeAlias = Iterable[Hashable]
Edges: TypeAlias = Iterable[tuple[Side, Side, float] | tuple[Side, Side]] | Arrays | _xgi.Network

if TYPE_CHECKING:
    from ._native import _Source


class Hyperedge(NamedTuple):
    """One hyperedge. Each side is a set of labels; an undirected one has `tail == head`."""

    tail: tuple[Hashable, ...]
    head: tuple[Hashable, ...]
    weight: float


class Hypergraph(Sequence[Hyperedge]):
    """An immutable sequence of `Hyperedge`, which may repeat.

    `edges` is an iterable of `(tail, head, weight)` or `(tail, head)` with any hashable labels, an
    `Arrays`, or an XGI hypergraph. `vertices` adds vertices that may be in no hyperedge. Every
    function takes those forms too; building this once saves converting them for each call.

    >>> hypergraph = Hypergraph([(["ann", "bo"], [7], 2.5), ([7], ["ann"])], vertices=["cy"])
    >>> hypergraph[1], hypergraph.vertices
    (Hyperedge(tail=(7,), head=('ann',), weight=1.0), ('ann', 'bo', 7, 'cy'))

    Two are equal if they have the same hyperedges and weights, in any order.

    Raises `TypeError` or `ValueError`, naming the hyperedge, for an empty side, an unhashable
    label, or a weight that is negative or not finite.
    """

    _core: _native.Hypergraph

    def __init__(self, edges: Edges = (), *, vertices: Iterable[Hashable] = ()) -> None:
        self._core = _build(edges, label_tuple("vertices", vertices), None)

    @classmethod
    def _of(cls, core: _native.Hypergraph) -> Hypergraph:
        hypergraph = cls.__new__(cls)
        hypergraph._core = core
        return hypergraph

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The labels, isolated vertices included."""
        return self._core.vertices

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.vertices)}

    def to_arrays(self) -> Arrays:
        """The hyperedges as arrays. Labels that are all integers stand in them directly."""
        tail_offsets, tails, head_offsets, heads, weights = self._core.arrays()
        numbers = as_integers(self.vertices)
        if numbers is None:
            return Arrays(tail_offsets, tails, head_offsets, heads, weights, labels=self.vertices)
        return Arrays(tail_offsets, numbers[tails], head_offsets, numbers[heads], weights)

    def to_xgi(self, *, directed: bool | None = None) -> Any:
        """An `xgi.DiHypergraph` or an `xgi.Hypergraph`, with the edge attribute `weight`.

        By default it is undirected if there are hyperedges and each has `tail == head`. Edge ids
        that were read from a file are kept.

        Raises `ImportError` without XGI, and `ValueError` if `directed=False` would lose a
        direction.
        """
        if directed is None:
            directed = not self or any(edge.tail != edge.head for edge in self)
        return _xgi.build(self.vertices, self, self._core.ids() or range(len(self)), directed)

    def __len__(self) -> int:
        return len(self._core)

    @overload
    def __getitem__(self, index: int) -> Hyperedge: ...
    @overload
    def __getitem__(self, index: slice) -> Hypergraph: ...
    def __getitem__(self, index: int | slice) -> Hyperedge | Hypergraph:
        if isinstance(index, slice):
            return Hypergraph(map(self._core.edge, range(len(self))[index]))
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"the index {index} is outside the {len(self)} hyperedges")
        return Hyperedge(*self._core.edge(operator.index(index) % len(self)))

    def __iter__(self) -> Iterator[Hyperedge]:
        return map(Hyperedge._make, map(self._core.edge, range(len(self))))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hypergraph):
            return NotImplemented
        return len(self) == len(other) and self._counted() == other._counted()

    def _counted(self) -> Counter[Hashable]:
        return Counter((frozenset(tail), frozenset(head), weight) for tail, head, weight in self)

    def __repr__(self) -> str:
        return f"<Hypergraph of {len(self.vertices)} vertices and {len(self)} hyperedges>"

    def __getstate__(self) -> _native._Arrays:
        return (*self._core.arrays(), self.vertices)

    def __setstate__(self, state: _native._Arrays) -> None:
        arrays = Arrays(*state[:5], labels=state[5])
        self._core = _native.Hypergraph(arrays._native(), arrays.labels or (), (), None)


def label_tuple(name: str, labels: Iterable[Hashable]) -> tuple[Hashable, ...]:
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a collection of labels, but is {labels!r}")
    return tuple(labels)


def source_of(edges: object) -> _Source:
    """Any form but XGI's, as the extension module takes it."""
    if type(edges) is list:
        return edges
    if isinstance(edges, Hypergraph):
        return edges._core
    if isinstance(edges, Arrays):
        return edges._native()
    if isinstance(edges, str | bytes | PathLike):
        raise TypeError(f"expected hyperedges, not {edges!r}; hypersparsify.read reads a file")
    if isinstance(edges, Mapping) or not isinstance(edges, Iterable):
        raise TypeError(
            "expected an iterable of (tail, head, weight), an Arrays or an XGI hypergraph, "
            f"not a {type(edges).__name__}"
        )
    return list(edges)


def _build(edges: Edges, last: tuple[Hashable, ...], threads: int | None) -> _native.Hypergraph:
    if _xgi.is_network(edges):
        items = _xgi.hyperedges(edges, skip_empty=True)
        with _xgi.naming(items):
            return _native.Hypergraph(list(items.values()), (), (*edges.nodes, *last), threads)
    if isinstance(edges, Hypergraph):
        last = edges.vertices + last
    elif isinstance(edges, Arrays):
        last = (edges.labels or ()) + last
    return _native.Hypergraph(source_of(edges), (), last, threads)


def as_hypergraph(edges: Edges, threads: int | None = None) -> Hypergraph:
    return edges if isinstance(edges, Hypergraph) else Hypergraph._of(_build(edges, (), threads))
