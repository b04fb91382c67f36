"""Times reading and writing decks beside other readers. Arguments pick tables: peers formats write small large."""
import json
import sys
import tempfile
from pathlib import Path

import decks
from solving import FERULE, ROOT, Run, run, table

RUNS = 7

# Each leaves the number of elements in `count`. Only what follows the import is timed.
PEERS = {
    "dynars": """deck = dynars.parse_deck(path); deck.table("NODE")
count = len(deck.table("ELEMENT_SHELL" if "shell" in path else "ELEMENT_SOLID")["EID"])""",
    "lsdyna_mesh_reader": """deck = lsdyna_mesh_reader.Deck(path); [section.coordinates for section in deck.node_sections]
count = sum(len(section.eid) for section in deck.element_solid_sections + deck.element_shell_sections)""",
    "meshio": "count = len(meshio.read(path).cells[0])",
    "pyNastran.bdf.bdf": "count = len(pyNastran.bdf.bdf.read_bdf(path, xref=False, debug=None).elements)",
}


def peer(module, path, mesh, runs=RUNS):
    """The middle of some runs, each in a new process."""
    code = f"import sys, time, numpy, {module}\npath = sys.argv[1]\nstart = time.perf_counter()\n{PEERS[module]}\n"
    code += "print(time.perf_counter() - start, count)"
    printed = [run([sys.executable, "-c", code, path], path.parent).output.split()[-2:] for _ in range(runs)]
    assert all(int(count) == len(mesh.corners) for _, count in printed), f"{module} misread {path.name}"
    return sorted(float(seconds) for seconds, _ in printed)[runs // 2]


# A child's peak memory starts at its parent's, which here holds the meshes. So a small process starts ferule.
LAUNCHER = """import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(status != 0)"""


def launched(command, folder):
    output = run([sys.executable, "-S", "-c", LAUNCHER, *command], folder).output
    return Run(*map(float, output.split()[-2:]), output)


def ours(path, mesh, *options, runs=RUNS):
    every = [launched([FERULE, "info", "--json", path, *options], path.parent) for _ in range(runs)]
    found = sorted(every, key=lambda one: one.seconds)[runs // 2]
    summary = json.JSONDecoder().raw_decode(found.output[found.output.index("{") :])[0]
    assert (summary["nodes"], sum(summary["elements"].values())) == (len(mesh.xyz), len(mesh.corners)), path.name
    return found


def megabytes(path):
    return sum(file.stat().st_size for file in [path, *path.parent.glob(f"{path.stem}-*")]) / 1e6


def beside_lsdyna_readers(folder):
    bricks, rows = decks.grid(100, 100, 100), []
    for title, name, mesh, includes in [
        ("1 000 000 bricks", "bricks", bricks, 0),
        ("the same with random ids", "random", decks.scattered(bricks), 0),
        ("the same in 200 includes", "pieces", bricks, 200),
        ("1 000 000 shells", "shells", decks.grid(1000, 1000), 0),
    ]:
        path = folder / f"{name}.k"
        decks.lsdyna(path, mesh, includes)
        own, first = ours(path, mesh), peer("dynars", path, mesh)
        second = "reads no includes" if includes else f"{peer('lsdyna_mesh_reader', path, mesh):.3f} s"
        sizes = [f"{megabytes(path):.0f} MB", f"{own.seconds:.3f} s", f"{own.mebibytes:.0f} MiB"]
        rows.append([title, *sizes, f"{first:.3f} s", second, f"{first / own.seconds:.2f}"])
    table("LS-DYNA", ["Deck", "Size", "ferule", "Its memory", "dynars", "lsdyna-mesh-reader", "dynars / ferule"], rows)


def formats(folder):
    bricks, rows = decks.grid(100, 100, 100), []
    for title, write, name, mesh, options, module in [
        ("Abaqus, 100³ bricks", decks.abaqus, "a.inp", bricks, [], None),
        ("Nastran, 100³ bricks", decks.nastran, "b.bdf", bricks, [], None),
        ("PAM-CRASH, 100³ bricks", decks.pamcrash, "c.pc", bricks, [], None),
        ("UFO, 1000² shells", decks.ufo, "d.ufo", decks.grid(1000, 1000), [], None),
        ("PIPER's plain loops, 100³ bricks", decks.lsdyna, "e.k", bricks, ["--rules", ROOT / "benches/plain.pfr"], None),
        ("Abaqus, 60³ bricks", decks.abaqus, "f.inp", decks.grid(60, 60, 60), [], "meshio"),
        ("Nastran, 40³ bricks", decks.nastran, "g.bdf", decks.grid(40, 40, 40), [], "pyNastran.bdf.bdf"),
    ]:
        path = folder / name
        write(path, mesh)
        seconds, size = ours(path, mesh, *options).seconds, megabytes(path)
        other = module and peer(module, path, mesh, runs=3)
        beside = f"{module.split('.')[0]}: {other:.2f} s, {other / seconds:.0f} times as long" if module else ""
        rows.append([title, f"{size:.0f} MB", f"{seconds:.3f} s", f"{size / seconds:.0f}", beside])
    table("Other formats", ["Deck", "Size", "ferule", "MB/s", "Peer"], rows)


def writing(folder):
    path, mesh, rows = folder / "bricks.k", decks.grid(100, 100, 100), []
    decks.lsdyna(path, mesh)
    reading = ours(path, mesh).seconds
    for extension in ["k", "inp", "bdf", "pc"]:
        out = folder / f"out.{extension}"
        times = []
        for _ in range(RUNS):
            # Replacing a file would also time the file system, which frees the old one.
            out.unlink(missing_ok=True)
            times.append(run([FERULE, "convert", path, out], folder).seconds)
        seconds = sorted(times)[RUNS // 2]
        assert ours(out, mesh, runs=1)
        rows.append([f".{extension}", f"{megabytes(out):.0f} MB", f"{seconds:.3f} s", f"{(seconds - reading) / reading:.1f}"])
    table(f"Converting the bricks, which are read in {reading:.3f} s", ["To", "Size", "Whole command", "Writing / reading"], rows)


def small(folder):
    mesh, rows = decks.grid(4, 4, 4), []
    for write, name in [(decks.lsdyna, "s.k"), (decks.abaqus, "s.inp"), (decks.nastran, "s.bdf"), (decks.pamcrash, "s.pc")]:
        write(folder / name, mesh)
        rows.append([name[1:], f"{1000 * ours(folder / name, mesh, runs=51).seconds:.1f} ms"])
    table("64 bricks, from start to exit", ["Format", "ferule"], rows)


def large(folder):
    rows, runs = [], []
    for layers in [100, 1000]:
        path, mesh = folder / "large.k", decks.grid(100, 100, layers)
        decks.lsdyna(path, mesh)
        runs.append(ours(path, mesh, runs=5))
        growth = [f"{runs[-1].seconds / runs[0].seconds:.1f}", f"{runs[-1].mebibytes / runs[0].mebibytes:.1f}"]
        rows.append([f"{megabytes(path):.0f} MB", f"{runs[-1].seconds:.3f} s", f"{runs[-1].mebibytes:.0f} MiB", *growth])
    table("Ten times the bricks", ["Size", "ferule", "Its memory", "Growth of time", "Of memory"], rows)


TABLES = {"peers": beside_lsdyna_readers, "formats": formats, "write": writing, "small": small, "large": large}
if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        with tempfile.TemporaryDirectory() as folder:
            TABLES[name](Path(folder))
