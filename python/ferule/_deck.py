"""A model with the files that it came from."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import _exchange, _native, _options
from ._cards import Card, table_of
from ._errors import RefusedError, UsageError, warn
from ._mesh import Block, Nodes, Set
from ._options import PathLike, Reading, Setting, Words
from ._results import Result
from ._state import State
from ._tables import Floats, Rows, Table, table


@dataclass(frozen=True, eq=False)
class Mass:
    """What a model weighs. `inertia` is about its centre, and `unweighed` names what does not count."""

    total: float
    centre: Floats
    inertia: Floats
    unweighed: list[str]


@dataclass(frozen=True)
class Written:
    """The files that were written, what is not in them, and what is in them in another form."""

    files: list[Path]
    losses: list[str]
    notes: list[str]


class Deck:
    """A model of any format, which `read` gives. One that is a keyword deck also has cards.

    Changes are made in memory, and `save` or `write` puts them into new files. Arrays that were taken before a change
    keep their values.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._blocks: tuple[_native.Model, list[Block]] | None = None
        #: After `extract`, what was cut down or left behind.
        self.notes: list[str] = []

    def _about(self, key: str) -> Any:
        return self._state.model().about()[key]

    @property
    def format(self) -> str:
        """Such as "lsdyna"."""
        return str(self._about("format"))

    @property
    def files(self) -> list[Path]:
        """Every file that was read, the main one first."""
        return list(self._about("files"))

    @property
    def title(self) -> str:
        """The model's own."""
        return str(self._about("title"))

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that are numbers."""
        return dict(self._about("parameters"))

    @property
    def instances(self) -> list[str]:
        """The names of the instances of parts."""
        return list(self._about("instances"))

    @property
    def not_understood(self) -> list[str]:
        """What stops `solve` unless it is ignored."""
        return list(self._about("not_understood"))

    @property
    def nodes(self) -> Nodes:
        """The nodes, with their `id` and `xyz`."""
        return Nodes(self._state)

    @property
    def blocks(self) -> list[Block]:
        """The elements, in blocks of one shape."""
        model = self._state.model()
        if self._blocks is None or self._blocks[0] is not model:
            self._blocks = model, [Block(**own) for own in model.blocks()]
        return list(self._blocks[1])

    @property
    def sets(self) -> list[Set]:
        """Every set of nodes, elements or parts."""
        return [Set(**own) for own in self._state.model().sets()]

    def node_set(self, key: int | str) -> Rows:
        """The rows of the nodes of the set with an id or a name."""
        return _only([(own, own.nodes) for own in self.sets], key, "nodes")

    def element_set(self, key: int | str) -> Rows:
        """The rows of the elements of the set with an id or a name; or else of the parts with that name."""
        sets = [(own, own.elements) for own in self.sets]
        if isinstance(key, str) and not any(_is_named(own.name, key) and len(rows) for own, rows in sets):
            parts = [row for row, (_, name) in enumerate(self._state.model().part_labels()) if _is_named(name, key)]
            if parts:
                of_elements = _exchange.joined([block.part for block in self.blocks])
                return np.flatnonzero(np.isin(of_elements, parts)).astype(np.int32)
        return _only(sets, key, "elements")

    def parts(self) -> Table:
        """Each part's id, name, material, section, thickness, number of elements, mass, and centre as x, y and z.

        The material and the section are text: a name, or else an id. Text that is missing is None, and a number NaN.
        """
        parts = _exchange.whole(self._state.model()).parts()["parts"]
        centres = [dict(zip("xyz", part.pop("centre"))) for part in parts]
        texts = {key: np.array([part[key] for part in parts], dtype=object) for key in ("name", "material", "section")}
        return table([part | centre for part, centre in zip(parts, centres)]) | texts

    def mass(self) -> Mass:
        """The mass of the whole, with its centre and inertia."""
        own = _exchange.whole(self._state.model()).parts()["mass"]
        return Mass(own["total"], np.array(own["centre"]), np.array(own["inertia"]), own["unweighed"])

    def quality(self) -> Table:
        """Each element's id, aspect, warpage, skew, jacobian, shortest edge and time_step; NaN where it has none."""
        measures = _exchange.whole(self._state.model()).quality()
        return {"id": _exchange.joined([block.id for block in self.blocks])} | measures

    def cards(self, *selectors: str) -> list[Card]:
        """The records that any selector picks, such as "material:4", "part:Hood" or "CONTACT_...", in their order.

        Without a selector it gives all, with each run of nodes or elements as one.
        """
        return [Card(self._state, own) for own in self._state.cards().select(selectors)]

    def unused(self) -> list[Card]:
        """The records whose id nothing refers to, and the nodes that nothing uses."""
        return [Card(self._state, own) for own in self._state.cards().unused()]

    def table(self, *selectors: str, rows: bool = False) -> Table:
        """The fields of some records as a dict of arrays. With `rows`, each line that repeats is a row of the table."""
        return table_of(self._state.cards().select(selectors), rows)

    def set(self, target: str, value: Setting) -> None:
        """Sets a parameter, or with "SELECTOR.FIELD" a field of many records, to a value or a formula."""
        state, setting = self._state, (target, _options.formula(value))
        source = state.source and state.source.copy()
        if source:
            source["set"] = [*source["set"], setting]
        if state.has_cards():
            state.set([setting])
        elif source:
            state.replace(_native.Model.read(source))
        else:
            raise RefusedError(f"there is no parameter {target!r} to set: this model no longer has formulas")
        state.source = source

    def add(self, text: str) -> None:
        """Adds lines in the deck's own format at the end of its main file. They must bring no fault."""
        self._state.replace(self._state.cards().add(text))

    def delete(self, *records: str | Card) -> None:
        """Takes out some cards, and what some selectors pick. It warns of what still refers to them."""
        cards, gone = self._state.cards(), []
        for record in records:
            found = cards.select([record]) if isinstance(record, str) else [record._in(self._state)]
            if not found:
                raise RefusedError(f"cannot delete {record}: the deck has no such record")
            gone += found
        if gone:
            cards, warnings, _ = cards.delete(gone)
            self._state.replace(cards)
            warn(warnings)

    def renumber(
        self,
        *,
        offset: int | None = None,
        compact: int | None = None,
        table: Mapping[str, Mapping[int, int]] | None = None,
        spaces: Words = (),
        include: PathLike | None = None,
        force: bool = False,
    ) -> Table:
        """Changes ids wherever they stand, and gives the table of space, old and new.

        It adds an `offset`, counts up from `compact`, or follows a `table` such as {"node": {1: 101}}. `spaces` and
        `include` confine it to some spaces, and to the ids that one file defines.
        """
        if sum(way is not None for way in (offset, compact, table)) != 1:
            raise UsageError("give one of offset, compact and table")
        listed = [(space, old, new) for space, pairs in (table or {}).items() for old, new in pairs.items()]
        file = None if include is None else os.fspath(include)
        cards, warnings, ids = self._state.cards().renumber(
            (offset, compact, listed), _options.words(spaces), file, force
        )
        self._state.replace(cards)
        warn(warnings)
        names = np.array([name for name, _ in ids["spaces"]], dtype=object)
        return {"space": names.repeat([count for _, count in ids["spaces"]]), "old": ids["old"], "new": ids["new"]}

    def flatten(self, *, force: bool = False) -> None:
        """Makes the deck one file, with the offsets and placements of its includes applied."""
        cards, warnings, _ = self._state.cards().flatten(force)
        self._state.replace(cards)
        warn(warnings)

    def extract(self, *selectors: str, force: bool = False) -> "Deck":
        """A new deck of some parts, sets or elements with all that they need. Its `notes` say what was left behind."""
        if not selectors:
            raise UsageError("give at least one selector, such as 'part:1'")
        cards, warnings, notes = self._state.cards().extract(selectors, force)
        warn(warnings)
        deck = Deck(State(cards, None, self._state.first))
        deck.notes = notes
        return deck

    def check(self) -> None:
        """Raises an InputError if any field, reference, id or element is at fault."""
        if self._state.has_cards():
            warn(self._state.cards().check().warnings())
        else:
            with self._on_disk() as reading:
                warn(_native.Model.check(reading).warnings())

    def solve(
        self,
        *,
        modes: int | None = None,
        buckling: int | None = None,
        quadratic: bool = False,
        ignore: Words = (),
        outputs: Mapping[str, str] | None = None,
        require: Words = (),
        memory: float | None = None,
    ) -> Result:
        """Solves every case, and finds the lowest `modes` frequencies and `buckling` factors.

        `quadratic` raises the mesh to second order first, and `ignore` names keywords to solve without. `outputs` are
        formulas over the results, such as {"sag": "-uz(3)"}, and `require` are limits, such as "stress() <= 160".
        `memory` bounds the factor, in GiB.
        """
        solved = self._state.model().solve(
            _options.solving(modes, buckling, quadratic, ignore, outputs, require, (), memory)
        )
        warn(solved.warnings())
        return Result(solved, Deck(State(solved.model(), None, self._state.first)))

    def save(self, folder: PathLike) -> Path:
        """Writes a keyword deck and its includes into a folder with every other byte kept, and gives the main file."""
        path, first = Path(folder), self._state.first
        if first and path.suffix and path.suffix == Path(first["path"]).suffix and not path.is_dir():
            raise UsageError(f"`save` takes a folder, and {path} looks like a file; `write` makes one file")
        files, warnings = self._state.cards().save(os.fspath(folder))
        warn(warnings)
        return files[0]

    def write(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        rules: PathLike | None = None,
        allow_loss: bool = False,
        rewrite: bool = False,
    ) -> Written:
        """Writes one file, in the format that the extension, `format` or a file of `rules` gives.

        It refuses to lose anything unless `allow_loss` is set. In the deck's own format it keeps the text, unless
        `rewrite` is set.
        """
        by_rules = None if rules is None else os.fspath(rules)
        written = Written(*self._state.model().write(os.fspath(path), format, by_rules, allow_loss, rewrite))
        warn(f"not written: {loss}" for loss in written.losses)
        warn(f"some ids or names had to change; {ids} lists them" for ids in written.files[1:])
        return written

    def copy(self) -> "Deck":
        """A deck that changes apart from this one. It costs nothing, so one reading can start many variants."""
        return Deck(self._state.copy())

    def __copy__(self) -> "Deck":
        return self.copy()

    def __deepcopy__(self, _seen: object) -> "Deck":
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a deck cannot be pickled; `save` it and pass its path, or give `sweep` an executor")

    def page(self) -> str:
        """An HTML page that shows the model, and needs no other file."""
        return self._state.model().page()

    def to_meshio(self) -> Any:
        """The mesh with its ids and sets, as a `meshio.Mesh`."""
        return _exchange.to_meshio(self._state.model(), {}, {})

    def to_pyvista(self) -> Any:
        """The mesh with its ids, as a `pyvista.UnstructuredGrid`."""
        return _exchange.to_pyvista(self._state.model(), {}, {})

    @contextmanager
    def _on_disk(self) -> Iterator[Reading]:
        """How to read the deck as it is now, from files that last as long as the context."""
        state = self._state
        if state.source:
            yield state.source.copy()
            return
        with tempfile.TemporaryDirectory(prefix="ferule-") as folder:
            if state.has_cards() and state.first:
                reading = state.first.copy()
                files, _ = state.cards().save(folder)
                names = [Path(own).name for own in reading["more"]]
                reading["path"], reading["set"] = str(files[0]), []
                reading["more"] = [str(own) for own in files[1:] if own.name in names]
            else:
                reading = _options.reading(Path(folder, "model.json"))
                state.model().write(reading["path"], None, None, False, False)
            yield reading

    def __repr__(self) -> str:
        name = "".join(f" {path.name}" for path in self.files[:1])
        return f"<Deck{name} ({self.format}): {len(self.nodes)} nodes, {self._about('elements')} elements>"

    def _repr_html_(self) -> str | None:
        return _exchange.framed(self._state.model(), self._state.model())


def _is_named(name: str | None, key: str) -> bool:
    return (name or "").upper() == key.upper()


def _only(sets: list[tuple[Set, Rows]], key: int | str, members: str) -> Rows:
    def fits(own: Set) -> bool:
        return _is_named(own.name, key) if isinstance(key, str) else own.id == key

    named = [rows for own, rows in sets if fits(own)]
    found = [rows for rows in named if len(rows)]
    if not found:
        raise KeyError(f"there is no set {key!r} of {members}; `sets` lists all")
    if len(found) > 1:
        raise KeyError(f"{len(found)} sets of {members} answer to {key!r}; `sets` lists all")
    return found[0]


def read(
    path: PathLike,
    *,
    format: str | None = None,
    rules: PathLike | None = None,
    set: Mapping[str, Setting] | None = None,
    more: Iterable[PathLike] = (),
    mesh: str | None = None,
    incomplete: bool = False,
    limits: Mapping[str, int] | None = None,
) -> Deck:
    """Reads a model. A fault that leaves its mesh sound is only a warning here, and stops `solve`.

    The extension and the content give the format, unless `format` names it or `rules` is a rule file. `set` overrides
    parameters, and fields named as "SELECTOR.FIELD". `more` are further files of the same model, and `mesh` is one of
    a MED file. With `incomplete`, included files and nodes may be missing. `limits` raises bounds on the input.
    """
    reading = _options.reading(path, format, rules, set, more, mesh, incomplete, limits)
    model = _native.Model.read(reading)
    warn(model.warnings())
    return Deck(State(model, reading))


def check(
    path: PathLike,
    *,
    format: str | None = None,
    rules: PathLike | None = None,
    set: Mapping[str, Setting] | None = None,
) -> Deck:
    """Reads a model, and raises an InputError if any field, reference, id or element is at fault."""
    reading = _options.reading(path, format, rules, set)
    model = _native.Model.check(reading)
    warn(model.warnings())
    return Deck(State(model, reading))


def convert(source: PathLike, target: PathLike, *, allow_loss: bool = False, rewrite: bool = False) -> Written:
    """Writes a model in the format that the target's extension gives. See `read` and `Deck.write` for more."""
    return read(source).write(target, allow_loss=allow_loss, rewrite=rewrite)
