"""What a step asks the client to send, and whether what it sent is that.

The client picks its own ClOrdIDs. Those in a case are labels, bound here to the real ones.
"""

from closebell.certification.transcript import Message
from closebell.client import ApiError, Client, Json
from closebell.scenarios import fields, requests
from closebell.scenarios.fields import Fields
from closebell.scenarios.script import Failure, Step
from closebell.scenarios.steps import REQUESTS

_OWN_IDS = (11, 117, 299)
# Terms that change a trade, so they are judged even if the step does not name them.
_ORDER_TERMS = (54, 38, 40, 44, 99, 59, 22017, 111, 110, 18)
_QUOTE_TERMS = (134, 135, 59, 40)
_KEPT_BY_A_REPLACE = (54, 40, 44, 99)
_ON_CLOSE = {"5": "1", "B": "2"}


class Asks:
    def __init__(self, client: Client, osi: str) -> None:
        self._client = client
        self._osi = osi
        self._ids: dict[str, str] = {}  # by label, the client's own
        self._terms: dict[str, Fields] = {}  # by label

    def instruction(self, step: Step) -> str:
        own = {tag: value for tag, value in step.fields.items() if tag not in (*_OWN_IDS, 41)}
        label = step.fields.get(41) or step.fields.get(11) or ""
        named = f"order {label} (ClOrdID {self._ids.get(label, 'unknown')})"
        if step.kind == "order":
            side, quantity = fields.meanings(54).get(own.pop(54) or ""), own.pop(38)
            price = own.pop(44, None) or "the market"
            what = f"Send order {label}".rstrip() + f": {side} {quantity} {self._osi} at {price}"
        else:
            what = {
                "cancel": f"Cancel {named}",
                "replace": f"Replace {named}",
                "status": f"Ask for the status of {named}",
                "mass_cancel": "Send a mass cancel",
                "quote": f"Send a MassQuote in {self._osi}",
                "quote_cancel": "Send a QuoteCancel",
            }[step.kind]
        terms = (f"{fields.label(tag)} = {fields.shown(tag, value)}" for tag, value in own.items())
        return f"{what}, with {', '.join(terms)}" if own else what

    def action(self, step: Step, order_of: dict[str, str]) -> Json:
        """For a harness: a whole message but for its IDs and TransactTime."""
        body = _without_ids(requests.body(step, self._osi, ""))
        if label := _label_of_order(step):
            cl_ord_id, terms = self._id(label), self._terms[label]
            kept = _KEPT_BY_A_REPLACE if step.kind == "replace" else (54,)
            body = requests.series_fields(self._osi) | {t: terms.get(t) for t in kept} | body
            body |= {11 if step.kind == "status" else 41: cl_ord_id, 37: order_of.get(cl_ord_id)}
        entries = [_without_ids(entry) for entry in requests.entries(step, self._osi, "")]
        return {
            "type": step.kind,
            "series": self._osi,
            "msg_type": REQUESTS[step.kind],
            "fields": _as_json(body),
            "entries": [_as_json(entry) for entry in entries],
        }

    def judge(self, step: Step, sent: Message, order_of: dict[str, str]) -> None:
        wrong = fields.differences({35: REQUESTS[step.kind]}, sent)
        if not wrong:
            wrong = fields.differences(self._expected(step, sent), _plain(step.kind, sent))
            wrong += self._wrong_target(step, sent, order_of)
        if wrong:
            raise Failure("\n".join(["the client did not send what was asked for", *wrong]))
        tag = 299 if step.kind == "quote" else 11
        if step.kind != "status" and (label := step.fields.get(tag)):
            self._ids[label] = sent.get(tag, "")
            before = self._terms.get(_label_of_order(step) or "", {})
            self._terms[label] = before | requests.body(step, self._osi, "")

    def bound(self, expected: Fields) -> Fields:
        """With the client's own IDs in place of the labels."""
        return {
            tag: self._id(value) if value and tag in (11, 41, 299) else value
            for tag, value in expected.items()
        }

    def _id(self, label: str) -> str:
        if label not in self._ids:
            raise Failure(f"the case is mistaken: no earlier step sent an order labelled {label}")
        return self._ids[label]

    def _expected(self, step: Step, sent: Message) -> Fields:
        own = {tag: value for tag, value in _without_ids(step.fields).items() if tag != 41}
        usual: tuple[int, ...] = ()
        if step.kind == "order":
            own, usual = {40: requests.ord_type(own)} | own, _ORDER_TERMS
        elif step.kind == "quote":
            usual = _QUOTE_TERMS
        elif step.kind == "replace":
            terms = self._terms[str(step.fields[41])]
            own = {tag: terms.get(tag) for tag in _KEPT_BY_A_REPLACE if tag in sent} | own
        asked = _plain(step.kind, {tag: value for tag, value in own.items() if value is not None})
        return {tag: asked.get(tag) for tag in (*usual, *own)}

    def _wrong_target(self, step: Step, sent: Message, order_of: dict[str, str]) -> list[str]:
        if label := _label_of_order(step):
            tag, cl_ord_id = 11 if step.kind == "status" else 41, self._id(label)
            by_order_id = tag not in sent and 37 in sent
            wanted: Fields = {37: order_of.get(cl_ord_id)} if by_order_id else {tag: cl_ord_id}
            return fields.differences(wanted, sent)
        if step.kind in ("order", "quote") and (osi := self._series_of(sent)) != self._osi:
            return [f"the series: expected {self._osi}, actual {osi}"]
        return []

    def _series_of(self, sent: Message) -> str:
        symbol = sent.get(55) or sent.get(311, "")
        if 200 in sent:
            wanted, given = requests.series_fields(self._osi), {**sent, 55: symbol, 167: "OPT"}
            if not fields.differences(wanted, given):
                return self._osi
            return fields.describe({tag: given.get(tag) for tag in wanted})
        try:  # an OSI symbol, or one from the series file
            return str(self._client.series(symbol)["series"])
        except (ApiError, KeyError):
            return symbol


def _label_of_order(step: Step) -> str | None:
    return step.fields.get({"cancel": 41, "replace": 41, "status": 11}.get(step.kind, 0))


def _without_ids(given: Fields) -> Fields:
    return {tag: value for tag, value in given.items() if tag not in _OWN_IDS}


def _as_json(given: Fields) -> dict[str, str]:
    return {str(tag): value for tag, value in given.items() if value is not None}


def _plain(kind: str, sent: Message) -> Message:
    """One spelling for each meaning, with the venue's defaults written out."""
    quote = kind == "quote"
    plain = {59: "0", 22017: sent.get(336, "R"), 9303: "P" if quote else "R", 9479: "V"} | sent
    plain[9303] = plain[9303][:1]
    if quote:
        plain.setdefault(40, "2")
        for price, size, default in ((132, 134, 293), (133, 135, 294)):
            if price in plain and default in plain:
                plain.setdefault(size, plain[default])
    elif plain.get(40) in _ON_CLOSE:
        plain |= {40: _ON_CLOSE[plain[40]], 59: "7"}
    if 7700 in plain:  # A and F cancel the same orders, and M is the default style
        plain[7700] = f"A{plain[7700][1:2] or 'M'}"
    if "f" in plain.pop(18, "").split():
        plain[18] = "f"
    return {t: value for t, value in plain.items() if t not in (110, 111) or value.strip("0.")}
