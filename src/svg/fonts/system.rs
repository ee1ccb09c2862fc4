//! Where this machine keeps fonts, and which it means by a generic family.
//!
//! The usual folders are listed on every run, which is quick. The system is asked only for a font that is not in them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::profile::Profile;

pub(super) fn folders() -> Vec<PathBuf> {
    let usual = usual_folders(std::env::consts::OS, Path::new("/"), |name| std::env::var_os(name));
    let inkscapes = Profile::all().into_iter().map(|profile| profile.folder.join("fonts"));
    usual.into_iter().chain(inkscapes).collect()
}

/// Adobe's programs keep fonts of their own, which no system knows of.
fn usual_folders(
    os: &str,
    root: &Path,
    variable: impl Fn(&str) -> Option<OsString>,
) -> Vec<PathBuf> {
    let under = |name, folder| Some(PathBuf::from(variable(name)?).join(folder));
    let fixed = |folder| Some(root.join(folder));
    // Each version has a folder of its own.
    let each = |parent: Option<PathBuf>, start: &str, inner: &str| {
        let entries = parent.into_iter().flat_map(std::fs::read_dir).flatten().flatten();
        let versions =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(start));
        versions.map(|entry| Some(entry.path().join(inner))).collect()
    };
    let folders = match os {
        "windows" => [
            vec![
                under("SYSTEMROOT", "Fonts"),
                under("LOCALAPPDATA", "Microsoft/Windows/Fonts"),
                under("COMMONPROGRAMFILES", "Adobe/Fonts"),
                under("APPDATA", "Adobe/CoreSync/plugins/livetype/r"),
            ],
            each(
                under("PROGRAMFILES", "Adobe"),
                "Adobe Illustrator",
                "Support Files/Required/Fonts",
            ),
        ]
        .concat(),
        "macos" => [
            vec![
                fixed("System/Library/Fonts"),
                fixed("Library/Fonts"),
                fixed("Library/Application Support/Adobe/Fonts"),
                under("HOME", "Library/Fonts"),
                under("HOME", "Library/Application Support/Adobe/CoreSync/plugins/livetype/.r"),
            ],
            each(fixed("System/Library/AssetsV2"), "com_apple_MobileAsset_Font", ""),
            each(
                fixed("Applications"),
                "Adobe Illustrator",
                "Adobe Illustrator.app/Contents/Required/Fonts",
            ),
        ]
        .concat(),
        _ => vec![
            fixed("usr/share/fonts"),
            fixed("usr/local/share/fonts"),
            fixed("run/host/fonts"),
            fixed("run/current-system/sw/share/X11/fonts"),
            under("HOME", ".fonts"),
            under("HOME", "snap/inkscape/current/.config/inkscape/fonts"),
            under("XDG_DATA_HOME", "fonts").or_else(|| under("HOME", ".local/share/fonts")),
        ],
    };
    folders.into_iter().flatten().collect()
}

/// What the system says of its fonts.
#[derive(Default)]
pub(super) struct Registry {
    /// Files, or folders of them. Font managers add theirs wherever those lie.
    pub(super) places: Vec<PathBuf>,
    /// Each generic family with one that is preferred for it, the best first. Inkscape draws by these.
    pub(super) preferences: Vec<(String, String)>,
}

#[cfg(not(any(windows, target_os = "macos")))]
pub(super) fn registry() -> Registry {
    let variable =
        |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let own = variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")));
    let system = variable("FONTCONFIG_FILE").unwrap_or_else(|| "/etc/fonts/fonts.conf".into());
    let mut config = fontconfig_parser::FontConfig::default();
    for file in own.map(|folder| folder.join("fontconfig/fonts.conf")).into_iter().chain([system]) {
        // A file that is not there has nothing to say.
        let _ = config.merge_config(&file);
    }
    let pairs = |alias: fontconfig_parser::Alias| {
        alias.prefer.into_iter().map(move |family| (alias.alias.clone(), family))
    };
    let remapped = config.remap_dirs.into_iter().map(|folder| folder.path);
    Registry {
        places: config.dirs.into_iter().map(|folder| folder.path).chain(remapped).collect(),
        preferences: config.aliases.into_iter().flat_map(pairs).collect(),
    }
}

/// By DirectWrite or Core Text.
#[cfg(any(windows, target_os = "macos"))]
pub(super) fn registry() -> Registry {
    let mut system = fontique::Collection::default();
    let families: Vec<fontique::FamilyId> = system.family_ids().collect();
    let mut places = Vec::new();
    for family in families.into_iter().filter_map(|family| system.family(family)) {
        places.extend(family.fonts().iter().filter_map(|font| match font.source().kind() {
            fontique::SourceKind::Path(path) => Some(path.to_path_buf()),
            fontique::SourceKind::Memory(_) => None,
        }));
    }
    Registry { places, preferences: Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folders_of_adobe_and_of_apples_downloads_are_looked_in() {
        let root = tempfile::tempdir().unwrap();
        let wanted = [
            ("windows", "APPDATA/Adobe/CoreSync/plugins/livetype/r"),
            ("windows", "PROGRAMFILES/Adobe/Adobe Illustrator 2026/Support Files/Required/Fonts"),
            ("macos", "HOME/Library/Application Support/Adobe/CoreSync/plugins/livetype/.r"),
            ("macos", "System/Library/AssetsV2/com_apple_MobileAsset_Font7"),
            (
                "macos",
                "Applications/Adobe Illustrator 2026/Adobe Illustrator.app/Contents/Required/Fonts",
            ),
        ];
        for (os, folder) in wanted {
            let folder = root.path().join(folder);
            std::fs::create_dir_all(&folder).unwrap();
            let found = usual_folders(os, root.path(), |name| Some(root.path().join(name).into()));
            assert!(found.contains(&folder), "{folder:?} is not among {found:?}");
        }
    }
}
