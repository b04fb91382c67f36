#!/usr/bin/env python3
"""Times moving every node of a million elements beside reading them, for docs/edit.md. The binary is $FERULE."""
import shutil
import tempfile
from pathlib import Path

import decks
import numpy as np
from solving import FERULE, median, run, table

RUNS = 5
SHIFT = np.array([1.25, -0.5, 0.125])


def row(folder, name, write, mesh):
    write(folder / name, mesh)
    moved = np.column_stack([mesh.node_ids, mesh.xyz + SHIFT])
    np.savetxt(folder / "moved.csv", moved, fmt="%d,%.9f,%.9f,%.9f", header="id,x,y,z", comments="")
    reading = median(RUNS, [FERULE, "info", "--json", name], folder).seconds
    copying = median(RUNS, ["cp", "--reflink=never", name, "copy"], folder).seconds
    cells = [f"`{Path(name).suffix}`", f"{(folder / name).stat().st_size / 1e6:.0f} MB", f"{copying:.2f} s", f"{reading:.2f} s"]
    for how in [["--translate", ",".join(map(str, SHIFT))], ["--nodes", "moved.csv"]]:
        seconds = []
        for _ in range(RUNS):
            shutil.rmtree(folder / "out", ignore_errors=True)
            seconds.append(run([FERULE, "edit", name, *how, "--out", "out"], folder).seconds)
        run([FERULE, "diff", f"out/{name}", "moved.csv", "--only", "nodes", "--tolerance", "1e-5"], folder)
        cells.append(f"{np.median(seconds):.2f} s ({np.median(seconds) / reading:.1f})")
    return cells


bricks, rows = decks.grid(100, 100, 100), []
for case in [
    ("a.k", decks.lsdyna, bricks),
    ("a.inp", decks.abaqus, bricks),
    ("a.bdf", decks.nastran, bricks),
    ("a.pc", decks.pamcrash, bricks),
    ("a.ufo", decks.ufo, decks.grid(1000, 1000)),
]:
    with tempfile.TemporaryDirectory() as scratch:
        rows.append(row(Path(scratch), *case))
table("Moving every node; in brackets, over reading", ["Deck", "Size", "`cp`", "`info`", "`edit --translate`", "`edit --nodes`"], rows)
