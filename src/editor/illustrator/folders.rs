//! Where Illustrator looks for the scripts in its menu.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// The scripts folder of every installed version and language.
pub(crate) fn script_folders() -> Vec<PathBuf> {
    let programs = match env::var_os("ProgramFiles") {
        Some(programs) if cfg!(windows) => Path::new(&programs).join("Adobe"),
        _ => PathBuf::from("/Applications"),
    };
    script_folders_in(&programs)
}

/// `Adobe Illustrator 2026/Presets/en_US/Scripts`. The last name is translated, so that folder is
/// also known by the scripts that come with Illustrator.
fn script_folders_in(programs: &Path) -> Vec<PathBuf> {
    let named = |path: &Path, start: &str| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(start))
    };
    let holds_scripts = |folder: &PathBuf| {
        entries(folder).iter().any(|f| f.extension().is_some_and(|e| e == "jsx"))
    };
    (entries(programs).iter().filter(|version| named(version, "Adobe Illustrator")))
        .flat_map(|version| entries(version).into_iter().filter(|path| named(path, "Presets")))
        .flat_map(|presets| entries(&presets))
        .flat_map(|language| entries(&language))
        .filter(|folder| folder.ends_with("Scripts") || holds_scripts(folder))
        .collect()
}

/// Has the system ask for permission, and copy a file into `folder`. The user may refuse.
pub(crate) fn copy_as_administrator(file: &Path, folder: &Path) -> io::Result<()> {
    /// Explorer does the asking. 16 lets it replace an older file.
    const COPY: &str =
        "(New-Object -ComObject Shell.Application).NameSpace($env:TO).CopyHere($env:FROM, 16)";
    let mut command = Command::new(if cfg!(windows) { "powershell" } else { "sudo" });
    match cfg!(windows) {
        true => command
            .args(["-NoProfile", "-Command", COPY])
            .env("FROM", file)
            .env("TO", std::path::absolute(folder)?),
        false => command.args(["cp", "--"]).args([file, folder]),
    };
    command.status().map(drop)
}

pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scripts_folder_is_found_in_any_language() {
        let programs = tempfile::tempdir().unwrap();
        let [english, german, swatches, other] = [
            "Adobe Illustrator 2025/Presets.localized/en_US/Scripts",
            "Adobe Illustrator 2026/Presets/de_DE/Skripten",
            "Adobe Illustrator 2026/Presets/de_DE/Farbfelder",
            "Adobe Photoshop 2026/Presets/en_US/Scripts",
        ]
        .map(|folder| programs.path().join(folder));
        for folder in [&english, &german, &swatches, &other] {
            fs::create_dir_all(folder).unwrap();
        }
        fs::write(german.join("Bildnachzeichner.jsx"), "").unwrap();
        assert_eq!(script_folders_in(programs.path()), [english, german]);
    }
}
