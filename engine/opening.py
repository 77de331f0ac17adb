"""The opening auction [21.7]: queuing, the rotation, and what becomes of the rest."""

from engine import allocation, composite, execution, matching, protections, quotes, repricing
from engine.allocation import Share
from engine.book import Side
from engine.exchange import Exchange
from engine.opening_price import Collar, collar_around, opening_trade
from engine.orders import Order, by_priority, by_receipt
from engine.reasons import Reason
from engine.series import Series

_AFTER_THE_OPEN = Reason("expired", "an At the Open order ends with the opening rotation", "21.7")
_ENTERS = Reason("note", "still marketable after the rotation, so it enters afresh", "21.7")


def start_queuing(exchange: Exchange, series: Series) -> None:
    """Trading stops; what rests stays where it is and is now the queue."""
    if series.opened:
        series.opened = False
        exchange.changed_series[series.osi] = series
        repricing.release(exchange, series)


def collar_of(exchange: Exchange, bid: int, offer: int) -> Collar:
    return collar_around(bid, offer, exchange.rules.opening_collar.at(bid))


def why_not_triggered(series: Series) -> Reason | None:
    option_class = series.option_class
    state = option_class.state
    if state.halted:
        return Reason("note", f"{state.root} is halted until it is resumed", "21.7(g)")
    if not option_class.in_session:
        session = "GTH" if option_class.gth_ahead else "RTH"
        return Reason("note", f"the {session} session has not begun", "21.7")
    if not state.triggered:
        return Reason("note", f"{state.root} has had no opening trigger yet", "21.7")
    return None


def try_to_open(exchange: Exchange, series: Series) -> bool:
    """Runs the rotation if the series is queuing and nothing stands in its way."""
    if not series.option_class.state.triggered or exchange.state_of(series) != "queuing":
        return False
    _cancel_market_orders_in_limit_state(exchange, series)
    bid, offer = composite.composite_market(exchange, series)
    if composite.width_check(exchange, series, bid, offer):
        return False
    price, volume = opening_trade(series.book, series.ticks, collar_of(exchange, bid, offer))
    if volume:
        _cross(exchange, series, price, volume)
    _open(exchange, series, price)
    return True


def force_open(exchange: Exchange, series: Series) -> bool:
    """The operator's way past the checks: the series opens with no auction trade."""
    if not series.option_class.in_session or exchange.state_of(series) != "queuing":
        return False
    _cancel_market_orders_in_limit_state(exchange, series)
    _open(exchange, series, 0)
    return True


def _cancel_market_orders_in_limit_state(exchange: Exchange, series: Series) -> None:
    if reason := protections.limit_state(series):
        for order in sorted(_market_orders(series), key=by_receipt):
            exchange.cancel(series, order, reason)


def _market_orders(series: Series) -> list[Order]:
    orders: list[Order] = []
    for buy in (True, False):
        level = series.book.side(buy).best
        if level and level.price == protections.market_reach(series, buy):
            orders += (order for order in level.orders() if not order.limit)
    return orders


def _cross(exchange: Exchange, series: Series, price: int, volume: int) -> None:
    buys = _shares(exchange, series.book.bids, volume)
    sells = _shares(exchange, series.book.asks, volume)
    sellers = iter(sells)
    sell, to_sell = next(sellers)
    for buy, to_buy in buys:
        while to_buy:
            if not to_sell:
                sell, to_sell = next(sellers)
            quantity = min(to_buy, to_sell)
            exchange.last_trade_id += 1
            exchange.fill(series, buy, sell, quantity, price, "rotation")
            exchange.fill(series, sell, buy, quantity, price, "rotation")
            to_buy -= quantity
            to_sell -= quantity
    matching.reload(exchange, series, [order for order, _ in buys + sells])


def _shares(exchange: Exchange, side: Side, volume: int) -> list[Share]:
    """Market orders, then by price; within each as in continuous trading, by full size."""
    shares: list[Share] = []
    for level in side.levels():
        # A put's market orders rank just short of the strike, where limit orders may too.
        for market in (True, False):
            group = [order for order in level.orders() if (not order.limit) == market]
            allotted = allocation.among(exchange, group, matching.full_size, volume)
            volume -= sum(quantity for _, quantity in allotted)
            shares += allotted
        if not volume:
            break
    return shares


def _open(exchange: Exchange, series: Series, opening_price: int) -> None:
    at_the_open = [order for order in series.book.orders() if order.terms.tif == "at_the_open"]
    for order in sorted(at_the_open, key=by_receipt):
        exchange.cancel(series, order, _AFTER_THE_OPEN)
    remainders = _market_orders(series)
    for order in remainders:
        exchange.lift(series, order)
    marketable = _marketable(series)
    for order in marketable:
        exchange.lift(series, order)
    series.opened = True
    exchange.changed_series[series.osi] = series
    if opening_price:
        # Printed once the series is open, so that it elects stops whatever trades after it.
        exchange.print_sale(series, opening_price)
    for order in sorted(remainders + marketable, key=by_priority):
        order.cap_until = 0
        exchange.note(order, "entered", _ENTERS)
        if order.terms.quote:
            reason = quotes.check_against_nbbo(exchange, series, order)
        else:
            reason = None if order.limit else protections.check(exchange, series, order)
        if reason:
            exchange.cancel(series, order, reason)
        else:
            execution.execute(exchange, series, order)


def _marketable(series: Series) -> list[Order]:
    orders: list[Order] = []
    for buy in (True, False):
        for level in series.book.side(buy).levels():
            if not execution.is_marketable(series, buy, level.price):
                break
            orders += level.orders()
    return orders
