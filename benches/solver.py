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


def beside_calculix(folder, corner, ours):
    theirs = run(["ccx", "bricks"], folder, OMP_NUM_THREADS=str(CORES))
    tips = [deflection(folder / name, corner) for name in ("bricks.result.txt", "bricks.dat")]
    if abs(tips[0] / tips[1] - 1) > 1e-5:
        raise SystemExit(f"the answers differ: {tips}")
    rows = [
        [name, f"{one.seconds:.2f} s", f"{one.mebibytes:.0f} MiB", f"{tip:.5e}", f"{theirs.seconds / one.seconds:.1f}"]
        for name, one, tip in zip(["ferule", "CalculiX"], [ours, theirs], tips)
    ]
    table("60 x 24 x 24 bricks, from deck to written results", ["Program", "Time", "Memory", "Tip", "Speed"], rows)


def beside_cholmod(folder, ours):
    run([FERULE, "solve", "bricks.inp", "--explain"], folder)
    run(["cc", "-O2", Path(__file__).resolve().with_name("cholmod.c"), "-o", "cholmod", "-lcholmod"], folder)
    times = {"ferule": (figure(ours, "factorization"), figure(ours, "factor"))}
    # An OpenBLAS older than the processor falls back to slow kernels, so each that can run is named.
    flags = Path("/proc/cpuinfo").read_text().split()
    kernels = [name for name, flag in [("Haswell", "avx2"), ("SkylakeX", "avx512vl")] if flag in flags]
    for kernel in kernels or [""]:
        choice = {"OPENBLAS_CORETYPE": kernel} if kernel else {}
        # CHOLMOD's own threads would spin on the cores that OpenBLAS needs.
        threads = {"OPENBLAS_NUM_THREADS": str(CORES), "OMP_THREAD_LIMIT": "1"}
        lines = run(["./cholmod", "bricks.K.mtx"], folder, **threads, **choice).output.splitlines()
        for order, words in [("own", "its own order"), ("given", "ferule's order")]:
            runs = [line.split() for line in lines if line.startswith(order)]
            name = f"CHOLMOD, {words}, {kernel or 'default'} kernels"
            times[name] = (middle(float(one[1]) for one in runs), float(runs[0][2]))
    rows = [
        [name, f"{time:.2f} s", f"{entries / 1e6:.0f} million", f"{times['ferule'][0] / time:.2f}"]
        for name, (time, entries) in times.items()
    ]
    table("Its factorization alone", ["Program", "Time", "Entries", "ferule's time over it"], rows)


def main(folder):
    def solve(count, deck, *options):
        return median(count, [FERULE, "solve", deck, "--timing", *options], folder)

    for name in [name for name in os.environ if name.startswith("OPENBLAS_")]:
        del os.environ[name]
    corner = write_cantilever(folder / "bricks.inp", 60, 24, 24)
    ours = solve(5, "bricks.inp")
    beside_calculix(folder, corner, ours)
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
