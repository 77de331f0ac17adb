"""Reads a series file: a CSV in the layout of Cboe's symbol reference file."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from msgspec import Struct

from closebell.errors import InputError
from closebell.text_files import read_text
from engine.symbols import parse_osi

_SEPARATORS = ",;\t|"
_TITLE_ROWS = 20
_PROGRESS_EVERY = 100_000
_COLUMNS = {
    "osisymbol": "osi",
    "osi": "osi",
    "cboesymbol": "cboe",
    "batssymbol": "cboe",
    "closingonly": "closing",
}
_FLAGS = {
    **dict.fromkeys(("", "false", "f", "no", "n", "0"), False),
    **dict.fromkeys(("true", "t", "yes", "y", "1"), True),
}
_CBOE_SYMBOL = re.compile("[0-9A-Za-z]{6}")


class SeriesFile(Struct):
    closing_only: dict[str, bool] = {}  # by OSI symbol
    cboe_symbols: dict[str, str] = {}  # to OSI symbols
    roots: set[str] = set()


def read(path: Path, progress: Callable[[int, int], None] = lambda done, total: None) -> SeriesFile:
    text = read_text(path)
    total = text.count("\n")
    lines = io.StringIO(text)
    header_line, separator, columns = _find_header(path, lines)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    loader = _Loader(columns)
    try:
        for row in rows:
            loader.add(row)
            if rows.line_num % _PROGRESS_EVERY == 0:
                progress(rows.line_num, total)
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {header_line + rows.line_num}: {error}") from None
    if not loader.found.closing_only:
        raise InputError(f"{path}: has a header but no series")
    return loader.found


def _find_header(path: Path, lines: Iterator[str]) -> tuple[int, str, dict[str, int]]:
    for number, line in zip(range(1, _TITLE_ROWS + 1), lines, strict=False):
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            names = [_column(cell) for cell in line.split(separator)]
            if "osi" in names:
                if any(name and names.count(name) > 1 for name in names):
                    raise InputError(f"{path}, line {number}: the header names a column twice")
                return number, separator, {name: at for at, name in enumerate(names) if name}
    raise InputError(
        f"{path}: none of the first {_TITLE_ROWS} lines is a header with an 'OSI Symbol' column;"
        " expected Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only"
    )


def _column(cell: str) -> str | None:
    return _COLUMNS.get(re.sub("[^a-z]", "", cell.lower()))


class _Loader:
    def __init__(self, columns: dict[str, int]) -> None:
        self.found = SeriesFile()
        self._osi = columns["osi"]
        self._cboe = columns.get("cboe")
        self._closing = columns.get("closing")
        self._width = max(columns.values()) + 1
        # Most rows differ from an earlier one in the strike alone, which is quick to check.
        self._checked: dict[str, str] = {}

    def add(self, row: list[str]) -> None:
        if len(row) < self._width:
            if any(cell.strip() for cell in row):
                raise ValueError(f"has {len(row)} columns, but the header has {self._width}")
            return
        given = row[self._osi].strip()
        prefix, strike = self._checked.get(given[:-8]), given[-8:]
        if prefix and strike.isascii() and strike.isdigit() and strike != "00000000":
            osi = prefix + strike
        elif not any(cell.strip() for cell in row) or _column(given) == "osi":
            return  # a blank row, or the header again where two files were joined
        else:
            osi = self._check(given)
        closing_only = self._closing is not None and _flag(row[self._closing])
        if self.found.closing_only.setdefault(osi, closing_only) != closing_only:
            raise ValueError(f"{osi} is listed before with another Closing Only")
        if self._cboe is not None and (symbol := row[self._cboe].strip()):
            if not _CBOE_SYMBOL.fullmatch(symbol):
                raise ValueError(
                    f"Cboe Symbol {symbol!r} is not six letters or digits; if a spreadsheet took"
                    " it for a number, import that column as text"
                )
            if (other := self.found.cboe_symbols.setdefault(symbol, osi)) != osi:
                raise ValueError(f"Cboe Symbol {symbol} is already {other}'s")

    def _check(self, given: str) -> str:
        contract = parse_osi("".join(given.upper().split()))
        if contract is None:
            raise ValueError(f"{given[:40]!r} is not an OSI symbol such as SPY   190719C00300000")
        self.found.roots.add(contract.root)
        if contract.osi.endswith(given[-8:]):
            self._checked[given[:-8]] = contract.osi[:-8]
        return contract.osi


def _flag(cell: str) -> bool:
    flag = _FLAGS.get(cell.strip().lower())
    if flag is None:
        raise ValueError(f"Closing Only is {cell[:40]!r}; expected true or false")
    return flag
