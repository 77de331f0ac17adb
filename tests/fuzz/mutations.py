"""Changes to a message's fields that often leave it valid FIX, so that it reaches the core."""

from tests.fuzz.targets import DICTIONARY, SAMPLES

_NUMBERS = [*map(str, (0, 1, 2, 3, 5, 10, -1, 100, 25001, 999999, 10**6, 2**31, 2**63)), "-0", "07"]
_AWKWARD = [
    *_NUMBERS,
    *("9" * 32, "-" + "9" * 32, "9" * 32 + "." + "9" * 32, "0." + "0" * 31 + "1"),
    *("0.01", "0.99", "1.00", "1.01", "1.005", ".5", "5.", "300", "99999.99", "100000", "-1.00"),
    *("", " ", "a", "b", "r", "Y", "N", "A", "AS", "FB", "P", "BF", "DM1", "SF", "OF", "x" * 21),
    *("\xff", "\xb2", "\x00", "\xdf", "a=b", "'", "%s{0}", "1_0", "+5", "1e3", "inf", "31"),
    *("SPY", "spy", "SPY190719C00300000", "SPY   190719P00300000", "SPY190231C00300000"),
    *("SPY190627C00000000", "SPY991231P99999999", "000001", "201902", "201906", "999912"),
    *("20190627-13:45:00", "20190627-19:59:60", "20190231-00:00:00", "20190628", "00000101"),
    *("00000101-00:00:00", "00010101-00:00:00", "99991231-23:59:60.999999999"),
]


def _tags(layout):
    return [*layout.tags, *(tag for group in layout.groups.values() for tag in _tags(group))]


def _value(rng, tag):
    field = DICTIONARY.fields.get(tag)
    if field is None or rng.random() < 0.1:
        return rng.choice(_AWKWARD)
    return rng.choice([*field.values] or [*filter(field.valid.fullmatch, _AWKWARD)] or _AWKWARD)


def of_message(rng, line):
    msg_type, *fields = line.split("|")
    at = rng.randrange(len(fields)) if fields else 0
    kind = rng.choice(["value"] * 5 + ["add"] * 3 + ["remove", "remove", "header", "move"])
    if kind == "header":
        tag = rng.choice([34, 34, 43, 97, 115, 122, 143])
        fields.insert(0, f"{tag}={rng.choice(_NUMBERS) if tag == 34 else _value(rng, tag)}")
    elif kind == "add" or not fields:
        layout = DICTIONARY.messages.get(msg_type, DICTIONARY.header)
        tag = rng.choice(_tags(layout))
        fields = [field for field in fields if not field.startswith(f"{tag}=")]
        fields.append(f"{tag}={_value(rng, tag)}")
    elif kind == "value":
        tag = fields[at].partition("=")[0]
        fields[at] = f"{tag}={_value(rng, int(tag) if tag.isdecimal() else 0)}"
    elif kind == "remove":
        del fields[at]
    else:
        fields.insert(rng.randrange(len(fields)), fields.pop(at))
    return "|".join([msg_type, *fields])


def of_conversation(rng, data):
    lines = data.decode("latin-1").split("\n")
    if rng.random() < 0.25:
        lines.insert(rng.randint(0, len(lines)), rng.choice(SAMPLES))
    else:
        at = rng.randrange(len(lines))
        lines[at] = of_message(rng, lines[at])
    return "\n".join(lines).encode("latin-1")
