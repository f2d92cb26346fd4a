"""The speed of the EER and of the sweeps, beside their peers, and how the sweeps scale.

python benchmarks/sweeps.py [eer] [and] [scale] [evaluation]      (needs the benchmarks extra)
"""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import fusion


def best_seconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def two_matchers(genuines: int, impostors: int) -> fusion.ScoreTable:
    """Continuous scores whose EERs are about 2% and 7%."""
    random = np.random.default_rng(0)
    genuine = np.arange(genuines + impostors) < genuines
    columns = {
        name: random.normal(size=genuine.size) + gap * genuine for name, gap in (("a", 4), ("b", 3))
    }
    return fusion.ScoreTable({"genuine": genuine, **columns})


def eer() -> None:
    from llreval.pav_rocch import PAV, ROCCH
    from pyeer.eer_stats import calculate_roc, get_eer_values
    from sklearn.metrics import det_curve

    table = two_matchers(10**4, 10**7)
    genuine, impostor, labels = (
        table.genuine("a"),
        table.impostor("a"),
        table.is_genuine.astype(int),
    )
    ours = best_seconds(lambda: fusion.eer(genuine=genuine, impostor=impostor), 3)
    peers = {
        "det_curve": lambda: det_curve(labels, table["a"]),
        "llreval": lambda: ROCCH(PAV(table["a"], labels)).EER(),
        "pyeer": lambda: get_eer_values(*calculate_roc(genuine, impostor)[1:]),
    }
    print(f"fusion.eer, 10^4 and 10^7 scores: {ours:.2f} s (target: 5 times as fast as each)")
    for name, peer in peers.items():
        print(f"  {best_seconds(peer, 1) / ours:.0f} times as fast as {name}")


def and_sweep() -> None:
    table = two_matchers(438, 31_536)
    (ga, gb), (ia, ib) = ([kind(m) for m in "ab"] for kind in (table.genuine, table.impostor))
    grids = [np.linspace(table[m].min(), table[m].max(), 101) for m in "ab"]

    def loop() -> list[tuple[float, float]]:
        return [
            (np.mean((ia >= s) & (ib >= t)), 1 - np.mean((ga >= s) & (gb >= t)))
            for s in grids[0]
            for t in grids[1]
        ]

    ours = best_seconds(lambda: fusion.And("a", "b").sweep(table).eer, 50)
    ratio = best_seconds(loop, 5) / ours
    print(f"Exact AND: {ours * 1000:.1f} ms, {ratio:.0f} times as fast as a grid (target: 100)")


def one_sweep(kind: str, genuines: int, impostors: int) -> tuple[float, float, bool]:
    table = two_matchers(genuines, impostors)
    start = time.perf_counter()
    exact = getattr(fusion, kind)("a", "b").sweep(table).exact
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e6), exact


def scale() -> None:
    print("Time and the whole process's peak memory (target: under 2 GB)")
    for kind in ("And", "Or", "Cascade"):
        for size in ((10**3, 10**6), (10**4, 10**7)):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                seconds, peak, exact = fresh.submit(one_sweep, kind, *size).result()
            print(f"  {kind:8}{size[0]:7,}{size[1]:12,}{seconds:7.2f} s{peak:6.2f} GB  {exact=}")


def vote() -> None:
    scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    random = np.random.default_rng(0)
    columns = {name: random.normal(size=len(scores)) + scores.is_genuine for name in "abcdefg"}
    seven = fusion.ScoreTable({"genuine": scores.is_genuine, **columns})
    seconds = best_seconds(lambda: fusion.Vote(*columns, k=4).sweep(seven, steps=11), 1)
    print(f"4 of 7 matchers, 11 steps each: {seconds:.1f} s")


if __name__ == "__main__":
    parts = {"scale": scale, "eer": eer, "and": and_sweep, "vote": vote}
    for part in sys.argv[1:] or parts:
        parts[part]()
