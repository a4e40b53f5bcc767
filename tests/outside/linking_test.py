"""How the program and the installed libraries are compiled and linked."""

import os
import sys

from support import BUILD, FNF, ROOT, Case

# A program that knows nothing of fnf. It loads the plugin, and passes its arguments on.
HOST = """#!{python}
import ctypes, sys
words = [word.encode() for word in sys.argv]
argv = (ctypes.c_char_p * (len(words) + 1))(*words, None)
sys.exit(ctypes.CDLL({plugin!r}).run_notebook(len(words), argv))
"""


class SharedObject(Case):
    def setUp(self):
        super().setUp()
        self.prefix = self.folder / "prefix"
        self.execute("cmake", "--install", BUILD, "--prefix", self.prefix)

    def test_replicas_and_clients_run_inside_a_plugin(self):
        source = ROOT / "tests/outside/plugin"
        self.execute("cmake", "-S", source, "-B", "out", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.execute("cmake", "--build", "out")
        self.program = self.folder / "notebook"
        plugin = str(self.folder / "out/libplugin.so")
        self.program.write_text(HOST.format(python=sys.executable, plugin=plugin))
        self.program.chmod(0o755)

        self.init()
        self.nodes()
        for request, reply in [("one", "one\n"), (" two", "one two\n")]:
            call = (self.program, "call", "cluster", request, "--timeout", 60)
            self.assertEqual(self.execute(*call), reply)

    def test_every_object_of_the_libraries_is_position_independent(self):
        # The plugin takes only the objects that it needs. This links them all.
        archives = sorted(self.prefix.glob("**/libfnf_*.a"))
        self.assertGreater(len(archives), 10)
        everything = ("-Wl,--whole-archive", *archives, "-Wl,--no-whole-archive")
        compiler = os.environ.get("CXX", "c++")
        self.execute(compiler, "-shared", "-Wl,-z,text", "-o", "whole.so", *everything)


class Hardening(Case):
    def read_elf(self, part):
        return self.execute("readelf", "--wide", part, FNF, env={**os.environ, "LC_ALL": "C"})

    def test_the_program_is_position_independent(self):
        self.assertRegex(self.read_elf("--dynamic"), r"\(FLAGS_1\).*\bPIE\b")

    def test_its_relocations_are_made_at_the_start_and_then_are_read_only(self):
        self.assertRegex(self.read_elf("--dynamic"), r"\bBIND_NOW\b")
        self.assertIn("GNU_RELRO", self.read_elf("--segments"))

    def test_its_stack_is_not_executable(self):
        self.assertRegex(self.read_elf("--segments"), r"GNU_STACK.* RW  ")

    def test_its_stack_frames_are_protected(self):
        self.assertIn("__stack_chk_fail", self.read_elf("--dyn-syms"))

    def test_it_calls_the_c_librarys_checked_functions(self):
        self.assertRegex(self.read_elf("--dyn-syms"), r"\b__\w+_chk@")
