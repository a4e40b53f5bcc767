"""Follows the manual's pages as a reader would, and checks what they refer to.

A block of code whose first line is a comment with a file's name is saved as that file. In a
`console` block each command is run, and must print what follows it.
"""

import os
import re
import subprocess
import sys

import manual
from resp import Connection
from support import BUILD, ROOT, SERVING, Case

FILE_NAME = re.compile(r"(?://|#) (\S+\.(?:h|cc|txt|py))\n")
RULE = re.compile(r"\b[ACDEFGHJKLNPQRSTUVWX]\d\d?\b")
TEST_CASE = re.compile(r"^(?:TEST|RC_GTEST)\w*\(\s*(\w+),\s*(\w+)", re.MULTILINE)


def sources(*folders):
    files = [file for folder in folders for file in (ROOT / folder).rglob("*")]
    return "\n".join(file.read_text() for file in files if file.suffix in (".h", ".cc"))


class Reader:
    def setUp(self):
        super().setUp()
        # The pages use the usual ports, where this machine may have a real Redis.
        unshare = ["unshare", "--net"] + (["--map-root-user"] if os.geteuid() else [])
        if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
            self.skipTest("it needs a network namespace")
        holder = self.spawn(*unshare, "sh", "-c", "ip link set lo up && echo up && exec cat")
        holder.await_output("up\n")
        self.enter = ["nsenter", "--target", holder.pid, "--net"]
        self.enter += ["--user", "--preserve-credentials"] if os.geteuid() else []
        prefix = self.folder / "prefix"
        self.execute("cmake", "--install", BUILD, "--prefix", prefix)
        path = f"{prefix}/bin:{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
        prefixes = ":".join(filter(None, [str(prefix), os.environ.get("CMAKE_PREFIX_PATH")]))
        self.environment = {**os.environ, "PATH": path, "CMAKE_PREFIX_PATH": prefixes}

    def type(self, command, expected):
        if expected.endswith(SERVING):
            process = self.spawn(*self.enter, "bash", "-c", command, env=self.environment)
            printed = process.await_output(SERVING).output()
        else:
            script = manual.script(command, expected)
            printed = self.execute(*self.enter, "bash", "-c", script, env=self.environment)
        self.assertRegex(printed.strip(), manual.pattern(expected), command)

    def follow(self, page):
        typed = 0
        for language, text in manual.blocks(page):
            if language == "console":
                for _, command, expected in manual.entries(text):
                    self.type(command, expected)
                    typed += 1
            elif named := FILE_NAME.match(text):
                path = self.folder / named[1]
                path.parent.mkdir(exist_ok=True)
                path.write_text(text)
            else:
                self.assertEqual(language, "sh", f"{page} has code that nothing checks")
        self.assertGreater(typed, 0)


class Tutorial(Reader, Case):
    def test_page(self):
        self.follow("docs/tutorial.md")


class Manual(Reader, Case):
    def test_pages_of_the_gateway_and_of_receipts(self):
        self.follow("docs/gateway.md")
        self.follow("docs/receipts.md")

    def test_page_on_running(self):
        self.follow("docs/running.md")


class CommandTable(Case):
    def test_it_lists_exactly_the_gateways_commands(self):
        self.init()
        self.gateway()
        page = (ROOT / "docs/gateway.md").read_text()
        table = page.split("## Commands")[1].split("\n## ")[0]
        cells = "".join(row.split("|")[1] for row in table.splitlines() if row.startswith("|"))
        listed = {name.lower().replace(" ", "|") for name in re.findall(r"`([A-Z ]+)`", cells)}
        with Connection(self.port) as connection:
            known = {name.decode() for _, name in connection.call("COMMAND", "LIST")[1]}
        self.assertEqual(listed, known - {"client", "config"})


class References(Case):
    def test_every_link_leads_to_a_file_and_a_heading(self):
        broken = [
            f"{page.name}: {os.path.relpath(path, ROOT)}#{anchor}"
            for page in manual.PAGES
            for path, anchor in manual.links(page)
            if not path.exists() or (anchor and anchor not in manual.anchors(path))
        ]
        self.assertEqual(broken, [])

    def test_the_readme_links_to_every_page(self):
        readme, *pages = manual.PAGES
        self.assertEqual(set(pages) - {path for path, _ in manual.links(readme)}, set())

    def test_the_tests_in_the_papers_table_exist(self):
        """The table's files are links, so the test of links covers those."""
        named = set(re.findall(r"`([A-Z]\w+)\.([A-Z]\w+)`", manual.prose("docs/paper.md")))
        self.assertGreater(len(named), 0)
        self.assertEqual(named - set(TEST_CASE.findall(sources("tests"))), set())

    def test_the_functions_that_lead_into_the_protocol_exist(self):
        pages = ["README.md", "docs/pbft.md", "docs/safety.md", "docs/model.md"]
        named = set(re.findall(r"`([A-Z]\w+::\w+)`", "".join(map(manual.prose, pages))))
        self.assertIn("Lane::vote_on", named)
        defined = set(re.findall(r"(\w+::\w+)\(", sources("src/protocol")))
        self.assertEqual(named - defined, set())

    def test_every_rule_that_is_cited_is_stated_once(self):
        rules = manual.prose("docs/safety.md") + manual.prose("docs/liveness.md")
        stated = re.findall(r"(?m)^- \*\*(\w+)\.\*\*", rules)
        self.assertCountEqual(stated, set(stated))
        comments = "\n".join(re.findall(r"//.*", sources("src", "include")))
        cited = RULE.findall(comments + "".join(map(manual.prose, manual.PAGES)))
        self.assertEqual(set(cited), set(stated))
