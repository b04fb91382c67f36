"""Texts that are not plain ASCII, large ones, YAML models and rule files."""

import pytest
from conftest import ROOT
from lsprotocol import types as lsp
from test_formats import LSDYNA, OWN, OWN_RULES, plain


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
async def test_columns_are_counted_in_utf_16(start, line_end, mark):
    text = "*SHELL SECTION, ELSET=Tür😀, MATERIAL=Steel\n1.\n*ELSET, ELSET=Tür😀\n*MATERIAL, NAME=Steel\n"
    editor = await start({"a.inp": mark + text.replace("\n", line_end)})
    await editor.open("a.inp")
    assert await editor.references("a.inp", "NAME=|Steel") == [("a.inp", 1, "Steel")]
    assert ("a.inp", "Wood") in [fault[:2] for fault in await editor.change("a.inp", "Steel", "Wood")]
    assert [text for text, _ in await editor.colours("a.inp", "|Wood")] == ["*SHELL SECTION", "Tür😀", "Wood"]


async def test_columns_are_counted_in_bytes_for_an_editor_that_prefers_that(start):
    editor = await start(
        {"a.inp": "*ELSET, ELSET=😀\n*SHELL SECTION, ELSET=😀, MATERIAL=Wood\n1.\n"}, client="neovim@v0.11.0"
    )
    assert editor.offer.position_encoding == "utf-8"
    await editor.open("a.inp")
    assert [one.range.start.character for one in editor.faults["a.inp"] if "ood" in one.message.lower()] == [37]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
async def test_an_include_may_be_stored_in_another_encoding(start, encoding):
    editor = await start({"a.inp": "*INCLUDE, INPUT=b.inp\n*MATERIAL, NAME=Steel\n"})
    editor.write({"b.inp": "*SHELL SECTION, ELSET=Türgröße, MATERIAL=Steel\n1.\n*ELSET, ELSET=Türgröße\n"}, encoding)
    await editor.open("a.inp")
    assert await editor.references("a.inp", "|Steel") == [("b.inp", 1, "Steel")]
    assert (await editor.rename("a.inp", "|Steel", "Iron"))["b.inp"] == editor.texts["b.inp"].replace("Steel", "Iron")


async def test_columns_of_a_latin_1_file_are_its_bytes_while_it_is_open(start):
    editor = await start({})
    editor.write({"a.k": "*PARAMETER\nC    titleTürgrößeääR    young       7.0\n*MAT_ELASTIC\n1,1.,&young\n"}, "cp1252")
    assert await editor.open("a.k") == []
    assert await editor.definition("a.k", "&you|ng") == [("a.k", 2, "young")]


async def test_an_include_that_another_program_changes_is_read_again(start):
    editor = await start(LSDYNA.files)
    assert await editor.open("car.k") == []
    editor.write({"parts/steel.k": "*MAT_ELASTIC\n5,1.,1.\n"})
    await editor.until(editor.marked)
    assert [fault[:2] for fault in editor.marked()] == [("car.k", "4")]
    editor.client.text_document_did_close(lsp.DidCloseTextDocumentParams(editor.document("car.k")))
    await editor.until(lambda: not editor.marked())


async def test_deep_in_a_long_keyword_a_record_of_two_lines_is_kept_in_step(start):
    nodes = "".join(f"{k:8}{k // 2:16}{k % 2:16}\n" for k in range(1, 10_004))
    shells = "".join(
        f"{k:8}{1:8}{k:8}{k + 2:8}{k + 1:8}{k + 1:8}\n{k:14}.5{2:16}{2:16}{2:16}\n" for k in range(1, 10_001)
    )
    editor = await start({"a.k": f"*KEYWORD\n*NODE\n{nodes}*ELEMENT_SHELL_THICKNESS\n{shells}*END\n"})
    await editor.open("a.k")
    for k in [9000, 9001]:
        assert (await editor.hover("a.k", f" |{k}.5")).startswith("thic1 of")
        assert await editor.definition("a.k", f"{k:8}{1:8}    |{k}") == [("a.k", k + 2, str(k))]
    # The model is so large that the answer does not wait for the check.
    editor.send_change("a.k", "*NODE\n", "$ One more line\n*NODE\n")
    assert (await editor.hover("a.k", " |9000.5")).startswith("thic1 of")


async def test_a_yaml_model_has_faults_hover_and_completion(start):
    editor = await start({"a.yaml": (ROOT / "examples/cantilever.yaml").read_text(), "ci.yaml": "jobs: [1\n"})
    assert await editor.open("a.yaml") == [] and await editor.open("ci.yaml") == []
    assert await editor.hover("a.yaml", "T: wa|ll") == "Parameter wall = 0.01"
    assert "Young" in await editor.hover("a.yaml", "Em|od")
    assert [fault[1] for fault in await editor.change("a.yaml", "nodeID: 3", "nodeID: 9")] == ["9"]
    assert await editor.change("a.yaml", "  - NODELOAD", "  - PIPE: {geoID: 2, \n  - BE\n  - NODELOAD")
    assert {"D_o", "T"} <= set(await editor.completion("a.yaml", "geoID: 2, |"))
    beam = (await editor.completion("a.yaml", "- BE|\n"))["BEAM"]
    assert plain(beam.text_edit.new_text) == "BEAM: {nodes: , elemID: }"
    assert set(await editor.completion("a.yaml", "type: |elastic")) == {"elastic", "plastic"}
    assert "units" in await editor.completion("a.yaml", "\n|title")


async def test_a_yaml_library_is_a_part_of_the_model_that_includes_it(start):
    main = "units: {length: m, force: N}\ninclude: [lib.yaml]\nparameters: {L: 4000 mm}\nSTRUCTURE: []\n"
    editor = await start({"a.yaml": main, "lib.yaml": "STRUCTURE:\n  - NODE:\n      id: 1\n      xyz: [L, 0, 0]\n"})
    assert await editor.open("lib.yaml") == []
    assert await editor.hover("lib.yaml", "[|L") == "Parameter L = 4 m"
    assert "rotID" in await editor.completion("lib.yaml", "|xyz")


async def test_a_rule_file_has_faults_hover_and_completion(start):
    editor = await start({"acme.pfr": OWN_RULES})
    assert await editor.open("acme.pfr") == []
    assert (await editor.hover("acme.pfr", "yo|ung=")).startswith("young of <material>\nYoung")
    assert "comment" in await editor.hover("acme.pfr", "<com|ment>")
    faults = await editor.change("acme.pfr", "poisson=", "poison=")
    assert len(faults) == 1 and 'did you mean "poisson"' in faults[0][2]
    assert await editor.change("acme.pfr", '<doc field="squeeze">', '<ca\n<material \n<doc field="squeeze">')
    assert {"card", "material"} <= set(await editor.completion("acme.pfr", "<ca|\n"))
    assert {"density", "when"} <= set(await editor.completion("acme.pfr", "<material |\n"))


async def test_a_chapter_is_checked_with_its_folder(start):
    chapter = '<chapter><rule keyword="@MORE"><card fields="a:material"/></rule></chapter>'
    editor = await start({"acme/format.pfr": OWN_RULES, "acme/more.pfr": chapter})
    assert await editor.open("acme/more.pfr") == []
    assert [fault[0] for fault in await editor.change("acme/more.pfr", "a:material", "a:nothing")] == ["acme/more.pfr"]


async def test_a_deck_follows_its_rule_file_once_that_is_saved(start):
    editor = await start(OWN.files, OWN.options)
    assert await editor.open("frame.acm") == []
    editor.write({"acme.pfr": OWN_RULES.replace("layers:int", "layers:material")})
    editor.client.text_document_did_save(lsp.DidSaveTextDocumentParams(editor.document("acme.pfr")))
    await editor.until(editor.marked)
    assert [fault[:2] for fault in editor.marked()] == [("frame.acm", "2")]
