"""A loopback proxy in front of a NATS server, which can count, delay and change what passes."""

import contextlib
import queue
import socket
import threading
import time
from collections.abc import Callable, Iterator

LOOPBACK = "127.0.0.1"

# Given a client's message, its subject first, it returns the messages to publish in its place.
Hook = Callable[[str, bytes], list[bytes]]


class Proxy:
    """Its port is its own from the start, but refuses connections until the first forward_to()."""

    def __init__(self, delay_s: float = 0.0, hook: Hook | None = None) -> None:
        self.delay_s = delay_s  # In each direction.
        self.hook = hook
        self.bytes_up = 0
        self.bytes_down = 0
        self._target: int | None = None
        self._lock = threading.Lock()
        self._sockets: list[socket.socket] = []
        self._listener = socket.socket()
        self._listener.bind((LOOPBACK, 0))
        self._accepting = threading.Thread(target=self._accept, daemon=True)
        self.url = f"nats://{LOOPBACK}:{self._listener.getsockname()[1]}"

    def forward_to(self, port: int | None) -> None:
        self._target = port
        if self._accepting.ident is None:
            self._listener.listen(1024)
            self._accepting.start()

    def close(self) -> None:
        for each in [self._listener, *self._sockets]:
            _hang_up(each)
            each.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, client: socket.socket) -> None:
        server = socket.socket()
        self._sockets += [client, server]
        port = self._target
        if port is None or server.connect_ex((LOOPBACK, port)) != 0:
            _hang_up(client)
            return
        for source, sink in ((client, server), (server, client)):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            line: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
            is_up = source is client
            threading.Thread(target=self._read, args=(source, is_up, line), daemon=True).start()
            threading.Thread(target=_write, args=(sink, line), daemon=True).start()

    def _read(
        self, source: socket.socket, is_up: bool, line: queue.SimpleQueue[tuple[float, bytes]]
    ) -> None:
        hook = self.hook if is_up else None
        try:
            with contextlib.suppress(OSError):
                for chunk in _hooked(source, hook) if hook else _chunks(source):
                    with self._lock:
                        self.bytes_up += len(chunk) if is_up else 0
                        self.bytes_down += 0 if is_up else len(chunk)
                    line.put((time.monotonic() + self.delay_s, chunk))
        finally:
            line.put((0.0, b""))


def _chunks(source: socket.socket) -> Iterator[bytes]:
    while chunk := source.recv(1 << 18):
        yield chunk


def _hooked(source: socket.socket, hook: Hook) -> Iterator[bytes]:
    """A client publishes with the line `PUB subject size`, then the payload and a line end."""
    with source.makefile("rb") as stream:
        for command in stream:
            if not command.startswith(b"PUB "):
                yield command
                continue
            _, subject, *_, size = command.split()
            payload = stream.read(int(size) + 2)[:-2]
            for message in hook(subject.decode(), payload) if len(payload) == int(size) else []:
                yield b"PUB %b %d\r\n%b\r\n" % (subject, len(message), message)


def _write(sink: socket.socket, line: queue.SimpleQueue[tuple[float, bytes]]) -> None:
    with contextlib.suppress(OSError):
        for due, chunk in iter(line.get, (0.0, b"")):
            time.sleep(max(due - time.monotonic(), 0))
            sink.sendall(chunk)
    _hang_up(sink)


def _hang_up(each: socket.socket) -> None:
    with contextlib.suppress(OSError):
        each.shutdown(socket.SHUT_RDWR)
