"""Each feature in each format. The decks are written by the columns of their manuals."""

import re
from dataclasses import dataclass

import pytest
from conftest import ROOT
from pygls.exceptions import JsonRpcException


@dataclass
class Deck:
    files: dict
    # A field of the main file that refers to what the second file defines: the place, the field's name and its text.
    use: str
    field: str
    id: str
    # The line of that definition, and that place with an id that leads nowhere.
    line: int
    dangling: str
    # A number in the second file, and its field's name.
    number: str
    number_field: str
    include: str
    new_id: str
    typed: str
    keyword: str
    laid_out: str
    touching: list
    options: dict | None = None

    @property
    def main(self):
        return next(iter(self.files))

    @property
    def part(self):
        return list(self.files)[1]


LSDYNA = Deck(
    {
        "car.k": """*KEYWORD
*PARAMETER
R   young   210000.0
*INCLUDE
parts/steel.k
*PART
Hood
         1         1         4
*SECTION_SHELL
         1
       1.5       1.5       1.5       1.5
*NODE
       1             0.0             0.0             0.0
       2100.000000000000-0.0000000000001             0.0
       3           100.0           100.0             0.0
*ELEMENT_SHELL
       1       1       1       2       3       3
*END
""",
        "parts/steel.k": "$ Steel\n*MAT_ELASTIC\n         4   7.85e-9    &young       0.3\n",
    },
    "         1         1         |4", "mid", "4", 3, "         1         1         5", "0.3", "pr", "parts/st|eel.k", "1234",
    "*MAT_EL", "*MAT_ELASTIC", "*MAT_ELASTIC\n$      mid        ro         e        pr",
    ["2", "100.000000000000", "-0.0000000000001", "0.0"],
)  # fmt: skip

NASTRAN = Deck(
    {
        "wing.bdf": """SOL 101
CEND
BEGIN BULK
INCLUDE 'parts/steel.bdf'
PSHELL         1       4     1.5
GRID           1              0.      0.      0.
GRID           2        100.0000-0.00001      0.
GRID           3            100.    100.      0.
CTRIA3         1       1       1       2       3
ENDDATA
""",
        "parts/steel.bdf": "$ Steel\nMAT1           4   2.1+5             0.3\n",
    },
    "PSHELL         1       |4", "mid1", "4", 2, "PSHELL         1       5", "0.3", "nu", "parts/st|eel", "1234",
    "MAT", "MAT1", "\n$            mid       e       g      nu     rho",
    ["GRID", "2", "100.0000", "-0.00001", "0."],
)  # fmt: skip

ABAQUS = Deck(
    {
        "job.inp": """*HEADING
*PARAMETER
young = 2 * 105000.0
*INCLUDE, INPUT=parts/steel.inp
*NODE
1, 0., 0., 0.
2,100.,-0.00001,0.
3, 100., 100., 0.
*ELEMENT, TYPE=S3, ELSET=Hood
1, 1, 2, 3
*SHELL SECTION, ELSET=Hood, MATERIAL=Steel
1.5
""",
        "parts/steel.inp": "** Steel\n*MATERIAL, NAME=Steel\n*ELASTIC\n<young>, 0.3\n",
    },
    "MATERIAL=|Steel", "material", "Steel", 2, "MATERIAL=Wood", "0.3", "nu", "parts/st|eel", "DP600",
    "*ELAS", "*ELASTIC", "*ELASTIC\n** e, nu",
    ["2", "100.", "-0.00001", "0."],
)  # fmt: skip

PAMCRASH = Deck(
    {
        "rod.pc": """PYVAR /        1
NAME Sizes
young = 210000.0
END_PYVAR
INCLU / parts/steel.inc
NODE  /        1              0.
NODE  /        2100.000000000000-0.0000000000001
BAR   /        1       1       1       2
PART  /        1     BAR       4
NAME Rod


       0.5
END_PART
""",
        "parts/steel.inc": "$ Steel\nMATER /        4     201\n\nNAME Elastic\n   <young>       0.3\n",
    },
    "BAR       |4", "idmat", "4", 2, "BAR       5", "0.3", "nu", "parts/st|eel", "1234",
    "NOD", "NODE /", "NODE  /",
    ["NODE  /", "2", "100.000000000000", "-0.0000000000001"],
)  # fmt: skip

OWN_RULES = """<format_description>
  <formatInformation format="acme" extensions="acm">
    <comment>!</comment><include>@READ</include><keywords start="@"/><layout length="6"/><formulas open="%"/>
  </formatInformation>
  <rule keyword="@LET"><card fields="name:text value"/><parameter name="name" value="value"/></rule>
  <rule keyword="@POINTS"><repeat><card builds="node" fields="id:positive [x y z]>xyz"/></repeat></rule>
  <rule keyword="@STUFF" doc="What bars are made of">
    <card fields="number:defines(material):positive stiffness squeeze=0.25"/>
    <doc field="squeeze">Poisson's ratio</doc>
    <material id="number" young="stiffness" poisson="squeeze"/>
  </rule>
  <rule keyword="@COAT" inert="it is paint"><card fields="layers:int stuff:material"/></rule>
</format_description>
"""

OWN = Deck(
    {
        "frame.acm": "@LET\nyoung 210000\n@READ parts/steel.acm\n@POINTS\n     1\n     2100.00-0.001\n@COAT\n     2     4\n",
        "parts/steel.acm": "! Steel\n@STUFF\n     4%young   0.3\n",
        "acme.pfr": OWN_RULES,
    },
    "     2     |4", "stuff", "4", 3, "     2     5", "0.3", "squeeze", "parts/st|eel", "1234",
    "@ST", "@STUFF", "@STUFF\n! numb stiff squee\n              0.25",
    ["2", "100.00", "-0.001"], {"rules": "acme.pfr"},
)  # fmt: skip

DECKS = {"lsdyna": LSDYNA, "nastran": NASTRAN, "abaqus": ABAQUS, "pamcrash": PAMCRASH, "own": OWN}
each_deck = pytest.mark.parametrize("deck", DECKS.values(), ids=DECKS)
with_parameters = pytest.mark.parametrize("deck", [LSDYNA, ABAQUS, PAMCRASH, OWN], ids=lambda deck: deck.main)


async def opened(start, deck, *names):
    editor = await start(deck.files, deck.options)
    for name in names:
        assert await editor.open(name) == []
    return editor


def line_of(text, piece):
    return text[: text.index(piece.replace("|", ""))].count("\n") + 1


def plain(snippet):
    return re.sub(r"\\(.)", r"\1", re.sub(r"\$\{\d+:?([^}]*)\}", r"\1", snippet))


@each_deck
async def test_faults_come_and_go_as_the_text_is_typed(start, deck):
    editor = await opened(start, deck, deck.main)
    faults = await editor.change(deck.main, deck.use.replace("|", ""), deck.dangling)
    wrong = re.findall(r"\w+", deck.dangling)[-1]
    assert [fault[:2] for fault in faults] == [(deck.main, wrong)] and "not defined" in faults[0][2]
    assert await editor.change(deck.main, deck.dangling, deck.use.replace("|", "")) == []


@each_deck
async def test_an_include_that_is_opened_alone_is_a_part_of_its_main_deck(start, deck):
    editor = await opened(start, deck, deck.part)
    faults = await editor.change(deck.part, deck.number, "0.x")
    assert (deck.part, "0.x") in [fault[:2] for fault in faults]
    await editor.change(deck.part, "0.x", deck.number)
    own = editor.texts[deck.part].split("\n")[deck.line - 1]
    faults = await editor.change(deck.part, own, own.replace(deck.id, "7" if deck.id == "4" else "Wood", 1))
    assert [fault[:2] for fault in faults] == [(deck.main, deck.id)]


@each_deck
async def test_hover_names_a_field_and_what_it_refers_to(start, deck):
    editor = await opened(start, deck, deck.main, deck.part)
    told = await editor.hover(deck.main, deck.use)
    assert told.startswith(f"{deck.field} of ") and f"{deck.part.removeprefix('parts/')}:" in told
    told = await editor.hover(deck.part, f"|{deck.number}")
    assert told.startswith(f"{deck.number_field} of ") and "Poisson" in told and "Default" in told


@each_deck
async def test_ids_and_includes_lead_to_their_definitions_and_back(start, deck):
    editor = await opened(start, deck, deck.main, deck.part)
    assert await editor.definition(deck.main, deck.use) == [(deck.part, deck.line, deck.id)]
    own = editor.texts[deck.part].split("\n")[deck.line - 1].replace(deck.id, f"|{deck.id}", 1)
    assert await editor.references(deck.part, own) == [(deck.main, line_of(deck.files[deck.main], deck.use), deck.id)]
    assert await editor.definition(deck.main, deck.include) == [(deck.part, 1, "")]
    line = line_of(deck.files[deck.main], deck.include)
    assert await editor.references(deck.main, deck.include) == [(deck.main, line, deck.part)]


@with_parameters
async def test_a_parameter_has_a_value_a_definition_and_uses(start, deck):
    editor = await opened(start, deck, deck.part, deck.main)
    assert "young = 210000" in await editor.hover(deck.part, "you|ng")
    assert await editor.definition(deck.part, "you|ng") == [
        (deck.main, line_of(deck.files[deck.main], "young"), "young")
    ]
    assert await editor.references(deck.main, "you|ng") == [
        (deck.part, line_of(deck.files[deck.part], "young"), "young")
    ]
    assert list(await editor.completion(deck.part, "you|ng")) == ["young"]
    renamed = await editor.rename(deck.part, "you|ng", "emod1")
    assert renamed == {name: deck.files[name].replace("young", "emod1") for name in [deck.main, deck.part]}


@each_deck
async def test_rename_changes_an_id_in_every_file_and_keeps_the_columns(start, deck):
    editor = await opened(start, deck, deck.main)
    old = deck.id.rjust(len(deck.new_id))
    use, own = deck.use.replace("|", ""), deck.files[deck.part].split("\n")[deck.line - 1]
    assert await editor.rename(deck.main, deck.use, deck.new_id) == {
        deck.main: deck.files[deck.main].replace(use, use.removesuffix(old) + deck.new_id),
        deck.part: deck.files[deck.part].replace(own, own.replace(old, deck.new_id, 1)),
    }


@each_deck
async def test_a_keyword_comes_with_its_cards_and_a_field_with_its_ids(start, deck):
    editor = await opened(start, deck, deck.main, deck.part)
    assert list(await editor.completion(deck.main, deck.use)) == [deck.id]
    editor.send_change(deck.part, "0.3\n", f"0.3\n{deck.typed}")
    item = (await editor.completion(deck.part, f"0.3\n{deck.typed}|"))[deck.keyword]
    assert deck.laid_out in plain(item.text_edit.new_text)
    assert editor.text_of(deck.part, item.text_edit.range) == deck.typed


@each_deck
async def test_fields_that_touch_have_other_colours(start, deck):
    editor = await opened(start, deck, deck.main, deck.part)
    tokens = await editor.colours(deck.main, "|-0.00")
    assert [text for text, _ in tokens] == deck.touching
    assert tokens[deck.touching.index(next(one for one in deck.touching if one[0] == "-"))][1] != next(
        kind for text, kind in tokens if text.startswith("100")
    )
    assert [kind for _, kind in await editor.colours(deck.part, "|Steel")] == ["comment"]


@each_deck
async def test_the_outline_has_each_record_with_its_lines(start, deck):
    editor = await opened(start, deck, deck.part)
    first = (await editor.outline(deck.part))[0]
    assert first.name.upper().endswith(f" {deck.id.upper()}") and first.range.start.line == 1
    folds = {"car.k": [(2, 3)], "wing.bdf": [], "job.inp": [(3, 4)], "rod.pc": [(2, 5)], "frame.acm": [(2, 3)]}
    assert await editor.folds(deck.part) == folds[deck.main]


async def test_rename_is_refused_where_renumber_would_refuse(start):
    editor = await opened(start, LSDYNA, "car.k")
    for place, new, cause in [
        ("       |2100", "3", "would get the id 3"),
        ("       |2100", "123456789", "does not fit"),
        (LSDYNA.use, "steel", "whole number"),
        ("you|ng", "a_very_long_name", "does not fit"),
    ]:
        with pytest.raises(JsonRpcException, match=cause):
            await editor.rename("car.k", place, new)
    faults = await editor.change("car.k", "*END", "*MY_OWN\n         4\n*END")
    assert faults == [("car.k", "*MY_OWN", "not understood: *MY_OWN")]
    with pytest.raises(JsonRpcException, match="could hide an id"):
        await editor.rename("car.k", LSDYNA.use, "5")


async def test_nodes_are_followed_from_elements_and_back(start):
    editor = await opened(start, LSDYNA, "car.k")
    assert await editor.definition("car.k", "1       |2       3") == [("car.k", 14, "2")]
    assert await editor.references("car.k", "\n       |3    ") == [("car.k", 17, "3")] * 2
    assert await editor.references("car.k", "Hood\n         |1") == [("car.k", 17, "1")]


async def test_a_blank_field_is_filled_in_its_columns(start):
    editor = await opened(start, LSDYNA, "car.k")
    await editor.change("car.k", "         1         1         4", "         1         1  ")
    item = (await editor.completion("car.k", "         1         1  |"))["4"]
    assert editor.edited("car.k", [item.text_edit]) == LSDYNA.files["car.k"]


async def test_a_local_parameter_has_the_value_of_its_file(start):
    use = "*MAT_ELASTIC\n{},1.0,&e,0.3\n"
    files = {
        "a.k": f"*KEYWORD\n*PARAMETER\nRe,100.0\n*INCLUDE\nb.k\n{use.format(1)}",
        "b.k": f"*PARAMETER_LOCAL\nRe,200.0\n{use.format(2)}",
    }
    editor = await start(files)
    for name, value, line in [("a.k", 100, 3), ("b.k", 200, 2)]:
        assert await editor.open(name) == []
        assert f"e = {value}," in await editor.hover(name, "&|e")
        assert await editor.definition(name, "&|e") == [(name, line, "e")]


async def test_an_id_of_a_part_is_sought_in_that_part(start):
    part = "*Part, name={0}\n*Node\n1, 0.\n2, {1}.\n*Element, type=T3D2\n{1}, 1, 2\n*End Part\n"
    instance = "*Instance, name=I{0}, part={0}\n*End Instance\n"
    text = (
        part.format("A", 5)
        + part.format("B", 6)
        + "*Assembly, name=All\n"
        + instance.format("A")
        + instance.format("B")
    )
    editor = await start({"a.inp": text + "*Nset, nset=Tip, instance=IB\n2,\n*End Assembly\n*Boundary\nIA.2, 1\n"})
    await editor.open("a.inp")
    assert await editor.definition("a.inp", "6, 1, |2") == [("a.inp", 11, "2")]
    assert await editor.definition("a.inp", "IB\n|2") == [("a.inp", 11, "2")]
    assert await editor.definition("a.inp", "IA.|2") == [("a.inp", 4, "2")]
    assert await editor.references("a.inp", "|2, 6.") == [("a.inp", 13, "2"), ("a.inp", 21, "2")]


async def test_a_file_of_bare_data_has_the_fields_of_the_keyword_that_includes_it(start):
    editor = await start({"a.inp": "*NODE, INPUT=nodes.txt\n", "nodes.txt": "1, 0., 7.\n"})
    assert await editor.open("nodes.txt") == []
    assert (await editor.hover("nodes.txt", "|7.")).startswith("y of *NODE")


async def test_a_rule_file_is_found_as_the_command_line_finds_it(start, monkeypatch):
    monkeypatch.setenv("FERULE_RULES", str(ROOT / "examples/jib.pfr"))
    editor = await start({"a.jib": (ROOT / "examples/bracket.jib").read_text()})
    assert await editor.open("a.jib") == []
    assert await editor.definition("a.jib", "    2    2    |3") == [("a.jib", 6, "3")]
