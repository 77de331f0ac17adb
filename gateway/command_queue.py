"""The one way into the core."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from engine.commands import Command, ListSeries, MassQuote, NewOrder
from engine.core import Core
from engine.events import Event

Listener = Callable[[list[Event]], None]


class Market(Protocol):
    """The venue's surroundings, which may act between any two commands, and only then.

    Each command that it yields is applied before the next is asked for.
    """

    wants_a_turn: bool

    def before_first_use(self, osi: str) -> Iterator[Command]: ...

    def observe(self, events: list[Event]) -> None: ...

    def take_turn(self) -> Iterator[Command]: ...


class CommandQueue:
    def __init__(self, core: Core, publish: Listener, capacity: int) -> None:
        self.core = core
        self.capacity = capacity
        self.market: Market | None = None
        self._publish = publish
        self._waiting: deque[Command] = deque()
        self.put = self._waiting.append

    def __len__(self) -> int:
        return len(self._waiting)

    def drain(self, preface: Listener | None = None) -> None:
        """Applies what waits, until a command leaves the core busy.

        `preface` sees the first command's events before they are reported.
        """
        core, waiting, market = self.core, self._waiting, self.market
        in_use = core.exchange.series
        while waiting and core.work is None:
            command = waiting.popleft()
            if type(command) is not NewOrder or command.order.terms.osi not in in_use:
                self._prepare_series(command)
            events = core.apply(command)
            if preface is not None:
                preface(events)
                preface = None
            self._publish(events)
            if market is not None:
                if len(events) > 1:
                    market.observe(events)
                if market.wants_a_turn and core.work is None:
                    self._apply_all(market.take_turn())

    def work(self, steps: int) -> None:
        """Drains, and takes up to so many steps of whatever keeps the core busy."""
        self.drain()
        if self.core.busy:
            events = self.core.resume(steps)
            self._publish(events)
            if self.market is not None:
                self.market.observe(events)
                if not self.core.busy:
                    self._apply_all(self.market.take_turn())
            self.drain()

    def _prepare_series(self, command: Command) -> None:
        if isinstance(command, NewOrder):
            named = [command.order.terms.osi]
        elif isinstance(command, MassQuote):
            named = [entry.osi for entry in command.entries if any(entry.sides.values())]
        elif isinstance(command, ListSeries):
            named = [command.osi]
        else:
            return
        for osi in named:
            if self.market is not None and osi not in self.core.exchange.series:
                self._apply_all(self.market.before_first_use(osi))

    def _apply_all(self, commands: Iterator[Command]) -> None:
        for command in commands:
            self._publish(self.core.apply(command))
