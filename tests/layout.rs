//! Imports point one way: a module uses only those that stand after it in its folder's order.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The modules of a folder of `src`, from the top down. docs/architecture.md shows the same.
const ORDERS: &[(&str, &[&str])] = &[
    (
        "",
        &[
            "capi",
            "alm",
            "solver",
            "io",
            "ipm",
            "lift",
            "presolve",
            "structure",
            "sizes",
            "check",
            "convexity",
            "kkt",
            "par",
            "model",
            "expr",
            "options",
            "memory",
            "error",
        ],
    ),
    (
        "ipm",
        &["drive", "nonlinear", "convex", "termination", "start", "newton", "iterate", "problem", "params"],
    ),
    ("alm", &["backtest", "frontier", "reports", "documents", "models", "trees", "amounts"]),
    ("kkt", &["sweep", "layout", "lanes", "fronts", "symbolic", "block", "buffer", "prefetch", "simd"]),
];

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The files under `path`, but for tests, which may build their cases with any part of the library.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|stem| stem == "tests" || stem == "bin") {
        return Vec::new();
    }
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// Names, `::` and single signs, without comments and without a closing test module.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens: Vec<String> = Vec::new();
    for line in code.lines().map(|line| line.split("//").next().unwrap()) {
        let mut in_name = false;
        for sign in line.chars() {
            let is_name = sign.is_alphanumeric() || sign == '_';
            match tokens.last_mut() {
                Some(last) if (is_name && in_name) || (sign == ':' && last == ":") => last.push(sign),
                _ if sign.is_whitespace() => {}
                _ => tokens.push(sign.into()),
            }
            in_name = is_name;
        }
    }
    tokens
}

/// Every path that the tokens start with, such as both of `a::{b, c::d}`. Returns how many tokens that took.
fn expand(tokens: &[String], mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> usize {
    let mut next = 0;
    loop {
        if tokens[next] == "{" {
            while tokens[next] != "}" {
                next += 1;
                if tokens[next] != "}" {
                    next += expand(&tokens[next..], path.clone(), paths);
                    next += tokens[next..].iter().position(|token| token == "," || token == "}").unwrap();
                }
            }
            return next + 1;
        }
        match tokens[next].as_str() {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.into()),
        }
        if tokens.get(next + 1).is_none_or(|token| token != "::") {
            paths.push(path);
            return next + 1;
        }
        next += 2;
    }
}

/// The paths, from the crate's root, that start with `crate` or `super` in the text of `module`.
fn imports(text: &str, module: &[String]) -> Vec<Vec<String>> {
    let (tokens, mut paths, mut next) = (tokens(text), Vec::new(), 0);
    while next + 1 < tokens.len() {
        let starts_path = ["crate", "super"].contains(&tokens[next].as_str()) && tokens[next + 1] == "::";
        next += if starts_path { expand(&tokens[next..], module.to_vec(), &mut paths) } else { 1 };
    }
    paths
}

/// For each item that a folder exports again, the module that it comes from.
fn homes(folder: &str) -> HashMap<String, String> {
    let file = source_root().join(folder).join(if folder.is_empty() { "lib.rs" } else { "mod.rs" });
    let (tokens, mut paths) = (tokens(&fs::read_to_string(file).unwrap()), Vec::new());
    for place in (0..tokens.len()).filter(|&place| tokens[place] == "use") {
        expand(&tokens[place + 1..], Vec::new(), &mut paths);
    }
    paths.iter().map(|path| (path.last().unwrap().clone(), path[0].clone())).collect()
}

/// What is wrong with the imports of `module`, as far as the order of one folder goes.
fn faults(text: &str, module: &[String], (folder, order): (&str, &[&str])) -> Vec<String> {
    let (depth, homes) = (usize::from(!folder.is_empty()), homes(folder));
    let place = |path: &[String]| {
        let name = path.get(depth).filter(|_| depth == 0 || path[0] == folder)?;
        let name = homes.get(name).filter(|_| !order.contains(&name.as_str())).unwrap_or(name);
        Some(order.iter().position(|known| known == name))
    };
    let own = match place(module) {
        Some(Some(own)) => own,
        Some(None) => return vec![format!("{} has no place in the order", module.join("::"))],
        None => return Vec::new(),
    };
    let upward =
        imports(text, module).into_iter().filter(|path| place(path).is_some_and(|at| at < Some(own)));
    upward.map(|path| format!("{} uses {}", module.join("::"), path.join("::"))).collect()
}

#[test]
fn no_module_imports_from_above() {
    let (root, mut found) = (source_root(), Vec::new());
    for file in sources(&root).into_iter().filter(|file| file.extension().is_some_and(|end| end == "rs")) {
        let steps = file.strip_prefix(&root).unwrap().with_extension("");
        let steps = steps.iter().map(|step| step.to_string_lossy().into_owned());
        let module = Vec::from_iter(steps.filter(|step| step != "mod" && step != "lib"));
        let text = fs::read_to_string(&file).unwrap();
        found.extend(ORDERS.iter().flat_map(|&order| faults(&text, &module, order)));
    }
    assert!(found.is_empty(), "against the order of the layout:\n{}", found.join("\n"));
}

#[test]
fn an_upward_import_is_seen_however_it_is_written() {
    let module = ["check".to_string(), "bounds".to_string()];
    for text in [
        "use crate::solver::Solver;",
        "use crate::{Model, Solver};",
        "use super::super::{io::{read as load, text}};",
        "fn f() { crate::read(); }",
    ] {
        assert!(!faults(text, &module, ORDERS[0]).is_empty(), "{text}");
    }
    assert!(faults("use crate::{Model, par::Team}; // crate::Solver", &module, ORDERS[0]).is_empty());
}
