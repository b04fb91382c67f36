import gc
import json
import pickle
from pathlib import Path

import ferule
import meshio
import numpy as np
import pandas as pd
import pytest
import pyvista

CUBE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]


def test_the_arrays_are_those_of_the_json_model_and_outlive_their_deck():
    deck = ferule.read("hook.inp")
    deck.write("hook.json")
    model, xyz, block = json.loads(Path("hook.json").read_text()), deck.nodes.xyz, deck.blocks[0]
    assert deck.nodes.id.tolist() == model["nodes"]["id"] and np.shares_memory(xyz, deck.nodes.xyz)
    del deck
    gc.collect()
    ferule.read("bumper.k")
    assert xyz.tolist() == model["nodes"]["xyz"]
    assert [block.shape, block.nodes.tolist()] == [model["blocks"][0][key] for key in ("shape", "nodes")]
    with pytest.raises(ValueError):
        xyz.flags.writeable = True


def test_nodes_move_by_assigning_an_array(rods):
    deck = ferule.read(rods)
    before = deck.nodes.xyz
    deck.nodes.xyz = before * [1.5, 1, 1]
    assert before[2, 0] == 2 and deck.nodes.xyz[deck.nodes.rows(30), 0] == 3
    assert deck.solve().cases[0].displacement[2, 0] == pytest.approx(1.5 * 0.11)
    assert deck.save("long").read_text() == rods.read_text().replace("20,,1.,0", "20,,1.5,0").replace(
        "30,,2.,0", "30,,3.0,0"
    )
    for wrong in [before[1:], before * np.nan]:
        with pytest.raises(ferule.UsageError):
            deck.nodes.xyz = wrong
    with pytest.raises(KeyError, match="0 nodes have the id 7"):
        deck.nodes.rows([10, 7])


def test_changing_positions_in_place_says_how_nodes_are_moved(rods):
    deck = ferule.read(rods)
    with pytest.raises(ferule.UsageError, match="assign a whole array"):
        deck.nodes.xyz += 1
    with pytest.raises(ferule.UsageError, match="assign a whole array"):
        deck.nodes.xyz[:, 0] *= 2
    with pytest.raises(ferule.UsageError, match="assign a whole array"):
        deck.nodes.xyz[2] = 0
    with pytest.raises(ferule.UsageError, match="assign a whole array"):
        np.add.at(deck.nodes.xyz, [0], 1)
    assert repr(deck.nodes.xyz[:, 0]) == "array([0., 1., 2.])" and type(deck.nodes.xyz + 1) is np.ndarray
    xyz = deck.nodes.xyz.copy()
    xyz[:, 0] += 1
    np.multiply(xyz, 2, out=xyz, where=xyz.astype(bool))
    deck.nodes.xyz = xyz
    assert deck.nodes.xyz[:, 0].tolist() == [2, 4, 6] and deck.nodes.xyz.sum() == 12


def test_the_name_of_a_part_gives_its_elements():
    deck = ferule.read("bumper.k")
    ids = deck.quality()["id"]
    assert [ids[deck.element_set(name)].tolist() for name in ["plate", "Bracket"]] == [[1, 2], [20, 120]]
    assert deck.quality()["aspect"][ids == 1] == pytest.approx(100 / 40)
    with pytest.raises(KeyError, match="no set 'Roof' of elements"):
        deck.element_set("Roof")


def test_parts_without_names_have_none(rods):
    assert ferule.read(rods).parts()["name"].tolist() == [None]


def test_saving_to_a_file_and_pickling_say_what_to_do_instead(rods):
    deck = ferule.read(rods)
    with pytest.raises(ferule.UsageError, match="`write` makes one file"):
        deck.save("copy.bdf")
    assert not Path("copy.bdf").exists() and deck.save("t1.5") == Path("t1.5/rods.bdf")
    with pytest.raises(TypeError, match="pass its path"):
        pickle.dumps(deck)


def test_pandas_takes_the_forces_of_members_springs_shells_and_plies(rods):
    case = ferule.read(rods).solve().cases[0]
    assert pd.DataFrame(case.members).groupby("element")["N"].mean().tolist() == pytest.approx([6, 5])
    assert all(pd.DataFrame(own).empty for own in (case.shells, case.plies, case.springs))
    # A strip of two like plies, 1 wide and 0.5 thick, is bent by 2 at its end. Beside it a spring is pulled by 7.
    corners = [[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0], [0, 5, 0], [1, 5, 0]]
    records = [
        *({"NODE": {"id": k, "xyz": xyz}} for k, xyz in enumerate(corners, 1)),
        {"ISOMATERIAL": {"matID": 1, "Emod": 1e4, "poisson": 0}},
        {"PLCOMP": {"secID": 1, "plies": [{"matID": 1, "T": 0.25, "theta": 0}] * 2}},
        {"QUADSHELL": {"elemID": 1, "nodes": [1, 2, 3, 4], "secID": 1}},
        {"SPRING": {"geoID": 2, "type": "axial", "K": 10}},
        {"ELEMENT": {"elemID": 2, "shape": "line2", "family": "spring", "nodes": [5, 6], "geoID": 2}},
        {"SUPPORT": {"nodes": [1, 4, 5], **dict.fromkeys(["ix", "iy", "iz", "irx", "iry", "irz"], 1)}},
        {"NODELOAD": {"loadCaseID": 1, "nodes": [2, 3], "my": 1}},
        {"NODELOAD": {"loadCaseID": 1, "nodes": 6, "fx": 7}},
    ]
    case = ferule.from_dict({"STRUCTURE": records}).solve().cases[0]
    assert pd.DataFrame(case.springs)["Fx"].tolist() == pytest.approx([7])
    assert pd.DataFrame(case.shells).loc[0, ["Nxx", "Mxx", "Myy"]].tolist() == pytest.approx([0, 2, 0], abs=1e-9)
    surface = 6 * 2 / 0.5**2
    stresses = pd.DataFrame(case.plies)[["bottom_s1", "top_s1"]].values
    assert stresses == pytest.approx(np.array([[-surface, 0], [0, surface]]), abs=1e-9)


def test_a_users_rule_file_reads_a_format():
    assert ferule.read("bracket.jib", rules="jib.pfr").solve().cases[0].displacement[2, 1] == pytest.approx(-2.5)


def test_a_brick_from_arrays_and_a_dict_stretches_by_hookes_law():
    top = np.array(CUBE)[:, 2] == 1
    mesh = ferule.from_arrays(
        CUBE, {"hex8": [range(8)]}, node_sets={"top": top, "foot": ~top}, element_sets={"all": [0]}
    )
    assert mesh.node_set("TOP").tolist() == [4, 5, 6, 7]
    records = [
        {"ISOMATERIAL": {"matID": 1, "Emod": "E", "poisson": np.float64(0)}},
        {"PROPERTY": {"set": "all", "material": 1}},
        {"SUPPORT": {"set": "foot", "ix": 1, "iy": 1, "iz": 1}},
        {"NODELOAD": {"loadCaseID": 1, "set": "top", "fz": 2.5e-1}},
    ]
    deck = ferule.from_dict({"parameters": {"E": 1e2}, "STRUCTURE": records}, mesh=mesh)
    case = deck.solve().cases[0]
    assert case.displacement[top, 2] == pytest.approx(0.01) and case.stress[0] == pytest.approx(
        [0, 0, 1, 0, 0, 0], abs=1e-12
    )
    deck.set("E", 50)
    assert deck.solve(quadratic=True).deck.blocks[0].shape == "hex20"
    assert ferule.sweep(deck, {"E": [1, 1e-7]})["max_displacement"] == pytest.approx([1, 1e7])


@pytest.mark.parametrize(
    ("blocks", "more", "cause"),
    [
        ({"hex8": [range(1, 9)]}, {}, "from 0 to 7"),
        ({"tri3": [[0, 1, -1]]}, {}, "from 0 to 7"),
        ({"tri3": [[0, 1.5, 2]]}, {}, "whole numbers"),
        ({"tri3": [[0, 1]]}, {}, "n by 3"),
        ({"brick": []}, {}, "no shape"),
        ({}, {"node_ids": [1] * 8}, "not valid"),
        ({}, {"element_sets": {"a": [0]}}, "rows of the set"),
    ],
)
def test_arrays_that_make_no_mesh_are_refused(blocks, more, cause):
    with pytest.raises(ferule.Error, match=cause):
        ferule.from_arrays(CUBE, blocks, **more)


def test_meshio_and_pyvista_get_what_they_read_from_our_files():
    blocks = {
        "hex8": [range(8)],
        "wedge6": [[0, 3, 1, 4, 7, 5]],
        "tet4": [[0, 1, 3, 4]],
        "pyramid5": [range(5)],
        "quad4": [range(4)],
    }
    deck = ferule.from_arrays(CUBE, blocks, node_ids=np.arange(8) * 2 + 1, element_sets={"two": [1, 4]})
    # Of a wedge in a VTU file, meshio takes the winding that VTK had before.
    deck.write("a.vtu")
    ours, theirs = deck.to_meshio(), meshio.read("a.vtu")
    theirs.cells[1].data = np.array([[0, 1, 3, 4, 5, 7]])
    assert [(own.type, own.data.tolist()) for own in ours.cells] == [
        (own.type, own.data.tolist()) for own in theirs.cells
    ]
    assert not ferule.diff(deck, ferule.from_meshio(ours)) and ferule.from_meshio(ours).element_set("two").tolist() == [
        1,
        4,
    ]
    grid = deck.to_pyvista()
    assert grid.compute_cell_sizes()["Volume"] == pytest.approx([1, 1 / 2, 1 / 6, 1 / 3, 0])
    assert grid["node_id"].tolist() == deck.nodes.id.tolist()


def test_results_follow_beam_theory_and_go_to_files_and_notebooks(sag):
    result = ferule.read("cantilever.yaml", set={"L": 6}).solve(
        modes=2, outputs={"sag": "-uz(3)"}, require="sag <= 1e-3"
    )
    case = result.cases[0]
    assert -case.displacement[2, 2] == result.outputs["sag"] == pytest.approx(sag(6), rel=0.01)
    assert abs(case.members["My"]).max() == pytest.approx(4905 * 6) and not result.limits[0].holds
    assert result.frequencies[0] == pytest.approx(result.frequencies[1]) and result.modes[0].displacement.shape == (
        3,
        3,
    )
    result.write("beam.vtu")
    assert pyvista.read("beam.vtu")["displacement 1"] == pytest.approx(result.to_pyvista()["displacement"], rel=1e-6)
    assert result.to_meshio().cell_data["von_mises"][0] == pytest.approx(case.von_mises)
    for shown in [result, result.deck]:
        assert shown._repr_html_().startswith("<iframe") and "<script" not in shown._repr_html_()
