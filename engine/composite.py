"""The Composite Market [21.7(a)] and the Maximum Composite Width check [21.7(e)(1)]."""

from engine.book import Book, reaches
from engine.exchange import Exchange
from engine.orders import MARKET_MAKER
from engine.prices import dollars
from engine.reasons import Reason
from engine.series import Series


def composite_market(exchange: Exchange, series: Series) -> tuple[int, int]:
    """The away market and appointed market makers' quotes, GTH book included. Zero is missing."""
    bid, offer = series.away_bid, series.away_ask
    for (session, buy), quote in series.quotes.items():
        if series.contract.root not in exchange.member(session).appointments:
            continue
        if buy:
            bid = max(bid, quote.working)
        else:
            offer = min(offer or quote.working, quote.working)
    return bid, offer


def width_check(exchange: Exchange, series: Series, bid: int, offer: int) -> Reason | None:
    """Why the series may not open, if it may not."""
    if not offer:
        sentence = "there is no Composite Market: no away offer and no appointed market maker's"
        return Reason("note", sentence, "21.7(a)")
    market = f"the Composite Market {dollars(bid)} x {dollars(offer)}"
    if bid > offer:
        return Reason("note", f"{market} is crossed", "21.7(e)(1)")
    maximum = exchange.rules.composite_width.at(bid)
    if offer - bid <= maximum or not (risk := _at_risk(series.book, bid, offer)):
        return None
    sentence = f"{market} is too wide (the maximum width is {dollars(maximum)}) and {risk}"
    return Reason("note", sentence, "21.7(e)(1)")


def _at_risk(book: Book, bid: int, offer: int) -> str:
    """What could trade at an extreme price if a wide market opened."""
    if book.bids.best and book.asks.best and book.bids.best.price >= book.asks.best.price:
        return "orders or quotes are marketable against each other"
    for buy, composite in ((True, bid), (False, offer)):
        for level in book.side(buy).levels():
            if reaches(buy, composite, level.price):
                break
            if any(order.terms.capacity != MARKET_MAKER for order in level.orders()):
                inside = "buy is above its bid" if buy else "sell is below its offer"
                return f"a non-market-maker's {inside}"
    return ""
