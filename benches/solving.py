"""What the benchmarks of the solver, sweeps and pages share: decks, and a clock for whole commands."""
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FERULE = Path(os.environ.get("FERULE", ROOT / "target/release/ferule")).resolve()
CORES = len(os.sched_getaffinity(0))
STEEL = "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000., 0.3\n*DENSITY\n7.85e-9\n"


@dataclass
class Run:
    seconds: float
    mebibytes: float
    output: str


def run(command, folder, **environment):
    """Runs a command that must succeed, and gives its wall time, its peak memory and what it printed."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command], cwd=folder, env=os.environ | environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        if status:
            raise SystemExit(f"{command[0]} failed:\n{output.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / 1024, output.read())


def in_turns(count, *jobs):
    """The middle run of each job. They take turns, so that all meet the same moods of the machine."""
    rounds = [[job() for job in jobs] for _ in range(count)]
    return [sorted(runs, key=lambda one: one.seconds)[count // 2] for runs in zip(*rounds)]


def median(count, command, folder, **environment):
    """The middle one of some runs."""
    return in_turns(count, lambda: run(command, folder, **environment))[0]


def table(title, heads, rows):
    print(f"\n{title}\n")
    for cells in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(cells) + " |", flush=True)


def write_cantilever(path, long, wide, high):
    """An Abaqus deck of unit bricks, clamped at x = 0 and loaded at the far end. Returns the last node."""

    def node(i, j, k):
        return 1 + k + (high + 1) * (j + (wide + 1) * i)

    corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    last = node(long, wide, high)
    with open(path, "w") as deck:
        deck.write("*NODE, NSET=ALL\n")
        for i in range(long + 1):
            deck.writelines(f"{node(i, j, k)}, {i}., {j}., {k}.\n" for j in range(wide + 1) for k in range(high + 1))
        deck.write("*ELEMENT, TYPE=C3D8, ELSET=BRICKS\n")
        cells = ((i, j, k) for i in range(long) for j in range(wide) for k in range(high))
        for number, (i, j, k) in enumerate(cells, 1):
            deck.write(f"{number}, " + ", ".join(str(node(i + x, j + y, k + z)) for x, y, z in corners) + "\n")
        deck.write(f"*NSET, NSET=ROOT, GENERATE\n1, {node(0, wide, high)}\n")
        deck.write(f"*NSET, NSET=TIP, GENERATE\n{node(long, 0, 0)}, {last}\n*NSET, NSET=CORNER\n{last}\n")
        deck.write(STEEL + "*SOLID SECTION, ELSET=BRICKS, MATERIAL=STEEL\n*BOUNDARY\nROOT, 1, 3\n")
        deck.write("*STEP\n*STATIC\n*CLOAD\nTIP, 3, -1.\n*NODE PRINT, NSET=CORNER\nU\n")
        deck.write("*NODE FILE\nU, RF\n*EL FILE\nS, E\n*END STEP\n")
    return last


def write_roof(path, cells):
    """An Abaqus deck of a square, doubly curved roof of 4-node shells under its weight, pinned all round."""
    side = range(cells + 1)

    def node(i, j):
        return 1 + j + (cells + 1) * i

    with open(path, "w") as deck:
        deck.write("*NODE\n")
        rise = [i * (cells - i) / (2 * cells) for i in side]
        deck.writelines(f"{node(i, j)}, {i}., {j}., {rise[i] + rise[j]:.9f}\n" for i in side for j in side)
        deck.write("*ELEMENT, TYPE=S4, ELSET=ROOF\n")
        for i in range(cells):
            deck.writelines(
                f"{node(i, j)}, {node(i, j)}, {node(i + 1, j)}, {node(i + 1, j + 1)}, {node(i, j + 1)}\n"
                for j in range(cells)
            )
        deck.write("*NSET, NSET=RIM\n")
        deck.writelines(f"{node(i, j)}\n" for i in side for j in side if {i, j} & {0, cells})
        deck.write(STEEL + "*SHELL SECTION, ELSET=ROOF, MATERIAL=STEEL\n1.\n*BOUNDARY\nRIM, 1, 3\n")
        deck.write("*STEP\n*STATIC\n*DLOAD\nROOF, GRAV, 9810., 0., 0., -1.\n*END STEP\n")
