#!/usr/bin/env python3
"""A sweep of 10,000 points over a frame of ten beams, for docs/sweeps.md. The binary is $FERULE."""
import csv
import tempfile
from pathlib import Path

from solving import CORES, FERULE, median, table


def frame():
    """A portal of ten beams in space, with both feet clamped."""
    places = [(0, k / 3) for k in range(3)] + [(k / 4, 1) for k in range(5)] + [(1, k / 3) for k in (2, 1, 0)]
    clamp = ", ix: 1, iy: 1, iz: 1, irx: 1, iry: 1, irz: 1"
    records = [
        *(f"NODE: {{id: {k}, xyz: [{x} * L, 0, {z} * H]{'' if z else clamp}}}" for k, (x, z) in enumerate(places, 1)),
        *(f"BEAM: {{elemID: {k}, nodes: [{k}, {k + 1}], material: 1, geoID: 1}}" for k in range(1, 11)),
        "ISOMATERIAL: {matID: 1, Emod: 2.1e11, poisson: 0.3}",
        "PIPE: {geoID: 1, D_o: 0.2, T: 0.01}",
        "NODELOAD: {loadCaseID: 1, nodeID: 6, fx: 1e3, fy: 1e2, fz: -1e4}",
    ]
    return "parameters: {L: 6, H: 3}\nSTRUCTURE:\n" + "".join(f"  - {record}\n" for record in records)


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    (folder / "frame.yaml").write_text(frame())
    command = [FERULE, "sweep", "frame.yaml", "--vary", "L=2:11.9:0.1", "--vary", "H=2:6.95:0.05", "--out", "out.csv"]
    rows = []
    for threads in sorted({1, CORES}):
        swept = median(5, command, folder, RAYON_NUM_THREADS=str(threads))
        with open(folder / "out.csv") as points:
            solved = sum(not point["error"] for point in csv.DictReader(points))
        rows.append([str(threads), str(solved), f"{swept.seconds:.2f} s", f"{swept.mebibytes:.0f} MiB"])
    table("A sweep over a frame of ten beams", ["Threads", "Points solved", "Time", "Memory"], rows)
