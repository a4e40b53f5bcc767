"""The package's scripts and manual page, and the script that installs the dependencies."""

import os
import re
import subprocess

from support import FNF, ROOT, Case

PACKAGING = ROOT / "packaging"


class Mocks:
    def mock(self, name, body=""):
        """A program that notes how it was called, and then runs `body`."""
        path = self.folder / "mocks" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f'#!/bin/sh\necho "{name} $*" >>"{self.folder}/calls"\n{body}\n')
        path.chmod(0o755)

    def environment(self, **more):
        return {**os.environ, "PATH": f"{self.folder}/mocks:{os.environ['PATH']}", **more}

    def take_calls(self):
        calls = self.folder / "calls"
        calls.touch()
        lines = calls.read_text().splitlines()
        calls.unlink()
        return lines


class MaintainerScripts(Mocks, Case):
    def setUp(self):
        super().setUp()
        self.unshare = ["unshare", "--mount"] + (["--map-root-user"] if os.geteuid() else [])
        if subprocess.run([*self.unshare, "true"], capture_output=True).returncode != 0:
            self.skipTest("it needs a mount namespace")
        for name in ("systemctl", "deb-systemd-invoke", "deb-systemd-helper", "getent", "install"):
            self.mock(name)

    def calls_of(self, script, *arguments, **variables):
        """Runs it where systemd seems to be running."""
        boot = 'mount -t tmpfs none /run && mkdir -p /run/systemd/system && exec "$@"'
        command = (*self.unshare, "sh", "-c", boot, "sh", PACKAGING / script, *arguments)
        self.execute(*command, env=self.environment(**variables))
        return [call for call in self.take_calls() if "systemd" in call or "systemctl" in call]

    def test_an_upgrade_leaves_the_replicas_alone(self):
        self.assertEqual(self.calls_of("prerm", "upgrade", "9"), [])
        self.assertEqual(
            self.calls_of("postinst", "configure", "1"),
            ["deb-systemd-helper update-state fnf@.service", "systemctl --system daemon-reload"],
        )
        self.assertEqual(self.calls_of("postrm", "upgrade", "9"), [])

    def test_removal_stops_them_through_the_policy_layer(self):
        self.assertEqual(
            self.calls_of("prerm", "remove"), ["deb-systemd-invoke stop fnf@*.service"]
        )
        self.assertEqual(self.calls_of("postrm", "remove"), ["systemctl --system daemon-reload"])

    def test_a_purge_disables_them_and_keeps_their_keys(self):
        root = self.folder / "root"
        wants = root / "etc/systemd/system/multi-user.target.wants"
        files = [wants / "fnf@2.service", wants / "other.service", root / "var/lib/fnf/client.key"]
        for file in files:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch()
        calls = self.calls_of("postrm", "purge", DPKG_ROOT=str(root))
        self.assertEqual(calls, ["deb-systemd-helper purge fnf@.service"])
        self.assertEqual([file.exists() for file in files], [False, True, True])


class SystemdUnit(Case):
    def test_it_restarts_and_waits_for_its_disk(self):
        lines = (PACKAGING / "fnf@.service").read_text().splitlines()
        self.assertIn("Restart=always", lines)
        self.assertIn("RequiresMountsFor=/var/lib/fnf/replica-%i/data", lines)


class ManualPage(Case):
    def commands(self, *path):
        """Each subcommand that does something, and its help."""
        text = self.execute(FNF, *path, "--help")
        below = re.findall(
            r"(?m)^  ([a-z]+)  ", re.split("(?i)subcommands:", text + "Subcommands:")[1]
        )
        if not below:
            return {" ".join(path): text}
        return {name: text for one in below for name, text in self.commands(*path, one).items()}

    def test_it_has_every_subcommand_and_only_real_flags(self):
        page = (PACKAGING / "fnf.1").read_text().replace("\\-", "-")
        entries = dict(re.findall(r"(?m)^\\fBfnf ([a-z ]+)\\fR(.*)", page))
        commands = self.commands()
        self.assertEqual(set(entries), set(commands))
        for name, synopsis in entries.items():
            for flag in re.findall(r"--[a-z-]+", synopsis):
                self.assertRegex(commands[name], rf"{flag}\s", name)


class InstallScript(Mocks, Case):
    def test_it_lets_apt_remove_nothing(self):
        # Nothing is installed, and the packages conflict with one that is.
        self.mock("dpkg-query", "exit 1")
        self.mock("apt-cache")
        self.mock("sudo", 'exec "$@"')
        self.mock(
            "apt-get",
            """case "$*" in
                 *--simulate*) echo "Remv precious [1.0]" ;;
                 *--no-remove*) exit 100 ;;
                 *install*) touch removed ;;
               esac""",
        )
        script = ROOT / "scripts/install-deps.sh"
        refusal = self.execute(script, "package", status=1, env=self.environment())
        self.assertIn("would have to remove these packages: precious", refusal)
        self.assertFalse((self.folder / "removed").exists())
