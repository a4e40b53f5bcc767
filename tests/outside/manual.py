"""Reads the manual's pages."""

import re

from support import ROOT

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PROMPT = re.compile(r"^(\w*)\$ ", re.MULTILINE)
LINK = re.compile(r"\]\(([^)\s]+)\)")
HEADING = re.compile(r"^#+ (.+)$", re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return BLOCK.findall((ROOT / page).read_text())


def prose(page):
    """The page's text without its blocks of code."""
    return BLOCK.sub("", (ROOT / page).read_text())


def links(page):
    """The path and the anchor of each link within the repository. The anchor may be empty."""
    targets = [link.partition("#") for link in LINK.findall(prose(page)) if "://" not in link]
    return [
        ((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in targets
    ]


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    titles = HEADING.findall(prose(page))
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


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
