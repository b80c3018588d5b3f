"""The interpreter lock, Python's threads, and forked processes."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import hypersparsify as hs
from inputs import arrays_of, merged, random_edges

EDGES = random_edges(20_000, labels=list(range(10)))
FULL, ARRAYS = hs.Hypergraph(EDGES), arrays_of(EDGES)
PART = FULL[:500]


@pytest.mark.parametrize(
    "work",
    [
        lambda path: hs.Sparsifier().insert_batch(ARRAYS),
        lambda path: hs.sparsify(FULL),
        lambda path: hs.verify(FULL, PART, effort=1e-4, certify=False),
        lambda path: hs.propagate_labels(FULL, {0: 0, 1: 1}, max_iterations=2),
        lambda path: hs.min_cut(FULL, [0], [1]),
        lambda path: hs.write(FULL, path),
    ],
)
def test_another_thread_runs_during_the_work(work, tmp_path):
    # With so long a switch interval, the witness can run only if the lock is given up freely.
    go, ran = threading.Event(), []
    witness = threading.Thread(target=lambda: ran.append(go.wait()))
    path, interval = str(tmp_path / "out.edges"), sys.getswitchinterval()
    work(path)  # Imports on first use give up the lock too.
    sys.setswitchinterval(1000)
    try:
        witness.start()
        go.set()
        assert not ran
        for _ in range(20):
            if not ran:
                work(path)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        witness.join()


def test_threads_share_a_sparsifier():
    sparsifier = hs.Sparsifier()

    def update(seed):
        edges = random_edges(300, seed, labels=[(seed % 3, n) for n in range(8)])
        ids = sparsifier.insert_batch(edges)
        with pytest.raises(KeyError):
            sparsifier.apply([([seed], ["refused"])], [10**9])
        sparsifier.delete_batch(ids[100:])
        assert sparsifier.stats().hyperedges % 100 == 0
        return edges[:100]

    with ThreadPoolExecutor(4) as pool:
        live = [edge for edges in pool.map(update, range(16)) for edge in edges]
    assert merged(sparsifier.hypergraph()) == merged(live)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("threads", [None, 2])
def test_a_forked_child_does_not_wait_for_its_parents_threads(threads):
    sparsifier = hs.Sparsifier(threads=threads)
    sparsifier.insert_batch(ARRAYS)

    def work():
        sparsifier.insert_batch(ARRAYS)
        assert len(hs.sparsify(FULL)) > 0

    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0
