"""How long a user waits: for a start, a reset, and a large series file."""

import tempfile
import time
from pathlib import Path

from benchmarks import figures
from benchmarks.options import Options, resident, venue
from closebell import Venue


def start(options: Options) -> None:
    starts = []
    for _ in range(options.runs):
        began = time.perf_counter()
        with Venue(flags=["--market", "demo"]) as running:
            running.connect()
            starts.append(time.perf_counter() - began)
    figures.show("start to first logon", starts, "s")
    for market in ("demo", "quiet"):
        with venue("", "--market", market) as running:
            resets = []
            for _ in range(4 * options.runs):
                began = time.perf_counter()
                running.reset()
                resets.append(1000 * (time.perf_counter() - began))
        figures.show(f"reset, {market} market", resets, "ms")


def series_file(options: Options) -> None:
    count = options.count(1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.csv"
        with path.open("w") as file:
            file.write("Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only\n")
            for row in range(count):  # 200 series to a class
                root, month, strike = f"R{row // 200}", 7 + row % 5, (row % 200 + 1) * 1000
                file.write(f"{row:06X},{root:<6}19{month:02d}19C{strike:08d},{root},1,False\n")
        with venue() as plain:
            without = resident(plain)
        began = time.perf_counter()
        with venue(f"series_file = '{path}'") as running:
            figures.show(
                f"start with {count:,} series in a file", [time.perf_counter() - began], "s"
            )
            figures.show("memory for each", [(resident(running) - without) / count], "bytes")
            began = time.perf_counter()
            running.set_clock("2019-06-28T09:45:00")
            figures.show("through the close and the next open", [time.perf_counter() - began], "s")
