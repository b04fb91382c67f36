"""Nodes, elements and sets as arrays. Every reference is a row, counted from 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import UsageError, warn
from ._state import State
from ._tables import Floats, Ids, Rows


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one shape and family. The elements of a model are counted through its blocks."""

    #: Such as "quad4" or "hex8".
    shape: str
    #: Such as "shell" or "solid".
    family: str
    id: Ids
    #: For each element the rows of its nodes, in VTK's order. The base of a wedge runs clockwise, seen from its top.
    nodes: Rows
    #: The row of each element's part in `Deck.parts()`, or -1.
    part: Rows
    #: The row of each element's instance in `Deck.instances`, or -1.
    instance: Rows

    def __len__(self) -> int:
        return len(self.id)

    def __repr__(self) -> str:
        return f"<Block of {len(self)} {self.shape} ({self.family})>"


@dataclass(frozen=True, eq=False)
class Set:
    """A set of the deck, with the rows of its nodes and of its elements."""

    id: int | None
    name: str | None
    nodes: Rows
    elements: Rows


class Positions(np.ndarray[Any, np.dtype[np.float64]]):
    """An array that says how nodes are moved, where NumPy would only say that it is read-only.

    Writing through to the deck would change arrays that were taken earlier, and read the deck again for each element.
    """

    def __setitem__(self, key: Any, value: Any) -> None:
        _target(self)[key] = value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        options = {name: _plain(own) for name, own in options.items()}
        if "out" in options:
            options["out"] = tuple(map(_target, options["out"]))
        first = _target(inputs[0]) if method == "at" else _plain(inputs[0])
        return getattr(ufunc, method)(first, *map(_plain, inputs[1:]), **options)

    def __repr__(self) -> str:
        return repr(_plain(self))


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, Positions) else value


def _target(value: Any) -> Any:
    if isinstance(value, Positions) and not value.flags.writeable:
        raise UsageError(
            "a deck's positions are not changed in place; assign a whole array, as in "
            "`xyz = deck.nodes.xyz.copy(); xyz[:, 0] += 1; deck.nodes.xyz = xyz`"
        )
    return _plain(value)


class Nodes:
    """The nodes of a deck. The arrays cannot be written to; assigning one to `xyz` moves the nodes."""

    def __init__(self, state: State) -> None:
        self._state = state

    @property
    def id(self) -> Ids:
        """The id of each. They repeat from one instance to another."""
        return self._state.model().node_ids()

    @property
    def instance(self) -> Rows:
        """The row of each node's instance in `Deck.instances`, or -1."""
        return self._state.model().node_instances()

    @property
    def xyz(self) -> Floats:
        """The global position of each, as n by 3."""
        return self._state.model().node_xyz().view(Positions)

    @xyz.setter
    def xyz(self, positions: ArrayLike) -> None:
        state, xyz = self._state, np.asarray(positions, dtype=np.float64)
        if xyz.shape != (len(self), 3):
            raise UsageError(f"the positions must be {len(self)} by 3, not of shape {xyz.shape}")
        if (wrong := np.flatnonzero(~np.isfinite(xyz))).size:
            raise UsageError(f"the position in row {wrong[0] // 3} is not finite")
        if state.has_cards():
            cards, warnings = state.cards().moved(xyz.tobytes())
            state.replace(cards)
            warn(warnings)
        else:
            state.replace(state.model().moved(xyz.tobytes()))

    def rows(self, ids: ArrayLike) -> Ids:
        """The rows of the nodes with some ids. An id that no node has, or that several have, is a KeyError."""
        own, wanted = self.id, np.asarray(ids)
        order = np.argsort(own, kind="stable")
        first, after = (np.searchsorted(own[order], wanted, side=side) for side in ("left", "right"))
        if (wrong := np.flatnonzero(after - first != 1)).size:
            count = np.ravel(after - first)[wrong[0]]
            raise KeyError(f"{count} nodes have the id {wanted.ravel()[wrong[0]]}")
        return np.asarray(order[first], dtype=np.int64)

    def __len__(self) -> int:
        return len(self.id)

    def __repr__(self) -> str:
        return f"<{len(self)} nodes>"
