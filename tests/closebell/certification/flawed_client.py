"""A second client for the certification, not built on QuickFIX, with one flaw or none."""

import itertools
import select
import threading
from contextlib import suppress

from closebell import ApiError, Client, FixClient, FixMessage
from closebell.fix_client import timestamp

STATUS = {"1": "partially_filled", "2": "filled", "4": "cancelled", "8": "rejected"}


class FlawedClient:
    """`edit` may change the fields of what it is asked to send."""

    def __init__(self, venue, flaw=None, *, session="BROKER1", edit=None, views=True):
        self.venue, self.flaw, self.session = venue, flaw, session
        self.edit, self.views = edit or (lambda fields: fields), views
        self.api = Client(venue.url)
        self.fix, self.next_out, self.next_in = None, 1, 1
        self.buffer, self.recovering, self.leaving = b"", False, False
        self.sent, self.orders = {}, {}
        self.ids = (f"C{number}" for number in itertools.count(1))
        self.stop = threading.Event()
        self.thread = threading.Thread(target=self.run)

    def __enter__(self):
        self.log_on()
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stop.set()
        self.thread.join()
        self.hang_up()
        self.api.close()

    def run(self):
        done = run = None
        while not self.stop.is_set():
            with suppress(ConnectionError, ApiError):
                self.read()
                progress = self.api.request("GET", "/certification")
                step = progress["step"]
                if step and step["action"] and step["id"] != done:
                    if self.views and run != progress["run"]:
                        run = self.api.request("POST", "/certification/view", {})["run"]
                    done = step["id"]
                    self.act(step)

    def act(self, step):
        action = step["action"]
        if action["type"] == "logon":
            self.log_on()
        elif action["type"] == "logout":
            self.leaving = True
            self.send("5", {})
        elif action["type"] == "view":
            view = {"step": step["id"], "orders": list(self.orders.values())}
            self.api.request("POST", "/certification/view", view)
        else:
            fields = {"11": next(self.ids), **action["fields"]}
            if self.flaw == "marks an LOC All Sessions" and fields.get("59") == "7":
                fields["22017"] = "A"
            self.send(action["msg_type"], self.edit(fields))

    def log_on(self):
        self.hang_up()
        venue, again, logon = self.venue, self.next_out > 1, {98: 0, 108: 0}
        if again and self.flaw in ("forgets its sequence numbers", "restarts its numbers"):
            self.next_out = self.next_in = 1
            logon[141] = "Y" if self.flaw == "restarts its numbers" else None
        self.fix = FixClient(venue.host, venue.fix_port, self.session, venue.comp_id)
        self.send("A", logon)
        if self.flaw == "resends orders as new":
            for fields in list(self.sent.values()):
                self.send("D", {**fields, "11": next(self.ids)})

    def hang_up(self):
        if self.fix:
            self.fix.close()
        self.fix, self.buffer, self.recovering, self.leaving = None, b"", False, False

    def send(self, msg_type, fields):
        self.fix.next_seq = self.next_out
        if msg_type == "D":
            self.sent[self.next_out] = fields
        self.next_out += 1
        self.fix.send(msg_type, fields)

    def read(self):
        if not self.fix:
            self.stop.wait(0.01)
        elif select.select([self.fix.socket], [], [], 0.01)[0]:
            data = b""
            with suppress(ConnectionError):
                data = self.fix.socket.recv(65536)
            self.buffer += data
            while 0 <= (end := self.buffer.find(b"\x0110=")) <= len(self.buffer) - 8:
                raw, self.buffer = self.buffer[: end + 8], self.buffer[end + 8 :]
                if sum(raw[:-7]) % 256 == int(raw[-4:-1]) or self.flaw == "checks no checksum":
                    self.receive(FixMessage(raw))
            if not data:
                self.hang_up()

    def receive(self, message):
        number = int(message[34])
        if number > self.next_in and self.flaw != "ignores gaps":
            if not self.recovering:
                self.recovering = True
                self.send("2", {7: self.next_in, 16: 0})
            return
        if number < self.next_in and self.flaw != "counts a duplicate fill twice":
            return
        self.next_in, self.recovering = max(self.next_in, number + 1), False
        match message[35]:
            case "1" if self.flaw != "answers no TestRequest":
                self.send("0", {112: "OK" if self.flaw == "echoes no TestReqID" else message[112]})
            case "2" if self.flaw != "answers no ResendRequest":
                self.resend(int(message[7]))
            case "4":
                self.next_in = int(message[36])
            case "5" if not self.leaving:
                self.send("5", {})
            case "8":
                self.note(message)
            case "UCC" if self.flaw == "rejects a bust":
                self.send("3", {45: number, 58: "<script>alert(1)</script>\x1b[2J"})

    def resend(self, begin):
        for number in range(begin, self.next_out):
            self.fix.next_seq = number
            again = {43: "Y", 122: timestamp()}
            if number not in self.sent or self.flaw == "gap-fills its orders":
                self.fix.send("4", {**again, 123: "Y", 36: number + 1})
            else:
                flags = {} if self.flaw == "resends without PossDupFlag" else again
                self.fix.send("D", {**flags, **self.sent[number]})

    def note(self, report):
        order = self.orders.setdefault(report[37], {"order_id": report[37], "filled": 0})
        order["filled"] += int(report[32])
        order |= {"status": STATUS.get(report[39], "new"), "open": int(report[151])}
