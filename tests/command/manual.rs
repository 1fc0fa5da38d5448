//! The manual stays true.

use crate::{Desk, EVENTS, FARM};
use arbora::Options;
use std::fs::read_to_string;

/// The text of each fenced block in a language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = read_to_string(page).unwrap();
    text.split("```")
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(String::from)
        .collect()
}

#[test]
fn every_example_command_succeeds() {
    for page in [
        "README.md",
        "docs/command.md",
        "docs/options.md",
        "docs/alm.md",
        "docs/backtest.md",
        "docs/studies.md",
        "docs/trees.md",
        "docs/nonlinear.md",
        "docs/tutorial.md",
        "docs/scaling.md",
        "formats/tree.md",
        "formats/solution.md",
    ] {
        let (desk, script) = (Desk::new(), blocks(page, "sh").concat());
        assert!(!script.is_empty(), "{page} has no example");
        script
            .lines()
            .filter_map(|line| line.strip_prefix("arbora "))
            .for_each(|line| drop(desk.run(line, 0)));
    }
}

#[test]
fn the_files_that_the_pages_show_are_read() {
    let desk = Desk::new();
    desk.write("shown.csv", &blocks("formats/tree.md", "csv")[0]);
    assert_eq!(desk.json("alm --tree shown.csv", 0)["nodes"], 3);
    for syntax in ["csv", "json"] {
        let stored = format!("formats/examples/farm-solution.{syntax}");
        assert_eq!(blocks("formats/solution.md", syntax), [desk.read(&stored)]);
        assert_eq!(desk.json(&format!("check {FARM} --solution {stored}"), 0)["objective"], 26.0);
    }
}

#[test]
fn the_page_of_options_lists_them_as_the_library_does() {
    let row = |option: &arbora::OptionInfo| {
        let default = if option.default.is_empty() { "none".into() } else { format!("`{}`", option.default) };
        format!("| `{}` | {default} | {} |\n", option.name, option.description)
    };
    let table: String = Options::list().iter().map(row).collect();
    let page = read_to_string("docs/options.md").unwrap();
    assert!(page.contains(&format!("|---|\n{table}\n")), "docs/options.md must list:\n{table}");
}

#[test]
fn every_flag_and_key_is_described() {
    let desk = Desk::new();
    let manual = ["docs/command.md", "docs/studies.md", "docs/alm.md", "docs/backtest.md", "docs/trees.md"]
        .map(|page| read_to_string(page).unwrap())
        .concat();
    for subcommand in
        ["solve", "inspect", "convert", "check", "sweep", "value", "tree", "alm", "frontier", "backtest"]
    {
        let help = desk.run(&format!("{subcommand} --help"), 0).out;
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(manual.contains(flag), "the manual lacks {subcommand} {flag}");
        }
    }
    for line in [format!("alm {EVENTS}"), format!("inspect {FARM}")] {
        for key in desk.json(&line, 0).as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "the manual lacks the key {key}");
        }
    }
}
