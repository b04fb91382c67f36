//! Rules that run backwards: what their statements alone say of the fields that are written.

use crate::support::{Folder, Run};

const MESH: &str = r#"
    <rule keyword="@POINTS"><cards fields="id:positive [x y z]>xyz" builds="node"/></rule>
    <rule keyword="@RODS"><repeat><card fields="id:positive ends*2:positive"/>
      <element id="id" nodes="ends" shape="line2" family="truss"/></repeat></rule>"#;
const MESH_DECK: &str =
    "@POINTS\n1, 0.0, 0.0, 0.0\n2, 1.0, 0.0, 0.0\n3, 2.0, 0.0, 0.0\n@RODS\n1, 1, 2\n2, 2, 3\n";

/// Reads a deck by some rules, and writes its model by them again.
fn rewrite(rules: &str, deck: &str) -> (Folder, Run) {
    let head = r#"<formatInformation format="f" extensions="f"><keywords start="@"/><layout separator=","/></formatInformation>"#;
    let folder =
        Folder::with("f.pfr", format!("<format_description>{head}{MESH}{rules}</format_description>"));
    folder.write("a.f", format!("{MESH_DECK}{deck}"));
    folder.run("convert a.f a.json --rules f.pfr").succeeds();
    let run = folder.run("convert a.json b.f --to-rules f.pfr");
    (folder, run)
}

#[track_caller]
fn assert_rewritten(rules: &str, deck: &str, expected: &str) {
    let (folder, run) = rewrite(rules, deck);
    run.succeeds();
    let text = folder.read("b.f");
    assert!(text.contains(expected), "{text}");
}

#[track_caller]
fn assert_same(rules: &str, deck: &str) {
    assert_rewritten(rules, deck, deck)
}

fn output(steps: &str) -> String {
    format!(
        r#"<output><reverse rule="@POINTS" each="node"/><reverse rule="@RODS" each="element"/>{steps}</output>"#
    )
}

#[test]
fn a_force_is_written_freedom_by_freedom_in_the_formats_own_codes() {
    let rules = r#"<table name="ways"><row key="FX">1</row><row key="FY">2</row><row key="FZ">3</row>
        <row key="MX">4</row><row key="MY">5</row><row key="MZ">6</row></table>
      <rule keyword="@PUSH"><repeat><card fields="node:positive way:text kilos"/>
        <force nodes="node" freedom="lookup('ways', way)" value="1000 * kilos"/></repeat></rule>"#;
    assert_same(rules, "@PUSH\n3, FY, -2.0\n3, MZ, 0.5\n");
}

#[test]
fn a_vector_along_a_named_axis_is_written_component_by_component() {
    let rules = r#"<table name="axes"><row key="X">[1, 0, 0]</row><row key="Y">[0, 1, 0]</row><row key="DOWN">[0, 0, -1]</row></table>
      <rule keyword="@SNOW"><repeat><card fields="rod:positive axis:text:known(X Y DOWN) load"/>
        <lineLoad elements="rod" force="load * lookup('axes', axis)"/></repeat></rule>"#;
    assert_same(rules, "@SNOW\n2, X, 1.5\n2, DOWN, 4.0\n");
}

#[test]
fn a_field_that_chooses_between_records_gets_the_value_that_suits_the_row() {
    let rules = r#"<rule keyword="@SET"><card fields="id:positive of:text ids*:int"/>
        <if test="of == 'POINTS'"><group id="id" nodes="ids"/><else test="of == 'RODS'"/><group id="id" elements="ids"/></if>
      </rule>"#;
    let rules = format!("{rules}{}", output(r#"<reverse rule="@SET" each="group"/>"#));
    assert_same(&rules, "@SET\n4, RODS, 2\n@SET\n5, POINTS, 1, 3\n");
}

#[test]
fn a_factor_on_a_vector_is_one_and_a_field_that_must_repeat_another_does() {
    let rules = r#"<rule keyword="@PUSH"><repeat><card fields="node:positive again:int factor v*3"/>
        <notUnderstood when="again != node">a load between two points</notUnderstood>
        <force nodes="node" force="factor * v"/></repeat></rule>"#;
    assert_rewritten(rules, "@PUSH\n3, 3, 2.0, 1.0, 0.0, 3.0\n", "@PUSH\n3, 3, 1.0, 2.0, 0.0, 6.0\n");
}

#[test]
fn lists_that_are_zipped_are_taken_apart() {
    let rules = r#"<rule keyword="@TIE"><card fields="{a:int p:int u b:int q:int v}*"/>
        <equation nodes="zip(a, b)" freedoms="zip(p, q)" factors="zip(u, v)"/></rule>"#;
    assert_same(rules, "@TIE\n1, 1, 1.0, 2, 2, -0.5, 3, 3, 2.0");
}

#[test]
fn a_step_gives_a_value_to_an_attribute_of_the_record_and_the_rule_finds_its_fields() {
    let rules = r#"<rule keyword="@PUSH"><repeat><card fields="node:positive down"/>
        <force nodes="node" force="[0, 0, -down]"/></repeat></rule>"#;
    let steps =
        output(r#"<for each="case"><reverse rule="@PUSH" each="force">force = 2 * force</reverse></for>"#);
    let (folder, run) = rewrite(&format!("{rules}{steps}"), "@PUSH\n3, 4.0\n");
    run.fails_with(&["loads"]);
    folder.run("convert a.json b.f --to-rules f.pfr --allow-loss").succeeds();
    assert!(folder.read("b.f").ends_with("@PUSH\n3, 8.0\n"));
}

#[test]
fn a_set_that_a_rule_needs_is_made_for_the_row() {
    let rules = r#"<rule keyword="@SET"><card fields="id:positive ids*:int"/><group id="id" nodes="ids"/></rule>
      <rule keyword="@STIFF"><card fields="lead:positive set:positive"/><rigid reference="lead" nodeGroups="set"/></rule>"#;
    let steps =
        r#"<omit each="group"/><for each="rigid"><reverse rule="@SET"/><reverse rule="@STIFF"/></for>"#;
    let (folder, _) = rewrite(&format!("{rules}{}", output(steps)), "@SET\n1, 2, 3\n@STIFF\n1, 1\n");
    folder.run("convert a.json b.f --to-rules f.pfr --allow-loss").succeeds();
    let text = folder.read("b.f");
    let id = text.lines().last().and_then(|line| line.strip_prefix("1, ")).unwrap();
    assert!(text.contains(&format!("@SET\n{id}, 2, 3\n@STIFF\n")), "{text}");
}
