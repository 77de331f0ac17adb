"""What a change in a series sets off, in the rulebook's order."""

from engine import closing, opening, repricing, stops
from engine.exchange import Exchange
from engine.orders import Order
from engine.series import Series


def after_change(exchange: Exchange, series: Series) -> None:
    if series.opened:
        settle(exchange, series)
    elif opening.try_to_open(exchange, series):
        after_opening(exchange, series)


def settle(exchange: Exchange, series: Series) -> None:
    """Adjusted orders follow the market, and stops are elected by it."""
    if series.adjusted:
        repricing.follow_market(exchange, series)
    if series.stops is not None:
        stops.elect(exchange, series)


def after_opening(exchange: Exchange, series: Series) -> None:
    settle(exchange, series)
    for order in closing.due(exchange, [series]):
        elect(exchange, order)


def elect(exchange: Exchange, order: Order) -> None:
    series = exchange.series[order.terms.osi]
    closing.elect_if_due(exchange, series, order)
    if series.opened:
        settle(exchange, series)
