"""An OrderCancelRequest with MassCancelInst (7700)."""

import re

from engine.commands import MassCancel, Request
from engine.events import Cancelled, Event
from engine.reasons import Reason
from gateway.application import reports, values
from gateway.application.desk import Desk
from gateway.application.values import CONTRACT_TAGS, Refusal
from gateway.codec import tags
from gateway.codec.message import Fields, reversed_route, shown

# After the scope and the reports, only what changes nothing: no lockout.
_INSTRUCTION = re.compile("[AF]([MSB]N?)?")
_REQUESTED = Reason("requested", "cancelled by the client's mass cancel")


def mass_cancel(desk: Desk, fields: Fields) -> None:
    """For a queue that is drained. Raises a Refusal, or cancels and reports."""
    desk.check_not_faulted()
    _check(desk, fields)
    comp_id, journal = desk.session.comp_id, desk.journal
    style = fields[tags.MASS_CANCEL_INST][1:2] or "M"
    request = Request(fields[tags.CL_ORD_ID], reversed_route(fields), summary_only=style == "S")
    named_before = journal.answer(comp_id, request.cl_ord_id)
    happened: list[Event] = []
    desk.queue.put(MassCancel(comp_id, _REQUESTED, request, fields.get(tags.SYMBOL, "")))
    desk.queue.drain(happened.extend)
    # It has had its answer, but names none of the orders that it cancelled.
    journal.remember(comp_id, request.cl_ord_id, named_before or 0)
    if style != "M":
        count = sum(isinstance(each, Cancelled) and each.request is request for each in happened)
        body = (
            f"{reports.head('NONE', desk.reporter.next_exec_id(), 'M', '4')}"
            f"{values.echo(fields, (tags.CL_ORD_ID, tags.SYMBOL, tags.MASS_CANCEL_ID))}"
            f"7696={count}\x01{reports.NOTHING_DONE}"
            f"60={reports.transact_time(desk.exchange.now)}\x01"
        )
        desk.reporter.send(comp_id, body, request.route)


def _check(desk: Desk, fields: Fields) -> None:
    instruction, root = fields[tags.MASS_CANCEL_INST], fields.get(tags.SYMBOL)
    values.check_id("ClOrdID (11)", fields[tags.CL_ORD_ID])
    if not _INSTRUCTION.fullmatch(instruction):
        raise Refusal(
            f"MassCancelInst 7700={shown(instruction)} is not offered; send A or F, then M, S or B"
        )
    for tag in (tags.ORIG_CL_ORD_ID, tags.ORDER_ID, *CONTRACT_TAGS):
        if tag in fields:
            label = desk.dictionary.label(tag)
            raise Refusal(f"a mass cancel covers a class or everything; remove {label}")
    if root is not None:
        desk.check_class(root)
    if instruction[0] == "F" and tags.ON_BEHALF_OF_COMP_ID in fields:
        _check_one_firm(desk, fields[tags.ON_BEHALF_OF_COMP_ID])


def _check_one_firm(desk: Desk, firm: str) -> None:
    """A session is one firm here, so F must not take with it what was sent for another."""
    live = desk.exchange.orders_of(desk.session.comp_id)
    for route in {order.terms.route for order in live}:
        if values.read_echo(route).get(tags.DELIVER_TO_COMP_ID, firm) != firm:
            raise Refusal(
                f"a mass cancel of only OnBehalfOfCompID (115) {shown(firm)} is not offered, and"
                " the session has orders for another; start 7700 with A to cancel them all"
            )
