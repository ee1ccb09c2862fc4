//! The copy of the program that the script opens, and the script that knows where it is.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};

use crate::editor::home;
use crate::watch::{FileError, disk};

pub(crate) const SCRIPT_NAME: &str = "Metroink.jsx";
const SCRIPT: &str = include_str!("../../../templates/editor/Metroink.jsx");
const BUNDLE_INFO: &str = include_str!("../../../templates/editor/Info.plist");
const NAME: &str = "metroink-for-illustrator";
/// macOS opens a bare program in a terminal window, and an application without one.
const BUNDLE: Option<&str> = if cfg!(target_os = "macos") { Some("Metroink.app") } else { None };

pub(crate) struct Launcher {
    /// Holds the launcher, the script and the mailbox.
    folder: PathBuf,
}

impl Launcher {
    pub(crate) fn in_home(home: &Path) -> Self {
        Self { folder: home.join("illustrator") }
    }

    /// The launcher that `program` is, if it is one.
    pub(crate) fn that_is(program: &Path) -> Option<Self> {
        let mut folders = program.ancestors().map(|folder| Self { folder: folder.to_owned() });
        folders.find(|launcher| launcher.program() == program)
    }

    fn program(&self) -> PathBuf {
        let inner = BUNDLE.map(|bundle| format!("{bundle}/Contents/MacOS"));
        self.folder.join(inner.unwrap_or_default()).join(format!("{NAME}{EXE_SUFFIX}"))
    }

    pub(crate) fn mailbox(&self) -> PathBuf {
        self.folder.join("mailbox")
    }

    pub(crate) fn script(&self) -> PathBuf {
        self.folder.join(SCRIPT_NAME)
    }

    /// Writes the launcher as a copy of `program`, and the script.
    pub(crate) fn install(&self, program: &Path) -> Result<(), FileError> {
        home::copy_program(program, &self.program())?;
        fs::create_dir_all(self.mailbox()).map_err(|e| FileError::writing(&self.mailbox(), e))?;
        let bundle = BUNDLE.map(|bundle| self.folder.join(bundle));
        if let Some(bundle) = &bundle {
            disk::write(&bundle.join("Contents/Info.plist"), BUNDLE_INFO.as_bytes())?;
        }
        let opened = bundle.unwrap_or_else(|| self.program());
        let script = SCRIPT.replacen("{launcher}", &literal(&opened), 1);
        let script = script.replacen("{mailbox}", &literal(&self.mailbox()), 1);
        disk::write(&self.script(), script.as_bytes())
    }

    pub(crate) fn uninstall(&self) -> Result<(), FileError> {
        match self.folder.is_dir() {
            true => {
                fs::remove_dir_all(&self.folder).map_err(|e| FileError::writing(&self.folder, e))
            }
            false => Ok(()),
        }
    }
}

/// A path as a string for ExtendScript, which guesses a script's encoding and reads `%` in a path as an escape.
fn literal(path: &Path) -> String {
    let path = path.to_string_lossy().replace('%', "%25");
    let escaped = path.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii_alphanumeric() || b" /.-_:%".contains(&byte) => {
            char::from(byte).into()
        }
        _ => format!("\\u{unit:04x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
