"""A session: the numbers that outlive its connections, and the record of what it was sent."""

from typing import TYPE_CHECKING

from gateway.codec.framing import encode
from gateway.codec.timestamps import format_timestamp
from gateway.session.faults import Faults
from gateway.settings import SessionSettings
from gateway.store.records import Numbers, Page

if TYPE_CHECKING:
    from gateway.session.link import Link


class Wire:
    """What all sessions share: the wall time of this batch, and who has a page in it."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.stamp = format_timestamp(now)
        self.pages: list[Page] = []
        self.active: list[Session] = []

    def set_time(self, now: int) -> None:
        if now != self.now:
            self.now, self.stamp = now, format_timestamp(now)

    def take_pages(self) -> list[Page]:
        for session in self.active:
            session.close_page()
        pages, self.pages, self.active = self.pages, [], []
        return pages


class Session:
    def __init__(self, settings: SessionSettings, venue: str, numbers: Numbers, wire: Wire) -> None:
        self.settings = settings
        self.comp_id = settings.comp_id
        self.next_in = numbers.next_in
        self.next_out = numbers.next_out
        self.epoch = numbers.epoch
        self.logged_on = numbers.logged_on
        self.link: Link | None = None
        self.faults = Faults()
        self.garbled, self.last_garbled = 0, ""  # since the venue started, and why the last was
        self.comp_ids = f"49={venue}\x0156={settings.comp_id}\x01"
        self._wire = wire
        self._page: Page | None = None

    def send(self, msg_type: str, body: str, route: str = "") -> None:
        """Numbers a message and keeps it, whether or not the client is there to get it."""
        page = self._page or self.page()
        frame = encode(
            f"35={msg_type}\x0134={self.next_out}\x01{self.comp_ids}52={self._wire.stamp}\x01"
            f"{route}{body}"
        )
        self.next_out += 1
        page.sent.append(frame)
        if self.link is not None:
            self.link.outbox.fresh.append(frame)

    def page(self) -> Page:
        """Its page in this batch. Call this before changing a number, so the change is stored."""
        if self._page is None:
            wire = self._wire
            self._page = Page(self.comp_id, wire.now, _NOT_YET, self.next_out)
            wire.pages.append(self._page)
            wire.active.append(self)
        return self._page

    def close_page(self) -> None:
        if self._page is not None:
            self._page.numbers = Numbers(self.next_in, self.next_out, self.epoch, self.logged_on)
            self._page = None

    def restart_numbers(self) -> None:
        self.close_page()
        self.next_in = self.next_out = 1
        self.epoch += 1
        self.page()


_NOT_YET = Numbers()
