//! Where Inkscape keeps a user's extensions and fonts.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// One installation's settings folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    pub(crate) folder: PathBuf,
    /// Flatpak and Snap cannot see most of the disk, so they need their own copy of the program.
    pub(crate) is_sandboxed: bool,
}

impl Profile {
    /// The folder that holds this program's extension and nothing else.
    pub(crate) fn extension(&self) -> PathBuf {
        self.folder.join("extensions").join("metroink")
    }

    /// The profile of every Inkscape that is installed, or else the usual place for one.
    pub(crate) fn all() -> Vec<Self> {
        let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        Self::find(std::env::consts::OS, std::env::home_dir().as_deref(), variable)
    }

    /// Those of an Inkscape that is really there. One that was never started has no folder yet.
    pub(crate) fn in_use() -> Vec<Self> {
        let searched = std::env::var_os("PATH").unwrap_or_default();
        let on_path = std::env::split_paths(&searched).map(|folder| folder.join("inkscape"));
        let on_windows =
            std::env::var_os("ProgramFiles").map(|all| Path::new(&all).join("Inkscape"));
        let mut programs = on_path.chain(on_windows).chain(["/Applications/Inkscape.app".into()]);
        let is_installed = programs.any(|program| program.exists());
        let is_in_use = |own: &Self| is_installed || own.is_sandboxed || own.folder.is_dir();
        Self::all().into_iter().filter(is_in_use).collect()
    }

    fn find(
        os: &str,
        home: Option<&Path>,
        variable: impl Fn(&str) -> Option<OsString>,
    ) -> Vec<Self> {
        let open = |folder: PathBuf| Self { folder, is_sandboxed: false };
        if let Some(folder) = variable("INKSCAPE_PROFILE_DIR") {
            return vec![open(folder.into())];
        }
        let Some(home) = home else { return Vec::new() };
        let settings = match os {
            "windows" => variable("APPDATA").map_or(home.join("AppData/Roaming"), PathBuf::from),
            "macos" => home.join("Library/Application Support/org.inkscape.Inkscape/config"),
            _ => variable("XDG_CONFIG_HOME").map_or(home.join(".config"), PathBuf::from),
        };
        // The snap's launcher names a folder of extensions that all its revisions share.
        let sandboxes =
            [(".var/app/org.inkscape.Inkscape", "config/inkscape"), ("snap/inkscape", "common")];
        let mut found: Vec<Self> = (sandboxes
            .into_iter()
            .filter(|(app, _)| home.join(app).is_dir()))
        .map(|(app, profile)| Self { folder: home.join(app).join(profile), is_sandboxed: true })
        .collect();
        let usual = settings.join("inkscape");
        if found.is_empty() || usual.is_dir() {
            found.insert(0, open(usual));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(os: &str, home: &Path, set: &[(&str, &str)]) -> Vec<(PathBuf, bool)> {
        let variable =
            |name: &str| set.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into());
        let profiles = Profile::find(os, Some(home), variable).into_iter();
        profiles.map(|profile| (profile.folder, profile.is_sandboxed)).collect()
    }

    #[test]
    fn each_system_has_its_place_and_the_variable_wins() {
        let home = tempfile::tempdir().unwrap();
        let home = home.path();
        let mac = "Library/Application Support/org.inkscape.Inkscape/config/inkscape";
        assert_eq!(found("macos", home, &[]), [(home.join(mac), false)]);
        assert_eq!(found("windows", home, &[("APPDATA", "R")]), [("R/inkscape".into(), false)]);
        assert_eq!(found("linux", home, &[]), [(home.join(".config/inkscape"), false)]);
        assert_eq!(found("linux", home, &[("INKSCAPE_PROFILE_DIR", "p")]), [("p".into(), false)]);

        std::fs::create_dir_all(home.join("snap/inkscape/current")).unwrap();
        let snap = home.join("snap/inkscape/common");
        assert_eq!(found("linux", home, &[]), [(snap, true)]);
    }
}
