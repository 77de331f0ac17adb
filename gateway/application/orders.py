"""NewOrderSingle, cancel, replace, mass cancel and status requests."""

import re
from contextlib import suppress

from engine.commands import Cancel, MassCancel, NewOrder, Request
from engine.events import CancelRejected, Event
from engine.exchange import rejection
from engine.orders import Order, Terms
from engine.reasons import Reason
from gateway.application import reports, values
from gateway.application.desk import Desk
from gateway.application.terms import ECHOED, ORD_TYPES, TIMES_IN_FORCE
from gateway.application.values import SERIES_TAGS, Refusal
from gateway.codec import message as fix
from gateway.codec import tags
from gateway.codec.message import Fields, Message, Problem, reversed_route, shown

_MASS_CANCEL_INST = re.compile("[AF]([MSB]N?)?")
_AS_SENT = (tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE, tags.STOP_PX, tags.MAX_FLOOR)
_NO_QUANTITY = Problem(fix.MISSING_TAG, tags.ORDER_QTY, "OrderQty (38) is missing")
_NO_ORDER_NAMED = Problem(
    fix.MISSING_TAG, tags.ORIG_CL_ORD_ID, "OrigClOrdID (41) or OrderID (37) is missing"
)
_MASS_CANCELLED = Reason("requested", "cancelled by the client's mass cancel")


def new_order(desk: Desk, message: Message) -> Problem | None:
    fields = message.fields
    if tags.ORDER_QTY not in fields and tags.CASH_ORDER_QTY not in fields:
        return _NO_QUANTITY
    order_id = desk.journal.next_order_id()
    try:
        desk.check_may_trade(message)
        desk.queue.put(NewOrder(desk.normalizer.new_order(message, order_id)))
    except Refusal as refusal:
        desk.queue.drain()
        event = rejection(
            _as_far_as_read(desk, fields, order_id), desk.exchange.now, refusal.reason
        )
        desk.journal.facts.events.append(event)
        desk.reporter.rejected(event, event.order.terms.echo + values.echo(fields, _AS_SENT))
    return None


def cancel_or_replace(desk: Desk, message: Message) -> Problem | None:
    fields, replace = message.fields, message.type == "G"
    if tags.MASS_CANCEL_INST in fields:
        _mass_cancel(desk, message)
        return None
    if tags.ORIG_CL_ORD_ID not in fields and tags.ORDER_ID not in fields:
        return _NO_ORDER_NAMED
    if replace and tags.ORDER_QTY not in fields and tags.CASH_ORDER_QTY not in fields:
        return _NO_QUANTITY
    request = Request(fields[tags.CL_ORD_ID], reversed_route(fields))
    order = _find(desk, fields, tags.ORIG_CL_ORD_ID)
    try:
        order = _live(order, fields)
        if replace:
            desk.check_may_trade(message)
            desk.queue.put(desk.normalizer.replace(message, order, request))
        else:
            desk.check_not_faulted()
            values.check_id("ClOrdID (11)", request.cl_ord_id)
            desk.queue.put(Cancel(order.id, request))
    except Refusal as refusal:
        known = None if refusal.reason.code == "unknown_order" else order
        _refuse_request(desk, message, request, known, refusal.reason)
    return None


def status(desk: Desk, message: Message) -> Problem | None:
    fields, reporter = message.fields, desk.reporter
    if tags.CL_ORD_ID not in fields and tags.ORDER_ID not in fields:
        return Problem(fix.MISSING_TAG, tags.CL_ORD_ID, "ClOrdID (11) or OrderID (37) is missing")
    order, now = _find(desk, fields, tags.CL_ORD_ID), desk.exchange.now
    if order is None:
        body = (
            f"{reports.head('NONE', reporter.next_exec_id(), '8', '8', kind=3)}"
            f"{values.echo(fields, (tags.CL_ORD_ID, *SERIES_TAGS, tags.SIDE))}"
            f"{reports.rejection(_unknown(fields, tags.CL_ORD_ID).reason, now)}"
        )
    else:
        state = reports.status_of(order)
        body = (
            f"{reports.head(order.id, reporter.next_exec_id(), state, state, kind=3)}"
            f"11={order.cl_ord_id}\x01{reports.describe(order, order.quantity, order.converted)}"
            f"{reports.NO_FILL}{reports.progress(order.leaves, order.cum, order.notional, now)}"
        )
        body += f"58={order.reason}\x01" if order.reason else ""
    desk.session.send("8", body, reversed_route(fields))
    return None


def _mass_cancel(desk: Desk, message: Message) -> None:
    fields, comp_id, exchange = message.fields, desk.session.comp_id, desk.exchange
    instruction, root = fields[tags.MASS_CANCEL_INST], fields.get(tags.SYMBOL, "")
    style = instruction[1:2] or "M"
    request = Request(fields[tags.CL_ORD_ID], reversed_route(fields), summary_only=style == "S")
    desk.queue.drain()
    try:
        desk.check_not_faulted()
        _check_mass_cancel(desk, fields)
    except Refusal as refusal:
        _refuse_request(desk, message, request, None, refusal.reason)
        return
    cancelled: list[Event] = []
    desk.queue.put(MassCancel(comp_id, _MASS_CANCELLED, request, root))
    desk.queue.drain(
        lambda events: cancelled.extend(e for e in events if getattr(e, "request", None) is request)
    )
    desk.journal.remember_refusal(comp_id, request.cl_ord_id, 0)
    if style != "M":
        body = (
            f"{reports.head('NONE', desk.reporter.next_exec_id(), 'M', '4')}"
            f"{values.echo(fields, (tags.CL_ORD_ID, tags.SYMBOL, tags.MASS_CANCEL_ID))}"
            f"7696={len(cancelled)}\x01{reports.NOTHING_DONE}"
            f"60={reports.transact_time(exchange.now)}\x01"
        )
        desk.reporter.send(comp_id, body, request.route)


def _check_mass_cancel(desk: Desk, fields: Fields) -> None:
    instruction, root = fields[tags.MASS_CANCEL_INST], fields.get(tags.SYMBOL)
    values.check_id("ClOrdID (11)", fields[tags.CL_ORD_ID])
    if not _MASS_CANCEL_INST.fullmatch(instruction):
        raise Refusal(
            f"MassCancelInst 7700={shown(instruction)} is not offered; send A or F, then M, S or B"
        )
    for tag in (tags.ORIG_CL_ORD_ID, tags.ORDER_ID, *SERIES_TAGS[2:]):
        if tag in fields:
            label = desk.dictionary.label(tag)
            raise Refusal(f"a mass cancel covers a class or everything; remove {label}")
    if root is not None and root not in desk.exchange.classes:
        raise Refusal(f"Symbol (55) {shown(root)} is not a listed class", code="unknown_series")


def _find(desk: Desk, fields: Fields, cl_ord_id_tag: int) -> Order | None:
    """One of the session's own orders, live or ended, as it is after all that came before."""
    desk.queue.drain()
    comp_id, exchange, journal = desk.session.comp_id, desk.exchange, desk.journal
    cl_ord_id, order_id = fields.get(cl_ord_id_tag), fields.get(tags.ORDER_ID)
    if cl_ord_id is not None:
        order = exchange.by_cl_ord_id[comp_id].get(cl_ord_id)
        if order is None and (answered := journal.answer(comp_id, cl_ord_id)):
            order = exchange.orders.get(answered) or journal.order(answered)
        if order is not None or order_id is None:
            return order
    if order_id is None or not fix.is_count(order_id) or len(order_id) > 18:
        return None
    order = exchange.orders.get(int(order_id)) or journal.order(int(order_id))
    if order is None or order.terms.session != comp_id or order.terms.quote:
        return None
    # A status request may ask about any day; to a cancel, an earlier day's order is unknown.
    earlier = 0 < order.ended < exchange.day.starts
    return None if earlier and cl_ord_id_tag == tags.ORIG_CL_ORD_ID else order


def _live(order: Order | None, fields: Fields) -> Order:
    if order is None:
        raise _unknown(fields, tags.ORIG_CL_ORD_ID)
    if not order.leaves:
        raise Refusal(f"too late: the order is already {order.state}", code="too_late")
    if fields.get(tags.ORIG_CL_ORD_ID, order.cl_ord_id) != order.cl_ord_id:
        given = shown(fields[tags.ORIG_CL_ORD_ID])
        sentence = f"OrigClOrdID (41) is {given}, but that order's ClOrdID is {order.cl_ord_id}"
        raise Refusal(sentence, code="unknown_order")
    order_id = fields.get(tags.ORDER_ID, "")
    if fix.is_count(order_id) and int(order_id) != order.id:
        raise Refusal(f"OrderID (37) is {order_id}, but {order.cl_ord_id} is OrderID {order.id}")
    return order


def _unknown(fields: Fields, cl_ord_id_tag: int) -> Refusal:
    by_client = cl_ord_id_tag in fields
    name, tag = ("ClOrdID", cl_ord_id_tag) if by_client else ("OrderID", tags.ORDER_ID)
    sentence = f"this session has no order with {name} {shown(fields[tag])}, live or ended today"
    return Refusal(sentence, code="unknown_order")


def _refuse_request(
    desk: Desk, message: Message, request: Request, order: Order | None, reason: Reason
) -> None:
    fields, replace = message.fields, message.type == "G"
    if order is not None:
        event = CancelRejected(order, desk.exchange.now, request, reason, replace)
        desk.journal.facts.events.append(event)
    desk.journal.remember_refusal(desk.session.comp_id, request.cl_ord_id, 0)
    original = fields.get(tags.ORIG_CL_ORD_ID, order.cl_ord_id if order else "NONE")
    body = reports.cancel_reject(request, original, order, reason, replace=replace)
    desk.session.send("9", body + values.echo(fields, (tags.MASS_CANCEL_ID,)), request.route)


def _as_far_as_read(desk: Desk, fields: Fields, order_id: int) -> Order:
    """A refused order, for the record: it has an OrderID and a story like any other."""
    settings, code = desk.session.settings, fields[tags.ORD_TYPE]
    osi, quantity, price = shown(fields[tags.SYMBOL]), 0, 0
    with suppress(Refusal):
        osi = values.series(desk.dictionary, fields, desk.settings.cboe_symbols)
    with suppress(Refusal):
        quantity = values.quantity(fields.get(tags.ORDER_QTY, "0"))
    with suppress(Refusal):
        price = values.price(fields.get(tags.PRICE, "0"))
    on_close = code in ("5", "B")
    fields = {tags.TIME_IN_FORCE: "7" if on_close else "0", **fields}
    terms = Terms(
        settings.comp_id,
        settings.firm,
        osi,
        buy=fields[tags.SIDE] == "1",
        tif=TIMES_IN_FORCE.get(fields[tags.TIME_IN_FORCE], "day"),
        capacity=fields[tags.CAPACITY],
        all_sessions=fields.get(tags.SESSION_ELIGIBILITY) == "A",
        echo=values.echo(fields, ECHOED),
        route=reversed_route(fields),
        on_close_type=on_close,
    )
    ord_type = ORD_TYPES.get(code, "limit")
    return Order(order_id, terms, fields[tags.CL_ORD_ID], ord_type, quantity, price)
