"""A change costs the same however many orders stand idle. Lines run are counted, not seconds."""

import sys
from copy import deepcopy
from itertools import count

import pytest

from closebell.calendar import day_at
from engine import commands
from engine.core import Core
from engine.orders import Order, Terms
from tests.engine.harness import AAPL, order_type, price, rulebook, time

_ids = count(1)


def new(buy, limit=None, stop=None, quantity=10, osi=AAPL, **terms):
    order_id, limit, stop = next(_ids), price(limit), price(stop)
    terms = Terms("BROKER1", "BRKA", osi, buy, **terms)
    order = Order(order_id, terms, str(order_id), order_type(limit, stop), quantity, limit, stop)
    return commands.NewOrder(order)


def away(bid, ask):
    return commands.SetAway(AAPL, price(bid), 10, price(ask), 10)


def lines_run(core, command):
    lines = 0

    def trace(frame, event, argument):
        nonlocal lines
        lines += event == "line"
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        core.apply(command)
        core.resume()
    finally:
        sys.settrace(before)
    return lines


WAITING = [commands.Halt("AAPL"), away("1.00", "1.90"), new(True, "1.01"), commands.Resume("AAPL")]
CASES = {
    "a fill among Customers": (
        [],
        lambda _: new(True, "1.00", capacity="C"),
        lambda: new(False, "1.00"),
    ),
    "a fill shared pro rata": (
        [],
        lambda _: new(True, "1.00"),
        lambda: new(False, "1.00", quantity=2),
    ),
    "adjusted orders that cannot move": (
        [away("1.00", "1.10")],
        lambda _: new(True, "1.15", routing="book_only"),
        lambda: away("1.01", "1.10"),
    ),
    "stops held by a Limit State": (
        [commands.SetLuld("AAPL", "limit"), commands.LastSale(AAPL, price("1.20"))],
        lambda _: new(True, stop="1.10"),
        lambda: new(True, "0.50"),
    ),
    "held LOC orders": (
        [],
        lambda _: new(True, "1.00", tif="at_the_close"),
        lambda: new(False, "1.00"),
    ),
    "a series that waits to open": (
        WAITING,
        lambda _: new(True, "1.05"),
        lambda: new(True, "0.50"),
    ),
    "market makers in a series that waits to open": (
        WAITING,
        lambda _: new(True, "1.05", capacity="M"),
        lambda: new(True, "0.50"),
    ),
    "a tick with many series": (
        [],
        lambda index: new(True, "1.00", osi=f"AAPL190719C{index + 1:05d}000"),
        lambda: commands.Tick(time("10:01")),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_idle_orders_cost_nothing(case):
    setting, idle, change = CASES[case]
    costs = []
    for how_many in (20, 600):
        core = Core.new(rulebook(), day_at, time("10:00"))
        for command in [*deepcopy(setting), *map(idle, range(how_many))]:
            core.apply(command)
            core.resume()
        assert len(core.exchange.orders) >= how_many
        costs.append(lines_run(core, change()))
    assert costs[1] < costs[0] + 50
