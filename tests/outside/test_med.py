"""MED files against the MED library, Gmsh and meshio."""
import ctypes
import json
import re
import unittest

import gmsh
import meshio
import numpy as np
from common import CORPUS, ROOT, InFolder

# Gmsh's number for each shape.
GMSH_TYPES = {
    "line2": 1, "line3": 8, "tri3": 2, "tri6": 9, "quad4": 3, "quad8": 16, "quad9": 10, "tet4": 4, "tet10": 11,
    "pyramid5": 7, "pyramid13": 19, "wedge6": 6, "wedge15": 18, "hex8": 5, "hex20": 17, "hex27": 12,
}


def vtk_positions(shape):
    """The nodes of VTK's own reference cell, wound as ferule's model documents."""
    import vtk

    cell = {
        "line2": vtk.vtkLine, "line3": vtk.vtkQuadraticEdge, "tri3": vtk.vtkTriangle,
        "tri6": vtk.vtkQuadraticTriangle, "quad4": vtk.vtkQuad, "quad8": vtk.vtkQuadraticQuad,
        "quad9": vtk.vtkBiQuadraticQuad, "tet4": vtk.vtkTetra, "tet10": vtk.vtkQuadraticTetra,
        "pyramid5": vtk.vtkPyramid, "pyramid13": vtk.vtkQuadraticPyramid, "wedge6": vtk.vtkWedge,
        "wedge15": vtk.vtkQuadraticWedge, "hex8": vtk.vtkHexahedron, "hex20": vtk.vtkQuadraticHexahedron,
        "hex27": vtk.vtkTriQuadraticHexahedron,
    }[shape]()
    points = np.array(cell.GetParametricCoords()).reshape(-1, 3)
    if shape.startswith("wedge") and np.cross(points[1] - points[0], points[2] - points[0]) @ (points[3] - points[0]) > 0:
        points[:, 2] *= -1
    if shape == "pyramid13":
        # VTK's parameters put the apex above a corner and the upper middles on a brick's edges.
        points[4] = [0.5, 0.5, 1]
        points[9:] = (points[:4] + points[4]) / 2
    return points


def affine_fit(source, target):
    """The matrix of the affine map that best takes one set of points to another, and its largest miss."""
    design = np.column_stack([source, np.ones(len(source))])
    fit = np.linalg.lstsq(design, target, rcond=None)[0]
    return fit[:-1], np.abs(design @ fit - target).max()


class Med(InFolder):
    def setUp(self):
        super().setUp()
        gmsh.initialize(["gmsh", "-v", "1"], readConfigFiles=False)
        self.addCleanup(gmsh.finalize)

    def dump(self, file):
        """mdump's listing, once medconforme and mdump have accepted a file."""
        verdict = self.run_program("medconforme", file).stdout
        self.assertEqual(len(re.findall(r"\] conforme", verdict)), 2, verdict)
        done = self.run_program("mdump", file, "NODALE", "FULL_INTERLACE", "1")
        self.assertNotIn("erreur", (done.stdout + done.stderr).lower())
        self.assertIn("FIN DU DUMP", done.stdout)
        return done.stdout

    def test_every_shape_has_the_same_nodes_and_winding_in_gmsh_both_ways(self):
        for shape, kind in GMSH_TYPES.items():
            with self.subTest(shape):
                points = vtk_positions(shape)
                if shape == "pyramid5":
                    points[4] = [0.5, 0.5, 1]
                count = len(points)
                nodes = {"id": list(range(11, 11 + count)), "xyz": points.tolist()}
                block = {"shape": shape, "id": [7], "nodes": [list(range(count))]}
                (self.folder / "one.json").write_text(json.dumps({"version": 1, "nodes": nodes, "blocks": [block]}))
                self.ferule("convert", "one.json", "ours.med")
                self.dump("ours.med")

                gmsh.clear()
                gmsh.open(str(self.folder / "ours.med"))
                ids, node_ids = gmsh.model.mesh.getElementsByType(kind)
                _, dimension, _, _, reference, _ = gmsh.model.mesh.getElementProperties(kind)
                found = np.array([gmsh.model.mesh.getNode(node)[0] for node in node_ids])
                matrix, miss = affine_fit(np.reshape(reference, (count, dimension)), found)
                self.assertEqual(list(ids), [7])
                self.assertLess(miss, 1e-12)
                self.assertGreater(np.linalg.det(matrix[:, :dimension]), 0)

                gmsh.write(str(self.folder / "theirs.med"))
                self.ferule("diff", "one.json", "theirs.med", "--only", "nodes,elements", "--tolerance", "1e-12")

    def test_meshio_and_mdump_find_the_groups_of_the_source(self):
        self.ferule("convert", ROOT / "examples/plate.med", "ours.med")
        self.assertTrue(all(name in self.dump("ours.med") for name in ("bottom", "left", "plate", "right")))

        def members(mesh):
            return {
                (name, *np.sort(mesh.points[cell, :2], axis=0).ravel())
                for block, families in zip(mesh.cells, mesh.cell_data["cell_tags"])
                for cell, family in zip(block.data, families)
                for name in mesh.cell_tags.get(family, [])
            }

        self.assertEqual(members(meshio.read(self.folder / "ours.med")), members(meshio.read(ROOT / "examples/plate.med")))

    def test_fields_hold_the_solution(self):
        result = json.loads(self.ferule("solve", ROOT / "examples/plate.yaf", "--json"))
        listing = self.dump("plate.rmed")
        self.assertTrue(all(f"|{name}|" in listing for name in ("DISPLACEMENT", "STRESS_ELEMENTS", "VON_MISES_NODES")))
        mesh = meshio.read(self.folder / "plate.rmed", "med")
        np.testing.assert_array_equal(mesh.point_data["DISPLACEMENT"], result["cases"][0]["displacement"])
        # Far from the hole the stress is the pull.
        triangles = [block.type for block in mesh.cells].index("triangle6")
        is_far = mesh.points[mesh.cells[triangles].data].mean(axis=1).max(axis=1) > 0.6
        np.testing.assert_allclose(mesh.cell_data["STRESS_ELEMENTS"][triangles].reshape(-1, 6)[is_far, 0], 1e6, rtol=0.03)

    def test_each_case_is_a_time_step(self):
        result = json.loads(self.ferule("solve", ROOT / "examples/table.yaml", "--json", "--rmed"))
        self.dump("table.rmed")
        fields = meshio.read(self.folder / "table.rmed", "med").point_data
        for step, case in enumerate(result["cases"]):
            np.testing.assert_array_equal(fields[f"ROTATION[{step}] - {step + 1}"], case["rotation"])

    def test_a_file_of_version_2_3_reads_as_the_library_updates_it(self):
        med = ctypes.CDLL("libmedC.so.11")
        handle = ctypes.c_int64

        def array(kind, *values):
            return (kind * len(values))(*values)

        create, unstructured, by_row, cartesian, cells, nodes, nodal, triangle = 3, 0, 0, 0, 0, 3, 0, 203
        med.MEDouvrir.restype = handle
        file = handle(med.MEDouvrir(bytes(self.folder / "old.med"), create))
        xy, blank = array(ctypes.c_double, 0, 0, 2, 0, 2, 1, 0, 1), b" " * 32
        statuses = [
            med.MEDmaaCr(file, b"square", 2, unstructured, b""),
            med.MEDcoordEcr(file, b"square", 2, xy, by_row, 4, cartesian, blank, blank),
            med.MEDnumEcr(file, b"square", array(ctypes.c_int, 10, 20, 30, 40), 4, nodes, 0),
            med.MEDfamEcr(file, b"square", array(ctypes.c_int, 0, 1, 1, 0), 4, nodes, 0),
            med.MEDconnEcr(file, b"square", 2, array(ctypes.c_int, 1, 2, 3, 1, 3, 4), by_row, 2, cells, triangle, nodal),
            med.MEDfamEcr(file, b"square", array(ctypes.c_int, 0, -1), 2, cells, triangle),
            med.MEDfamCr(file, b"square", b"FAMILLE_ZERO", 0, None, None, None, 0, None, 0),
            med.MEDfamCr(file, b"square", b"N", 1, None, None, None, 0, b"right".ljust(80), 1),
            med.MEDfamCr(file, b"square", b"E", -1, None, None, None, 0, b"upper".ljust(80) + b"second".ljust(80), 2),
            med.MEDfermer(file),
        ]
        self.assertEqual(statuses, [0] * 10)
        self.assertIn("V2.3", self.run_program("medconforme", "old.med").stdout)
        model = self.model("old.med")
        self.assertEqual(model["nodes"], {"id": [10, 20, 30, 40], "xyz": [[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]]})
        self.assertEqual(model["blocks"][0]["nodes"], [[0, 1, 2], [0, 2, 3]])
        groups = {group["label"]["name"]: (group["nodes"], group["elements"]) for group in model["groups"]}
        self.assertEqual(groups, {"right": ([1, 2], []), "second": ([], [1]), "upper": ([], [1])})
        self.run_program("medimport", "old.med", "new.med")
        self.ferule("diff", "old.med", "new.med")

    @unittest.skipUnless(CORPUS.is_dir(), "needs the YAFEMS examples")
    def test_the_figures_of_the_yafems_manual(self):
        def fields(job):
            self.ferule("solve", CORPUS / f"yafems/Examples/{job}.yaf")
            self.dump(f"{job}.rmed")
            return meshio.read(self.folder / f"{job}.rmed", "med").point_data

        def farthest(found):
            return np.linalg.norm(found["DISPLACEMENT"], axis=1).max()

        self.assertAlmostEqual(-fields("EX_1b")["DISPLACEMENT"][:, 1].min(), 0.533, delta=0.001)
        self.assertAlmostEqual(-fields("EX_5b")["DISPLACEMENT"][:, 2].min(), 0.456, delta=0.001)
        self.assertAlmostEqual(fields("EX_2")["STRESS_NODES"][:, 0].max(), 3.24e4, delta=0.02 * 3.24e4)
        piston = fields("EX_6")
        self.assertAlmostEqual(farthest(piston), 6.7e-6, delta=0.05e-6)
        self.assertAlmostEqual(piston["VON_MISES_NODES"].max(), 6.18e6, delta=0.005e6)
