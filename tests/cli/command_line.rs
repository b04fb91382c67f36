//! What holds for every command.

use crate::support::Folder;

const BAR: &str = r#"{"version": 1, "nodes": {"id": [1, 2], "xyz": [[0, 0, 0], [1, 0, 0]]},
 "blocks": [{"shape": "line2", "id": [7], "nodes": [[0, 1]]}]}"#;

#[test]
fn the_help_of_every_command_has_an_example() {
    let folder = Folder::new();
    let help = folder.run("--help").succeeds().stdout;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"check"), "{help}");
    for command in commands {
        let help = folder.run(&format!("{command} --help")).succeeds().stdout;
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("ferule {command} ")), "{help}");
    }
}

#[test]
fn the_status_tells_a_faulty_input_from_wrong_usage() {
    let folder = Folder::with("bar.json", BAR);
    folder.run("check bar.json").succeeds();
    folder.run("check missing.json").fails_with(&["missing.json"]);
    assert_eq!(folder.run("check bar.json --set L").status, Some(2));
}

#[test]
fn an_input_is_never_written_over() {
    let folder = Folder::with("bar.json", BAR);
    folder.run("convert bar.json ./bar.json").fails_with(&["is an input"]);
    assert_eq!(folder.read("bar.json"), BAR);
    assert_eq!(folder.run("convert bar.json bar.unknown").status, Some(2));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_none() {
    use crate::support::Run;
    let folder = Folder::with("bar.json", BAR);
    folder.run("convert bar.json /dev/full --to json").fails_with(&["/dev/full", "No space"]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(folder.command(["info", "bar.json"]).stdout(full)).fails_with(&["standard output"]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(Run::of(folder.command(["info", "bar.json"]).stdout(writer)).succeeds().stderr, "");
}

#[test]
fn the_content_tells_the_format_where_the_extension_does_not() {
    let folder = Folder::with("bar.json", BAR);
    for format in ["json", "med", "csv", "structure-yaml"] {
        folder.run(&format!("convert bar.json {format}.out --to {format}")).succeeds();
        assert_eq!(folder.run(&format!("info {format}.out --json")).json()["format"], format);
    }
    folder.write("letter.out", "Dear reader,");
    folder.run("info letter.out").fails_with(&["letter.out", "--from", "--rules"]);
}

#[test]
fn a_long_list_of_nodes_that_two_formats_could_start_with_goes_by_its_extension() {
    let nodes: String = (1..30_000).map(|id| format!("{id}, 0.0, 0.0, {id}.0\n")).collect();
    for (name, format) in [("a.inp", "abaqus"), ("a.k", "lsdyna")] {
        let info = Folder::with(name, format!("*NODE\n{nodes}")).run(&format!("info {name} --json")).json();
        assert_eq!(info["format"], format);
    }
}

#[test]
fn diff_names_a_moved_node_and_passes_it_within_the_tolerance() {
    let folder = Folder::with("bar.json", BAR);
    folder.write("moved.csv", "id;x;y;z\n2;1,001;0;0\n1;0;0;0\n");
    let report = folder.run("diff bar.json moved.csv --only nodes").fails_with(&[]).stdout;
    assert!(report.contains("node moved (1)\n  node 2 by 1.000e-3"), "{report}");
    folder.run("diff bar.json moved.csv --only nodes --tolerance 0.01").succeeds();
}

#[test]
fn completions_offer_the_commands_and_their_flags() {
    let script = Folder::new().run("completions bash").succeeds().stdout;
    assert!(script.contains("convert") && script.contains("--allow-loss"));
}
