"""Result files in the programs that open them: VTK (which is ParaView's reader), meshio and SciPy."""
import csv
import json

import meshio
import numpy as np
import scipy.io
import scipy.sparse.linalg
import vtk
from common import ROOT, InFolder
from test_med import GMSH_TYPES, vtk_positions
from vtk.util.numpy_support import vtk_to_numpy

EXAMPLES = ROOT / "examples"


class Results(InFolder):
    def grid(self, name):
        """A VTU file, which VTK must read without a complaint."""
        self.run_program("xmllint", "--noout", "--huge", name)
        reader, complaints = vtk.vtkXMLUnstructuredGridReader(), []
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda *arguments: complaints.append(arguments))
        reader.SetFileName(str(self.folder / name))
        reader.Update()
        self.assertEqual(complaints, [])
        return reader.GetOutput()

    def write_model(self, model):
        (self.folder / "made.json").write_text(json.dumps(model))
        return "made.json"

    def test_every_shape_has_its_own_size_in_vtk(self):
        sizes = {"line": 1, "tri": 1 / 2, "quad": 1, "tet": 1 / 6, "pyramid": 1 / 3, "wedge": 1 / 2, "hex": 1}
        for shape in GMSH_TYPES:
            with self.subTest(shape):
                points = vtk_positions(shape)
                rows = list(range(len(points)))
                nodes = {"id": [row + 1 for row in rows], "xyz": points.tolist()}
                model = {"version": 1, "nodes": nodes, "blocks": [{"shape": shape, "id": [7], "nodes": [rows]}]}
                self.ferule("convert", self.write_model(model), "shape.vtu")
                measure = vtk.vtkCellSizeFilter()
                measure.SetInputData(self.grid("shape.vtu"))
                measure.Update()
                cells = measure.GetOutput().GetCellData()
                size = sum(cells.GetArray(name).GetValue(0) for name in ("Length", "Area", "Volume"))
                self.assertAlmostEqual(size, sizes[shape.rstrip("0123456789")])

    def test_vtk_and_meshio_find_the_numbers_of_the_json_in_every_case(self):
        results = json.loads(self.ferule("solve", EXAMPLES / "table.yaml", "--json"))
        grid, mesh = self.grid("table.vtu"), meshio.read(self.folder / "table.vtu")
        np.testing.assert_array_equal(mesh.points, results["nodes"]["xyz"])
        self.assertEqual(len(results["cases"]), 3)
        for case in results["cases"]:
            at_nodes = {name: case[name] for name in ("displacement", "rotation", "reaction")}
            at_nodes |= {name: case[name]["nodes"] for name in ("stress", "bottom_stress", "strain", "von_mises")}
            for name, values in at_nodes.items():
                name = f"{name} {case['name']}"
                np.testing.assert_array_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), values)
                np.testing.assert_array_equal(mesh.point_data[name].squeeze(), values)
            moments = vtk_to_numpy(grid.GetCellData().GetArray(f"bending_moment {case['name']}"))
            forces = vtk_to_numpy(grid.GetCellData().GetArray(f"end_forces {case['name']}"))
            self.assertEqual((len(case["shells"]), len(case["members"])), (4, 4))
            for shell in case["shells"]:
                np.testing.assert_array_equal(moments[shell["element"]], shell["bending"])
            for member in case["members"]:
                np.testing.assert_array_equal(forces[member["element"]], member["forces"][-1])

    def test_vtk_derives_our_strains_and_principal_stresses_from_the_file(self):
        model = self.model(ROOT / "tests/data/block.k")
        model["cases"][0]["loads"] = [{"nodal": {"nodes": [14], "force": [1, 2, 3], "moment": [0, 0, 0]}}]
        self.ferule("solve", self.write_model(model))
        grid = self.grid("made.vtu")
        self.assertEqual(grid.GetPointData().GetVectors().GetName(), "displacement 1")
        derivatives = vtk.vtkCellDerivatives()
        derivatives.SetInputData(grid)
        derivatives.SetTensorModeToComputeStrain()
        derivatives.Update()

        def square(name):
            # VTK's order for a symmetric tensor: XX, YY, ZZ, XY, YZ, XZ.
            return vtk_to_numpy(grid.GetCellData().GetArray(name))[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]

        strain = vtk_to_numpy(derivatives.GetOutput().GetCellData().GetTensors()).reshape(-1, 3, 3)
        np.testing.assert_allclose(square("strain 1"), strain, atol=1e-12)
        principal = vtk_to_numpy(grid.GetCellData().GetArray("principal_stress 1"))
        np.testing.assert_allclose(principal, np.linalg.eigvalsh(square("stress 1"))[:, ::-1], atol=1e-9)

    def test_names_stay_text(self):
        name = "</DataArray><b a=\"&amp;\">é"
        model = self.model(EXAMPLES / "portal-frame.yaml")
        model["cases"][0]["label"] = {"name": name}
        model["groups"] = [{"label": {"name": name}, "nodes": [1]}]
        self.ferule("solve", self.write_model(model))
        points = self.grid("made.vtu").GetPointData()
        self.assertEqual(vtk_to_numpy(points.GetArray(f"group {name}")).tolist(), [0, 1, 0, 0])
        self.assertEqual(points.GetVectors().GetName(), f"displacement {name}")

    def test_scipy_solves_the_matrix_market_files_to_our_displacements(self):
        self.assertIn("Matrix Market", self.ferule("solve", EXAMPLES / "plate.yaml", "--explain"))
        results = json.loads(self.ferule("solve", EXAMPLES / "plate.yaml", "--json"))
        stiffness, loads, ours = (scipy.io.mmread(self.folder / f"plate.{name}.mtx") for name in "Kfu")
        theirs = scipy.sparse.linalg.spsolve(stiffness.tocsc(), loads[:, 0])
        moved = dict(zip(results["nodes"]["id"], results["cases"][0]["displacement"]))
        with open(self.folder / "plate.numbering.csv") as table:
            named = [moved[int(row["node"])]["xyz".index(row["freedom"][1])] for row in csv.DictReader(table)]
        for found in (ours[:, 0], named):
            np.testing.assert_allclose(found, theirs, atol=1e-9 * abs(theirs).max())
