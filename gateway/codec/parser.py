"""The validator's fast path.

A client sends the same few sequences of tags again and again. Once a sequence has proved valid,
it is compiled, from the dictionary's own patterns, into one regular expression that splits and
checks a whole message in a single call. Whatever does not match goes to the validator.
"""

import re
from collections import Counter

from gateway.codec.dictionary import Dictionary
from gateway.codec.framing import Garbled
from gateway.codec.message import Entry, Message
from gateway.codec.redaction import SECRET_TAGS
from gateway.codec.validator import Validator

_SIGHTINGS = 4  # before a sequence is worth compiling
_MAX_SHAPES = 16  # so that a client that shuffles its fields cannot keep the venue compiling
_MAX_COUNTED = 256
_NO_GROUPS: dict[int, list[Entry]] = {}

Shape = tuple[re.Pattern[str], str, tuple[int, ...]]  # the pattern, the MsgType, the tags


class Parser:
    def __init__(self, dictionary: Dictionary, ignore_unknown_tags: bool = False) -> None:
        self._dictionary = dictionary
        self._validator = Validator(dictionary, ignore_unknown_tags)
        self._shapes: list[Shape] = []  # the latest used first
        self._sightings: Counter[tuple[str, tuple[int, ...]]] = Counter()

    def parse(self, frame: bytes) -> Message | Garbled:
        text = frame.decode("latin-1")
        shapes = self._shapes
        for shape in shapes:
            pattern, msg_type, tags = shape
            if match := pattern.fullmatch(text):
                if shape is not shapes[0]:
                    shapes.remove(shape)
                    shapes.insert(0, shape)
                fields = dict(zip(tags, match.groups()))  # noqa: B905 (a keyword slows the call)
                return Message(msg_type, fields, _NO_GROUPS, frame, tags)
        message = self._validator.validate(frame)
        if isinstance(message, Message) and len(shapes) < _MAX_SHAPES:
            self._learn(message, text)
        return message

    def _learn(self, message: Message, text: str) -> None:
        tags = message.tags
        plain = not (message.problem or message.groups) and len(tags) == text.count("\x01")
        special = SECRET_TAGS | self._dictionary.length_tag_of.keys()
        if not plain or message.type == "A" or not special.isdisjoint(tags):
            return
        if len(self._sightings) >= _MAX_COUNTED:
            self._sightings.clear()
        self._sightings[message.type, tags] += 1
        if self._sightings[message.type, tags] == _SIGHTINGS:
            valid = {tag: self._dictionary.fields[tag].valid.pattern for tag in tags}
            valid[35] = re.escape(message.type)
            pattern = "".join(f"{tag}=({value})\x01" for tag, value in valid.items())
            self._shapes.insert(0, (re.compile(pattern), message.type, tags))
