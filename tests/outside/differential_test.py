"""The gateway gives the replies that Redis gives."""

import os
import random
import shutil
from collections import Counter

from random_commands import NAMES, PATTERNS, Commands
from resp import OK, Connection, hscan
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

    def test_hscan(self):
        self.dev("--order", self.order)
        pair = [self.enterContext(Connection(port)) for port in (self.port, self.start_redis())]
        self.seen = Counter()
        many = [word for number in range(700) for word in (b"a shared beginning %d" % number, b"v")]
        few = [word for name in sorted(NAMES[:-1]) for word in (name, b"v" + name)]
        self.compare(
            pair, [[b"HMSET", b"many", *many], [b"HMSET", b"few", *few], [b"SET", b"text", b"v"]]
        )
        mistakes = "|x|1x|18446744073709551616|0 COUNT|0 COUNT 0|0 COUNT x|0 TYPE hash|0 MATCH"
        for key in (b"few", b"text", b"missing"):
            lines = [*mistakes.split("|"), "0", "0 COUNT 1", "+0", "7", "0 match a* COUNT 2"]
            commands = [[b"HSCAN", key, *line.encode().split()] for line in lines]
            commands += [[b"HSCAN", key, b"0", b"MATCH", pattern] for pattern in PATTERNS]
            self.compare(pair, [*commands, [b"MULTI"], *commands[1:], [b"EXEC"]])
        for options in [(), ("COUNT", 100), ("MATCH", "*7?", "COUNT", 300)]:
            ours, theirs = (hscan([connection], "many", options) for connection in pair)
            self.assertEqual(ours, theirs, options)

    def test_what_clients_send_first_and_malformed_input(self):
        self.dev("--order", self.order)
        ports = (self.port, self.start_redis())
        lines = """PING a b|ECHO|SELECT 99|AUTH x|AUTH default x|AUTH nobody x|AUTH a b c|HELLO 4
            HELLO two|HELLO 2 what|CLIENT|CLIENT GETNAME|CLIENT SETNAME|CLIENT SETNAME me
            CLIENT GETNAME|CLIENT SETNAME "a b"|CLIENT SETNAME ''|CLIENT GETNAME|CONFIG|CONFIG GET
            CONFIG GET save|CONFIG GET nonesuch|COMMAND INFO nonesuch|COMMAND DOCS nonesuch
            HMSET h f|HMSET h f v g|SCAN -1|SCAN ' 0'|SCAN 18446744073709551616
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

    def test_inline_commands_are_split_alike(self):
        """The error for an unknown command shows its words, and ECHO shows a word's bytes."""
        self.init()
        self.gateway()
        ports = (self.port, self.start_redis())
        pieces = [*(bytes([byte]) for byte in b" \t\r\v\f\"'\\ax4Fnb-\x85\xa0\xff"), b"\\x", b'""']
        source = random.Random(SEED)
        kinds = Counter()
        for _ in range(1500):
            tail = b"".join(source.choices(pieces, k=source.randint(0, 8)))
            quote = source.choice([b"", b"", b'"', b"'"])
            line = source.choice([b"ECHO ", b"ECHO", b"\vnonesuch "]) + quote + tail + quote
            answers = []
            for port in ports:
                with Connection(port) as connection:
                    connection.socket.sendall(line + b"\r\n")
                    answers.append(connection.read())
            self.assertEqual(*answers, line)
            kinds[answers[0][1][:12] if answers[0][0] == b"-" else b"echoed"] += 1
        for kind in (b"echoed", b"ERR Protocol", b"ERR unknown ", b"ERR wrong nu"):
            self.assertGreater(kinds[kind], 10, kind)

    def test_client_info_has_every_field(self):
        self.init()
        self.gateway()
        described = []
        for port in (self.port, self.start_redis()):
            with Connection(port) as connection:
                line = connection.call("CLIENT", "INFO")[1].decode()
                fields = dict(pair.split("=") for pair in line.split())
                self.assertEqual(fields["addr"], f"127.0.0.1:{connection.socket.getsockname()[1]}")
                self.assertEqual(fields["laddr"], f"127.0.0.1:{port}")
                described.append({name: value.isdigit() for name, value in fields.items()})
        ours, theirs = described
        self.assertEqual({name: ours.get(name) for name in theirs}, theirs)


class SameAsRedisInPartitionedOrder(Comparison, Case):
    order = "partitioned"
