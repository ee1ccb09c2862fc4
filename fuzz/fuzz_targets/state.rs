//! A solved file whose stored state is well packed but wrong. It must still solve.
#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use libfuzzer_sys::Corpus;
use metroink::Options;
use metroink_fuzz::{DRAWN, SKETCH, check, is_sampled, solve};
use serde_json::{Value, json};

/// One piece of a solved file's state, and the text on each side of it.
struct Stored {
    around: [String; 2],
    json: Value,
}

static STORED: LazyLock<Vec<Stored>> = LazyLock::new(|| {
    let mut all = Vec::new();
    for svg in [SKETCH, DRAWN] {
        let solved = String::from_utf8(solve(svg.as_bytes(), &Options::default()).unwrap().svg);
        let solved = solved.unwrap();
        for rest in solved.split("<metroink:store").skip(1) {
            let packed = rest.split(['>', '<']).nth(1).unwrap().split_once(' ').unwrap().1;
            let (before, after) = solved.split_once(packed).unwrap();
            let packed = BASE64_STANDARD.decode(packed).unwrap();
            let json = serde_json::from_reader(GzDecoder::new(&packed[..])).unwrap();
            all.push(Stored { around: [before, after].map(str::to_owned), json });
        }
    }
    all
});

/// Each change is a path into the JSON, what to do there, and a number to do it with.
type Change = ([u8; 6], u8, f64);

fn damage(value: &mut Value, path: &[u8], (how, number): (u8, f64)) {
    let inner: Vec<&mut Value> = match value {
        Value::Array(items) if path.first().is_some_and(|&step| step > 240) => {
            let (last, copy) = (items.len().saturating_sub(1), items.first().cloned());
            return match how % 3 {
                0 => items.truncate(last),
                1 => items.extend(copy),
                _ => items.reverse(),
            };
        }
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        Value::Number(old) if old.is_f64() => return *value = json!(number),
        Value::Number(_) if how < 200 => return *value = json!(how % 12),
        Value::Number(_) => return *value = json!(number.to_bits()),
        Value::Bool(old) => return *old ^= true,
        Value::String(old) if how % 2 == 0 => return old.push(char::from(how)),
        _ => return *value = Value::Null,
    };
    let step = path.first().map_or(0, |&step| usize::from(step) % inner.len().max(1));
    if let Some(inner) = inner.into_iter().nth(step) {
        damage(inner, path.get(1..).unwrap_or_default(), (how, number));
    }
}

fn damaged(Stored { around: [before, after], json }: &Stored, changes: &[Change]) -> String {
    let mut json = json.clone();
    changes.iter().for_each(|(path, how, number)| damage(&mut json, path, (*how, *number)));
    let mut packer = GzEncoder::new(Vec::new(), Compression::none());
    packer.write_all(json.to_string().as_bytes()).unwrap();
    format!("{before}{}{after}", BASE64_STANDARD.encode(packer.finish().unwrap()))
}

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Change>)| -> Corpus {
    const HELP: &str = "stored state is only ever a help";
    let (which, changes) = input;
    let mut svg = damaged(&STORED[usize::from(which) % STORED.len()], &changes);
    if which >= 128 {
        svg = svg.replacen("West", "Far West", 1);
    }
    if is_sampled(&svg, 16) {
        solve(svg.as_bytes(), &Options::default()).expect(HELP);
        return Corpus::Reject;
    }
    check(svg.as_bytes(), &Options::default()).expect(HELP);
    Corpus::Keep
});
