"""What one update did to a sparsifier."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._hypergraph import Hypergraph


class Change(NamedTuple):
    """A hyperedge's weight in the sparsifier before and after an update. 0 means absent."""

    tail: tuple[Hashable, ...]
    head: tuple[Hashable, ...]
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Changes:
    """The net changes of one update: an iterable of `Change`, with each hyperedge once.

    In bulk, `after` has the changed hyperedges at their new weights, and `before` their old ones.
    """

    after: Hypergraph
    before: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.after)

    def __iter__(self) -> Iterator[Change]:
        for (tail, head, after), before in zip(self.after, self.before.tolist(), strict=True):
            yield Change(tail, head, before, after)
