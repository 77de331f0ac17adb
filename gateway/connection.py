"""A link and its socket: flow control in both directions."""

from typing import Protocol

from gateway.session.link import Link
from gateway.session.resend import ReadSent

# Past this, and one whole message, the venue stops reading and TCP slows the client down.
_READ_AHEAD = 256 * 1024
# A resend waits while the socket holds more than this.
_WRITE_AHEAD = 64 * 1024


class Transport(Protocol):
    def write(self, data: bytes, /) -> None: ...
    def get_write_buffer_size(self) -> int: ...
    def pause_reading(self) -> None: ...
    def resume_reading(self) -> None: ...
    def close(self) -> None: ...
    def abort(self) -> None: ...


class Connection:
    def __init__(self, link: Link, transport: Transport) -> None:
        self.link = link
        self.transport = transport
        self.at_eof = False  # the client will send no more
        self.gone = False  # nothing more can be written
        self.dropped = ""  # why the venue cut it
        self._paused = False
        self._limits = link.host.settings.limits

    def feed(self, data: bytes) -> None:
        if self.link.state != "closed":
            self.link.framer.feed(data)
            if not self._paused and self._is_full():
                self._paused = True
                self.transport.pause_reading()

    def flush(self, read_sent: ReadSent) -> bool:
        """One write of all that is committed. Says whether more could be written at once."""
        link, transport = self.link, self.transport
        if self.gone:
            return False
        if self._paused and not self._is_full():
            self._paused = False
            transport.resume_reading()
        outbox, session, wire = link.outbox, link.session, link.host.wire
        if session is not None and not outbox.is_empty:
            if outbox.fresh:
                link.last_sent = wire.now
            unread = transport.get_write_buffer_size()
            if unread + outbox.waiting_bytes > self._limits.unread_bytes:
                limit = self._limits.unread_bytes
                self.abort(f"more than {limit} bytes are unread; it can recover by resend")
                return False
            if data := outbox.take(session, wire, read_sent, room=unread <= _WRITE_AHEAD):
                transport.write(data)
                link.last_sent = wire.now
            if not outbox.is_empty:
                has_room = transport.get_write_buffer_size() <= _WRITE_AHEAD
                return has_room and wire.now >= session.faults.silent_until
        if link.state == "closed":
            self.gone = True
            transport.close()
        return False

    def abort(self, why: str) -> None:
        """Drops the socket. The link closes in the next batch, where its effects are stored."""
        self.at_eof = self.gone = True
        self.dropped = why
        self.transport.abort()

    def _is_full(self) -> bool:
        return self.link.framer.buffered > _READ_AHEAD + self._limits.message_bytes
