"""Times reading and writing decks beside other readers. Arguments pick tables: peers formats write small large."""
import json
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import decks
from solving import FERULE, ROOT, Run, in_turns, run, table

RUNS = 11

# Each leaves the number of elements in `count`. Only what follows the import is timed.
PEERS = {
    "dynars": """deck = dynars.parse_deck(path); deck.table("NODE")
count = len(deck.table("ELEMENT_SHELL" if "shell" in path else "ELEMENT_SOLID")["EID"])""",
    "lsdyna_mesh_reader": """deck = lsdyna_mesh_reader.Deck(path); [section.coordinates for section in deck.node_sections]
count = sum(len(section.eid) for section in deck.element_solid_sections + deck.element_shell_sections)""",
    "meshio": "count = len(meshio.read(path).cells[0])",
    "pyNastran.bdf.bdf": "count = len(pyNastran.bdf.bdf.read_bdf(path, xref=False, debug=None).elements)",
}


def peer(module, path, mesh):
    """One run, in a new process."""
    code = f"import sys, time, numpy, {module}\npath = sys.argv[1]\nstart = time.perf_counter()\n{PEERS[module]}\n"
    code += "print(time.perf_counter() - start, count)"
    found = run([sys.executable, "-c", code, path], path.parent)
    seconds, count = found.output.split()[-2:]
    assert int(count) == len(mesh.corners), f"{module} misread {path.name}"
    return replace(found, seconds=float(seconds))


# A child's peak memory starts at its parent's, which here holds the meshes. So a small process starts ferule.
LAUNCHER = """import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(status != 0)"""


def launched(command, folder):
    output = run([sys.executable, "-S", "-c", LAUNCHER, *command], folder).output
    return Run(*map(float, output.split()[-2:]), output)


def ours(path, mesh, *options):
    found = launched([FERULE, "info", "--json", path, *options], path.parent)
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
        modules = ["dynars"] if includes else ["dynars", "lsdyna_mesh_reader"]
        own, first, *rest = in_turns(RUNS, partial(ours, path, mesh), *(partial(peer, one, path, mesh) for one in modules))
        second = f"{rest[0].seconds:.3f} s" if rest else "reads no includes"
        sizes = [f"{megabytes(path):.0f} MB", f"{own.seconds:.3f} s", f"{own.mebibytes:.0f} MiB"]
        rows.append([title, *sizes, f"{first.seconds:.3f} s", second, f"{first.seconds / own.seconds:.1f}"])
    table("LS-DYNA", ["Deck", "Size", "ferule", "Its memory", "dynars", "lsdyna-mesh-reader", "dynars / ferule"], rows)


def by_converting(write, suffix, target):
    """A writer for a format that has none here."""

    def converting(path, mesh):
        write(path.with_suffix(suffix), mesh)
        run([FERULE, "convert", path.with_suffix(suffix), path, "--to", target], path.parent)

    return converting


def formats(folder):
    bricks, rows = decks.grid(100, 100, 100), []
    for title, write, name, mesh, options, module in [
        ("Abaqus, 100³ bricks", decks.abaqus, "a.inp", bricks, [], None),
        ("Nastran, 100³ bricks", decks.nastran, "b.bdf", bricks, [], None),
        ("PAM-CRASH, 100³ bricks", decks.pamcrash, "c.pc", bricks, [], None),
        ("UFO, 1000² shells", decks.ufo, "d.ufo", decks.grid(1000, 1000), [], None),
        ("ANSYS, 70³ bricks", by_converting(decks.nastran, ".bdf", "ansys"), "h.cdb", decks.grid(70, 70, 70), [], None),
        ("Sesam, 450² shells", by_converting(decks.ufo, ".ufo", "sesam"), "i.FEM", decks.grid(450, 450), [], None),
        ("PIPER's plain loops, 100³ bricks", decks.lsdyna, "e.k", bricks, ["--rules", ROOT / "benches/plain.pfr"], None),
        ("Abaqus, 60³ bricks", decks.abaqus, "f.inp", decks.grid(60, 60, 60), [], "meshio"),
        ("Nastran, 40³ bricks", decks.nastran, "g.bdf", decks.grid(40, 40, 40), [], "pyNastran.bdf.bdf"),
    ]:
        path = folder / name
        write(path, mesh)
        seconds, size = in_turns(RUNS, partial(ours, path, mesh, *options))[0].seconds, megabytes(path)
        other = module and in_turns(3, partial(peer, module, path, mesh))[0].seconds
        beside = f"{module.split('.')[0]}: {other:.2f} s, {other / seconds:.0f} times as long" if module else ""
        rows.append([title, f"{size:.0f} MB", f"{seconds:.3f} s", f"{size / seconds:.0f}", beside])
    table("Other formats", ["Deck", "Size", "ferule", "MB/s", "Peer"], rows)


def converted(path, out):
    # Replacing a file would also time the file system, which frees the old one.
    out.unlink(missing_ok=True)
    return run([FERULE, "convert", path, out], path.parent)


def writing(folder):
    path, mesh, rows = folder / "bricks.k", decks.grid(100, 100, 100), []
    decks.lsdyna(path, mesh)
    outs = [folder / f"out.{extension}" for extension in ["k", "inp", "bdf", "pc"]]
    read, *runs = in_turns(RUNS, partial(ours, path, mesh), *(partial(converted, path, out) for out in outs))
    for out, one in zip(outs, runs):
        assert ours(out, mesh)
        rows.append([out.suffix, f"{megabytes(out):.0f} MB", f"{one.seconds:.3f} s", f"{one.seconds / read.seconds - 1:.1f}"])
    table(f"Converting the bricks, which are read in {read.seconds:.3f} s", ["To", "Size", "Whole command", "Writing / reading"], rows)


def small(folder):
    mesh = decks.grid(4, 4, 4)
    writers = {".k": decks.lsdyna, ".inp": decks.abaqus, ".bdf": decks.nastran, ".pc": decks.pamcrash}
    for suffix, write in writers.items():
        write(folder / f"s{suffix}", mesh)
    runs = in_turns(201, *(partial(ours, folder / f"s{suffix}", mesh) for suffix in writers))
    rows = [[suffix, f"{1000 * one.seconds:.1f} ms"] for suffix, one in zip(writers, runs)]
    table("64 bricks, from start to exit", ["Format", "ferule"], rows)


def large(folder):
    meshes, rows = {folder / f"{layers}.k": decks.grid(100, 100, layers) for layers in [100, 1000]}, []
    for path, mesh in meshes.items():
        decks.lsdyna(path, mesh)
    runs = in_turns(RUNS, *(partial(ours, path, mesh) for path, mesh in meshes.items()))
    for path, one in zip(meshes, runs):
        growth = [f"{one.seconds / runs[0].seconds:.1f}", f"{one.mebibytes / runs[0].mebibytes:.1f}"]
        rows.append([f"{megabytes(path):.0f} MB", f"{one.seconds:.3f} s", f"{one.mebibytes:.0f} MiB", *growth])
    table("Ten times the bricks", ["Size", "ferule", "Its memory", "Growth of time", "Of memory"], rows)


TABLES = {"peers": beside_lsdyna_readers, "formats": formats, "write": writing, "small": small, "large": large}
if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        with tempfile.TemporaryDirectory() as folder:
            TABLES[name](Path(folder))
