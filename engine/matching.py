"""An incoming order takes from this book, best price first, at the resting prices [21.8]."""

from engine import allocation, self_match
from engine.allocation import Share
from engine.book import Level, reaches
from engine.exchange import Exchange
from engine.orders import MARKET_MAKER, Order
from engine.series import Series


def take(exchange: Exchange, series: Series, order: Order, reach: int, national: int) -> None:
    """Trades up to the price `reach`. `national` is the other side of the NBBO on arrival."""
    buy = order.terms.buy
    contra = series.book.asks if buy else series.book.bids
    while order.leaves and (level := contra.best) and reaches(buy, reach, level.price):
        _take_level(exchange, series, order, level, national)
        if contra.best is level:
            return  # done, or what is left there is not for this order


def available(series: Series, order: Order, reach: int, wanted: int) -> bool:
    """Whether `take` is sure to fill `wanted` contracts."""
    terms = order.terms
    for level in series.book.side(not terms.buy).levels():
        if wanted <= 0 or not reaches(terms.buy, reach, level.price):
            break
        orders = level.orders() if terms.prevention else ()
        own = [resting for resting in orders if self_match.conflicts(order, resting)]
        if own and terms.prevention != "oldest":
            # Prevention may end the order here; only the queue ahead of its own order is sure.
            for resting in level.queue.values():
                if resting is own[0]:
                    break
                wanted -= resting.shown
            break
        wanted -= level.size - sum(resting.leaves for resting in own)
    return wanted <= 0


def reload(exchange: Exchange, series: Series, orders: list[Order]) -> None:
    """A reserve order whose displayed size is gone shows more, with a new timestamp."""
    for order in orders:
        if order.leaves and not order.shown:
            exchange.lift(series, order)
            exchange.rest(series, order, order.working)


def _take_level(
    exchange: Exchange, series: Series, order: Order, level: Level, national: int
) -> None:
    price = level.price
    spent: list[Order] = []
    while order.leaves and level.size:
        shares = _shares(exchange, series, order, level, national)
        if not shares:
            break
        own = None
        if order.terms.prevention:
            shares, own = _up_to_own_order(exchange, order, shares)
        for resting, quantity in shares:
            exchange.last_trade_id += 1
            exchange.fill(series, resting, order, quantity, price, "added")
            exchange.fill(series, order, resting, quantity, price, "removed")
            if resting.leaves and not resting.shown:
                spent.append(resting)
        if shares:
            exchange.print_sale(series, price)
        if own is not None:
            self_match.prevent(exchange, series, order, own)
    # Reserve orders reload only now, so that all displayed size went before any reserve.
    if spent:
        reload(exchange, series, spent)


def _shares(
    exchange: Exchange, series: Series, order: Order, level: Level, national: int
) -> list[Share]:
    """Displayed size while there is any, and then reserve."""
    orders = None
    if order.terms.quote and not exchange.rules.quotes_take_market_makers:
        # [21.1(j)]
        orders = [resting for resting in level.orders() if resting.terms.capacity != MARKET_MAKER]
        shares = allocation.among(exchange, orders, _shown, order.leaves)
    else:
        primary = _primary_quote(series, order, level.price) if level.price == national else None
        shares = allocation.displayed(exchange.rules, level, order.leaves, primary, order.quantity)
    if shares:
        return shares
    reserve = level.orders() if orders is None else orders
    return allocation.among(exchange, reserve, full_size, order.leaves)


def _primary_quote(series: Series, order: Order, price: int) -> Order | None:
    session = series.option_class.rules.primary_market_maker
    quote = series.quotes.get((session, not order.terms.buy)) if session else None
    return quote if quote and quote.working == price and series.is_open_for(quote) else None


def _up_to_own_order(
    exchange: Exchange, order: Order, shares: list[Share]
) -> tuple[list[Share], Order | None]:
    """The shares that go ahead of a self-match. Pro-rata shares are worked out again after it."""
    for index, (resting, _) in enumerate(shares):
        if self_match.conflicts(order, resting):
            return [share for share in shares[:index] if not exchange.is_pooled(share[0])], resting
    return shares, None


def _shown(order: Order) -> int:
    return order.shown


def full_size(order: Order) -> int:
    return order.leaves
