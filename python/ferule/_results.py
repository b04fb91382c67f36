"""What the solver found. Vectors and tensors are global; a tensor is xx, yy, zz, xy, yz, zx."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _exchange, _native
from ._options import PathLike
from ._tables import Floats, Table

if TYPE_CHECKING:
    from ._deck import Deck


@dataclass(frozen=True, eq=False)
class Case:
    """The results of a static case or a combination, by the rows of the nodes and of the elements.

    A tensor's arrays are empty in a model of members and springs alone, and those of the bottom without shells.
    """

    id: int | None
    name: str | None
    displacement: Floats
    rotation: Floats
    reaction: Floats
    reaction_moment: Floats
    #: At the centre of each element; of a shell, on its top.
    stress: Floats
    bottom_stress: Floats
    #: With half the engineering shear strains.
    strain: Floats
    #: Averaged at each node.
    node_stress: Floats
    node_bottom_stress: Floats
    node_strain: Floats
    #: The largest at each element's centre or along a member, but for what `members` says is omitted.
    von_mises: Floats
    node_von_mises: Floats
    #: That over the yield stress. Empty if no material has one.
    utilisation: Floats
    #: For each station along a member: element, at (a share of its length), N, Vy, Vz, T, My, Mz in its own axes,
    #: ux, uy, uz, stress, omits_bending, omits_torsion.
    members: Table
    #: For each shell, per width: element, Nxx, Nyy, Nxy, Mxx, Myy, Mxy, Qx, Qy.
    shells: Table
    #: For each ply: element, ply, and in its own axes the stresses bottom_s1, bottom_s2, bottom_s12 and the same of top.
    plies: Table
    #: For each spring: element, and Fx, Fy, Fz, Mx, My, Mz in its own axes. An axial or scalar spring has only Fx.
    springs: Table
    #: The unbalanced forces over the loads.
    residual: float

    def __repr__(self) -> str:
        largest = np.linalg.norm(self.displacement, axis=1).max(initial=0)
        return f"<Case {self.name or self.id}: largest displacement {largest:.6g}>"


#: For each table of a case, the names of the components of its vectors. pandas takes only columns of single values.
COMPONENTS = {
    "members": {"forces": "N Vy Vz T My Mz", "displacement": "ux uy uz"},
    "shells": {"membrane": "Nxx Nyy Nxy", "bending": "Mxx Myy Mxy", "shear": "Qx Qy"},
    "plies": {"stress": "bottom_s1 bottom_s2 bottom_s12 top_s1 top_s2 top_s12"},
    "springs": {"forces": "Fx Fy Fz Mx My Mz"},
}


def _case(fields: dict[str, Any]) -> Case:
    for kind, vectors in COMPONENTS.items():
        columns: Table = {}
        for name, values in fields[kind].items():
            names = vectors.get(name, name).split()
            columns |= zip(names, values.reshape(len(values), len(names)).T)
        fields[kind] = columns
    return Case(**fields)


@dataclass(frozen=True, eq=False)
class Mode:
    """A mode of vibration or of buckling."""

    case: str
    #: The frequency in cycles per unit of time, or the factor on the loads.
    value: float
    displacement: Floats
    rotation: Floats
    effective_mass: Floats

    def __repr__(self) -> str:
        return f"<Mode at {self.value:.6g}>"


@dataclass(frozen=True)
class Limit:
    """A comparison that the results were to keep. `usage` is above 1 if they do not."""

    text: str
    value: float
    bound: float
    unit: str
    usage: float
    holds: bool
    place: str | None


def assessed(assessment: dict[str, Any]) -> tuple[dict[str, float], list[Limit]]:
    outputs = {own["name"]: own["value"] for own in assessment.get("outputs", [])}
    # JSON has no infinity, which is the usage of a bound of zero that is passed.
    limits = [own | {"usage": np.inf if own["usage"] is None else own["usage"]} for own in assessment.get("limits", [])]
    return outputs, [Limit(**own) for own in limits]


class Result:
    """A solution: its `cases`, `modes` and `buckling`, and the `outputs` and `limits` that were asked for.

    `deck` is the model that was solved, whose rows the arrays follow.
    """

    def __init__(self, solved: _native.Solved, deck: "Deck") -> None:
        self._solved, self.deck = solved, deck
        self.cases = [_case(own) for own in solved.cases()]
        self.modes = [Mode(**own) for own in solved.modes()]
        self.buckling = [Mode(**own) for own in solved.buckling()]
        self.outputs, self.limits = assessed(solved.assessment())

    @property
    def frequencies(self) -> Floats:
        """Those of the modes, rising."""
        return np.array([mode.value for mode in self.modes], dtype=np.float64)

    @property
    def buckling_factors(self) -> Floats:
        """The factors on the loads at which the structure buckles, rising."""
        return np.array([mode.value for mode in self.buckling], dtype=np.float64)

    def write(self, path: PathLike) -> None:
        """Writes the results as the extension says: .vtu, .rmed, .json, .html, or .txt for the listing."""
        self._solved.write(os.fspath(path))

    def to_meshio(self, case: int = 0) -> Any:
        """The mesh with the results of one row of `cases`, and the shapes of the modes, as a `meshio.Mesh`."""
        return _exchange.to_meshio(self._solved.model(), *self._arrays(case))

    def to_pyvista(self, case: int = 0) -> Any:
        """The same as a `pyvista.UnstructuredGrid`."""
        return _exchange.to_pyvista(self._solved.model(), *self._arrays(case))

    def _arrays(self, row: int) -> tuple[Table, Table]:
        of_nodes: Table = {f"mode_{k}": mode.displacement for k, mode in enumerate(self.modes, 1)}
        of_nodes |= {f"buckling_{k}": mode.displacement for k, mode in enumerate(self.buckling, 1)}
        if not self.cases:
            return of_nodes, {}
        case = self.cases[row]
        of_nodes |= {"displacement": case.displacement, "rotation": case.rotation, "reaction": case.reaction}
        of_nodes |= {"node_stress": case.node_stress, "node_von_mises": case.node_von_mises}
        is_partial = (case.members["omits_bending"] | case.members["omits_torsion"]).any()
        of_elements = {"stress": case.stress, "utilisation": case.utilisation}
        of_elements["partial_von_mises" if is_partial else "von_mises"] = case.von_mises
        return _filled(of_nodes), _filled(of_elements)

    def __repr__(self) -> str:
        return f"<Result with cases: {len(self.cases)}, modes: {len(self.modes)}, buckling: {len(self.buckling)}>"

    def _repr_html_(self) -> str | None:
        return _exchange.framed(self._solved.model(), self._solved)


def _filled(arrays: Table) -> Table:
    return {name: own for name, own in arrays.items() if len(own)}
