"""One side of protocol 1, which knows only the layout that was stored with the recording."""

import base64
import json
import socket
import struct
from dataclasses import dataclass
from pathlib import Path

from wire_format import HEADER_BYTES, Reader

from bench.nats_rig.proxy import LOOPBACK

MESSAGES = Path(__file__).parent / "0.1" / "messages"
LAYOUT = json.loads((MESSAGES / "layout.json").read_text(encoding="utf-8"))
PLACE = slice(8, 28)  # The header's run, step, round and kept_step.


@dataclass
class Frame:
    subject: str
    data: bytes

    @property
    def header(self):
        return Reader(self.data, LAYOUT).read("Header")

    @property
    def kind(self):
        return LAYOUT["kinds"][self.header["kind"]]

    @property
    def body(self):
        reader = Reader(self.data[HEADER_BYTES:], LAYOUT)
        fields = reader.read(self.kind)
        assert not reader.rest
        return fields

    def starting_with(self, layout, *values):
        """The same frame, with other values in the first fields of its body."""
        data = bytearray(self.data)
        struct.pack_into(layout, data, HEADER_BYTES, *values)
        return Frame(self.subject, bytes(data))

    def answering(self, request):
        data = bytearray(self.data)
        data[PLACE] = request.data[PLACE]
        return Frame(self.subject, bytes(data))


def recording(name, subject):
    lines = map(str.split, (MESSAGES / f"{name}.txt").read_text(encoding="ascii").splitlines())
    return [Frame(subject, base64.b64decode(data)) for each, _, data in lines if each == subject]


class Peer:
    """A NATS client of the test's own server."""

    def __init__(self, port, credential_file, subject):
        user, password = credential_file.read_text(encoding="ascii").strip().split(":")
        self._socket = socket.create_connection((LOOPBACK, port), timeout=60)
        self._stream = self._socket.makefile("rb")
        login = json.dumps({"user": user, "pass": password, "verbose": False})
        self._socket.sendall(f"CONNECT {login}\r\nSUB {subject} 1\r\nPING\r\n".encode())
        self._next_line(b"PONG")

    def close(self):
        self._stream.close()
        self._socket.close()

    def send(self, frame):
        subject = frame.subject.encode()
        self._socket.sendall(b"PUB %b %d\r\n%b\r\n" % (subject, len(frame.data), frame.data))

    def receive(self):
        """As the release did, it drops a frame of any other version."""
        while True:
            _, subject, *_, size = self._next_line(b"MSG").split()
            frame = Frame(subject.decode(), self._stream.read(int(size) + 2)[:-2])
            if frame.data[:6] == b"SFLK\1\0":
                return frame

    def _next_line(self, start):
        for line in self._stream:
            if line.startswith(start):
                return line
            if line.startswith(b"PING"):
                self._socket.sendall(b"PONG\r\n")
        raise ConnectionError("the server hung up")
