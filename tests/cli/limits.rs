//! Files that ask for too much, each under a cap on memory and on time.
#![cfg(target_os = "linux")]

use crate::support::{Folder, Run, example};
use std::io::Write;
use std::process::{Command, Stdio};

/// Runs `ferule` with at most 1 GB of data and 20 s of processor time, after some more of the shell's commands.
fn capped_after(folder: &Folder, before: &str, arguments: &str) -> Run {
    let script = format!("ulimit -d 1000000; ulimit -t 20; {before} exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_ferule")]).current_dir(folder.path(""));
    Run::of(command.env("RAYON_NUM_THREADS", "2").env_remove("FERULE_RULES").env("XDG_CONFIG_HOME", "none"))
}

fn capped(folder: &Folder, arguments: &str) -> Run {
    capped_after(folder, "", arguments)
}

fn check(name: &str, content: impl AsRef<[u8]>) -> Run {
    capped(&Folder::with(name, content), &format!("check {name}"))
}

/// Checks the line `@A 2000000000` with a rule that has read its number into `n`.
fn check_with_rule(statements: &str) -> Run {
    let folder = Folder::with("a.txt", "@A\n2000000000\n1\n");
    folder.write(
        "a.pfr",
        format!(
            r#"<format_description><formatInformation format="a"><separator>,</separator></formatInformation>
            <rule keyword="@A"><card><field name="n" format="UI"/></card>{statements}</rule></format_description>"#
        ),
    );
    capped(&folder, "check a.txt --rules a.pfr --limit range-size=1e6")
}

#[test]
fn the_manual_states_every_limit_and_its_default() {
    let page = String::from_utf8(crate::support::repository_file("docs/limits.md")).unwrap().replace(',', "");
    for (name, default) in ferule::Limits::default().named() {
        assert!(page.contains(&format!("| `{name}` | {default} |")), "{name}");
    }
}

#[test]
fn includes_that_go_too_deep_or_multiply_are_refused() {
    let folder = Folder::with("70.k", "*NODE\n");
    (0..70).for_each(|k| folder.write(&format!("{k}.k"), format!("*INCLUDE\n{}.k\n", k + 1)));
    capped(&folder, "check 0.k").fails_with(&["--limit include-depth=N"]);
    capped(&folder, "check 0.k --limit include-depth=70").succeeds();
    (0..70).for_each(|k| folder.write(&format!("{k}.k"), format!("*INCLUDE\n{0}.k\n{0}.k\n", k + 1)));
    capped(&folder, "check 20.k").fails_with(&["--limit include-repeats=N"]);
}

#[test]
fn a_line_without_end_is_refused_in_a_short_message() {
    let run =
        check("a.k", format!("*NODE\n{}", "1,".repeat(2_000_000))).fails_with(&["a.k:2", "line-length"]);
    assert!(run.stderr.len() < 2000);
}

#[test]
fn a_vast_range_or_id_costs_only_what_exists() {
    let far = 10_u64.pow(15);
    let deck = format!(
        "*NODE\n1,0,0,0\n{far},1,0,0\n*SET_NODE_LIST_GENERATE\n1\n1,2000000000\n*SET_NODE_LIST_GENERATE\n2\n1,{far}\n"
    );
    let groups = &capped(&Folder::with("a.k", deck), "info a.k --json").json()["groups"];
    assert_eq!([&groups[0]["nodes"], &groups[1]["nodes"]], [1, 2]);
}

#[test]
fn a_rule_cannot_take_all_memory_or_time() {
    for (statements, limit) in [
        ("<set>ids = sequence(1, n)</set>", "range-size"),
        (r#"<card><field name="x" repeat="n"/></card>"#, "range-size"),
        (r#"<repeat times="n"><set>x = 1</set></repeat>"#, "rule-steps"),
        (r#"<set>x = 'ab'</set><repeat times="n"><set>x = x + x</set></repeat>"#, "line-length"),
        (r#"<set>x = [1, 2]</set><repeat times="n"><set>x = [x, x]</set></repeat>"#, "range-size"),
        (
            r#"<set>x = sequence(1, 90000)</set><each name="a" in="x"><each name="b" in="x"><set>c = b</set></each></each>"#,
            "range-size",
        ),
    ] {
        check_with_rule(statements).fails_with(&[limit]);
    }
}

#[test]
fn deep_formulas_and_deep_or_multiplying_yaml_are_refused() {
    for formula in [
        format!("{}1{}", "(".repeat(99_999), ")".repeat(99_999)),
        "-".repeat(99_999) + "1",
        "2^".repeat(99_999) + "1",
    ] {
        check("a.yaml", format!("parameters: {{a: '{formula}'}}\nSTRUCTURE: []"))
            .fails_with(&["formula-depth"]);
    }
    for name in ["a.yaml", "a.json"] {
        check(name, format!("{{\"nodes\": {}", "[".repeat(200_000))).fails_with(&[name]);
    }
    let levels: String =
        (1..12).map(|k| format!("  - &a{k} [{}]\n", format!("*a{}, ", k - 1).repeat(9))).collect();
    check("a.yaml", format!("definitions:\n  - &a0 [1, 2]\n{levels}STRUCTURE: []")).fails_with(&["alias"]);
}

#[test]
fn a_long_chain_of_parameters_needs_no_stack() {
    let chain: String = (0..50_000).map(|k| format!("  p{k}: p{} + 1\n", k + 1)).collect();
    let model =
        format!("parameters:\n{chain}  p50000: 0\nSTRUCTURE:\n  - NODE: {{id: 1, xyz: [p0, 0, 0]}}\n");
    assert_eq!(capped(&Folder::with("a.yaml", model), "info a.yaml --json").json()["bounds"][1][0], 50_000.0);
    let chain: String = (0..50_000).map(|k| format!("Rp{k},p{} + 1\n", k + 1)).collect();
    let deck = format!("*PARAMETER_EXPRESSION\n{chain}Rp50000,0\n*NODE\n1,&p0\n");
    assert_eq!(capped(&Folder::with("a.k", deck), "info a.k --json").json()["bounds"][1][0], 50_000.0);
}

#[test]
fn gzip_and_med_may_unpack_only_so_far() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&vec![b'\n'; 1 << 20]).unwrap();
    let folder = Folder::with("a.k.gz", packer.finish().unwrap().repeat(2000));
    capped(&folder, "check a.k.gz --limit decompressed-size=1e8").fails_with(&["decompressed-size"]);
    folder.write("a.med", example("plate.med"));
    capped(&folder, "check a.med --limit decompressed-size=1000").fails_with(&["decompressed-size"]);
}

#[test]
fn too_many_instances_or_sweep_points_are_refused_before_any_is_made() {
    let folder = Folder::with("a.yaml", example("table.yaml"));
    capped(&folder, "check a.yaml --limit placed-size=5").fails_with(&["placed-size"]);
    folder.write("b.yaml", example("cantilever.yaml"));
    capped(&folder, "sweep b.yaml --vary L=1:1e9:1 --vary P=1:1e12:1").says(&["sweep-points"]);
}

#[test]
fn a_write_that_fails_halfway_leaves_the_older_file() {
    let folder = Folder::with("a.med", example("plate.med"));
    folder.write("a.json", "older");
    capped_after(&folder, "trap '' XFSZ; ulimit -f 4;", "convert a.med a.json").fails_with(&["a.json"]);
    assert_eq!((folder.read("a.json").as_str(), folder.path("").read_dir().unwrap().count()), ("older", 2));
}

#[test]
fn an_interrupt_leaves_no_half_written_file() {
    // A shell's background job ignores interrupts, and so does all that it starts.
    if Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success() {
        return eprintln!("skipped: interrupts are ignored here");
    }
    let folder = Folder::with("a.yaml", example("cantilever.yaml"));
    // The second result is a pipe that nobody reads, so the run waits there with the first unfinished.
    assert!(Command::new("mkfifo").arg(folder.path("a.result.txt")).status().unwrap().success());
    let mut child = folder.command(["solve", "a.yaml"]).stdout(Stdio::null()).spawn().unwrap();
    let count = || folder.path("").read_dir().unwrap().count();
    while count() < 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), count()), (Some(130), 2));
}
