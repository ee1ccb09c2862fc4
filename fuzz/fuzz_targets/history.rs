//! Saves, undo and redo beside a history that is being damaged. The drawing must always hold
//! something that was saved or kept, and a failure must leave it as it was.
#![no_main]

use std::fs;

use metroink::History;

libfuzzer_sys::fuzz_target!(|steps: Vec<(u8, &str, &[u8])>| {
    let folder = tempfile::tempdir().unwrap();
    let (file, kept) =
        (folder.path().join("map.svg"), folder.path().join(".metroink-history/map.svg"));
    let mut met = vec![b"first".to_vec()];
    fs::write(&file, &met[0]).unwrap();
    let history = History::beside(&file);
    for (step, name, bytes) in steps.into_iter().take(24) {
        let before = fs::read(&file).unwrap();
        let name: String =
            name.chars().filter(|c| c.is_ascii_digit() || "+-".contains(*c)).take(12).collect();
        let version = kept.join(format!("{name:0>6}.svg"));
        met.push(bytes.to_vec());
        let has_failed = match step % 8 {
            0 | 1 => history.replace(&before, bytes).is_err(),
            2 => history.undo().is_err(),
            3 => history.redo().is_err(),
            4 => fs::write(&file, bytes).is_err(),
            5 => fs::write(kept.join("state.json"), bytes).is_err(),
            6 => fs::write(version, bytes).is_err(),
            _ => fs::remove_file(version).is_err(),
        };
        let after = fs::read(&file).unwrap();
        assert!(if has_failed { after == before } else { met.contains(&after) });
    }
});
