"""What a socket cannot show: the queue itself, and a wall clock that is stepped."""

import re

import pytest

from closebell.configuration.loading import load
from closebell.fix_client import FixClient, FixMessage
from closebell.sandbox import Sandbox
from engine.commands import MassQuote, NewOrder, Replace
from gateway.codec.timestamps import format_timestamp
from tests.gateway.application.harness import (
    MARKET,
    expect,
    order,
    quote,
    rest,
    send,
)

WALL = 1_700_000_000_000


class Direct(FixClient):
    """A client that is its own socket, and the venue's transport."""

    def __init__(self, sandbox, sender):
        self.sender, self.target, self.next_seq, self.socket = sender, "EDGX", 1, self
        self.header = {50: "0001", 57: "TEST", 52: format_timestamp(WALL)}
        self.pump, self.wall, self.written = sandbox.pump, WALL, b""
        self.connection = self.pump.connect(self, "test", WALL)
        self.send("A", {98: 0, 108: 30})
        expect(self, "35=A")

    def sendall(self, data):
        self.pump.received(self.connection, data)

    def write(self, data):
        self.written += data

    def get_write_buffer_size(self):
        return 0

    def pause_reading(self):
        pass

    resume_reading = pause_reading

    def drain(self):
        while self.pump.run(self.wall):
            pass
        frames, self.written = re.findall(rb"8=FIX.*?\x0110=\d{3}\x01", self.written), b""
        return [FixMessage(frame) for frame in frames]


@pytest.fixture
def sandbox(tmp_path):
    flags = {"clock": "2019-06-27T09:45:00", "speed": 0, "market": "quiet"}
    sandbox = Sandbox(load(None, flags), tmp_path, wall=lambda: WALL)
    yield sandbox
    sandbox.close()


def test_all_sessions_and_bulk_loc_and_moc_never_reach_the_queue(sandbox):
    broker, maker = Direct(sandbox, "BROKER1"), Direct(sandbox, "MM1")
    queue, queued = sandbox.venue.queue, []
    put = queue.put
    queue.put = lambda command: (queued.append(type(command)), put(command))
    kinds = {"59=7": 7, "40=B": 7, f"{MARKET}|59=7": 8, "40=5|44=": 8}
    for number, (kind, rule) in enumerate(kinds.items()):
        rest(broker, number, kind)
        cited = f"58~[21.1(f)({rule})]"
        for mark in ("22017=A", "386=1|336=A"):
            order(broker, "X", f"{kind}|{mark}")
            send(broker, "G", f"11=X|41={number}|38=5|{mark}")
            expect(broker, f"150=8|{cited}", f"35=9|{cited}")
    for head, entry in (("59=7", ""), ("", "40=B"), ("", "40=5")):
        quote(maker, f"132=1.00|134=1|{entry}", head=head)
        expect(maker, "297=5")
    assert queued == [NewOrder] * 4
    send(broker, "G", "11=X|41=0|38=5")
    quote(maker, "132=1.00|134=1")
    expect(broker, "150=5")
    assert queued[4:] == [Replace, MassQuote]


def test_a_strict_sessions_rate(sandbox):
    strict, plain = Direct(sandbox, "STRICT1"), Direct(sandbox, "BROKER1")
    rest(strict, "first")
    strict.wall += 500
    for number in range(4999):
        order(strict, number)
    assert {each[150] for each in strict.drain()} == {"0"}
    strict.wall += 499
    order(strict, "over")
    send(strict, "G", "11=over|41=0|38=5")
    send(strict, "F", "11=cancel|41=0")
    send(strict, "F", "11=mass|7700=AS")
    expect(strict, "150=8|103=3|58~K: ", "35=9|102=2|58~K: ", "150=4", "150=M|7696=4999")
    plain.wall = strict.wall
    rest(plain, "not strict")
    strict.wall += 1  # the first order has left the window, and no other
    order(strict, "in")
    order(strict, "over")
    expect(strict, "150=0", "150=8|58~K: ")
    strict.wall -= 60_000  # the machine's clock is set back
    rest(strict, "not locked out")
