"""How far the journal has got, kept outside SQLite while a venue runs.

SQLite takes a damaged or missing write-ahead log for one that ends early, and says nothing.
The mark outlives a kill, so the next start can tell that batches are gone.
"""

import mmap
from pathlib import Path

from gateway.store.records import StoreError

FILE_NAME = "running"
_SIZE = 8


class Mark:
    """Mapped into memory, so that moving it costs no system call."""

    def __init__(self, folder: Path, batch: int, *, fsync: bool) -> None:
        self._fsync = fsync
        self._path = folder / FILE_NAME
        self._path.touch()
        with self._path.open("r+b", buffering=0) as file:
            file.write(batch.to_bytes(_SIZE))
            self._map = mmap.mmap(file.fileno(), _SIZE)

    def move_to(self, batch: int) -> None:
        """Only after that batch has committed."""
        self._map[:] = batch.to_bytes(_SIZE)

    def rewind(self) -> None:
        """Before the journal starts again. On disk the mark may lag, but never lead."""
        self.move_to(0)
        if self._fsync:
            self._map.flush()

    def close(self, *, keep: bool) -> None:
        self._map.close()
        if not keep:
            self._path.unlink(missing_ok=True)


def check(folder: Path, last_batch: int) -> None:
    path = folder / FILE_NAME
    reached = int.from_bytes(path.read_bytes()[:_SIZE]) if path.exists() else 0
    if reached > last_batch:
        raise StoreError(
            f"the store is damaged: it ends at batch {last_batch}, but {reached} were committed."
            f" To go on without the rest, delete the file '{FILE_NAME}' and log on with 141=Y"
        )
