"""Seeded inputs, and plain recomputations to compare with."""

import random
from itertools import accumulate

import hypersparsify as hs


def random_edges(count, seed=0, labels=None):
    """Dense enough that the default options keep only a part. The weights sum exactly."""
    rng = random.Random(seed)
    labels = labels or [f"v{number}" for number in range(10)]
    edges = []
    for _ in range(count):
        pins, split = rng.sample(labels, 6), rng.randint(2, 4)
        edges.append((pins[:split], pins[split:], rng.randint(1, 16) / 4))
    return edges


def arrays_of(edges, **options):
    rows = []
    for side in (0, 1):
        rows.append([0, *accumulate(len(edge[side]) for edge in edges)])
        rows.append([pin for edge in edges for pin in edge[side]])
    return hs.Arrays(*rows, [edge[2] for edge in edges], **options)


def line_of(edge):
    tail, head, weight = edge
    return f"{' '.join(map(str, tail))} -> {' '.join(map(str, head))} : {weight}\n"


def merged(edges):
    weights = {}
    for tail, head, weight in edges:
        sides = frozenset(tail), frozenset(head)
        weights[sides] = weights.get(sides, 0) + weight
    return weights


def plain_energy(edges, x):
    return sum(w * max(0, max(x[v] for v in t) - min(x[v] for v in h)) ** 2 for t, h, w in edges)
