//! The same drawing saved in other ways, and files that must be refused.

use std::io::{Read, Write};

use metroink::{Diagnostic, Options, Solver};

use crate::canvas::{Canvas, TOWN, links};

/// Solves the bytes, which must hold the town, and returns the new ones.
fn solve(bytes: &[u8]) -> Vec<u8> {
    let mut solver = Solver::with_embedded_fonts();
    let solved = solver.solve(bytes, &Options::default()).unwrap();
    assert_eq!(links(&solved.report), Canvas::town().checked().links());
    assert!(solver.solve(&solved.svg, &Options::default()).unwrap().svg == solved.svg);
    assert!(solved.svg.len() > bytes.len());
    solved.svg
}

fn refusal(bytes: impl AsRef<[u8]>) -> Diagnostic {
    Solver::with_embedded_fonts().solve(bytes.as_ref(), &Options::default()).unwrap_err()
}

#[test]
fn a_byte_order_mark_and_crlf_are_kept() {
    let solved =
        String::from_utf8(solve(format!("\u{feff}{}", TOWN.replace('\n', "\r\n")).as_bytes()))
            .unwrap();
    assert!(solved.starts_with("\u{feff}<?xml"));
    assert_eq!(solved.matches('\n').count(), solved.matches("\r\n").count());
}

#[test]
fn utf_16_is_written_back_as_utf_16() {
    let text = format!("\u{feff}{}", TOWN.replace("UTF-8", "UTF-16"));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let encode = |text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let solved = solve(&encode(&text));
        assert!(
            solved.starts_with(&encode("\u{feff}<?xml")) && solved.ends_with(&encode("</svg>\n"))
        );
    }
}

#[test]
fn a_legacy_encoding_keeps_its_bytes_and_new_text_is_written_as_references() {
    let text = TOWN.replace("UTF-8", "ISO-8859-1");
    let solved = solve(&encoding_rs::WINDOWS_1252.encode(&text).0);
    assert_eq!(solved.iter().filter(|byte| !byte.is_ascii()).collect::<Vec<_>>(), [&0xe9]);
    assert!(String::from_utf8_lossy(&solved).contains("Caf&#233;"));
}

#[test]
fn a_compressed_file_stays_compressed() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(TOWN.as_bytes()).unwrap();
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(&solve(&packer.finish().unwrap())[..])
        .read_to_string(&mut unpacked)
        .unwrap();
    assert_eq!(unpacked, Canvas::town().solved().svg);
}

#[test]
fn entities_of_a_doctype_and_of_html_are_read_and_left_as_typed() {
    let text = (TOWN
        .replace("<svg ", "<!DOCTYPE svg [<!ENTITY ns 'http://www.w3.org/2000/svg'>]>\n<svg "))
    .replace("xmlns=\"http://www.w3.org/2000/svg\"", "xmlns=\"&ns;\"")
    .replace('é', "&eacute;");
    let solved = String::from_utf8(solve(text.as_bytes())).unwrap();
    assert!(solved.contains("xmlns=\"&ns;\"") && solved.contains("Caf&eacute;"));
}

#[test]
fn other_namespace_prefixes_give_a_map_in_the_right_namespaces() {
    let mut text = TOWN
        .replace("xmlns=", "xmlns:s=")
        .replace("inkscape:", "ink:")
        .replace("xmlns:inkscape", "xmlns:ink");
    for tag in ["svg", "g", "path", "circle"] {
        text = text
            .replace(&format!("<{tag} "), &format!("<s:{tag} "))
            .replace(&format!("</{tag}>"), &format!("</s:{tag}>"));
    }
    let solved = Canvas::new(String::from_utf8(solve(text.as_bytes())).unwrap());
    assert!(solved.read("metroink-s1-name", |name| {
        name.has_tag_name(("http://www.w3.org/2000/svg", "text"))
    }));
    assert_eq!(solved.label("metroink-map"), "Map");
}

#[test]
fn millimetres_an_offset_view_box_and_transforms_put_the_map_on_the_page() {
    let text = (TOWN.replace(
        "width=\"1200\" height=\"800\" viewBox=\"0 0 1200 800\"",
        "width='240mm' height='160mm' viewBox='-500 -500 240 160'",
    ))
    .replace(
        "groupmode=\"layer\"",
        "groupmode=\"layer\" transform='translate(-500,-500) scale(0.2)'",
    );
    solve(text.as_bytes());
    let solved = Canvas::new(text).with_settings("size=9pt").solved();
    assert!(kurbo::Rect::new(-500., -500., -260., -340.).contains_rect(solved.extent()));
    assert!((solved.em() - 9.0 * 25.4 / 72.0).abs() < 0.01, "{}", solved.em());
}

#[test]
fn a_file_without_a_page_is_solved_round_its_sketch() {
    solve(TOWN.replace("width=\"1200\" height=\"800\" viewBox=\"0 0 1200 800\"", "").as_bytes());
}

#[test]
fn the_designers_style_sheet_is_read_and_does_not_restyle_the_map() {
    let css = "<style>.r { stroke: #123456 } path { stroke: pink; fill: none } text { font-weight: bold }</style>";
    let styled = Canvas::town()
        .with("<g ", &format!("{css}<g "))
        .with("stroke=\"#d7263d\"", "class='r'")
        .solved();
    assert_eq!(styled.report().lines[0].colour, "#123456");
    assert!(styled.attribute("metroink-Red-line", "style").unwrap().contains("stroke:#123456"));
    assert!(styled.attribute("metroink-s1-name", "style").unwrap().contains("font-weight:normal"));
}

#[test]
fn illustrators_private_block_is_warned_of() {
    let block = "<i:pgf xmlns:i='http://ns.adobe.com/AdobeIllustrator/10.0/'>data</i:pgf></svg>";
    assert_eq!(
        Canvas::town().with("</svg>", block).checked().warnings(),
        ["illustrator-private-data"]
    );
}

#[test]
fn a_map_whose_hidden_sketch_was_dropped_is_refused_with_the_way_back() {
    let refusal = refusal(Canvas::town().solved().without("layer1").without("layer2").svg);
    assert_eq!(refusal.code, "lost-sketch");
    assert!(refusal.hint.contains("metroink undo"));
}

#[test]
fn broken_files_are_refused_with_the_line_and_the_cause() {
    let cases: [(&[u8], _, _); 5] = [
        (b"", "broken-file", None),
        (b"<svg>\n<g>", "broken-file", Some(2)),
        (b"<svg>\n\n<g></a></svg>", "broken-file", Some(3)),
        (b"<html/>", "not-svg", Some(1)),
        (b"<svg>\n<text>\xe9</text></svg>", "encoding", Some(2)),
    ];
    for (bytes, code, line) in cases {
        let refusal = refusal(bytes);
        assert_eq!((&*refusal.code, refusal.line), (code, line));
    }
}

#[test]
fn files_that_would_swell_without_bound_are_refused() {
    let entities: String = (0..9)
        .map(|n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10)))
        .collect();
    let clones: String = (0..9)
        .map(|n| format!("<g id='g{}'>{}</g>", n + 1, format!("<use href='#g{n}'/>").repeat(10)))
        .collect();
    for text in [
        format!("<svg>{}{}</svg>", "<g>".repeat(100_000), "</g>".repeat(100_000)),
        format!("<!DOCTYPE svg [<!ENTITY e0 'x'>{entities}]><svg><text>&e9;</text></svg>"),
        format!("<svg><circle id='g0' r='1'/>{clones}</svg>"),
        "<svg><g id='loop'><use href='#loop'/></g></svg>".to_owned(),
        Canvas::sketch("", &"<circle r='1'/>".repeat(10_001)).svg,
    ] {
        assert_eq!(refusal(text).code, "too-large");
    }
}
