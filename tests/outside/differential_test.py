"""The gateway gives the replies that Redis gives."""

import os
import shutil
from collections import Counter

from random_commands import Commands
from resp import OK, Connection
from support import SANITIZED, Case, accepts, eventually

COMMANDS = int(os.environ.get("FNF_COMMANDS", 10_000 if SANITIZED else 20_000))
SEED = int(os.environ.get("FNF_SEED", "1"))


def settle(words, reply):
    """Takes the order out of a hash's fields."""
    kind, data = reply
    if words[0].lower() != b"hgetall" or kind not in b"*%":
        return reply
    return kind, sorted(zip(data[::2], data[1::2], strict=True))


def converse(connection, commands):
    replies, queued = [], []
    for words, reply in zip(commands, connection.pipeline(commands), strict=True):
        if reply == (b"+", b"QUEUED"):
            queued.append(words)
        elif words[0] == b"MULTI" and reply == OK:
            queued = []
        elif words[0] == b"EXEC" and isinstance(reply[1], list):
            reply = b"*", [settle(*pair) for pair in zip(queued, reply[1], strict=True)]
        replies.append(settle(words, reply))
    return replies


def scan(connection, options):
    cursor, keys = b"0", set()
    while True:
        (_, cursor), (_, page) = connection.call("SCAN", cursor, *options)[1]
        keys.update(page)
        if cursor == b"0":
            return keys


class Comparison:
    def start_redis(self):
        # Debian's redis-tools has the one program, which acts by the name that it is given.
        program = self.folder / "redis-server"
        program.symlink_to(shutil.which("redis-server") or shutil.which("redis-check-rdb"))
        port = self.port + 1
        self.spawn(program, "--bind", "127.0.0.1", "--port", port, "--save", "")
        eventually(lambda: accepts(port))
        return port

    def compare(self, pair, commands):
        ours, theirs = (converse(connection, commands) for connection in pair)
        for at, words in enumerate(commands):
            if ours[at] != theirs[at]:
                self.fail(
                    f"{ours[at]}, not {theirs[at]}, to the last of {commands[: at + 1][-12:]}"
                )
            self.seen[words[0].lower(), ours[at][0], ours[at][1] is None] += 1

    def test_random_commands(self):
        self.dev("--order", self.order)
        ports = (self.port, self.start_redis())
        resp2, resp3 = ([self.enterContext(Connection(port)) for port in ports] for _ in range(2))
        for connection in resp3:
            self.assertEqual(connection.call("HELLO", 3)[0], b"%")
        source = Commands(SEED, self.order == "partitioned")
        self.seen = Counter()
        while self.seen.total() < COMMANDS:
            one, other = source.random.sample([resp2, resp3], 2)
            self.compare(one, [words for _ in range(1000) for words in source.stretch()])
            self.compare(one, [source.watch()])
            self.compare(other, [source.command() for _ in range(5)])
            self.compare(one, source.transaction())
            options = source.scan_options()
            self.assertEqual(scan(one[0], options), scan(one[1], options), options)
        print(f"{self.seen.total()} commands, {self.seen[b'exec', b'*', True]} aborted in RESP2")
        for outcome in [(b"*", True), (b"_", False), (b"*", False), (b"-", False)]:
            self.assertGreater(self.seen[b"exec", *outcome], 0, outcome)

    def test_what_clients_send_first_and_malformed_input(self):
        self.dev("--order", self.order)
        ports = (self.port, self.start_redis())
        lines = """PING a b|ECHO|SELECT 99|AUTH x|AUTH default x|AUTH nobody x|AUTH a b c|HELLO 4
            HELLO two|HELLO 2 what|CLIENT|CLIENT GETNAME|CLIENT SETNAME|CLIENT SETNAME me
            CLIENT GETNAME|CLIENT SETNAME "a b"|CLIENT SETNAME ''|CLIENT GETNAME|CONFIG|CONFIG GET
            CONFIG GET save|CONFIG GET nonesuch|COMMAND INFO nonesuch|COMMAND DOCS nonesuch
            SCAN|SCAN x|SCAN 0 COUNT|SCAN 0 COUNT 0|SCAN 0 COUNT x|SCAN 0 WHAT 1|DBSIZE x
            ECHO "a\\x41\\n\\q"|ECHO 'it\\'s \\n'|ECHO a"b c"|\tECHO  ""  |nonesuch "a\\nb" c
            ECHO "open|ECHO "a"b|*x|*1\r\n+PING|*1\r\n$x|*1\r\n$-1|*0\r\nPING|*-1\r\nPING|QUIT"""
        script = lines.replace("\n            ", "|").split("|")
        for line in script:
            answers = []
            for port in ports:
                with Connection(port) as connection:
                    connection.socket.sendall(line.encode() + b"\r\nCLIENT GETNAME\r\n")
                    answers.append([connection.read(), connection.read()])
            self.assertEqual(*answers, line)


class SameAsRedisInTotalOrder(Comparison, Case):
    order = "total"


class SameAsRedisInPartitionedOrder(Comparison, Case):
    order = "partitioned"
