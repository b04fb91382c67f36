"""To meshio, PyVista and notebooks."""

import html
import importlib
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import RefusedError

#: A page of more elements would make a notebook's file too large to be shown unasked.
MOST_SHOWN = 200_000
#: Mirrors a wedge. The model winds its base clockwise, as VTK long did, and meshio does the other way.
WEDGE15 = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13]
WEDGE = WEDGE15[:6]

Arrays = Mapping[str, NDArray[Any]]


class Names(NamedTuple):
    meshio: str
    vtk: int
    nodes: int


SHAPES = {
    "vertex": Names("vertex", 1, 1),
    "line2": Names("line", 3, 2),
    "line3": Names("line3", 21, 3),
    "tri3": Names("triangle", 5, 3),
    "tri6": Names("triangle6", 22, 6),
    "quad4": Names("quad", 9, 4),
    "quad8": Names("quad8", 23, 8),
    "quad9": Names("quad9", 28, 9),
    "tet4": Names("tetra", 10, 4),
    "tet10": Names("tetra10", 24, 10),
    "pyramid5": Names("pyramid", 14, 5),
    "pyramid13": Names("pyramid13", 27, 13),
    "wedge6": Names("wedge", 13, 6),
    "wedge15": Names("wedge15", 26, 15),
    "hex8": Names("hexahedron", 12, 8),
    "hex20": Names("hexahedron20", 25, 20),
    "hex27": Names("hexahedron27", 29, 27),
}


def optional(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"this needs {name}: pip install {name}") from error


def whole(model: _native.Model) -> _native.Model:
    if model.about()["incomplete"]:
        raise RefusedError("the model lacks included files or nodes, so its elements have no shape")
    return model


def joined(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate(arrays) if arrays else np.empty(0, dtype=np.int64)


def _of_elements(model: _native.Model, blocks: list[dict[str, Any]], more: Arrays) -> dict[str, NDArray[Any]]:
    # The last entry is for the row -1.
    parts = np.array([own or 0 for own, _ in model.part_labels()] + [0])
    ids, rows = (joined([block[key] for block in blocks]) for key in ("id", "part"))
    return {"element_id": ids, "part_id": parts[rows], **{name: np.array(own) for name, own in more.items()}}


def _of_nodes(model: _native.Model, more: Arrays) -> dict[str, NDArray[Any]]:
    return {name: np.array(own) for name, own in {"node_id": model.node_ids(), **more}.items()}


def to_meshio(model: _native.Model, of_nodes: Arrays, of_elements: Arrays) -> Any:
    meshio, blocks, cells = optional("meshio"), whole(model).blocks(), []
    for block in blocks:
        nodes = block["nodes"][:, WEDGE] if block["shape"] == "wedge6" else block["nodes"]
        try:
            cells.append(meshio.CellBlock(SHAPES[block["shape"]].meshio, nodes.astype(np.int64)))
        except KeyError:
            raise RefusedError(f"meshio cannot hold elements of the shape {block['shape']}") from None
    starts = np.cumsum([0] + [len(block["id"]) for block in blocks])
    ranges = list(itertools.pairwise(starts))
    point_sets: dict[str, Any] = {}
    cell_sets: dict[str, Any] = {}
    for own in model.sets():
        name, rows = own["name"] or str(own["id"]), own["elements"]
        if len(own["nodes"]):
            point_sets[_free(name, point_sets)] = np.array(own["nodes"])
        if len(rows):
            cell_sets[_free(name, cell_sets)] = [rows[(start <= rows) & (rows < end)] - start for start, end in ranges]
    columns = _of_elements(model, blocks, of_elements)
    return meshio.Mesh(
        np.array(model.node_xyz()),
        cells,
        point_data=_of_nodes(model, of_nodes),
        cell_data={name: [own[start:end] for start, end in ranges] for name, own in columns.items()},
        point_sets=point_sets,
        cell_sets=cell_sets,
    )


def _free(name: str, taken: Mapping[str, Any]) -> str:
    """Sets of several kinds may have one id."""
    return (
        name
        if name not in taken
        else next(f"{name}_{k}" for k in range(2, len(taken) + 2) if f"{name}_{k}" not in taken)
    )


def to_pyvista(model: _native.Model, of_nodes: Arrays, of_elements: Arrays) -> Any:
    pyvista, blocks = optional("pyvista"), whole(model).blocks()
    # Newer versions of VTK wind a wedge the other way.
    corners = np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1]], dtype=float)
    if pyvista.UnstructuredGrid([6, *range(6)], [13], corners).compute_cell_sizes()["Volume"][0] < 0:
        for own in (own for own in blocks if own["shape"].startswith("wedge")):
            own["nodes"] = own["nodes"][:, WEDGE15[: own["nodes"].shape[1]]]
    cells = joined([np.insert(own["nodes"], 0, own["nodes"].shape[1], axis=1).ravel() for own in blocks])
    kinds = joined([np.full(len(own["id"]), SHAPES[own["shape"]].vtk) for own in blocks])
    grid = pyvista.UnstructuredGrid(cells.astype(np.int64), kinds.astype(np.uint8), np.array(model.node_xyz()))
    grid.point_data.update(_of_nodes(model, of_nodes))
    if len(kinds):
        grid.cell_data.update(_of_elements(model, blocks, of_elements))
    return grid


def framed(model: _native.Model, paged: _native.Model | _native.Solved) -> str | None:
    """The page in a frame that keeps it apart from the notebook, unless it is too large."""
    about = model.about()
    if about["incomplete"] or about["elements"] > MOST_SHOWN:
        return None
    style = "width: 100%; height: 640px; border: 0"
    return f'<iframe sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{html.escape(paged.page())}"></iframe>'
