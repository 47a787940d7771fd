"""A reader of the protocol that knows nothing but the tables of docs/protocol.md."""

import re
import struct
from pathlib import Path

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "protocol.md").read_text(encoding="utf-8")
NUMBERS = {"u8": "B", "flag": "?", "u16": "H", "u32": "I", "u64": "Q", "i64": "q", "real": "d"}
SINGLES = {"states": 16, "steps": 256}
HEADER_BYTES = 36

KINDS = {}
FIELDS = {}
for section in PAGE.split("\n### ")[1:]:
    *number, name = section.split("\n")[0].split()
    KINDS.update({int(each): name for each in number})
    FIELDS[name] = re.findall(r"^\| `(\w+)` \| `([\w\[\]]+)` \|", section, re.MULTILINE)


class Reader:
    def __init__(self, data, fields=FIELDS):
        self.fields = fields
        self.rest = memoryview(data)

    def numbers(self, code, count=1):
        layout = f"<{count}{code}"
        values = struct.unpack_from(layout, self.rest)
        self.rest = self.rest[struct.calcsize(layout) :]
        return values

    def read(self, kind):
        if kind in self.fields:
            return {name: self.read(each) for name, each in self.fields[kind]}
        if kind in NUMBERS:
            return self.numbers(NUMBERS[kind])[0]
        if kind in SINGLES:
            return self.numbers("f", SINGLES[kind])
        size = self.read("u32")
        if kind.endswith("[]"):
            return [self.read(kind[:-2]) for _ in range(size)]
        if kind == "series":
            return self.numbers("d", size)
        if kind == "matrix":
            columns = self.read("u32")
            return [self.numbers("d", columns) for _ in range(size)]
        assert kind == "sites"
        return [
            (self.numbers("s", self.read("u32"))[0].decode(), self.read("u8")) for _ in range(size)
        ]


def header(frame):
    """Its fields, with the kind by name."""
    fields = Reader(frame).read("Header")
    return fields | {"kind": KINDS[fields["kind"]]}


def body(frame):
    """The fields of a message in one frame, which must account for its every byte."""
    reader = Reader(frame[HEADER_BYTES:])
    fields = reader.read(header(frame)["kind"])
    assert not reader.rest
    return fields


def is_at(frame, kind, round_number=None):
    fields = header(frame)
    return fields["kind"] == kind and round_number in (None, fields["round"])
