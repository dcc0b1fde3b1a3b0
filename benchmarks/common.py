"""Side-by-side timing on one core. Import this first: it limits the numeric libraries' threads."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"


def seconds_per_evaluation(contenders: Mapping[str, Callable[[], int]], rounds: int = 5) -> dict[str, float]:
    """Each contender returns the evaluations that it really made. They take turns; the best round counts."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, contender in contenders.items():
            start = time.perf_counter()
            evaluations = contender()
            best[name] = min(best[name], (time.perf_counter() - start) / evaluations)
    return best


def command(*arguments: object) -> tuple[float, float]:
    """The seconds that an sbdo command takes, and the gigabytes of its largest process (on Linux)."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(
        [sys.executable, "-m", "sbdo_cli", *map(str, arguments)], stdout=quiet, stderr=quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"sbdo {arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 2**20


def print_header(*columns: str) -> None:
    print()
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
