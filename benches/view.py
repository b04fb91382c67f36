#!/usr/bin/env python3
"""The time and size of pages of large models, for docs/view.md. The binary is $FERULE."""
import tempfile
from pathlib import Path

from solving import FERULE, median, table, write_cantilever

with tempfile.TemporaryDirectory() as scratch:
    folder, rows = Path(scratch), []
    for cells, command in [((100, 100, 100), ["view"]), ((60, 24, 24), ["solve", "--report"])]:
        write_cantilever(folder / "bricks.inp", *cells)
        done = median(3, [FERULE, *command, "bricks.inp"], folder)
        size = (folder / "bricks.html").stat().st_size
        name = " x ".join(map(str, cells)) + " bricks"
        rows.append([name, f"`{' '.join(command)}`", f"{done.seconds:.2f} s", f"{size / 1e6:.2f} MB"])
    table("Pages of large models", ["Model", "Command", "Time", "Page"], rows)
