"""The stages of a run: how long each took, what it warned of, and how far it is."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dad_inputs.errors import InputWarning

Advance = Callable[[int, int], None]  # takes the parts that are done, and their number


@dataclass
class Stages:
    shown: bool = False  # on standard error
    seconds: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def __call__(self, name: str) -> Iterator[Advance]:
        start = time.perf_counter()
        with warnings.catch_warnings(record=True) as caught, progress_bar(name, self.shown) as advance:
            warnings.simplefilter("always", InputWarning)
            yield advance
        self.seconds[name] = round(self.seconds.get(name, 0) + time.perf_counter() - start, 3)
        for each in caught:
            if each.category is InputWarning:
                self.warn(str(each.message))
            else:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            warnings.warn(message, InputWarning, stacklevel=4)


@contextmanager
def progress_bar(name: str, shown: bool) -> Iterator[Advance]:
    """A bar on a terminal, and a line for each tenth in a log."""
    if not shown:
        yield lambda done, total: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bars:
            task = bars.add_task(name, total=None)
            yield lambda done, total: bars.update(task, completed=done, total=total)
    else:
        reached = 0

        def advance(done: int, total: int) -> None:
            nonlocal reached
            if 10 * done // total > reached:
                reached = 10 * done // total
                print(f"{name}: {done} of {total}", file=sys.stderr, flush=True)

        yield advance
