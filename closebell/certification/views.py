"""Checks a harness's own view of its orders against the venue's."""

from closebell.client import Client, Json
from closebell.scenarios.script import Failure

_COMPARED = ("status", "filled", "open")


def action(order_ids: dict[str, str]) -> Json:
    orders = [{"order_id": key, "cl_ord_id": value} for key, value in order_ids.items()]
    return {"type": "view", "orders": orders}


def compare(client: Client, order_ids: dict[str, str], view: Json) -> str:
    """Says what the two agree on, or raises Failure."""
    theirs = {order["order_id"]: order for order in view["orders"]}
    wrong, agreed = [], []
    for order_id, cl_ord_id in order_ids.items():
        ours = _words(client.order(order_id))
        actual = _words(theirs[order_id]) if order_id in theirs else "not in its view"
        if actual == ours:
            agreed.append(f"{cl_ord_id} is {ours}")
        else:
            wrong.append(f"{cl_ord_id} (OrderID {order_id}): expected {ours}, actual {actual}")
    if wrong:
        raise Failure("\n".join(["the client's view of its orders is not the venue's", *wrong]))
    return f"Both say: {'; '.join(agreed)}"


def _words(order: Json) -> str:
    status, filled, left = (order[key] for key in _COMPARED)
    return f"{status.replace('_', ' ')} ({filled} filled, {left} open)"
