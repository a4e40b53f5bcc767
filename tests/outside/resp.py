"""A bare Redis client that keeps each reply's type."""

import itertools
import socket

from support import PATIENCE

OK = (b"+", b"OK")


def encode(*words):
    data = [word if isinstance(word, bytes) else str(word).encode() for word in words]
    return b"*%d\r\n" % len(data) + b"".join(b"$%d\r\n%s\r\n" % (len(w), w) for w in data)


class Connection:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        self.input = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.input.close()
        self.socket.close()

    def read(self):
        """A type byte and its data, which for nil is None; or None alone, at the end."""
        line = self.input.readline()
        if not line:
            return None
        assert line.endswith(b"\r\n"), line
        kind, data = line[:1], line[1:-2]
        if kind in b"$=*" and data == b"-1":
            return kind, None
        if kind in b"$=":
            return kind, self.input.read(int(data) + 2)[:-2]
        if kind in b"*%":
            return kind, [self.read() for _ in range(int(data) * (2 if kind == b"%" else 1))]
        return kind, data

    def send(self, commands):
        self.socket.sendall(b"".join(encode(*words) for words in commands))

    def pipeline(self, commands):
        self.send(commands)
        return [self.read() for _ in commands]

    def call(self, *words):
        return self.pipeline([words])[0]


def hscan(connections, key, options=()):
    """Returns the hash's fields and values. The connections take turns to ask for a page."""
    cursor, fields = b"0", {}
    for connection in itertools.cycle(connections):
        (_, cursor), (_, page) = connection.call("HSCAN", key, cursor, *options)[1]
        assert cursor.isdigit() and int(cursor) < 2**64, cursor
        words = [word for _, word in page]
        fields.update(zip(words[::2], words[1::2], strict=True))
        if cursor == b"0":
            break
    return fields
