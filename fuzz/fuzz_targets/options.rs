//! Any text as the names of layers and objects, a line each, and as `--set`.
#![no_main]

use libfuzzer_sys::Corpus;
use metroink_fuzz::{SKETCH, check, is_sampled, solve};

libfuzzer_sys::fuzz_target!(|text: &str| -> Corpus {
    let legal = text.replace(|c: char| c.is_control() && c != '\n' || c >= '\u{fffe}', " ");
    let escaped = legal.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let mut names = escaped.lines();
    let mut svg = SKETCH.replace("</svg>", r#"<g id="Settings"/></svg>"#);
    for holder in [r#"id="Settings""#, r#"id="Hub""#, r#"id="Focus""#, r#"data-name="Hub""#] {
        svg = svg.replacen(holder, &format!(r#"data-name="{}""#, names.next().unwrap_or("")), 1);
    }
    let mut options = metroink::Options::default();
    let pairs = text.lines().skip(4).filter_map(|pair| pair.split_once('='));
    options.set = pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    if is_sampled(text, 256) {
        let _ = solve(svg.as_bytes(), &options);
        return Corpus::Reject;
    }
    let _ = check(svg.as_bytes(), &options);
    Corpus::Keep
});
