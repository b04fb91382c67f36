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
