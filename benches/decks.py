"""Large meshes with irregular coordinates, as decks in every keyword format."""
from dataclasses import dataclass, replace

import numpy as np

SLAB = 500_000


@dataclass
class Mesh:
    node_ids: np.ndarray
    xyz: np.ndarray
    element_ids: np.ndarray
    corners: np.ndarray  # rows of xyz


def grid(*counts):
    """Bricks for three counts, quadrilaterals for two."""
    rows = np.arange(np.prod([count + 1 for count in counts])).reshape([count + 1 for count in reversed(counts)]).T
    steps = [(0, 0), (1, 0), (1, 1), (0, 1)]
    steps = [(*step, up) for up in (0, 1) for step in steps] if len(counts) == 3 else steps
    corners = [rows[tuple(slice(by, by + count) for by, count in zip(step, counts))].T.ravel() for step in steps]
    xyz = np.zeros((rows.size, 3))
    xyz[:, : len(counts)] = np.indices(rows.T.shape).reshape(len(counts), -1)[::-1].T
    xyz += np.random.default_rng(1).uniform(0.05, 0.35, xyz.shape)
    return Mesh(np.arange(1, rows.size + 1), xyz, np.arange(1, len(corners[0]) + 1), np.stack(corners, axis=1))


def scattered(mesh):
    """The same mesh with ids drawn at random from eight digits."""
    draw = np.random.default_rng(2).choice
    ids = [1 + draw(99_999_999, len(own), replace=False) for own in (mesh.node_ids, mesh.element_ids)]
    return replace(mesh, node_ids=ids[0], element_ids=ids[1])


def whole(values, width):
    """Right-aligned digits, a row of bytes for each value."""
    powers = 10 ** np.arange(width - 1, -1, -1, dtype=np.int64)
    values = np.asarray(values, dtype=np.int64)[:, None]
    return np.where((values >= powers) | (powers == 1), 48 + values // powers % 10, 32).astype(np.uint8)


def real(values, width, decimals):
    digits = whole(np.round(values * 10**decimals) + 10 ** (width - 1), width)[:, 1:]
    return np.hstack([whole(np.floor(np.round(values, decimals)), width - decimals - 1), text(".", len(values)), digits[:, -decimals:]])


def text(words, count):
    return np.tile(np.frombuffer(words.encode(), np.uint8), (count, 1))


def lines(file, *cells, packed=False):
    """Writes a line for each row. A cell is text, or bytes for each row. `packed` drops the padding."""
    count = max(len(cell) for cell in cells if not isinstance(cell, str))
    table = np.hstack([text(cell.replace(" ", "\0"), count) if isinstance(cell, str) else cell for cell in (*cells, "\n")])
    file.write((table[table != 32] if packed else table).tobytes().replace(b"\0", b" "))


def slabs(span):
    return (slice(start, min(start + SLAB, span.stop)) for start in range(span.start, span.stop, SLAB))


def joined(separator, cells):
    return [part for cell in cells for part in (separator, cell)][1:]


def nodes(file, mesh, before="", between="", after_id="", width=16, decimals=9, span=None):
    for rows in slabs(span or range(len(mesh.xyz))):
        xyz = [real(mesh.xyz[rows, axis], width, decimals) for axis in range(3)]
        lines(file, before, whole(mesh.node_ids[rows], 8), after_id + between, *joined(between, xyz), packed=bool(between))


def elements(file, mesh, before="", between="", part="       1", after="", breaks=None, span=None):
    for rows in slabs(span or range(len(mesh.corners))):
        cells = joined(between, [whole(mesh.node_ids[corner], 8) for corner in mesh.corners[rows].T])
        for place, words in (breaks or {}).items():
            cells.insert(2 * place, words)
        lines(file, before, whole(mesh.element_ids[rows], 8), part + between, *cells, after, packed=bool(between))


def lsdyna(path, mesh, includes=0):
    kind = "SOLID" if mesh.corners.shape[1] == 8 else "SHELL"
    section = "         1         2\n" + ("       1.0\n" if kind == "SHELL" else "")

    def share(file, part, parts):
        cut = lambda count: range(count * part // parts, count * (part + 1) // parts)
        file.write(b"*NODE\n")
        nodes(file, mesh, span=cut(len(mesh.xyz)))
        file.write(f"*ELEMENT_{kind}\n".encode())
        elements(file, mesh, span=cut(len(mesh.corners)))

    with open(path, "wb") as main:
        main.write(f"*KEYWORD\n*PART\nblock\n{1:10}{1:10}{1:10}\n*SECTION_{kind}\n{section}".encode())
        main.write(b"*MAT_ELASTIC\n         1   7.85e-9  210000.0       0.3\n")
        for part in range(includes):
            main.write(f"*INCLUDE\n{path.stem}-{part}.k\n".encode())
            with open(path.with_name(f"{path.stem}-{part}.k"), "wb") as file:
                share(file, part, includes)
        if not includes:
            share(main, 0, 1)
        main.write(b"*END\n")


def abaqus(path, mesh):
    with open(path, "wb") as file:
        file.write(b"*HEADING\nblock\n*NODE\n")
        nodes(file, mesh, between=", ")
        file.write(b"*ELEMENT, TYPE=C3D8, ELSET=BLOCK\n")
        elements(file, mesh, between=", ", part="")
        file.write(b"*MATERIAL, NAME=STEEL\n*ELASTIC\n210000., 0.3\n*SOLID SECTION, ELSET=BLOCK, MATERIAL=STEEL\n")


def nastran(path, mesh):
    with open(path, "wb") as file:
        file.write(b"SOL 101\nCEND\nBEGIN BULK\nPSOLID         1       1\nMAT1           1 210000.              .3\n")
        nodes(file, mesh, before="GRID    ", after_id=" " * 8, width=8, decimals=4)
        elements(file, mesh, before="CHEXA   ", breaks={6: "\n+       "})
        file.write(b"ENDDATA\n")


def pamcrash(path, mesh):
    with open(path, "wb") as file:
        file.write(b"INPUTVERSION 2014\n")
        nodes(file, mesh, before="NODE  / ")
        elements(file, mesh, before="SOLID / ", breaks={0: "\n" + " " * 16})
        file.write(b"ENDDATA\n")


def ufo(path, mesh):
    with open(path, "wb") as file:
        file.write(b"HEAD sheet\n\n\nMISOIEP 1 210000 0.3\nPLTHICK 1 1.0\n")
        nodes(file, mesh, before="NODE ", between=" ")
        elements(file, mesh, before="QUADSHEL ", between=" ", part="", after=" 1 1")
