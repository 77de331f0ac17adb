"""With a frozen clock, one seed and the same messages, every report is the same bytes."""

import re
from random import Random

import pytest

from tests.reliability.broker import order
from tests.reliability.rig import Rig

_WALL_CLOCK = re.compile(rb"\x01(?:52|122|10)=[^\x01]*")


def script():
    """Orders that fill, rest, wait or fail, in listed series and in ones that they list."""
    pick = Random(7)
    for number in range(400):
        name, earlier = f"N{number}", f"N{pick.randrange(number + 1)}"
        target = f"11={name}|41={earlier}|60=20190627-13:45:00|"
        series = f"AAPL190719C00{pick.randrange(196, 205)}000"
        price = pick.choice([None, "3.50", "4.00", "5.00", "5.50", "6.00", "7.00", "4.013"])
        terms = (pick.choice("12"), pick.choice([1, 5, 150, 700]), price, pick.choice("00137"))
        yield pick.choice(
            [
                *[("D", order(name, *terms, series))] * 10,
                ("D", order(earlier, *terms, series)),
                ("F", target),
                ("G", f"{target}38=3|"),
                ("H", f"11={earlier}|55={series}|54=1|"),
                ("1", f"112={name}|"),
            ]
        )


def reports(folder, market, piece, seed=1):
    with Rig(folder, market=market, seed=seed) as rig:
        line, drop_copy, frames = rig.connect(), rig.connect("DROP1"), []
        data = b"".join(line.encode(*message) for message in script())
        while data:
            size = piece()
            line.write(data[:size])
            data = data[size:]
            rig.batch()
            frames += line.frames()
        frames += line.read_all()
        rig.jump("2019-06-28T09:45:00")
        frames += line.read_all() + drop_copy.read_all()
    return [_WALL_CLOCK.sub(b"", raw) for raw in frames]


@pytest.mark.parametrize("market", ["quiet", "demo"])
def test_batching_does_not_show_in_the_reports(tmp_path, market):
    pick = Random(0)
    at_once = reports(tmp_path / "whole", market, lambda: 10**9)
    assert any(b"\x01150=2\x01" in raw for raw in at_once)
    assert reports(tmp_path / "singly", market, lambda: 60) == at_once
    assert reports(tmp_path / "uneven", market, lambda: pick.randint(1, 5000)) == at_once


def test_another_seed_gives_another_demo_market(tmp_path):
    one, two = (reports(tmp_path / str(seed), "demo", lambda: 10**9, seed) for seed in (1, 2))
    assert one != two
