"""What every benchmark is told, and the venue that it runs against."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.traffic import SERIES
from closebell import Venue


@dataclass(frozen=True)
class Options:
    runs: int
    scale: float
    plot: Path | None

    def count(self, full: int) -> int:
        return max(10, int(full * self.scale))


@contextmanager
def venue(config: str = "", *flags: str, clock: str = "2019-06-27T09:45:00") -> Iterator[Venue]:
    """As `closebell serve` is by default: the clock runs, the demo market is on, all is stored."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "venue.toml"
        path.write_text(config)
        defaults = ["--speed", "1", "--market", "demo"]
        with Venue(clock=clock, config=path, flags=[*defaults, *flags]) as running:
            running.set_away(
                SERIES
            )  # the orders trade with each other here, as they do at the peer
            yield running


def resident(running: Venue) -> int:
    metrics = running.request("GET", "/metrics")
    found = re.search(r"^process_resident_memory_bytes (\S+)", metrics, re.MULTILINE)
    if found is None:
        raise SystemExit("Memory is measured on Linux only.")
    return int(float(found[1]))
