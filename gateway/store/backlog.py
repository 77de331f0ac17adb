"""What the journal holds that the tables do not yet.

A commit appends one row to `batches`, which is all that durability needs. The tables that index
it are written many batches at a time, when an order that changed ten times is one row.
"""

import sqlite3
from collections.abc import Mapping

from engine.orders import Order
from engine.series import ClassState, SeriesImage
from gateway.store.records import Counters, Facts, Numbers, Page, Trade, seal

_MAX_BATCHES = 512
_MAX_BYTES = 4 * 2**20

_PUT_ORDER = """
INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?, ?, :last, :run) ON CONFLICT (id) DO UPDATE SET
    cl_ord_id = excluded.cl_ord_id, state = excluded.state, image = excluded.image,
    last_batch = excluded.last_batch, batches = batches || excluded.batches
"""


class Backlog:
    def __init__(self, indexed: int, counters: Counters | None) -> None:
        self.indexed = self.last_batch = indexed
        self.counters = counters
        self.size = 0
        self.orders: dict[int, Order] = {}
        self.answers: dict[str, int] = {}
        self.trades: dict[int, Trade] = {}
        self.series: dict[str, SeriesImage | None] = {}
        self.classes: dict[str, ClassState] = {}
        self.numbers: dict[str, Numbers] = {}
        self.pages: list[tuple[str, int, int, int, int]] = []

    @property
    def is_full(self) -> bool:
        return self.last_batch - self.indexed >= _MAX_BATCHES or self.size >= _MAX_BYTES

    def add(self, facts: Facts, pages: list[Page], size: int) -> None:
        batch = self.last_batch = self.last_batch + 1
        self.size += size
        self.counters = facts.counters
        orders = self.orders
        for event in facts.events:
            orders[event.order.id] = event.order
        for trade in facts.trades:
            self.trades[trade.id] = trade
        for state in facts.classes:
            self.classes[state.root] = state
        self.answers.update(facts.answers)
        self.series.update(facts.series)
        for position, page in enumerate(pages):
            numbers = self.numbers[page.session] = page.numbers
            self.pages.append((page.session, batch, position, numbers.epoch, numbers.next_out))

    def write(self, database: sqlite3.Connection) -> None:
        """Inside the caller's transaction."""
        last, many = self.last_batch, database.executemany
        # These two are the same in every row, and binding a value costs more than parsing it once.
        put_order = _PUT_ORDER.replace(":last", str(last))
        many(
            put_order.replace(":run", f"'{self.indexed + 1}-{last} '"),
            [
                (id_, terms.session, o.cl_ord_id, terms.osi, o.state, +terms.quote, seal(o))
                for id_, o in self.orders.items()
                for terms in (o.terms,)
            ],
        )
        many("INSERT OR REPLACE INTO answers VALUES (?, ?)", self.answers.items())
        trades = [(id_, trade.osi, seal(trade), last) for id_, trade in self.trades.items()]
        many("INSERT OR REPLACE INTO trades VALUES (?, ?, ?, ?)", trades)
        listed = {osi: image for osi, image in self.series.items() if image}
        many("DELETE FROM series WHERE osi = ?", [(osi,) for osi in self.series.keys() - listed])
        _put(database, "series", listed)
        _put(database, "classes", self.classes)
        _put(database, "sessions", self.numbers)
        many("INSERT INTO pages VALUES (?, ?, ?, ?, ?)", self.pages)
        meta = [("indexed", seal(last)), ("counters", seal(self.counters))]
        many("INSERT OR REPLACE INTO meta VALUES (?, ?)", meta)


def _put(database: sqlite3.Connection, table: str, records: Mapping[str, object]) -> None:
    rows = [(key, seal((key, record))) for key, record in records.items()]
    database.executemany(f"INSERT OR REPLACE INTO {table} VALUES (?, ?)", rows)
