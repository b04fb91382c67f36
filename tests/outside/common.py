"""Shared by the checks against other programs. `.ci/run` installs those and runs every test_*.py here:

    FERULE=target/debug/ferule python -m unittest discover --start-directory tests/outside
"""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FERULE = Path(os.environ.get("FERULE", ROOT / "target/debug/ferule")).resolve()
CORPUS = Path(os.environ.get("FERULE_CORPUS", ROOT.parent / "shared/corpus"))


class InFolder(unittest.TestCase):
    """A test with an empty folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, *command):
        """What a program prints, once it has ended with status 0."""
        done = subprocess.run(
            [str(word) for word in command],
            cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=300,
        )
        self.assertEqual(done.returncode, 0, done.stdout[-2000:] + done.stderr[-2000:])
        return done

    def ferule(self, *arguments):
        return self.run_program(FERULE, *arguments).stdout

    def model(self, file, *arguments):
        """A file as ferule's JSON model."""
        self.ferule("convert", file, "model.json", *arguments)
        return json.loads((self.folder / "model.json").read_text())
