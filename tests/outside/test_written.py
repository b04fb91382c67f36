"""The decks that ferule writes, in the programs that they are for."""
import itertools
import json
import re
import unittest

import lsdyna_mesh_reader
import meshio
import numpy as np
from common import CORPUS, ROOT, InFolder
from pyNastran.bdf.bdf import read_bdf
from pyNastran.bdf.mesh_utils.loads import sum_forces_moments
from pyNastran.bdf.mesh_utils.mass_properties import mass_properties

BLOCK = ROOT / "tests/data/block.k"
BRACKET = ROOT / "tests/data/bracket.bdf"
TRIPOD = ROOT / "tests/data/tripod.bdf"


def ring(family, quadratic):
    """A ring of one triangle and one quadrilateral, both clockwise, with a pressure on an edge of each."""
    points = {1: (1, 0), 2: (2, 0), 3: (2.2, 1), 4: (1, 1.1), 5: (3, 0)}
    records = []
    for number, corners in enumerate([[1, 4, 3, 2], [2, 3, 5]], 1):
        edges = [sorted(pair) for pair in zip(corners, corners[1:] + corners[:1]) if quadratic]
        points |= {10 * a + b: tuple(np.add(points[a], points[b]) / 2) for a, b in edges}
        nodes = corners + [10 * a + b for a, b in edges]
        shape = ("quad" if len(corners) == 4 else "tri") + str(len(nodes))
        records.append(f"ELEMENT: {{elemID: {number}, shape: {shape}, nodes: {nodes}, propID: 1}}")
    records += [f"NODE: {{id: {n}, xyz: [{x}, {y}, 0], iy: {y == 0}, ix: {n == 1}}}" for n, (x, y) in points.items()]
    records += [
        f"PROPERTY: {{propID: 1, family: {family}, material: 1}}",
        "ISOMATERIAL: {matID: 1, Emod: 1000, poisson: 0}",
        "PRESSURE: {loadCaseID: 1, elemID: 1, side: 1, value: 3}",
        "PRESSURE: {loadCaseID: 1, elemID: 2, side: 2, value: 1}",
    ]
    return "STRUCTURE:\n" + "".join(f"  - {record}\n" for record in records)


def displacements(results):
    """Each step's displacement by node, from a .frd file."""
    blocks = re.findall(r"^ -4  DISP.*?^ -3", results.read_text(), re.MULTILINE | re.DOTALL)
    rows = [[line for line in block.splitlines() if line.startswith(" -1")] for block in blocks]
    return [{int(row[3:13]): [float(row[k : k + 12]) for k in (13, 25, 37)] for row in step} for step in rows]


class CalculiX(InFolder):
    def assert_same_answer(self, source, tolerance=1e-4):
        ours = json.loads(self.ferule("solve", source, "--json"))
        self.ferule("convert", source, "written.inp")
        deck = self.folder / "written.inp"
        # CalculiX makes solids of all elements, and reports at their nodes unless it is told otherwise.
        deck.write_text(deck.read_text().replace("*NODE FILE", "*NODE FILE, OUTPUT=2D"))
        self.assertNotIn("*ERROR", self.run_program("ccx", "written").stdout)
        steps = displacements(self.folder / "written.frd")
        self.assertEqual(len(steps), len(ours["cases"]))
        for theirs, case in zip(steps, ours["cases"]):
            expected = np.array(case["displacement"])
            found = [theirs[node] for node in ours["nodes"]["id"]]
            np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())

    def test_ls_dyna_bricks_under_pressure(self):
        self.assert_same_answer(BLOCK)

    def test_nastran_solids_in_subcases_with_a_turned_support_and_an_equation(self):
        self.assert_same_answer(BRACKET)

    def test_nastran_rods_whose_rotations_are_held(self):
        self.assert_same_answer(TRIPOD)

    def test_a_yafems_plate(self):
        # CalculiX solves a slice of wedges, which is not quite in plane stress where the stress is steep.
        self.assert_same_answer(ROOT / "examples/plate.yaf", 2e-3)

    def test_clockwise_plane_elements_keep_their_pressures_on_the_same_edges(self):
        for family, quadratic in itertools.product(["plane_strain", "plane_stress"], [False, True]):
            with self.subTest(family=family, quadratic=quadratic):
                (self.folder / "ring.yaml").write_text(ring(family, quadratic))
                self.assert_same_answer("ring.yaml")
                self.ferule("diff", "ring.yaml", "written.inp", "--only", "elements,loads")

    @unittest.skipUnless(CORPUS.is_dir(), "needs the corpus")
    def test_the_examples_of_yafems(self):
        for name, tolerance in [("EX_1b", 2e-2), ("EX_2", 2e-2), ("EX_5b", 1e-4), ("EX_6", 1e-4)]:
            with self.subTest(name):
                self.assert_same_answer(CORPUS / f"yafems/Examples/{name}.yaf", tolerance)


class PyNastran(InFolder):
    def cross_referenced(self, source):
        self.ferule("convert", source, "written.bdf", "--allow-loss")
        deck = read_bdf(self.folder / "written.bdf", debug=None)
        self.assertEqual(deck.reject_count, {})
        return deck

    def test_nodes_and_the_sum_of_the_loads_are_those_of_the_source(self):
        examples = [ROOT / "examples" / name for name in ["cantilever.yaml", "plate.yaf"]]
        for source in [BLOCK, TRIPOD, *examples]:
            with self.subTest(source.name):
                deck, ours = self.cross_referenced(source), json.loads(self.ferule("solve", source, "--json"))
                places = sorted(tuple(node.get_position()) for node in deck.nodes.values())
                np.testing.assert_allclose(places, sorted(map(tuple, ours["nodes"]["xyz"])), rtol=0, atol=1e-9)
                for subcase, case in zip(list(deck.subcases.values())[1:], ours["cases"]):
                    force, _ = sum_forces_moments(deck, np.zeros(3), subcase["LOAD"][0], include_grav=True)
                    held = np.sum(case["reaction"], axis=0)
                    np.testing.assert_allclose(force, -held, rtol=0, atol=1e-6 * np.abs(held).max())

    def test_solids_keep_their_mass(self):
        mass, centre, _ = mass_properties(self.cross_referenced(BLOCK))
        np.testing.assert_allclose([mass, *centre], [3, 1.5, 0.5, 0.5])

    def test_every_record_of_a_model_can_be_followed(self):
        for source in ["tests/data/every-record.yaml", "examples/portal-frame.yaml", "examples/table.yaml", BRACKET]:
            with self.subTest(source):
                self.assertTrue(self.cross_referenced(ROOT / source).elements)

    def test_a_material_without_elastic_constants_is_still_a_card(self):
        (self.folder / "fluid.k").write_text(BLOCK.read_text().replace("*MAT_ELASTIC", "*MAT_NULL"))
        self.assertEqual(self.cross_referenced("fluid.k").materials[1].rho, 1)


class MeshReaders(InFolder):
    def test_lsdyna_mesh_reader_finds_the_nodes_and_elements(self):
        for source in [BRACKET, ROOT / "examples/plate.yaf"]:
            with self.subTest(source.name):
                self.ferule("convert", source, "written.k", "--allow-loss")
                model, deck = self.model(source), lsdyna_mesh_reader.Deck(self.folder / "written.k")
                ids = np.array(model["nodes"]["id"])
                np.testing.assert_array_equal(np.concatenate([nodes.nid for nodes in deck.node_sections]), ids)
                places = np.concatenate([nodes.coordinates for nodes in deck.node_sections])
                np.testing.assert_allclose(places, model["nodes"]["xyz"], rtol=0, atol=1e-9)
                sections = deck.element_solid_sections + deck.element_shell_sections
                lists = [nodes for one in sections for nodes in np.split(one.node_ids, one.node_id_offsets[1:-1])]
                blocks = [block for block in model["blocks"] if not block["shape"].startswith("line")]
                # It leaves out the middle nodes of shells.
                expected = [ids[rows[: 3 if b["shape"] == "tri6" else 8]] for b in blocks for rows in b["nodes"]]
                self.assertEqual({frozenset(nodes) for nodes in lists}, {frozenset(nodes) for nodes in expected})

    def test_meshio_finds_the_bricks_in_an_abaqus_and_a_nastran_deck(self):
        model = self.model(BLOCK)
        bricks = sorted(rows for block in model["blocks"] for rows in block["nodes"])
        for name in ["written.inp", "written.bdf"]:
            with self.subTest(name):
                self.ferule("convert", BLOCK, name)
                mesh = meshio.read(self.folder / name)
                np.testing.assert_array_equal(mesh.points, model["nodes"]["xyz"])
                self.assertEqual(sorted(mesh.get_cells_type("hexahedron").tolist()), bricks)
