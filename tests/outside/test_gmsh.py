"""One mesh, exported by Gmsh in each format that it writes, must give one model."""
import json

import gmsh
import numpy as np
from common import ROOT, InFolder

# The extension of each export, and its version if it is MSH.
EXPORTS = {"22.msh": 2.2, "41.msh": 4.1, "unv": None, "rad": None, "inp": None, "bdf": None, "key": None}


class Exports(InFolder):
    def setUp(self):
        super().setUp()
        gmsh.initialize(["gmsh", "-v", "1"], readConfigFiles=False)
        self.addCleanup(gmsh.finalize)

    def export(self, extension):
        gmsh.option.setNumber("Mesh.MshFileVersion", EXPORTS.get(extension) or 4.1)
        gmsh.write(str(self.folder / f"mesh.{extension}"))
        return f"mesh.{extension}"

    def mesh_blocks(self, order, has_wedges=True):
        """Bricks, wedges and tetrahedra, apart from each other, on their quadrilaterals and triangles."""
        geometry = gmsh.model.occ
        bases = [geometry.addRectangle(2.1 * k, 0.3, 0, 1.7, 1.3) for k in range(3)]
        geometry.extrude([(2, base) for base in bases[:2]], 0.1, 0.2, 1, [2], recombine=True)
        geometry.extrude([(2, bases[2])], 0.1, 0.2, 1)
        geometry.synchronize()
        for base in bases[: 1 if has_wedges else 2]:
            gmsh.model.mesh.setTransfiniteSurface(base)
            gmsh.model.mesh.setRecombine(2, base)
        gmsh.model.addPhysicalGroup(2, bases, 1, "base")
        gmsh.model.addPhysicalGroup(3, [1, 2, 3], 1, "body")
        gmsh.model.addPhysicalGroup(3, [2], 2, "wedges")
        gmsh.option.setNumber("Mesh.MeshSizeMin", 0.7)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(order)

    def groups(self, model):
        """For each named group, the centres of its elements."""
        xyz = np.array(model["nodes"]["xyz"])
        centres = [tuple((xyz[rows].mean(axis=0) + 0.000123).round(2)) for block in model["blocks"] for rows in block["nodes"]]
        found = {}
        for group in model["groups"]:
            found.setdefault(group["label"].get("name"), set()).update(centres[row] for row in group["elements"])
        return {name: found.get(name) for name in ("base", "body", "wedges")}

    def check_exports(self, extensions):
        """The MED file is the yardstick: test_med.py holds its node orders against Gmsh's own."""
        # Gmsh's default Nastran fields round to about five digits.
        gmsh.option.setNumber("Mesh.BdfFieldFormat", 2)
        gmsh.option.setNumber("Mesh.SaveGroupsOfElements", 1)
        expected = self.groups(self.model(self.export("med")))
        for extension in extensions:
            with self.subTest(extension):
                # For these two formats, bit 2 of this option asks for sets of elements.
                gmsh.option.setNumber("Mesh.SaveGroupsOfNodes", 2 if extension in ("rad", "key") else 0)
                file = self.export(extension)
                # Gmsh gives Radioss six digits, and names no groups in the last two formats.
                tolerance = 1e-5 if extension == "rad" else 1e-7
                self.ferule("diff", "mesh.med", file, "--only", "nodes,elements", "--tolerance", tolerance)
                if extension not in ("bdf", "key"):
                    self.assertEqual(self.groups(self.model(file)), expected)

    def test_a_linear_mesh_is_the_same_in_every_format(self):
        self.mesh_blocks(1, has_wedges=False)
        self.check_exports(EXPORTS)

    def test_wedges_are_the_same_too(self):
        # For LS-DYNA, Gmsh repeats a wedge's last two nodes without putting a quadrilateral first.
        self.mesh_blocks(1)
        self.check_exports(extension for extension in EXPORTS if extension != "key")

    def test_a_quadratic_mesh_is_the_same_in_every_format_that_has_its_shapes(self):
        self.mesh_blocks(2)
        self.check_exports(["22.msh", "41.msh", "unv", "inp", "bdf"])

    def test_every_type_of_element_has_its_nodes_in_gmshs_order(self):
        for kind in [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 17, 18, 19]:
            gmsh.clear()
            _, dimension, _, count, reference, _ = gmsh.model.mesh.getElementProperties(kind)
            xyz = np.pad(np.reshape(reference, (count, dimension)), ((0, 0), (0, 3 - dimension)))
            entity, ids = gmsh.model.addDiscreteEntity(dimension), range(1, count + 1)
            gmsh.model.mesh.addNodes(dimension, entity, ids, xyz.ravel())
            gmsh.model.mesh.addElementsByType(entity, kind, [1], ids)
            for extension in ["22.msh", "41.msh"]:
                with self.subTest(kind=kind, extension=extension):
                    self.ferule("diff", self.export("med"), self.export(extension), "--only", "nodes,elements")

    def test_a_job_gives_the_same_answer_on_a_mesh_in_any_format(self):
        gmsh.open(str(ROOT / "examples/plate.geo"))
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        stretches = []
        for extension in ["med", "22.msh", "41.msh", "unv", "inp"]:
            job = (ROOT / "examples/plate.yaf").read_text().replace("plate.med", self.export(extension))
            (self.folder / "job.yaf").write_text(job)
            result = json.loads(self.ferule("solve", "job.yaf", "--json"))
            stretches.append(np.max(result["cases"][0]["displacement"]))
        np.testing.assert_allclose(stretches, stretches[0], rtol=1e-9)
        # Nearly that of a plate without a hole.
        np.testing.assert_allclose(stretches[0], 1e6 / 2.1e11, rtol=0.02)
