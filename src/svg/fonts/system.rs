//! Where this system keeps fonts, and which it means by a generic family.

use std::path::PathBuf;

use crate::profile::Profile;

pub(super) fn folders() -> Vec<PathBuf> {
    let under = |variable, folder| Some(PathBuf::from(std::env::var_os(variable)?).join(folder));
    let fixed = |folder| Some(PathBuf::from(folder));
    let folders = if cfg!(windows) {
        vec![
            under("SYSTEMROOT", "Fonts"),
            under("LOCALAPPDATA", r"Microsoft\Windows\Fonts"),
            under("COMMONPROGRAMFILES", r"Adobe\Fonts"),
        ]
    } else if cfg!(target_os = "macos") {
        vec![
            fixed("/System/Library/Fonts"),
            fixed("/Library/Fonts"),
            fixed("/Library/Application Support/Adobe/Fonts"),
            under("HOME", "Library/Fonts"),
        ]
    } else {
        vec![
            fixed("/usr/share/fonts"),
            fixed("/usr/local/share/fonts"),
            fixed("/run/host/fonts"),
            fixed("/run/current-system/sw/share/X11/fonts"),
            under("HOME", ".fonts"),
            under("HOME", "snap/inkscape/current/.config/inkscape/fonts"),
            under("XDG_DATA_HOME", "fonts").or_else(|| under("HOME", ".local/share/fonts")),
        ]
    };
    let inkscapes = Profile::all().into_iter().map(|profile| profile.folder.join("fonts"));
    folders.into_iter().flatten().chain(inkscapes).collect()
}

/// Each generic family with one that Fontconfig prefers for it, the best first. Inkscape draws by these.
#[cfg(all(unix, not(target_os = "macos")))]
pub(super) fn preferences() -> Vec<(String, String)> {
    let variable =
        |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let own = variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")));
    let system = variable("FONTCONFIG_FILE").unwrap_or_else(|| "/etc/fonts/fonts.conf".into());
    let mut config = fontconfig_parser::FontConfig::default();
    for file in own.map(|folder| folder.join("fontconfig/fonts.conf")).into_iter().chain([system]) {
        // Without a file there is no preference.
        let _ = config.merge_config(&file);
    }
    let pairs = |alias: fontconfig_parser::Alias| {
        alias.prefer.into_iter().map(move |family| (alias.alias.clone(), family))
    };
    config.aliases.into_iter().flat_map(pairs).collect()
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
pub(super) fn preferences() -> Vec<(String, String)> {
    Vec::new()
}
