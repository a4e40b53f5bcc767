"""Commands on a few keys, so that they meet, with the values that parsers get wrong."""

import random

NUMBERS = [b"0", b"1", b"-1", b"7", b"42", b"-300", b"9223372036854775807", b"9223372036854775806"]
NUMBERS += [b"-9223372036854775808", b"-9223372036854775807"]
NEAR_NUMBERS = [b"9223372036854775808", b"-9223372036854775809", b"-0", b"+1", b"01", b" 1", b"1 "]
NEAR_NUMBERS += [b"1.0", b"1e3", b"0x1", b"-", b"1\0"]
TEXTS = [b"", b"a", b"\0", b"\r\n", b"$3\r\nfoo\r\n", b"\xff\xfe", b"nx", "é漢".encode(), b"*1"]
NAMES = [b"", b"a", b"A", b"b", b"ab", b"a\0", b"\r\n", b"\xff", b"a*", b"[b]", b"k" * 300]
TAGS = [b"{one}", b"x{two}", b"{\0}", b"{{four}}"]
PATTERNS = [b"*", b"*a*", b"*}?", b"*[ab]", b"*[^a]", b"*[b-a]", b"*\\*", b"*\\[b]", b"*[", b"x*k"]

# What follows each name: k key, v value, n number, f field. A group after + comes 1 to 4 times.
SHAPES = {
    **dict.fromkeys(["get", "getdel", "type", "incr", "decr", "strlen", "hlen", "hgetall"], "k"),
    **dict.fromkeys(["setnx", "getset", "append"], "kv"),
    **dict.fromkeys(["del", "unlink", "exists", "mget"], "+k"),
    **dict.fromkeys(["incrby", "decrby"], "kn"),
    **dict.fromkeys(["mset", "msetnx"], "+kv"),
    **dict.fromkeys(["hget", "hexists"], "kf"),
    **dict.fromkeys(["hmget", "hdel"], "k+f"),
    **dict.fromkeys(["hset", "hmset"], "k+fv"),
    **{"hincrby": "kfn", "set": "kv", "echo": "v", "ping": "", "select": "s"},
}


class Commands:
    def __init__(self, seed, partitioned):
        self.random = random.Random(seed)
        self.partitioned = partitioned
        self.tag = TAGS[0]

    def retag(self):
        self.tag = self.random.choice(TAGS)

    def chance(self, probability):
        return self.random.random() < probability

    def spell(self, word):
        return bytes(self.random.choice(pair) for pair in zip(word, word.upper(), strict=True))

    def operand(self, kind):
        pick = self.random.choice
        if kind == "k":
            return (self.tag if self.partitioned else pick([self.tag, b""])) + pick(NAMES)
        if kind == "f":
            return pick(NAMES[:7])
        if kind == "s":
            return pick([b"0", b"0", b"zero"])
        if kind == "v" and self.chance(0.002):
            return self.random.randbytes(pick([127, 128, 16384, 70000]))
        return pick(pick([NUMBERS, NUMBERS, NEAR_NUMBERS, TEXTS if kind == "v" else NUMBERS]))

    def command(self):
        name = self.random.choice([*SHAPES, "set", "set", "hset", "hset"])
        once, _, repeated = SHAPES[name].partition("+")
        words = [self.operand(kind) for kind in once + repeated * self.random.randint(1, 4)]
        if name == "set":
            options = self.random.choices([b"nx", b"xx", b"get", b"get", b"what"], k=3)
            words += [self.spell(word) for word in options[: self.random.choice([0, 0, 1, 2, 3])]]
        if self.chance(0.01):
            words = words[:-1]
        elif self.chance(0.01):
            words.append(self.operand("k"))
        elif self.chance(0.003):
            name += "nonesuch"
        return [self.spell(name.encode()), *words]

    def watch(self):
        return [b"WATCH", *(self.operand("k") for _ in range(self.random.randint(1, 3)))]

    def oddity(self):
        odd = [
            [b"MULTI"],
            [b"UNWATCH"],
            self.watch(),
            [b"WATCH"],
            [b"MULTI", b"x"],
            [b"PING", b"x"],
        ]
        whole = [[b"DBSIZE"], [b"SCAN", b"nonsense"], [b"FLUSHDB", b"now"]]
        if self.chance(0.1):
            whole.append([b"FLUSHDB"])
        return self.random.choice(odd if self.partitioned else odd + whole)

    def transaction(self):
        count = self.random.randint(0, 6)
        body = [self.oddity() if self.chance(0.05) else self.command() for _ in range(count)]
        endings = [[b"EXEC"]] * 20 + [[b"DISCARD"], [b"DISCARD"], [b"EXEC", b"x"]]
        return [[b"MULTI"], *body, self.random.choice(endings)]

    def stretch(self):
        """It leaves nothing watched and no transaction open."""
        self.retag()
        if self.chance(0.9):
            return [self.command()]
        if self.chance(0.1):
            lone = [[b"EXEC"], [b"DISCARD"], [b"UNWATCH"], [b"DBSIZE"], [b"EXEC", b"x"]]
            return [[b"FLUSHDB", b"Async"] if self.chance(0.05) else self.random.choice(lone)]
        if self.chance(0.9):
            return self.transaction()
        between = [self.command() for _ in range(self.random.randint(0, 8))]
        odd = [[b"UNWATCH"], [b"FLUSHDB"], [b"EXEC"], [b"DISCARD"], self.watch()]
        between += [self.random.choice(odd)] if self.chance(0.3) else []
        return [self.watch(), *between, *self.transaction()]

    def scan_options(self):
        options = [b"COUNT", self.random.choice([3, 10, 1000])]
        if self.chance(0.7):
            options += [b"match", self.random.choice(PATTERNS)]
        if self.chance(0.3):
            options += [b"Type", self.random.choice([b"string", b"HASH", b"list"])]
        return options
