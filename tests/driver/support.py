"""Runs the driver for the tests."""
import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PARTICLIZE_BUILD", ROOT / "build"))
DRIVER = BUILD / "particlize"
EMULATOR = os.environ.get("PARTICLIZE_EMULATOR", "").split()  # for a driver that is built for another CPU
SHARED = ROOT.parent / "shared"
FLAT = ROOT / "tests/data/vah_large_bulk.dat"
DENSE = ROOT / "tests/data/music_3d.txt"
WHOLE = ROOT / "examples/data/vah_coarse.dat"
VORTICAL = ROOT / "examples/data/music_vorticity.bin.gz"


def run(*arguments, command=(*EMULATOR, DRIVER), **options):
    return subprocess.run([*map(str, command), *map(str, arguments)], capture_output=True, timeout=900, **options)


def rows(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def notes(text):
    return dict(line.removeprefix("# ").split(": ", 1) for line in text.splitlines() if ": " in line)


class DriverTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def output(self, *arguments, **options):
        result = run(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.decode()

    def assert_fails(self, status, message, *arguments, **options):
        """One message, the status, and no output."""
        result = run(*arguments, **options)
        self.assertEqual((result.returncode, result.stdout), (status, b""), result.stderr)
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        self.assertIn(message, result.stderr.decode())

    def skip(self, reason):
        print(f"\nskipped, since {reason}: {self.id()}", flush=True)
        self.skipTest(reason)
