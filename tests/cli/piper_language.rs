//! Each construct of PIPER's rule language, used as its manual describes it.

use crate::support::Folder;
use ferule::model::*;

const COMMAS: &str = "<comment>$ #</comment><include>READ</include><separator>,</separator>";

fn variable(name: &str) -> String {
    format!("<variable name=\"{name}\"/>")
}

/// An element that holds a variable.
fn with(element: &str, name: &str) -> String {
    format!("<{element}>{}</{}>", variable(name), element.split(' ').next().unwrap())
}

/// A `parseRule` of a variable, or else of the current line. Each parse is a variable, a format and attributes.
fn parses(from: Option<&str>, all: &[(&str, &str, &str)]) -> String {
    let one = |(name, format, more): &(&str, &str, &str)| {
        format!("<parse format=\"{format}\" {more}><variableAssign name=\"{name}\"/></parse>")
    };
    let subject = from.map_or("<curLine/>".to_owned(), variable);
    format!("<parseRule>{subject}{}</parseRule>", all.iter().map(one).collect::<String>())
}

/// A rule for a keyword whose lines each hold an id and then a list.
fn block(keyword: &str, format: &str, count: usize, statements: &str) -> String {
    let list = format!(r#"offset="1" length="0" repeat="{count}""#);
    format!(
        r#"<rule keyword="{keyword}"><nextLine/><doWhile><condition><notfind value="/" pos="start"><curLine/></notfind></condition>
           <body>{}{statements}<nextLine/></body></doWhile></rule>"#,
        parses(None, &[("id", "UIpos", r#"offset="0" length="0""#), ("list", format, &list)])
    )
}

fn node() -> String {
    format!("<objectNode>{}{}</objectNode>", with("setId", "id"), with("setCoord", "list"))
}

fn nodes() -> String {
    block("/N", "F", 3, &node())
}

fn elements(dimension: u8) -> String {
    let object = format!(
        "<objectElement{dimension}D>{}{}</objectElement{dimension}D>",
        with("setId", "id"),
        with("setElemDef", "list")
    );
    block(&format!("/E{dimension}"), "UI", 8, &object)
}

fn group(kind: &str, inside: &str) -> String {
    format!("<objectGroup type=\"{kind}\">{inside}</objectGroup>")
}

const CUBE: &str = "/N\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";

fn folder(information: &str, rules: &str, deck: &str) -> Folder {
    let folder = Folder::with("deck.txt", deck);
    let head = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE format_description SYSTEM \"ParsingRules.dtd\">";
    let information = format!("<formatInformation format=\"Ours\">{information}</formatInformation>");
    folder
        .write("ours.pfr", format!("{head}\n<format_description>{information}{rules}</format_description>"));
    folder
}

#[track_caller]
fn model_in(folder: &Folder) -> Model {
    let mut options = ferule::ReadOptions::default();
    options.rules = Some(folder.path("ours.pfr"));
    ferule::read(folder.path("deck.txt"), &options).unwrap_or_else(|error| panic!("{error}")).model
}

#[track_caller]
fn model(information: &str, rules: &str, deck: &str) -> Model {
    model_in(&folder(information, rules, deck))
}

fn ids(model: &Model, nodes: &[NodeIndex]) -> Vec<u64> {
    nodes.iter().map(|node| model.nodes.id[node.row()].0).collect()
}

#[test]
fn parse_takes_columns_or_separated_fields_once_or_repeatedly() {
    let columns = " 3100042         1.25000        -7.50000           12.75";
    for (separator, line, attributes, expected) in [
        (
            "",
            "       2.5      0.25        -4",
            r#"separator="none" repeat="1" offset="10" length="10""#,
            [0.25, 0.0, 0.0],
        ),
        (
            "<separator>|</separator>",
            "2.5,0.25,-4",
            r#"separator="," repeat="1" offset="1" length="0""#,
            [0.25, 0.0, 0.0],
        ),
        ("<separator>,</separator>", "2.5,0.25,-4", r#"repeat="1" offset="1" length="0""#, [0.25, 0.0, 0.0]),
        ("", columns, r#"separator="none" repeat="3" offset="8" length="16""#, [1.25, -7.5, 12.75]),
        ("", columns, r#"separator="none" repeat="2" offset="24" length="16""#, [-7.5, 12.75, 0.0]),
        (
            "",
            "31,1.25,-7.5,12.75",
            r#"separator="none" repeat="3" offset="1" length="0""#,
            [1.25, -7.5, 12.75],
        ),
        (
            "<separator>ws</separator>",
            " 31  1.25\t-7.5 12.75",
            r#"repeat="3" offset="1" length="0""#,
            [1.25, -7.5, 12.75],
        ),
        ("", "1.5 xx2.5 xx3.5 xx", r#"repeat="3" offset="0" length="4" offsetrepeat="2""#, [1.5, 2.5, 3.5]),
        ("", "1.5,x,2.5,x,3.5", r#"repeat="3" offset="0" length="0" offsetrepeat="2""#, [1.5, 2.5, 3.5]),
    ] {
        let node = format!("<objectNode><setId>1</setId>{}</objectNode>", with("setCoord", "list"));
        let rule = format!(
            "<rule keyword=\"/N\"><nextLine/>{}{node}</rule>",
            parses(None, &[("list", "F", attributes)])
        );
        assert_eq!(model(separator, &rule, &format!("/N\n{line}\n")).nodes.xyz, [expected], "{attributes}");
    }
}

#[test]
fn a_keyword_that_heads_every_record_is_parsed_on_its_own_line() {
    let fields =
        [("id", "UIpos", r#"offset="8" length="8""#), ("list", "F", r#"offset="16" length="16" repeat="3""#)];
    let rule = format!("<rule keyword=\"NODE \">{}{}</rule>", parses(None, &fields), node());
    let line = |id: u32| format!("NODE  / {id:8}{:16}{:16}{:16}\n", -0.5, id, 9.25);
    let nodes =
        model("<comment>$ #</comment>", &rule, &format!("$ one\n{}# two\n{}", line(41), line(12345678)))
            .nodes;
    assert_eq!(
        (nodes.id, nodes.xyz),
        (vec![NodeId(41), NodeId(12345678)], vec![[-0.5, 41.0, 9.25], [-0.5, 12345678.0, 9.25]])
    );
}

#[test]
fn between_blanks_a_keyword_may_be_indented() {
    let fields =
        [("id", "UIpos", r#"offset="1" length="0""#), ("list", "F", r#"offset="2" length="0" repeat="3""#)];
    let rule = format!("<rule keyword=\"POINT\">{}{}</rule>", parses(None, &fields), node());
    let model = model("<separator>ws</separator>", &rule, "POINT 1 0 0 1\n  POINT  2\t0 0 2\n");
    assert_eq!(model.nodes.xyz, [[0.0, 0.0, 1.0], [0.0, 0.0, 2.0]]);
}

#[test]
fn a_text_variable_is_parsed_in_turn() {
    let rest = parses(None, &[("text", "C", r#"separator=";" offset="1" length="0""#)]);
    let inner = parses(
        Some("text"),
        &[("id", "UI", r#"offset="0" length="2""#), ("list", "F", r#"offset="2" length="4" repeat="2""#)],
    );
    let nodes =
        model("", &format!("<rule keyword=\"/N\">{rest}{inner}{}</rule>", node()), "/N;17 0.5-2.5\n").nodes;
    assert_eq!((nodes.id, nodes.xyz), (vec![NodeId(17)], vec![[0.5, -2.5, 0.0]]));
}

#[test]
fn comments_are_passed_over_and_both_kinds_of_include_are_followed() {
    let file = parses(None, &[("path", "C", r#"offset="0" length="80""#)]);
    let own = format!(
        "<rule keyword=\"/LOAD\"><nextLine/>{file}<objectModelFile>{}</objectModelFile></rule>",
        with("setFile", "path")
    );
    let folder = folder(
        COMMAS,
        &(nodes() + &own),
        "READ a.txt\nREAD\nb.txt\n/LOAD\n$ next\nsub/c.txt\n/N\n$ x\n4,0,0,0\n# y\n5,0,0,0",
    );
    for (name, id) in [("a.txt", 1), ("b.txt", 2), ("sub/c.txt", 3)] {
        folder.write(name, format!("/N\n{id},0,0,0\n"));
    }
    assert_eq!(model_in(&folder).nodes.id, [1, 2, 3, 4, 5].map(NodeId));
}

#[test]
fn elements_take_their_shape_from_their_distinct_nodes_in_the_stated_order() {
    let components =
        "<meshComponent><componentNode>/N</componentNode><componentElement1D>/E1</componentElement1D>
        <componentElement2D>/E2</componentElement2D><componentElement3D>/E3</componentElement3D>
        <elementOrdering><penta>1 2 5 4 3 6</penta><quad>1 2 4 3</quad></elementOrdering></meshComponent>";
    let deck = "/E1\n1,1,2,5\n/E2\n1,1,2,4,3\n2,1,2,3,3\n/E3\n1,1,2,3,4,5,6,7,8\n2,1,2,3,4,5,5,8,8\n3,1,2,4,5,5,5,5,5\n4,1,2,3,4,5\n";
    let model = model(
        COMMAS,
        &[components.into(), nodes(), elements(1), elements(2), elements(3)].concat(),
        &(CUBE.to_owned() + deck),
    );
    let found: Vec<_> =
        model.elements().map(|element| (element.block.shape.name(), ids(&model, element.nodes()))).collect();
    let expected: [(&str, &[u64]); 7] = [
        ("line2", &[1, 2]),
        ("tri3", &[1, 2, 3]),
        ("quad4", &[1, 2, 3, 4]),
        ("tet4", &[1, 2, 4, 5]),
        ("pyramid5", &[1, 2, 3, 4, 5]),
        ("wedge6", &[1, 2, 5, 4, 3, 8]),
        ("hex8", &[1, 2, 3, 4, 5, 6, 7, 8]),
    ];
    assert_eq!(found, expected.map(|(shape, nodes)| (shape, nodes.to_vec())));
}

#[test]
fn find_notfind_and_equal_test_the_line_or_a_variable() {
    let word = parses(None, &[("word", "C", r#"offset="4" length="0""#)]);
    for (test, expected) in [
        (r#"<find value="2" pos="start"><curLine/></find>"#, &[2][..]),
        (r#"<find value="2" pos="any"><curLine/></find>"#, &[2, 3]),
        (r#"<find value="top" pos="any"><variable name="word"/></find>"#, &[1, 2]),
        (r#"<notfind value="2" pos="start"><curLine/></notfind >"#, &[1, 3]),
        (r#"<notfind value=" top " pos="any"><variable name="word"/></notfind >"#, &[3]),
        (r#"<equal value="3,2,0,0,base"><curLine/></equal >"#, &[3]),
        (r#"<equal value=" top "><variable name="word"/></equal >"#, &[1]),
    ] {
        let rule = block(
            "/N",
            "F",
            3,
            &format!("{word}<doIf><condition>{test}</condition><body>{}</body></doIf>", node()),
        );
        let found = model(COMMAS, &rule, "/N\n1,0,0,0,top\n2,1,0,0,stop\n3,2,0,0,base\n").nodes.id;
        assert_eq!(found.iter().map(|id| id.0).collect::<Vec<_>>(), expected, "{test}");
    }
}

#[test]
fn generated_ids_are_walked_by_for_each_into_a_group_with_an_appended_name() {
    let fields = [
        ("name", "C", r#"offset="1" length="0""#),
        ("a", "UI", r#"offset="2" length="0""#),
        ("b", "UI", r#"offset="3" length="0""#),
    ];
    let rule = format!(
        r#"<rule keyword="/G">{}<append value="_Ends">{}<variableAssign name="full"/></append>
           <generateId>{}{}<variableAssign name="ids"/></generateId>
           <forEach>{}<variableAssign name="one"/><condition><notfind value="x"><curLine/></notfind></condition><body>{}</body></forEach>
           <clearVar>{}</clearVar>{}</rule>"#,
        parses(None, &fields),
        variable("name"),
        with("start", "a"),
        with("end", "b"),
        variable("ids"),
        group("Node", &(with("setName", "full") + &with("addInGroup", "one"))),
        variable("ids"),
        group("Node", &(with("setName", "name") + &with("addInGroup", "ids"))),
    );
    let model = model(COMMAS, &(nodes() + &rule), &format!("{CUBE}/G,Top,5,8\n/G,Box,1,2\n"));
    let groups: Vec<_> =
        model.groups.iter().map(|group| (group.label.to_string(), ids(&model, &group.nodes))).collect();
    assert_eq!(
        groups,
        [("Top_Ends".into(), vec![5, 6, 7, 8]), ("Top".into(), vec![]), ("Box".into(), vec![])]
    );
}

#[test]
fn groups_hold_elements_are_parts_and_gather_the_groups_of_other_keywords() {
    let components = "<meshComponent><componentElement3D>/E3</componentElement3D><componentGElement3D>/PART /SET</componentGElement3D>
        <componentGGroup>/ALL</componentGGroup></meshComponent>";
    let (id, members) = (with("setId", "id"), with("addInGroup", "list"));
    let rules = [
        components.into(),
        nodes(),
        elements(3),
        block(
            "/PART",
            "UI",
            4,
            &group("Element3D", &format!("{id}<setName>Lid</setName><setPart>true</setPart>{members}")),
        ),
        block("/SET", "UI", 4, &group("Element3D", &format!("{id}{members}"))),
        block(
            "/ALL",
            "UI",
            4,
            &group(
                "Group",
                &format!("{id}<addInGroup><sourceId>/SET</sourceId>{}</addInGroup>", variable("list")),
            ),
        ),
    ];
    let deck = "/E3\n11,1,2,4,5\n12,2,3,4,7\n13,2,5,6,7\n/ALL\n9,1\n/PART\n1,11\n/SET\n1,12\n1,13\n";
    let model = model(COMMAS, &rules.concat(), &(CUBE.to_owned() + deck));
    let all = model.groups.iter().find(|group| group.label.id == Some(9)).unwrap();
    assert_eq!(all.elements, [ElementIndex(1), ElementIndex(2)]);
    let parts: Vec<_> = model
        .elements()
        .map(|element| element.part().map(|part| model.parts[part.row()].label.to_string()))
        .collect();
    assert_eq!(parts, [Some("Lid".to_owned()), None, None]);
}

#[test]
fn a_frame_stands_on_points_or_on_nodes() {
    let frame = |kind: &str, format: &str, count: usize, [first, second]: [&str; 2]| {
        let at = [0, 1, 2].map(|k| format!(r#"offset="{}" length="0" repeat="{count}""#, 1 + k * count));
        let points = parses(None, &[("o", format, &at[0]), ("a", format, &at[1]), ("p", format, &at[2])]);
        let [origin, axis, plane] = [("setOrigin", "o"), ("setFirstAxis", "a"), ("setPlane", "p")]
            .map(|(setter, name)| with(&format!("{setter}{kind}"), name));
        format!(
            "{points}<objectFrame>{}<setName>Hip</setName>{origin}<setFirstDirection>{first}</setFirstDirection>{axis}\
             <setSecondDirection>{second}</setSecondDirection>{plane}</objectFrame>",
            with("setId", "id")
        )
    };
    let rules = nodes()
        + &block("/P", "F", 1, &frame(" type=\"coord\"", "F", 3, ["X", "Y"]))
        + &block("/Q", "UI", 1, &frame("", "UI", 1, ["Z", "X"]));
    let frames = model(COMMAS, &rules, &format!("{CUBE}/P\n1, 1,1,1, 1,3,1, 0,2,1\n/Q\n2,1,2,4\n")).frames;
    assert_eq!(
        (frames[0].origin, frames[0].axes),
        ([1.0; 3], [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]])
    );
    assert_eq!(
        (frames[1].label.to_string(), frames[1].axes),
        ("Hip".into(), [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]])
    );
}

#[test]
fn a_joint_leaves_its_stated_or_its_usual_freedoms() {
    for (kind, stated, free) in [
        ("REVOLUTE", "<setDof>0 0 0 0 0 1</setDof>", &[5][..]),
        ("REVOLUTE", "", &[3]),
        ("SPHERICAL", "", &[3, 4, 5]),
    ] {
        let second = parses(None, &[("axis", "UI", r#"offset="2" length="0""#)]);
        let inside = [
            with("setId", "id"),
            format!("<setType>{kind}</setType>"),
            with("setCenter", "list"),
            with("setAxis", "axis"),
        ];
        let rule =
            block("/J", "UI", 1, &format!("{second}<objectJoint>{}{stated}</objectJoint>", inside.concat()));
        let joint = &model(COMMAS, &(nodes() + &rule), &format!("{CUBE}/J\n1,3,7\n")).joints[0];
        assert_eq!(
            (joint.centre, joint.free.iter().map(Freedom::index).collect::<Vec<_>>()),
            (NodeIndex(2), free.to_vec())
        );
    }
}

#[test]
fn a_parameter_is_named_by_its_keyword_id_and_type() {
    let object = format!(
        "<objectParameter>{}<setValue><type>Stiffness</type>{}</setValue></objectParameter>",
        with("setId", "id"),
        with("value", "list")
    );
    let parameters = model(COMMAS, &block("/MAT", "F", 1, &object), "/MAT\n4,1.5e3\n").parameters;
    assert_eq!(parameters, [Parameter { name: "MAT.4.Stiffness".into(), value: 1500.0 }]);
}

#[test]
fn the_longest_keyword_wins_and_only_at_the_end_of_a_word() {
    let model = model(
        COMMAS,
        &(nodes() + &block("/N_FAR", "F", 2, &node())),
        "/N_FAR\n1,1,2,3\n/N_OTHER\n2,0,0,0\n/n\n3,1,2,3",
    );
    assert_eq!(model.nodes.xyz, [[1.0, 2.0, 0.0], [1.0, 2.0, 3.0]]);
    assert_eq!(model.not_understood[0].name, "/N_OTHER");
}

#[test]
fn a_loop_that_stays_on_a_line_is_stopped_and_reported() {
    let never = r#"<doIf><condition><find value="never"><curLine/></find></condition><body><nextLine/></body></doIf>"#;
    let rule = format!(
        r#"<rule keyword="/N"><doWhile><condition><find value="N"><curLine/></find></condition><body>{never}</body></doWhile></rule>"#
    );
    folder(COMMAS, &rule, CUBE)
        .run("check deck.txt --rules ours.pfr")
        .fails_with(&["makes no progress", "deck.txt:1:"]);
}
