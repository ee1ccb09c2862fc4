//! Any bytes as a drawing: decoding, reading, recognition and splicing.
#![no_main]

libfuzzer_sys::fuzz_target!(|svg: &[u8]| {
    let _ = metroink_fuzz::solve(svg, &metroink::Options::default());
});
