//! Data flows one way through `src/`, as docs/architecture.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use pathfinding::prelude::strongly_connected_components;

/// Each part of `src/` imports only from those before it.
const ROWS: &str = "diagnostic report options profile templates geometry svg model labelling bundling read solve draw \
    map keep mode redraw solver watch import export editor cli";

type Module = Vec<String>;

struct File {
    folder: Module,
    code: String,
}

fn gather(path: &Path, folder: &Module, files: &mut BTreeMap<Module, File>) {
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let inner = [&folder[..], &[stem.to_owned()]].concat();
        if path.is_dir() {
            gather(&path, &inner, files);
        } else if !matches!(stem, "lib" | "main") {
            let text = fs::read_to_string(&path).unwrap();
            let rows = text.lines().take_while(|row| *row != "mod tests {");
            let code = rows.filter(|row| !row.trim_start().starts_with("//")).collect::<Vec<_>>();
            let file = File { folder: folder.clone(), code: code.join("\n") };
            files.insert(if stem == "mod" { folder.clone() } else { inner }, file);
        }
    }
}

/// Every path in some code, with those in braces spelt out.
fn paths(code: &str) -> Vec<Module> {
    let spaced = ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&", "[", "!", "|", "*"]
        .iter()
        .fold(code.to_owned(), |code, sign| code.replace(sign, &format!(" {sign} ")));
    let (mut found, mut open, mut path) = (Vec::new(), Vec::<Module>::new(), Module::new());
    let mut goes_on = false;
    for word in spaced.split_whitespace() {
        match word {
            "::" | "," => {}
            "{" => open.push(if goes_on { path.clone() } else { Module::new() }),
            "}" => drop(open.pop()),
            _ => {
                if !goes_on {
                    path = open.last().cloned().unwrap_or_default();
                }
                path.push(word.to_owned());
                found.push(path.clone());
            }
        }
        goes_on = word == "::";
    }
    // `crate::solve` on the way to `crate::solve::shape` is no import.
    let is_whole = |at: &usize| found.get(at + 1).is_none_or(|next| !next.starts_with(&found[*at]));
    (0..found.len()).filter(is_whole).map(|at| found[at].clone()).collect()
}

/// The modules that each one declares or names.
fn imports(files: &BTreeMap<Module, File>) -> BTreeMap<&Module, BTreeSet<&Module>> {
    let target = |from: &Module, path: Module| {
        let ups = path.iter().take_while(|word| *word == "super").count();
        let whole = match path[0].as_str() {
            "crate" if path.len() > 1 => path[1..].to_vec(),
            "super" if path.len() > ups => [&from[..from.len() - ups], &path[ups..]].concat(),
            _ => return None,
        };
        let found = (1..=whole.len()).rev().find_map(|end| files.get_key_value(&whole[..end]));
        Some(found.unwrap_or_else(|| panic!("{from:?} imports {path:?} through lib.rs")).0)
    };
    let named = |module: &Module| {
        let children = files.keys().filter(|other| other[..other.len() - 1] == module[..]);
        let paths = paths(&files[module].code).into_iter();
        paths.filter_map(|path| target(module, path)).chain(children).collect()
    };
    files.keys().map(|module| (module, named(module))).collect()
}

/// The circles of imports that pass through more than one folder.
fn circles(files: &BTreeMap<Module, File>) -> Vec<Vec<String>> {
    let (imports, modules) = (imports(files), files.keys().collect::<Vec<_>>());
    let mut circles = strongly_connected_components(&modules, |module| imports[module].clone());
    circles.retain(|circle| circle.iter().any(|m| files[*m].folder != files[circle[0]].folder));
    circles.iter().map(|circle| circle.iter().map(|module| module.join("/")).collect()).collect()
}

fn source() -> BTreeMap<Module, File> {
    let mut files = BTreeMap::new();
    gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Module::new(), &mut files);
    files
}

#[test]
fn no_two_folders_import_each_other() {
    assert_eq!(circles(&source()), Vec::<Vec<String>>::new());
}

#[test]
fn an_import_against_the_flow_is_found() {
    let mut files = source();
    let shape = files.get_mut(&["solve", "shape"].map(String::from)[..]).unwrap();
    shape.code += "\nuse crate::{geometry::Direction, solve::{fit::Fit}};";
    let circles = circles(&files);
    assert!(circles.len() == 1 && circles[0].contains(&"solve/fit".to_owned()), "{circles:?}");
}

#[test]
fn each_part_imports_only_from_the_rows_above_it() {
    let row = |module: &Module| {
        let row = ROWS.split(' ').position(|name| name == module[0]);
        row.unwrap_or_else(|| panic!("{} has no row", module[0]))
    };
    for (module, imported) in imports(&source()) {
        for other in imported {
            assert!(row(other) <= row(module), "{module:?} imports {other:?}");
        }
    }
}
