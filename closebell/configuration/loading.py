"""Layers the shipped files, the user's file and the flags into one checked configuration."""

import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from closebell import shipped
from closebell.configuration.mistakes import Location, Mistake, explain, from_pydantic
from closebell.configuration.schema import Config
from closebell.errors import InputError
from closebell.text_files import UNREADABLE, read_text

Table = dict[str, Any]

_PATHS = ("data", "series_file", "tls_cert", "tls_key")
_BEFORE_A_VALUE = re.compile(r"^[^\"'\n]*", re.MULTILINE)
_BOOLEAN = re.compile(r"^(\s*[\w-]+\s*=\s*)(true|false)(?=\s*(#|$))", re.IGNORECASE | re.MULTILINE)


def load(path: Path | None = None, flags: Mapping[str, object] | None = None) -> Config:
    """`flags` holds what came from flags and variables, which beat the file."""
    flags = {key: value for key, value in (flags or {}).items() if value is not None}
    text = read_text(path) if path else ""
    try:
        own = _read_own(path, text) if path else {}
        config = Config.model_validate(_layered(own, flags))
        _cross_check(config)
    except ValidationError as error:
        raise InputError(explain(from_pydantic(error), path, text, flags)) from None
    except Mistake as mistake:
        raise InputError(explain(mistake, path, text, flags)) from None
    return config


def _read_own(path: Path, text: str) -> Table:
    # Text copied from a web page has no-break spaces.
    text = _BEFORE_A_VALUE.sub(lambda match: match[0].replace("\xa0", " "), text)
    text = _BOOLEAN.sub(lambda match: match[1] + match[2].lower(), text)
    try:
        own: Table = _normalized(tomllib.loads(text, parse_float=Decimal), ())
    except (tomllib.TOMLDecodeError, ValueError) as error:
        hint = "; use plain quotes, not curly ones" if re.search("[\u201c\u201d]", text) else ""
        raise InputError(f"{path}: is not valid TOML: {error}{hint}") from None
    for key in _PATHS:
        if isinstance(own.get(key), str):
            own[key] = path.parent / _as_path(key, own[key])
    return own


def _as_path(key: str, text: str) -> Path:
    if "\0" in text:
        raise Mistake((key,), "a path cannot hold a NUL character")
    try:
        return Path(text).expanduser()
    except RuntimeError:
        raise Mistake((key,), f"{text!r} starts at a home folder that is not known") from None


def _normalized(value: Any, location: Location) -> Any:
    """Keys in any letter case, and with hyphens as in the flags, are the same keys."""
    if isinstance(value, list):
        return [_normalized(item, (*location, index)) for index, item in enumerate(value)]
    if isinstance(value, str) and UNREADABLE in value:
        raise Mistake(location, "has a character that is not UTF-8; save the file as UTF-8")
    if not isinstance(value, dict):
        return value
    table = {}
    for given, item in value.items():
        key = given.strip().lower()
        key = key if location == ("ticks",) else key.replace("-", "_")
        if key in table:
            raise Mistake((*location, key), "is given twice")
        table[key] = _normalized(item, (*location, key))
    return table


def _layered(own: Table, flags: Mapping[str, object]) -> Table:
    sandbox = _shipped("sandbox")
    layers = [sandbox, _shipped("edgx")]
    if str({**own, **flags}.get("venue", "")).strip().lower() == "bzx":
        layers.append(_shipped("bzx"))
    merged: Table = {}
    for layer in (*layers, own, flags):
        merged = _merged(merged, layer)
    # A class with a shipped root starts from the shipped settings, so one key can be changed.
    known = {each["root"]: each for each in sandbox["classes"]}
    if isinstance(merged["classes"], list):
        merged["classes"] = [
            {**known.get(str(each.get("root")).strip().upper(), {}), **each}
            if isinstance(each, dict)
            else each
            for each in merged["classes"]
        ]
    return merged


def _merged(base: Table, layer: Mapping[str, object]) -> Table:
    merged = dict(base)
    for key, value in layer.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            value = _merged(base[key], value)
        merged[key] = value
    return merged


def _shipped(name: str) -> Table:
    text = (shipped.CONFIG / f"{name}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def _cross_check(config: Config) -> None:
    comp_ids = [session.comp_id for session in config.sessions]
    roots = [each.root for each in config.classes]
    bulk = [session.comp_id for session in config.sessions if session.role == "bulk"]
    for index, session in enumerate(config.sessions):
        if session.comp_id in comp_ids[:index]:
            raise Mistake(("sessions", index, "comp_id"), f"{session.comp_id} is listed twice")
        for root in session.appointments:
            if root not in ("*", *roots) and config.series_file is None:
                text = f'{root} is not a class; expected "*" or some of {", ".join(roots)}'
                raise Mistake(("sessions", index, "appointments"), text)
    for index, each in enumerate(config.classes):
        if each.root in roots[:index]:
            raise Mistake(("classes", index, "root"), f"{each.root} is listed twice")
        if each.ticks not in config.ticks:
            text = f"expected one of {', '.join(config.ticks)}, not {each.ticks!r}"
            raise Mistake(("classes", index, "ticks"), text)
        if each.close is not None and each.close < config.hours.close:
            text = f"expected {config.hours.close:%H:%M} (hours.close) or later"
            raise Mistake(("classes", index, "close"), text)
        if each.primary_market_maker not in (None, *bulk):
            text = f"expected the comp_id of a bulk session ({', '.join(bulk) or 'there is none'})"
            raise Mistake(("classes", index, "primary_market_maker"), text)
    if config.tls_key and not config.tls_cert:
        raise Mistake(("tls_key",), "needs tls_cert too")
