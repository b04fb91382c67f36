#!/usr/bin/env python3
"""Writes each deck that ferule solves for CalculiX and for Nastran, and compares ccx's and MYSTRAN's answers with ours.

A deck gets through if every translation is within a share of the largest of its case, and the lowest frequencies or
factors are each within that share. Decks are written with --allow-loss, and those that need it are counted apart.
The status is 1 if fewer than 80% get through to either program, or if a deck without a loss gets another answer and
is not listed in OTHER_THEORY.
"""
import argparse
import csv
import hashlib
import json
import math
import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import peers
from numpy.typing import NDArray
from peers import Answer, Stopped

GOAL = 0.8
EXTENSIONS = {".bdf", ".cdb", ".dat", ".fem", ".inp", ".k", ".key", ".pc", ".rad", ".ufo", ".usf", ".yaf", ".yaml"}
TARGETS: dict[str, tuple[str, Callable[[Path], Answer]]] = {
    "calculix": ("written.inp", peers.calculix),
    "nastran": ("written.bdf", peers.mystran),
    "mystran": ("written.bdf", peers.mystran),
}

# A model has the tolerance of its roughest elements.
# Members and springs have one exact theory, so only the digits of decks and listings count.
EXACT = 1e-3
# Solids have the same shape functions everywhere, but programs differ in quadrature and in incompatible modes.
SOLID = 0.01
# CalculiX solves plane elements as a slice of solids, and Nastran has membranes with rules of their own.
PLANE = 0.02
# No two programs have the same shell, and meshes of test decks are coarse. CalculiX's beams with an outline are bricks,
# whose ends cannot warp or contract.
STRUCTURAL = 0.05
# Programs spread the mass of an element in different ways, which shows more with each higher mode.
MASS, MODES = 0.02, 3
TOLERANCES = {"solid": SOLID} | dict.fromkeys(["plane_stress", "plane_strain", "axisymmetric"], PLANE)
TOLERANCES |= dict.fromkeys(["shell", "membrane", "shear_panel"], STRUCTURAL)

# Decks that are written whole, and that the other program solves by another theory. They count as not through.
OTHER_THEORY = {
    "calculix": {
        "too few elements for two formulations to agree": "cpenta.bdf pcomp_ctria3.bdf shell7rot.inp",
        "C3D8I fails the patch test": "patch_c3d8i.inp",
        "a linear brick has one temperature": "HEXA08-02-02-020-CANT-AR1-RED-2x2x2.DAT",
        "its shells need middle nodes, so the mesh is another": "bend_A1_105_2.bdf laminate_elstrn_fiber_center.bdf",
        "the lowest buckling factor is missed": "euler_column_linear_buckling.bdf",
    },
    "nastran": {
        "too few elements for two formulations to agree": "chexa.bdf pcomp_ctria3.bdf",
        "its brick has no incompatible modes": "HEXA08-02-02-020-CANT-AR1-RED-2x2x2.DAT",
        "the buckling of solids": "beamb2.inp",
    },
}
UNWARNED = "another answer, without a loss"


@dataclass
class Outcome:
    """`cause` is empty if the deck gets through."""

    deck: Path
    target: str
    losses: list[str]
    cause: str = ""
    detail: str = ""


def node_axes(frame: Any, point: list[float]) -> NDArray[np.float64]:
    """The rows are the axes of a frame of ferule's JSON model at a point."""
    axes = np.array(frame["axes"], dtype=float)
    if frame["kind"] == "rectangular":
        return axes
    x, y, z = axes @ (np.array(point) - frame["origin"])
    around, down = math.atan2(y, x), math.atan2(math.hypot(x, y), z)
    outward = math.cos(around) * axes[0] + math.sin(around) * axes[1]
    onward = np.cross(axes[2], outward)
    if frame["kind"] == "cylindrical":
        return np.array([outward, onward, axes[2]])
    radial = math.sin(down) * outward + math.cos(down) * axes[2]
    return np.array([radial, np.cross(onward, radial), onward])


def written_ids(deck: Path, nodes: Any) -> list[int]:
    """The id that each of our nodes has in the written deck."""
    table = deck.with_name(deck.name + ".ids.csv")
    rows = csv.reader(table.read_text().splitlines() if table.exists() else [])
    changed = {row[1]: int(row[2]) for row in rows if row[0] == "node"}
    instances = nodes.get("instance") or [None] * len(nodes["id"])
    return [changed.get(f"{name}.{own}" if name else str(own), own) for own, name in zip(nodes["id"], instances)]


def displacement_error(ours: Any, theirs: list[list[float]], size: float) -> float:
    expected = np.array(ours["displacement"])
    # Under a pure torque the translations are only rounding.
    largest = max(np.abs(expected).max(), 1e-6 * size * np.abs(ours.get("rotation") or 0).max(), 1e-14 * size)
    return float(np.nan_to_num(np.abs(np.array(theirs) - expected).max() / largest, nan=math.inf))


def mode_error(ours: list[float], theirs: list[float]) -> float:
    """Rigid motions have a frequency that is only rounding, so they are passed over."""
    pairs = [pair for pair in zip(ours, theirs) if pair[0] > 1e-4 * max(ours)][:MODES]
    return max((abs(found / expected - 1) for expected, found in pairs), default=math.inf)


def our_searches(ours: Any) -> list[list[float]]:
    found = defaultdict(list)
    for kind, value in [("modes", "frequency"), ("buckling", "factor")]:
        for mode in ours.get(kind, []):
            found[kind, mode["case"]].append(mode[value])
    return list(found.values())


@dataclass
class Check:
    ferule: Path
    cache: Path | None = None

    def run(self, folder: Path, *arguments: object) -> subprocess.CompletedProcess[str]:
        return peers.run(folder, self.ferule, *arguments, seconds=300)

    def solve(self, deck: Path) -> Any:
        """Our results, or None for a deck that we do not solve."""
        done = self.run(deck.parent, "solve", deck, "--json", "--files=none", "--fields=displacement")
        return json.loads(done.stdout) if done.returncode == 0 else None

    def model(self, deck: Path, folder: Path) -> Any:
        self.run(folder, "convert", deck, "model.json").check_returncode()
        return json.loads((folder / "model.json").read_text())

    def answer(self, written: Path, peer: Callable[[Path], Answer]) -> Answer:
        if not self.cache:
            return peer(written)
        kept = self.cache / hashlib.sha256(written.read_bytes()).hexdigest()
        if not kept.exists():
            try:
                kept.write_bytes(pickle.dumps(peer(written)))
            except Stopped as stop:
                kept.write_bytes(pickle.dumps(stop))
        found: Answer | Stopped = pickle.loads(kept.read_bytes())
        if isinstance(found, Stopped):
            raise found
        return found

    def outcome(self, deck: Path, ours: Any, target: str) -> Outcome:
        """MYSTRAN lacks some of Nastran's cards, so a deck that fails gets another try without them."""
        first = self.compare(deck, ours, target)
        return self.compare(deck, ours, "mystran") if first.cause and target == "nastran" else first

    def compare(self, deck: Path, ours: Any, target: str) -> Outcome:
        name, peer = TARGETS[target]
        with tempfile.TemporaryDirectory() as place:
            written = Path(place) / name
            flags = ["--to", target, "--rewrite", "--allow-loss"]
            done = self.run(written.parent, "convert", deck, written, *flags)
            outcome = Outcome(deck, target, re.findall(r"^warning: not written: (.*)", done.stderr, re.MULTILINE))
            try:
                if done.returncode:
                    raise Stopped("convert: " + done.stderr.strip().splitlines()[0])
                self.judge(outcome, ours, written, self.answer(written, peer))
            except Stopped as stop:
                outcome.cause = re.sub(r"(?<!status )(?<!than )\b\d[\d.E+-]*", "N", str(stop))
        return outcome

    def judge(self, outcome: Outcome, ours: Any, written: Path, theirs: Answer) -> None:
        model, cases = self.model(outcome.deck, written.parent), ours["cases"]
        share = max([EXACT, *(TOLERANCES.get(block["family"], EXACT) for block in model.get("blocks", []))])
        if re.search(r"^\*BEAM SECTION.*SECTION=(?!GENERAL)", written.read_text(), re.MULTILINE):
            share = STRUCTURAL
        if outcome.target != "calculix":
            self.make_global(written, theirs)
        searches = our_searches(ours)
        if len(theirs.cases) < len(cases) or len(theirs.searches) != len(searches):
            raise Stopped("some cases get no answer")
        ids, size = written_ids(written, ours["nodes"]), float(np.ptp(ours["nodes"]["xyz"], axis=0).max()) or 1.0
        found = [[case.get(node, [0.0] * 3) for node in ids] for case in theirs.cases]
        errors = [(displacement_error(*pair, size), share) for pair in zip(cases, found)]
        errors += [(mode_error(*pair), max(share, MASS)) for pair in zip(searches, theirs.searches)]
        error, allowed = max(errors, key=lambda pair: pair[0] / pair[1])
        outcome.detail = f"{error:.2%} of {allowed:.1%}"
        if error > allowed:
            known = OTHER_THEORY["calculix" if outcome.target == "calculix" else "nastran"]
            reasons = [f"another answer: {why}" for why, decks in known.items() if outcome.deck.name in decks.split()]
            outcome.cause = [*reasons, "another answer, after a loss" if outcome.losses else UNWARNED][0]

    def make_global(self, written: Path, theirs: Answer) -> None:
        if "\nCORD2" not in written.read_text():
            return
        model = self.model(written, written.parent)
        for row, frame in model["nodes"].get("frames", {}).items():
            node = model["nodes"]["id"][int(row)]
            axes = node_axes(model["frames"][frame], model["nodes"]["xyz"][int(row)])
            for case in theirs.cases:
                case[node] = list(np.array(case[node]) @ axes)


def report(target: str, outcomes: list[Outcome], verbose: bool) -> bool:
    """Prints what got through and what did not, and tells whether that is enough."""
    through = [one for one in outcomes if not one.cause]
    whole, again = sum(not one.losses for one in through), sum(one.target != target for one in through)
    print(f"{target}: {len(through)} of {len(outcomes)} decks get through, {whole} of them without a loss")
    if again:
        print(f"  {again} of them need --to mystran")
    causes = defaultdict(list)
    for one in outcomes:
        if one.cause or one.losses or verbose:
            causes[one.cause or ("through, after a loss" if one.losses else "through")].append(one)
    for cause, decks in sorted(causes.items(), key=lambda item: -len(item[1])):
        print(f"  {len(decks)}: {cause}")
        for one in decks:
            print(f"      {one.deck.name}  {one.detail}  {'; '.join(one.losses)}".rstrip())
    silent = [one.deck.name for one in causes[UNWARNED]]
    if silent:
        print(f"  FAILED: no loss warns of the other answer for {', '.join(sorted(silent))}")
    return len(through) >= GOAL * len(outcomes) > 0 and not silent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ferule", type=Path)
    parser.add_argument("decks", type=Path, nargs="+", help="decks, or folders to search; `faults` is passed over")
    parser.add_argument("--to", choices=OTHER_THEORY, action="append")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' answers from run to run")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--verbose", action="store_true", help="also list the decks that get through")
    options = parser.parse_args()
    targets = options.to or list(OTHER_THEORY)
    if "nastran" in targets and not peers.MYSTRAN.exists():
        print("nastran: NOT CHECKED, since there is no MYSTRAN")
        targets.remove("nastran")
    check = Check(options.ferule.resolve(), options.cache)
    files = [file for path in options.decks for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    decks = [file.resolve() for file in files if file.suffix.lower() in EXTENSIONS and "faults" not in file.parts]

    def outcomes_of(deck: Path) -> list[Outcome]:
        ours = check.solve(deck)
        return [check.outcome(deck, ours, target) for target in targets] if ours else []

    with ThreadPoolExecutor(options.jobs) as pool:
        rows = [row for row in pool.map(outcomes_of, decks) if row]
    enough = [report(target, [row[k] for row in rows], options.verbose) for k, target in enumerate(targets)]
    return int(not all(enough))


if __name__ == "__main__":
    sys.exit(main())
