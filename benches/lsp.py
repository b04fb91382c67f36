#!/usr/bin/env python3
"""Times the language server in decks as industry writes them, for docs/editors.md.

The binary is $FERULE. The decks come from realistic.py in $FERULE_CORPUS, or lie in $FERULE_DECKS already.
Each gets one more include, of one material, which is edited.
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter, sleep
from typing import Any

from solving import FERULE, ROOT, in_turns, run, table

EDITS, HOVERS = 7, 200
# For each deck: the line after which the include is named, the line that names it, and its text.
INCLUDES = {
    "vehicle.k": (rb"\*KEYWORD.*\n", "*INCLUDE\nsmall.k\n", "*MAT_ELASTIC\n  99999999   7.85e-9  210000.0       0.3\n"),
    "aircraft.bdf": (rb"BEGIN BULK.*\n", "INCLUDE 'small.bdf'\n", "MAT1    99999999   2.1+5             0.3\n"),
    "cae.inp": (
        rb"\*End Assembly.*\n",
        "*INCLUDE, INPUT=small.inp\n",
        "*MATERIAL, NAME=Small\n*ELASTIC\n210000., 0.3\n",
    ),
}


class Client:
    def __init__(self) -> None:
        self.server = subprocess.Popen([FERULE, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.count = 0
        self.faults: dict[tuple[str, int | None], list[Any]] = {}
        self.ask("initialize", {"capabilities": {}})

    def send(self, method: str, params: Any, **more: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def until(self, is_it: Callable[[Any], bool]) -> Any:
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            message = json.loads(self.server.stdout.read(length + 2))
            if message.get("method") == "textDocument/publishDiagnostics":
                params = message["params"]
                self.faults[params["uri"], params.get("version")] = params["diagnostics"]
            if is_it(message):
                return message

    def ask(self, method: str, params: Any) -> Any:
        self.count += 1
        self.send(method, params, id=self.count)
        return self.until(lambda message: message.get("id") == self.count)["result"]

    def faults_of(self, path: Path, version: int) -> list[Any]:
        key = path.as_uri(), version
        if key not in self.faults:
            self.until(lambda _: key in self.faults)
        return self.faults[key]

    def open(self, path: Path) -> None:
        document = {"uri": path.as_uri(), "languageId": "deck", "version": 0, "text": path.read_text("latin-1")}
        self.send("textDocument/didOpen", {"textDocument": document})
        self.faults_of(path, 0)

    def change(self, path: Path, version: int, text: str) -> None:
        document = {"uri": path.as_uri(), "version": version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]})

    def hover(self, path: Path, line: int, column: int) -> tuple[float, bool]:
        """The seconds that it takes, and whether there is an answer."""
        start, position = perf_counter(), {"line": line, "character": column}
        found = self.ask("textDocument/hover", {"textDocument": {"uri": path.as_uri()}, "position": position})
        return perf_counter() - start, found is not None

    def close(self) -> float:
        """Its peak memory in MiB."""
        self.ask("shutdown", None)
        self.send("exit", None)
        peak = os.wait4(self.server.pid, 0)[2].ru_maxrss / 1024
        self.server.returncode = 0
        return peak


def row(deck: Path, folder: Path) -> list[str]:
    after, line, text = INCLUDES[deck.name]
    main, small = folder / deck.name, folder / f"small{deck.suffix}"
    content, count = re.subn(after, lambda found: found[0] + line.encode(), deck.read_bytes(), count=1)
    assert count == 1
    main.write_bytes(content)
    small.write_text(text)
    lines, draw = content.count(b"\n"), random.Random(1)
    checking = in_turns(3, lambda: run([FERULE, "check", main], folder))[0].seconds

    client, start = Client(), perf_counter()
    client.open(small)
    opening, edits, checks = perf_counter() - start, [], []
    for version in range(1, EDITS + 1):
        sleep(0.5)
        start = perf_counter()
        client.change(small, version, text.replace("0.3", "0.x") if version % 2 else text)
        assert bool(client.faults_of(small, version)) == bool(version % 2)
        edits.append(perf_counter() - start)
        # This waits for the whole check.
        client.ask("textDocument/foldingRange", {"textDocument": {"uri": small.as_uri()}})
        checks.append(perf_counter() - start)

    # Each hover, at a random place of the large file, comes while the check of an edit runs.
    client.open(main)
    hovers, version, due = [], EDITS, 0.0
    for _ in range(HOVERS):
        if perf_counter() > due:
            version, due = version + 1, perf_counter() + 0.9 * min(checks)
            client.change(small, version, text + "\n" * (version % 2))
        sleep(0.01)
        hovers.append(client.hover(main, draw.randrange(lines), draw.randrange(8, 30)))
    assert sum(is_answered for _, is_answered in hovers) > HOVERS / 2
    times = [1000 * seconds for seconds, _ in hovers]
    figures = [f"{checking:.2f} s", f"{opening:.2f} s", f"{1000 * max(edits):.0f} ms", f"{median(checks):.2f} s"]
    figures += [f"{median(times):.1f} ms", f"{max(times):.0f} ms"]
    return [deck.name, f"{len(content) / 1e6:.0f} MB", *figures, f"{client.close():.0f} MiB"]


with tempfile.TemporaryDirectory() as scratch:
    decks = Path(os.environ.get("FERULE_DECKS", Path(scratch, "decks"))).resolve()
    if "FERULE_DECKS" not in os.environ:
        corpus = Path(os.environ.get("FERULE_CORPUS", ROOT.parent / "shared/corpus"))
        decks.mkdir()
        run([sys.executable, corpus.resolve() / "realistic.py", decks], scratch)
    # The server looks for a main deck in the folders above a file too, so these are its own.
    deep = Path(scratch, "a", "b", "c")
    deep.mkdir(parents=True)
    heads = ["Deck", "Size", "`check`", "Opening", "Slowest forecast", "Whole check", "Hover", "Slowest hover"]
    heads += ["Memory"]
    table("The language server", heads, [row(decks / name, deep) for name in INCLUDES])
