"""Closebell against the peer: the same bytes, turn and turn about."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from benchmarks import driver, figures, peer, traffic
from benchmarks.options import Options, venue
from closebell import FixClient

_OURS, _PEER = "Closebell", "ordermatch"


def peer_comparison(options: Options) -> None:
    rates, trips, tails = (defaultdict[str, list[float]](list) for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        program = peer.build(Path(folder))
        for _ in range(options.runs):
            flood = driver.framed(traffic.limit_orders(options.count(50_000)), "BROKER1", 2)
            singles = driver.framed(traffic.limit_orders(options.count(5_000)), "BROKER1", 2)
            reports = {}
            for name in (_OURS, _PEER):
                with _client(name, program) as client:
                    stream = driver.Stream(client, flood)
                    rates[name].append(len(flood) / driver.run([stream]))
                    reports[name] = stream.reports
                with _client(name, program) as client:
                    times = driver.round_trips(driver.Stream(client, singles))
                    trips[name].append(median(times) * 1e6)
                    tails[name].append(quantiles(times, n=100)[98] * 1e6)
            if reports[_OURS] != reports[_PEER]:
                raise RuntimeError(f"the two sent different numbers of reports: {reports}")
    figures.show("reports, from each", [reports[_OURS]])
    for title, unit, results in (
        ("orders a second", "", rates),
        ("median round trip", "us", trips),
        ("99th percentile round trip", "us", tails),
    ):
        for name, runs in results.items():
            figures.show(f"{title}, {name}", runs, unit)
        figures.show(f"{title}, ratio", figures.ratios(results[_OURS], results[_PEER]), "x")
    if options.plot:
        panels = {
            "Orders a second, 1,000 in flight (more is better)": dict(rates),
            "Median round trip in microseconds, one in flight (less is better)": dict(trips),
        }
        figures.plot(options.plot, panels)


@contextmanager
def _client(name: str, program: Path) -> Iterator[FixClient]:
    if name == _PEER:
        with peer.connected(program) as client:
            yield client
    else:
        with venue() as running:
            yield running.connect(heartbeat=300)
