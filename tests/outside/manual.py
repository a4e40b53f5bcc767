"""Reads the manual's pages."""

import re

from support import ROOT

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PROMPT = re.compile(r"^(\w*)\$ ", re.MULTILINE)


def blocks(page):
    return BLOCK.findall((ROOT / page).read_text())


def entries(console):
    """Who types, the command, and what it prints."""
    parts = PROMPT.split(console)[1:]
    return [(who, *rest.split("\n", 1)) for who, rest in zip(parts[::2], parts[1::2], strict=True)]


def script(command, expected):
    """Only a command whose failure the page shows may fail."""
    return f"exec 2>&1; {command}" + (" || true" if re.match(r"[a-z]+: ", expected) else "")


def pattern(expected):
    """In what a command prints, ... stands for any text."""
    return re.compile(
        r"\A" + ".*".join(map(re.escape, expected.strip().split("..."))) + r"\Z", re.DOTALL
    )
