"""Who gets what at one price [21.8]: the queue in time order, then the pool pro rata.

On a Customer-priority venue the queue is the Customers; on a price-time venue it is everyone.
"""

from collections.abc import Callable, Iterable

from engine.book import Level, PoolEntry
from engine.exchange import Exchange
from engine.orders import Order, by_priority
from engine.rules import VenueRules

Share = tuple[Order, int]


def displayed(
    rules: VenueRules, level: Level, quantity: int, primary: Order | None, order_size: int
) -> list[Share]:
    """Shares of the displayed size. Touches only the orders that get one."""
    shares = []
    for order in level.queue.values():
        if order.shown >= quantity:
            shares.append((order, quantity))
            return shares
        if order.shown:
            shares.append((order, order.shown))
            quantity -= order.shown
    if level.pool:
        pooled = pro_rata(level.pool, level.pool_shown, quantity)
        if primary is not None and primary.id not in level.queue:
            pooled = _with_entitlement(rules, level, quantity, primary, order_size, pooled)
        shares += pooled
    return shares


def among(
    exchange: Exchange, orders: Iterable[Order], size_of: Callable[[Order], int], quantity: int
) -> list[Share]:
    """The same rule for any orders and any measure of size: reserve, or a rotation's full size."""
    shares = []
    pool = []
    for order in sorted(orders, key=by_priority):
        size = size_of(order)
        if exchange.is_pooled(order):
            pool.append((-size, order.priority, order))
        elif share := min(size, quantity):
            shares.append((order, share))
            quantity -= share
    return shares + pro_rata(sorted(pool), -sum(entry[0] for entry in pool), quantity)


def pro_rata(pool: Iterable[PoolEntry], total: int, quantity: int) -> list[Share]:
    """Largest first, halves rounded up while contracts last; the rest to those rounded down."""
    left = quantity = min(quantity, total)
    shares: list[Share] = []
    rounded_down: list[int] = []
    for negative_size, _, order in pool:
        if not left:
            break
        exact = quantity * -negative_size  # the share, times the total
        share = min(left, (2 * exact + total) // (2 * total))
        if not share and len(rounded_down) >= left:
            break  # smaller orders round to nothing too, and what is left is spoken for
        if share * total < exact:
            rounded_down.append(len(shares))
        shares.append((order, share))
        left -= share
    for index in rounded_down[:left]:
        order, share = shares[index]
        shares[index] = (order, share + 1)
    return [share for share in shares if share[1]]


def _with_entitlement(
    rules: VenueRules,
    level: Level,
    quantity: int,
    primary: Order,
    order_size: int,
    plain: list[Share],
) -> list[Share]:
    """The primary market maker's entitlement, where it beats its pro-rata share."""
    assert level.pool is not None
    if order_size <= rules.small_order:
        percent = 100
    elif len(level.pool) == 2:
        percent = rules.entitlement_one_other
    else:
        percent = rules.entitlement_more_others
    entitled = min(primary.shown, quantity * percent // 100)
    if entitled <= sum(share for order, share in plain if order is primary):
        return plain
    others = (entry for entry in level.pool if entry[2] is not primary)
    rest = pro_rata(others, level.pool_shown - primary.shown, quantity - entitled)
    return [(primary, entitled), *rest]
