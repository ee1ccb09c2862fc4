//! Any bytes as a zipped feed, and as the tables of one, parted by form feeds.
#![no_main]

use metroink::import::{self, Filter};
use metroink_fuzz::read_back;

const TABLES: [&str; 5] =
    ["stops.txt", "routes.txt", "trips.txt", "stop_times.txt", "transfers.txt"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return read_back(import::gtfs_zip(
            std::io::Cursor::new(bytes),
            &Filter::default(),
            &|_, _| {},
        ));
    }
    let folder = tempfile::tempdir().unwrap();
    for (name, table) in TABLES.iter().zip(bytes.split(|&byte| byte == 0x0c)) {
        std::fs::write(folder.path().join(name), table).unwrap();
    }
    read_back(import::gtfs_folder(folder.path(), &Filter::default(), &|_, _| {}));
});
