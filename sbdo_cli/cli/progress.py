"""Progress on stderr: a bar on a terminal, occasional plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Clock:
    """Estimates the time left from the share of the cost done, leaving out the start-up."""

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None

    def seconds_left(self, share: float, now: float) -> float | None:
        if self._first is None:
            self._first = (share, now) if share > 0 else None
            return None
        first_share, then = self._first
        if share <= first_share or now - then < 1:
            return None
        return max(0.0, 1 - share) * (now - then) / (share - first_share)


@contextmanager
def progress_display(first_line: float = 10.0) -> Iterator[Callable[[str, float], None]]:
    """Gives a function to call with a description and the share of the work that is done."""
    clock, start = Clock(), time.monotonic()
    next_line = first_line
    columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=1.0)

    def show(description: str, share: float) -> None:
        nonlocal next_line
        elapsed = time.monotonic() - start
        if (left := clock.seconds_left(share, elapsed)) is not None:
            description += f", about {duration(left)} left"
        if sys.stderr.isatty():
            bar.start()
            bar.update(task, completed=share, description=description)
        elif elapsed >= next_line:
            print(f"{share:4.0%} {description}", file=sys.stderr, flush=True)
            next_line = elapsed + min(max(2 * first_line, elapsed / 2), 3600.0)

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
