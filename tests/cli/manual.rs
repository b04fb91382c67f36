//! Follows the pages of the manual as a reader would.
//!
//! A comment `save: FILE` or `add: FILE` says where the next block goes, and `replace: FILE OLD NEW`
//! corrects a word. The files of `examples/` are at that path, and `copy: FOLDER` puts those of a folder at hand.
//! In a `console` block, each line below a command must be among what it prints; `…` stands for any text.

use crate::support::{Folder, Run, assert_near, example, motion, repository_file};

/// Does what a page says, and returns its folder and the number of commands.
fn follow(page: &str) -> (Folder, usize) {
    let (folder, text) = (Folder::new(), String::from_utf8(repository_file(page)).unwrap());
    copy("examples", &folder, "examples");
    let (mut lines, mut commands) = (text.lines(), 0);
    while let Some(line) = lines.next() {
        let mut block =
            |skipped| lines.by_ref().skip(skipped).take_while(|line| *line != "```").collect::<Vec<_>>();
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["<!--", "save:", file, "-->"] => folder.write(file, block(1).join("\n") + "\n"),
            ["<!--", "copy:", source, "-->"] => copy(source, &folder, "."),
            ["<!--", "add:", file, "-->"] => {
                let end = "</format_description>";
                folder
                    .write(file, folder.read(file).replace(end, &format!("{}\n{end}", block(1).join("\n"))));
            }
            ["<!--", "replace:", file, old, new, "-->"] => {
                folder.write(file, folder.read(file).replace(old, new))
            }
            ["```console"] => {
                for exchange in block(0).chunk_by(|_, next| !next.starts_with("$ ")) {
                    converse(&folder, &exchange[0][2..], &exchange[1..]);
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    (folder, commands)
}

/// Copies the files that lie directly in a folder of the repository.
fn copy(source: &str, folder: &Folder, target: &str) {
    for entry in std::fs::read_dir(source).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            let name = format!("{target}/{}", entry.file_name().to_str().unwrap());
            folder.write(&name, std::fs::read(entry.path()).unwrap());
        }
    }
}

/// Splits a command line at its blanks, but for those between double quotes.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (place, piece) in line.split('"').enumerate() {
        if place % 2 == 1 {
            words.push(piece);
        } else {
            words.extend(piece.split_whitespace());
        }
    }
    words
}

/// Whether a printed line is the one that a page shows, where `…` stands for any text.
fn fits(printed: &str, shown: &str) -> bool {
    let Some((start, end)) = shown.split_once('…') else { return printed == shown };
    let Some(rest) = printed.strip_prefix(start) else { return false };
    (0..=rest.len()).any(|skipped| rest.get(skipped..).is_some_and(|tail| fits(tail, end)))
}

fn converse(folder: &Folder, command: &str, shown: &[&str]) {
    let printed = match command.split_once("ferule ") {
        None => folder.read(command.strip_prefix("cat ").unwrap()),
        Some((setting, arguments)) => {
            let run = Run::of(folder.command(words(arguments)).envs(setting.trim().split_once('=')));
            let fails = shown.iter().any(|line| line.starts_with("error") || *line == "the models differ");
            assert_eq!(run.status, Some(fails.into()), "{command}: {}", run.stderr);
            run.stderr + &run.stdout
        }
    };
    for line in shown.iter().filter(|line| **line != "…") {
        assert!(
            printed.lines().any(|own| fits(own, line)),
            "`{command}` does not print `{line}`, but:\n{printed}"
        );
    }
}

#[test]
fn the_tutorial_ends_with_a_bracket_that_sinks_as_virtual_work_says() {
    let (folder, commands) = follow("docs/rule-tutorial.md");
    assert!(commands > 5);
    assert_eq!(folder.read("bracket.jib").as_bytes(), example("bracket.jib"));
    folder.write("finished.pfr", example("jib.pfr"));
    for rules in ["jib.pfr", "finished.pfr"] {
        let result = folder.run(&format!("solve bracket.jib --rules {rules} --json")).json();
        let work = (4.0_f64 / 3.0).powi(2) * 4000.0 + (5.0_f64 / 3.0).powi(2) * 3000.0_f64.hypot(4000.0);
        assert_near(motion(&result, 0, 3)[1], -work * 1e4 / (210_000.0 * 400.0), 1e-12);
    }
}

#[test]
fn a_deck_is_listed_checked_set_and_compared_as_the_page_on_cards_shows() {
    assert!(follow("docs/cards.md").1 > 5);
}

#[test]
fn a_crash_model_is_weighed_checked_and_reworked_as_the_pages_show() {
    assert!(follow("docs/review.md").1 > 3 && follow("docs/rework.md").1 > 6);
}

#[test]
fn one_more_keyword_is_added_as_the_page_on_rules_shows() {
    assert!(follow("docs/rules.md").1 > 0);
}

#[test]
fn each_job_goes_as_its_page_shows() {
    for job in ["check", "study", "convert", "parametric", "add-a-format"] {
        assert!(follow(&format!("docs/jobs/{job}.md")).1 > 3, "{job}");
    }
}

#[test]
fn each_reference_page_opens_with_an_example_that_runs() {
    let models = ["formulas", "json", "med", "openbeam", "parametric", "structure-yaml"];
    let commands = ["commands", "edit", "modes", "outputs", "results", "solver", "sweeps"];
    for page in models.into_iter().chain(commands) {
        assert!(follow(&format!("docs/{page}.md")).1 > 0, "{page}");
    }
}
