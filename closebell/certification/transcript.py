"""Follows one session's FIX log through a case, and objects to what no case allows."""

from closebell.client import Client, Json
from closebell.scenarios.script import Failure

Message = dict[int, str]  # the first value of each tag

_ADMIN = frozenset("012345A")
_REJECTS = ("3", "j")


def values(logged: Json) -> Message:
    return {field["tag"]: field["value"] for field in reversed(logged["fields"])}


class Transcript:
    def __init__(self, client: Client, session: str) -> None:
        self.client = client
        self.session = session
        self.state = client.session(session)
        self.away: bool = self.state["state"] != "logged_on"  # or allowed to be
        self.next_in: int = self.state["next_in"]  # as it stood before the client went away
        # What no step has accounted for yet.
        self.requests: list[Message] = []  # the client's orders, cancels and quotes
        self.heard: list[Message] = []  # its admin messages, and what it has resent
        self.told: list[Message] = []  # all that the venue sent
        self.order_ids: dict[str, str] = {}  # reported in this case, with the latest ClOrdID
        self.order_of: dict[str, str] = {}  # the OrderID of every ClOrdID that they have had
        self._request_ids: set[str | None] = set()
        latest = self._page(limit=1)
        self._after = latest[-1]["id"] if latest else 0

    def poll(self, evidence: list[Json]) -> None:
        self.state = self.client.session(self.session)  # first, so that the log explains it
        fresh = self.client.messages(self.session, self._after)
        evidence += ({**logged, "session": self.session} for logged in fresh)
        self._after = fresh[-1]["id"] if fresh else self._after
        for logged in fresh:
            take = self._from_client if logged["direction"] == "in" else self._from_venue
            take(values(logged))
        if not self.away and not self.state["connected"]:
            raise Failure(f"{self.session} lost its connection, which no step asked for")

    def leave(self) -> None:
        """From here to its next Logon, the client may be disconnected."""
        self.away, self.next_in = True, self.client.session(self.session)["next_in"]
        self.heard = [message for message in self.heard if message[35] != "A"]

    def last_logon(self) -> list[Json]:
        """The Logon and its answer, for a client that was there before the case began."""
        logons = [each for each in self._page() if each["msg_type"] == "A"]
        return [{**each, "session": self.session} for each in logons[-2:]]

    def _page(self, limit: int | None = None) -> list[Json]:
        path = f"/sessions/{self.session}/messages"
        return list(self.client.request("GET", path, limit=limit)["messages"])

    def _from_client(self, message: Message) -> None:
        kind, request_id = message.get(35), message.get(11) or message.get(117)
        if kind in _REJECTS:
            why = message.get(58, "it gave no reason")
            raise Failure(f"the client rejected the venue's message {message.get(45)}: {why}")
        if kind in ("5", "A") and not self.away:
            what = "logged out" if kind == "5" else "logged on again"
            why = f": {message[58]}" if 58 in message else ""
            raise Failure(f"the client {what}, which no step asked for{why}")
        repeat = message.get(43) == "Y" or (
            message.get(97) == "Y" and request_id in self._request_ids
        )
        self._request_ids.add(request_id)
        if kind is not None:
            (self.heard if kind in _ADMIN or repeat else self.requests).append(message)

    def _from_venue(self, message: Message) -> None:
        kind = message.get(35)
        if kind in _REJECTS:
            why = message.get(58)
            raise Failure(f"the venue rejected the client's message {message.get(45)}: {why}")
        if kind == "5" and not self.away:
            raise Failure(f"the venue logged the client out: {message.get(58)}")
        if kind == "8" and message[37] != "NONE":
            self.order_ids[message[37]] = message.get(11, "")
            self.order_of[message.get(11, "")] = message[37]
        self.told.append(message)
