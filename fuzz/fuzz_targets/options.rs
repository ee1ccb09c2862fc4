//! Any text as the names of layers and objects, a line each, and as `--set`.
#![no_main]

use metroink_fuzz::{SKETCH, check, solve};

libfuzzer_sys::fuzz_target!(|text: &str| {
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
    // Solving is far slower than reading, so only a sample goes that far.
    match text.len() % 32 {
        0 => drop(solve(svg.as_bytes(), &options)),
        _ => drop(check(svg.as_bytes(), &options)),
    }
});
