#!/usr/bin/env python3
"""The solver beside CalculiX and CHOLMOD, for docs/solver-speed.md. The binary is $FERULE.

Needs a C compiler and Debian's calculix-ccx, libsuitesparse-dev and libopenblas-dev.
"""
import os
import re
import tempfile
from pathlib import Path
from statistics import median as middle

from solving import CORES, FERULE, median, run, table, write_cantilever, write_roof

PHASES = ["ordering", "assembly", "factorization", "substitution", "recovery"]


def figure(solved, name):
    """A figure that `--timing` printed."""
    return float(re.search(rf"^{name} +([\d.]+)", solved.output, re.MULTILINE)[1])


def phases(name, solved):
    times = [figure(solved, phase) for phase in PHASES]
    times += [solved.seconds - sum(times), solved.seconds]
    sizes = [f"{figure(solved, 'factor') / 1e6:.0f} million", f"{solved.mebibytes:.0f} MiB"]
    return [name, re.search(r"(\d+) unknowns", solved.output)[1], *(f"{time:.2f}" for time in times), *sizes]


def deflection(path, node):
    """The z of the first row of a listing that is a node and three numbers."""
    return float(re.search(rf"^ *{node} +\S+ +\S+ +(\S+)$", path.read_text(), re.MULTILINE)[1])


def beside_calculix(folder, corner):
    """Returns our median run. The programs take turns, so that both meet the same moods of the machine."""
    ours, theirs = [], []
    for _ in range(3):
        ours += [run([FERULE, "solve", "bricks.inp", "--timing"], folder) for _ in range(3)]
        theirs.append(run(["ccx", "bricks"], folder, OMP_NUM_THREADS=str(CORES)))
    ours, theirs = (sorted(runs, key=lambda one: one.seconds) for runs in (ours, theirs))
    spans = [f"{runs[0].seconds:.1f} to {runs[-1].seconds:.1f} s" for runs in (ours, theirs)]
    ours, theirs = ours[4], theirs[1]
    tips = [deflection(folder / name, corner) for name in ("bricks.result.txt", "bricks.dat")]
    if abs(tips[0] / tips[1] - 1) > 1e-5:
        raise SystemExit(f"the answers differ: {tips}")
    rows = [
        [name, f"{one.seconds:.1f} s", span, f"{one.mebibytes:.0f} MiB", f"{tip:.5e}", f"{theirs.seconds / one.seconds:.1f}"]
        for name, one, span, tip in zip(["ferule", "CalculiX"], [ours, theirs], spans, tips)
    ]
    heads = ["Program", "Median", "Range", "Memory", "Tip", "Speed"]
    table("60 x 24 x 24 bricks, from deck to written results", heads, rows)
    return ours


def beside_cholmod(folder, ours):
    run([FERULE, "solve", "bricks.inp", "--explain"], folder)
    run(["cc", "-O2", Path(__file__).resolve().with_name("cholmod.c"), "-o", "cholmod", "-lcholmod"], folder)
    # With many cases, single precision does not pay, so the same matrix gets CHOLMOD's double.
    steps = "*STEP\n*STATIC\n*CLOAD\nTIP, 3, -2.\n*END STEP\n" * 8
    (folder / "cases.inp").write_text((folder / "bricks.inp").read_text() + steps)
    double = [run([FERULE, "solve", "cases.inp", "--timing"], folder) for _ in range(5)]
    assert re.search("precision +double", double[0].output) and re.search("precision +single", ours.output)
    times = {
        f"ferule, {name} precision": (middle(figure(one, "factorization") for one in runs), figure(ours, "factor"))
        for name, runs in [("single", [ours]), ("double", double)]
    }
    # An OpenBLAS older than the processor falls back to slow kernels, so each that can run is named.
    flags = Path("/proc/cpuinfo").read_text().split()
    kernels = [name for name, flag in [("Haswell", "avx2"), ("SkylakeX", "avx512vl")] if flag in flags]
    for kernel in kernels or [""]:
        choice = {"OPENBLAS_CORETYPE": kernel} if kernel else {}
        # CHOLMOD's own threads would spin on the cores that OpenBLAS needs.
        threads = {"OPENBLAS_NUM_THREADS": str(CORES), "OMP_THREAD_LIMIT": "1"}
        lines = run(["./cholmod", "bricks.K.mtx"], folder, **threads, **choice).output.splitlines()
        runs = [[float(word) for word in line.split()] for line in lines]
        times[f"CHOLMOD, {kernel or 'default'} kernels"] = (middle(one[0] for one in runs), runs[0][1])
    fastest = min(time for name, (time, _) in times.items() if name.startswith("CHOLMOD"))
    rows = [
        [name, f"{time:.2f} s", f"{entries / 1e6:.0f} million", f"{time / fastest:.2f}"]
        for name, (time, entries) in times.items()
    ]
    table("Its factorization alone", ["Program", "Time", "Entries", "Over CHOLMOD's best"], rows)


def main(folder):
    def solve(count, deck, *options):
        return median(count, [FERULE, "solve", deck, "--timing", *options], folder)

    for name in [name for name in os.environ if name.startswith("OPENBLAS_")]:
        del os.environ[name]
    corner = write_cantilever(folder / "bricks.inp", 60, 24, 24)
    ours = beside_calculix(folder, corner)
    beside_cholmod(folder, ours)
    write_roof(folder / "shells.inp", 408)
    rows = [
        phases("bricks", ours),
        phases("bricks, minimum degree", solve(1, "bricks.inp", "--ordering", "minimum-degree")),
        phases("shells", solve(3, "shells.inp")),
        phases("shells, minimum degree", solve(1, "shells.inp", "--ordering", "minimum-degree")),
    ]
    heads = ["Model", "Unknowns", *map(str.capitalize, PHASES), "Files", "All", "Factor", "Memory"]
    table("Seconds in each phase", heads, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
