//! Any bytes as GeoJSON.
#![no_main]

use metroink::import::{self, Filter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    metroink_fuzz::read_back(import::geojson(bytes, &Filter::default()));
});
