"""Writes a store's FIX log and trades as files. It only reads, so the venue may be running."""

import csv
import re
from contextlib import closing
from pathlib import Path
from typing import TextIO

from closebell.api import order_views
from closebell.times import iso_utc
from gateway.store import database, history, loading
from gateway.store.records import Page, Trade

FIX_LOG, TRADES = "fix.log", "trades.csv"

_COLUMNS = (
    *("trade_id", "time", "series", "quantity", "price", "kind", "buy_order_id", "buy_firm"),
    *("sell_order_id", "sell_firm", "status", "corrected_price"),
)
# All but printable ASCII and SOH, so that a message is one line and cannot drive a terminal.
_ESCAPED = re.compile(r"[^\x01\x20-\x5b\x5d-\x7e]")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def export(data: Path, out: Path) -> tuple[int, int]:
    """Returns how many messages and trades were written."""
    trades: dict[int, Trade] = {}
    messages = 0
    with closing(database.open_for_reading(data)) as connection:
        out.mkdir(parents=True, exist_ok=True)
        with (out / FIX_LOG).open("w", encoding="ascii") as log, database.explained("export"):
            for batch, facts, pages in loading.batches(connection):
                trades.update((trade.id, trade) for trade in facts.trades)
                messages += sum(_write_page(log, batch, page) for page in pages)
    with (out / TRADES).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, _COLUMNS)
        writer.writeheader()
        for _, trade in sorted(trades.items()):
            writer.writerow({key: _as_text(v) for key, v in order_views.trade(trade).items()})
    return messages, len(trades)


def _write_page(log: TextIO, batch: int, page: Page) -> int:
    logged = list(history.logged(batch, [page]))
    for message in logged:
        raw = _ESCAPED.sub(lambda match: f"\\x{ord(match[0]):02x}", message.raw.decode("latin-1"))
        log.write(f"{iso_utc(page.wall)} {page.session} {message.direction:<3} {raw}\n")
    return len(logged)


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA) else value
