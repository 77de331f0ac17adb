"""Serving a ResendRequest, a piece at a time, from the store."""

from collections.abc import Callable

from gateway.codec.framing import encode

ADMIN_TYPES = frozenset("012345A")

# (session, epoch, number) to a run of sent messages and its first number
ReadSent = Callable[[str, int, int], tuple[int, list[bytes]] | None]


def msg_type_of(frame: bytes) -> bytes:
    return frame.split(b"\x01", 3)[2].removeprefix(b"35=")


def is_application(frame: bytes) -> bool:
    return msg_type_of(frame).decode("latin-1") not in ADMIN_TYPES


def possible_duplicate(frame: bytes, stamp: str) -> bytes:
    """One of the venue's own messages again: the same body, with 43=Y and the original time."""
    _, _, rest = frame[:-7].decode("latin-1").split("\x01", 2)
    before, _, after = rest.partition("\x0152=")
    return encode(f"{before}\x0143=Y\x0152={stamp}\x01122={after}")


class Resend:
    def __init__(self, comp_id: str, epoch: int, begin: int, end: int, header: str) -> None:
        """`header` is the CompIDs and sub IDs that a gap fill carries."""
        self._key = (comp_id, epoch)
        self._header = header
        self._end = end
        self._unread = begin
        self._uncovered = begin  # the first number that nothing sent so far accounts for

    @property
    def done(self) -> bool:
        return self._uncovered > self._end

    def next_piece(self, read: ReadSent, stamp: str) -> list[bytes]:
        """Each run of admin messages is one gap fill, and so is what has been pruned."""
        first, frames = read(*self._key, self._unread) or (self._end + 1, [])
        piece = []
        for number, frame in enumerate(frames[: max(0, self._end + 1 - first)], first):
            if is_application(frame):
                piece += self._gap_fill(number, stamp)
                piece.append(possible_duplicate(frame, stamp))
                self._uncovered = number + 1
        self._unread = first + len(frames)
        if self._unread > self._end:
            piece += self._gap_fill(self._end + 1, stamp)
        return piece

    def _gap_fill(self, new_seq_no: int, stamp: str) -> list[bytes]:
        number, self._uncovered = self._uncovered, new_seq_no
        if number == new_seq_no:
            return []
        header = f"35=4\x0134={number}\x01{self._header}43=Y\x0152={stamp}\x01122={stamp}\x01"
        return [encode(f"{header}123=Y\x0136={new_seq_no}\x01")]
