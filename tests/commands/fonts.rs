//! The designer's fonts are found wherever their editors find them.

use crate::sandbox::{PROGRAM, Sandbox, TOWN, adding, finish};

/// Whether the program finds a font that is in this file, for a user whose folders are all in the sandbox.
fn is_found(file: &str, sandbox: &Sandbox) -> bool {
    // The built-in font under another name of the same length, which no machine has.
    let utf_16 = |name: &str| name.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let (old, new, mut font) =
        (utf_16("DejaVu Sans"), utf_16("Boxwood Gro"), dejavu::sans::regular().to_vec());
    for start in 0..font.len() - old.len() {
        if font[start..].starts_with(&old) {
            font[start..start + old.len()].copy_from_slice(&new);
        }
    }
    sandbox.write(file, font);
    sandbox.write("map.svg", adding(TOWN, "<g data-name='Settings [font=Boxwood Gro]'/>"));
    let mut command = sandbox.command(PROGRAM);
    for folder in ["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "APPDATA"] {
        command.env(folder, sandbox.path("home"));
    }
    let run = finish(command.args(["check", "map.svg", "--report", "report.json"]));
    assert_eq!(run.code, 0, "{}", run.err);
    !sandbox.read("report.json").contains("Boxwood Gro")
}

#[test]
fn a_font_is_found_in_a_file_that_is_only_numbered() {
    let file = match std::env::consts::OS {
        "windows" => "home/Adobe/CoreSync/plugins/livetype/r/16179",
        "macos" => "home/Library/Application Support/Adobe/CoreSync/plugins/livetype/.r/.16179.otf",
        _ => "home/fonts/16179",
    };
    assert!(is_found(file, &Sandbox::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_font_is_found_in_a_folder_once_fontconfig_names_that() {
    let sandbox = Sandbox::new();
    assert!(!is_found("type/Brand.ttf", &sandbox));
    let folder = sandbox.path("type");
    let settings = format!("<fontconfig><dir>{}</dir></fontconfig>", folder.display());
    sandbox.write("home/fontconfig/fonts.conf", settings);
    assert!(is_found("type/Brand.ttf", &sandbox));
}
