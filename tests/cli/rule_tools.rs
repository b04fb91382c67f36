//! `ferule rules` and `--trace`: what a rule file's author works with.

use crate::support::{Folder, Run, assert_near, motion, repository_file};

/// A rule file whose fourth line is `line`.
fn rule_file(line: &str) -> String {
    format!(
        "<format_description>\n<formatInformation format=\"t\"><separator>,</separator></formatInformation>\n\
         <rule keyword=\"@A\"><skip/></rule>\n{line}\n</format_description>\n"
    )
}

/// A folder with the file of `ferule rules new acme`, and a bar with EA/L = 1e7 under a pull of 500.
fn starter() -> Folder {
    let bar = "@POINTS\n7, 0, 0, 0\n8, 2, 0, 0\n@BARS\n1, 4, 7, 8\n@PARTS\n4, 1e-4, 2e11\n@HOLD\n7, 123\n8, 23\n@PUSH\n8, 500\n";
    let folder = Folder::with("bar.acme", bar);
    folder.run("rules new acme").succeeds();
    folder
}

#[test]
fn every_shipped_rule_has_an_example_and_every_example_passes() {
    let folder = Folder::new();
    let list = folder.run("rules list").succeeds().stdout;
    assert_eq!(list.lines().count(), ferule_rules::SHIPPED.len());
    for format in list.lines().filter_map(|line| line.split(' ').next()) {
        folder.write("copy.pfr", folder.run(&format!("rules show {format}")).succeeds().stdout);
        let run = folder.run("rules test copy.pfr").succeeds();
        assert!(
            run.stderr.is_empty() && run.stdout.contains(" 0 fail, 0 rules have none"),
            "{format}: {}",
            run.stderr
        );
    }
}

#[test]
fn the_reference_and_the_dtd_are_those_of_the_loader() {
    for (command, file) in
        [("rules reference", "docs/rule-reference.md"), ("rules reference --dtd", "rules/ParsingRules.dtd")]
    {
        let is_current = Folder::new().run(command).succeeds().stdout.as_bytes() == repository_file(file);
        assert!(is_current, "renew it with `cargo run -- {command} > {file}`");
    }
}

#[test]
fn check_finds_each_mistake_at_its_line() {
    let in_rule = |statements: &str| format!("<rule keyword=\"@B\">{statements}</rule>");
    let parse =
        r#"<parseRule><curLine/><parse format="F" length="8"><variableAssign name="x"/></parse></parseRule>"#;
    for (line, cause) in [
        (in_rule("<crad/>"), r#"cannot hold <crad>; did you mean "card"?"#),
        (
            in_rule(r#"<card><field name="x" lenght="8"/></card>"#),
            r#"no attribute "lenght"; did you mean "length"?"#,
        ),
        (in_rule(r#"<card><field name="x" format="G"/></card>"#), "must be one of: C, F, UI"),
        (
            in_rule(r#"<card><field name="young"/></card><material id="1" young="yuong"/>"#),
            r#""yuong" is read before it is set; did you mean "young"?"#,
        ),
        (
            in_rule(&format!(r#"<objectNode><setId><variable name="x"/></setId></objectNode>{parse}"#)),
            r#""x" is read before it is set"#,
        ),
        (
            in_rule(r#"<card><field name="e" format="C"/></card><material id="1" young="e"/>"#),
            "type mismatch: the young of a material",
        ),
        (
            in_rule(&format!(
                r#"{parse}<append value="a"><variable name="x"/><variableAssign name="y"/></append>"#
            )),
            "type mismatch: <append> needs text",
        ),
        (
            in_rule(r#"<card><field name="x" length="8"/><field name="y" offset="4" length="8"/></card>"#),
            "overlaps",
        ),
        (
            "<meshComponent><componentNode>@N</componentNode></meshComponent>".into(),
            "lists @N, which has no rule",
        ),
        (in_rule("<repeat><set>x = 1</set></repeat>"), "this loop cannot advance"),
        (
            in_rule(r#"<doWhile><condition><find value="a"><curLine/></find></condition><body/></doWhile>"#),
            "this loop cannot advance",
        ),
        (in_rule(r#"<match text="line()" pattern="(a" into="x"/>"#), "this regex is wrong"),
        (in_rule("<set>x = 1 +</set>"), "is no expression"),
        (in_rule("<set>x = sqr(2)</set>"), r#"no function "sqr"; did you mean "sqrt"?"#),
        (in_rule(r#"<use fragment="none"/>"#), r#"no fragment "none""#),
        (in_rule(r#"<example gives="node: xzy == 1">@B</example>"#), r#"did you mean "xyz"?"#),
        (r#"<rule keyword="@A"><skip/></rule>"#.into(), "@A has two rules"),
        ("<rule keyword=\"@B\"></rul>".into(), "not well-formed XML"),
    ] {
        Folder::with("t.pfr", rule_file(&line)).run("rules check t.pfr").fails_with(&[cause, "t.pfr:4:"]);
    }
}

#[test]
fn an_entity_is_never_expanded_or_fetched() {
    let head = "<!DOCTYPE format_description [<!ENTITY more SYSTEM \"more.txt\">]>";
    let folder = Folder::with(
        "t.pfr",
        head.to_owned() + &rule_file("<table name=\"t\"><row key=\"a\">&more;</row></table>"),
    );
    folder.write("more.txt", "1");
    folder.run("rules check t.pfr").fails_with(&["&more;", "not expanded"]);
}

#[test]
fn a_new_rule_file_passes_its_tests_and_solves_a_bar() {
    let folder = starter();
    assert!(folder.run("rules test acme.pfr").succeeds().stdout.contains("5 examples pass"));
    assert_near(motion(&folder.run("solve bar.acme --rules acme.pfr --json").json(), 0, 8)[0], 5e-5, 1e-12);
    folder.run("rules new acme").fails_with(&["exists"]);
    for format in folder.run("rules list").stdout.lines().filter_map(|line| line.split(' ').next()) {
        folder.run(&format!("rules new our-{format} --extends {format}")).succeeds();
        folder.run(&format!("rules check our-{format}.pfr")).succeeds();
    }
    folder.run("rules test our-lsdyna.pfr").succeeds();
}

#[test]
fn an_example_that_fails_says_what_it_gave() {
    let folder = starter();
    let original = folder.read("acme.pfr");
    for (from, to, said) in [
        ("7, 1.0, 2.0, 0.5", "7, 1.0, 2.5, 0.5", "it gives node: id = 7, xyz = [1, 2.5, 0.5]"),
        ("7, 1.0, 2.0, 0.5", "7, 1.0, 2.0, 0.5, 9", "further fields of @POINTS"),
        ("      @POINTS\n      7,", "      @TITLE\n      7,", "never reaches its rule"),
    ] {
        folder.write("acme.pfr", original.replace(from, to));
        let run = folder.run("rules test acme.pfr").fails_with(&[said, "acme.pfr:"]);
        assert!(run.stdout.contains("4 examples pass, 1 fail"), "{}", run.stdout);
    }
}

#[test]
fn a_trace_shows_the_rule_the_columns_and_what_was_built() {
    let folder = starter();
    let told = [
        "@POINTS fires the rule at acme.pfr:",
        "bar.acme:3 is read by acme.pfr:",
        "columns 3-4",
        "builds node: id = 8, xyz = [2, 0, 0]",
    ];
    for (selector, shows_first) in [("3", false), ("bar.acme:3", false), ("points", true)] {
        let run =
            folder.run(&format!("check bar.acme --rules acme.pfr --trace {selector}")).succeeds().says(&told);
        assert_eq!(run.stderr.contains("id = 7"), shows_first, "{}", run.stderr);
        assert!(!run.stderr.contains("@BARS"), "{}", run.stderr);
    }
    folder.run("check bar.acme --rules acme.pfr --trace @NONE").succeeds().says(&["no rule read"]);
}

#[test]
fn an_error_in_a_deck_names_the_rule_line_that_raised_it() {
    let folder = starter();
    folder.write("bar.acme", folder.read("bar.acme").replace("1e-4", "-1"));
    let line = 1 + folder.read("acme.pfr").lines().position(|line| line.contains("<error")).unwrap();
    let raised = format!("raised by the rule at acme.pfr:{line}");
    folder.run("check bar.acme --rules acme.pfr").fails_with(&["bar.acme:7:4", "must be positive", &raised]);
}

#[test]
fn info_lists_the_keywords_without_a_rule_by_count() {
    let folder = starter();
    folder.write("bar.acme", folder.read("bar.acme") + "@WELD\n1\n@BOLT\n2\n@BOLT\n3\n");
    let listed = &folder.run("info bar.acme --rules acme.pfr --json").json()["not_understood"];
    let row = |k: usize| {
        (
            listed[k]["name"].as_str().unwrap(),
            listed[k]["count"].as_u64().unwrap(),
            listed[k]["line"].as_u64().unwrap(),
        )
    };
    assert_eq!([row(0), row(1)], [("@BOLT", 2, 15), ("@WELD", 1, 13)]);
}

#[test]
fn a_file_adds_and_replaces_keywords_of_the_one_that_it_extends() {
    let folder = starter();
    folder.write(
        "more.pfr",
        r#"<format_description extends="acme.pfr"><formatInformation format="more"/>
           <rule keyword="@PUSH"><repeat><card><field name="n p" format="UI"/></card><force nodes="n" force="3 * p"/></repeat></rule>
           <rule keyword="@NAME"><setting title="rest()"/></rule></format_description>"#,
    );
    folder.write("bar.acme", folder.read("bar.acme") + "@NAME Tie rod\n");
    assert_eq!(folder.run("info bar.acme --rules more.pfr --json").json()["title"], "Tie rod");
    assert_near(motion(&folder.run("solve bar.acme --rules more.pfr --json").json(), 0, 8)[0], 15e-5, 1e-12);
    folder.write("acme.pfr", folder.read("more.pfr").replace("acme.pfr", "more.pfr"));
    folder.run("rules check more.pfr").fails_with(&["cycle"]);
}

#[test]
fn the_users_own_formats_are_found_and_recognised_like_shipped_ones() {
    let folder = starter();
    folder.write("bar.txt", folder.read("bar.acme"));
    folder.run("info bar.acme").fails_with(&["not recognised"]);
    for place in [".", "acme.pfr"] {
        let info = Run::of(folder.command(["info", "bar.txt", "--json"]).env("FERULE_RULES", place));
        assert_eq!(info.json()["format"], "acme");
    }
    folder.write("config/ferule/rules/acme.pfr", folder.read("acme.pfr"));
    assert_eq!(folder.run("info bar.acme --json").json()["nodes"], 2);
    assert!(folder.run("rules list").succeeds().stdout.starts_with("acme "));
    folder.write("config/ferule/rules/broken.pfr", "<format_description><oops");
    folder.run("rules list").succeeds().says(&["broken.pfr:1"]);
}

#[test]
fn a_file_with_a_shipped_formats_name_extends_it_for_every_deck() {
    let folder = Folder::with("a.k", "*KEYWORD\n*NODE\n1,0,0,0\n*OUR_MARKER\n2,5\n*END\n");
    assert_eq!(folder.run("info a.k --json").json()["nodes"], 1);
    folder.write(
        "config/ferule/rules/ours.pfr",
        r#"<format_description extends="lsdyna"><formatInformation format="lsdyna"/><rule keyword="*OUR_MARKER">
           <cards builds="node"><field name="id" format="UIpos"/><field name="xyz"/></cards></rule></format_description>"#,
    );
    let info = folder.run("info a.k --json").json();
    assert_eq!((&info["nodes"], &info["bounds"][1][0]), (&2.into(), &5.0.into()));
}
