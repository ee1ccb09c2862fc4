//! Exports hold the map and its pictures, and none of what steers it.

use metroink::{Format, Options, Raster, Resolution, Solver};
use resvg::tiny_skia::{Color, Pixmap};

use crate::rewriting::{Writer, saved};
use crate::sandbox::{FINISHED, Sandbox, TOWN, adding, finish, solve};

fn export(svg: &str, format: Format) -> Vec<u8> {
    Solver::with_embedded_fonts().export(svg.as_bytes(), format, &Options::default()).unwrap()
}

pub fn count(picture: &Pixmap, colour: (u8, u8, u8)) -> usize {
    picture.pixels().iter().filter(|p| (p.red(), p.green(), p.blue()) == colour).count()
}

#[test]
fn a_clean_svg_has_no_sketch_markers_or_memory() {
    let steered = adding(
        TOWN,
        "<g id='Focus'><circle fill='#fedcba' cx='620' cy='400' r='90'/></g><text y='20'>Title</text>",
    );
    let clean = String::from_utf8(export(&solve(&steered).0, Format::Svg)).unwrap();
    assert!(["M 100,420", "r=\"5\"", "#fedcba", "H4sI"].iter().all(|gone| !clean.contains(gone)));
    assert!(clean.matches("metroink-name\"").count() == 15 && clean.contains("Title"));
    roxmltree::Document::parse(&clean).unwrap();
}

#[test]
fn artwork_that_is_a_clone_of_the_sketch_survives() {
    let cloned = adding(TOWN, "<use href='#s1' y='-380' fill='#ff00ff'/>");
    let png = export(&solve(&cloned).0, Format::Png(Raster::new(Resolution::Width(1200))));
    assert!(count(&Pixmap::decode_png(&png).unwrap(), (255, 0, 255)) > 40);
}

#[test]
fn a_png_has_the_size_asked_for_and_its_linked_pictures() {
    let sandbox =
        Sandbox::with(&adding(TOWN, "<image href='my%20photo.png' width='40' height='40'/>"));
    let mut photo = Pixmap::new(4, 4).unwrap();
    photo.fill(Color::from_rgba8(255, 0, 255, 255));
    photo.save_png(sandbox.path("my photo.png")).unwrap();
    for (flags, width, corner) in [("--width 600", 600, 255), ("--dpi 24 --transparent", 300, 0)] {
        sandbox.ok(&format!("export map.svg -o map.png {flags}"));
        let picture = Pixmap::load_png(sandbox.path("map.png")).unwrap();
        assert_eq!(
            (picture.width(), picture.pixel(width - 1, 0).unwrap().alpha()),
            (width, corner)
        );
        assert!(count(&picture, (255, 0, 255)) > 50 && count(&picture, (0xd7, 0x26, 0x3d)) > 50);
    }
    assert!(!sandbox.read("map.svg").contains("metroink"));
    assert!(sandbox.run("export map.svg -o map.png --width 900000").err.contains("too large"));
}

#[test]
fn a_pdf_embeds_its_font_and_is_the_same_each_time() {
    let pdf = export(FINISHED, Format::Pdf);
    let text = String::from_utf8_lossy(&pdf);
    assert!(
        text.starts_with("%PDF") && text.contains("/FontFile2") && text.contains("[0 0 480 330]")
    );
    assert_eq!(pdf, export(FINISHED, Format::Pdf));
}

#[test]
#[ignore = "needs poppler"]
fn a_pdf_reads_as_text_and_looks_like_the_png() {
    let sandbox = Sandbox::with(FINISHED);
    sandbox.ok("export map.svg -o map.pdf");
    sandbox.ok("export map.svg -o map.png --dpi 192");
    let text = finish(sandbox.command("pdftotext").args(["map.pdf", "-"]));
    assert!(text.out.contains("Ferry Steps") && text.err.is_empty());
    finish(sandbox.command("pdftoppm").args([
        "-png",
        "-r",
        "192",
        "-singlefile",
        "map.pdf",
        "printed",
    ]));
    let [shown, printed] =
        ["map.png", "printed.png"].map(|name| Pixmap::load_png(sandbox.path(name)).unwrap());
    let differing = shown.data().iter().zip(printed.data()).filter(|(a, b)| a.abs_diff(**b) > 128);
    assert!(shown.width() == printed.width() && differing.count() < shown.data().len() / 300);
}

#[test]
fn a_sheet_of_alternatives_holds_six_numbered_maps_and_the_drawing_is_left_alone() {
    let sandbox = Sandbox::with(TOWN);
    let run = |arguments: &[&str]| {
        finish(
            sandbox
                .command(crate::sandbox::PROGRAM)
                .args(["alternatives", "map.svg"])
                .args(arguments),
        )
    };
    assert_eq!((run(&["-o", "sheet.svg"]).code, run(&["-o", "sheet.pdf"]).code), (0, 0));
    let sheet = sandbox.read("sheet.svg");
    roxmltree::Document::parse(&sheet).unwrap();
    assert!(
        sheet.matches("class=\"metroink-name\"").count() == 6 * 15 && sheet.contains(">variant=6<")
    );
    assert_eq!(sandbox.read("map.svg"), TOWN);
    assert!(run(&["-o", "none.png", "--set", "layout=keep"]).err.contains("only one map"));
}

/// A page of 200 by 100 pixels that is 20 by 10 units, as a PNG of that size, and the warnings.
fn artwork(body: &str) -> (Pixmap, Vec<String>) {
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='200' height='100' viewBox='0 0 20 10'>{body}</svg>"
    );
    let mut options = Options::default();
    options.folder = Some(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures").into());
    let format = Format::Png(Raster::new(Resolution::Width(200)));
    let exported = Solver::with_embedded_fonts()
        .export_with_warnings(svg.as_bytes(), format, &options)
        .unwrap();
    (
        Pixmap::decode_png(&exported.bytes).unwrap(),
        exported.warnings.into_iter().map(|warning| warning.message).collect(),
    )
}

/// Each channel as off or on.
fn hue(picture: &Pixmap, x: u32, y: u32) -> [bool; 3] {
    let pixel = picture.pixel(x, y).unwrap();
    [pixel.red(), pixel.green(), pixel.blue()].map(|channel| channel > 127)
}

#[test]
fn photographs_are_upright_and_in_their_colours() {
    let (picture, warnings) = artwork(
        "<image href='turned.jpg' width='5' height='10'/><image href='cmyk.jpg' x='10' width='10' height='10'/>",
    );
    assert_eq!(
        [(25, 20), (25, 80), (150, 50)].map(|(x, y)| hue(&picture, x, y)),
        [[true, false, true], [false, true, true], [true, true, false]]
    );
    assert!(warnings.is_empty());
}

#[test]
fn flowed_text_is_wrapped_and_a_hairline_is_thin() {
    let flowed = "<flowRoot font-size='3'><flowRegion><rect y='-50' width='10' height='10' transform='translate(0,50)'/></flowRegion><flowPara>MMM MMM</flowPara></flowRoot>";
    let (picture, warnings) = artwork(&format!(
        "{flowed}<path d='M12,5.05H20' stroke='red' vector-effect='non-scaling-stroke'/>"
    ));
    let is_inked =
        |x: std::ops::Range<u32>, y: u32| x.into_iter().any(|x| hue(&picture, x, y) != [true; 3]);
    assert!(
        is_inked(0..100, 20)
            && is_inked(0..100, 58)
            && !is_inked(100..200, 20)
            && warnings.is_empty()
    );
    assert_eq!((0..100).filter(|&y| is_inked(150..151, y)).count(), 1);
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let mesh = "<meshgradient id='m'><meshrow><meshpatch><stop stop-color='blue'/></meshpatch></meshrow></meshgradient>";
    let (picture, warnings) = artwork(&format!(
        "{mesh}<rect id='lake' width='5' height='5' fill='url(#m)'/><image id='logo' href='gone.png'/><image id='scan' href='data:image/bmp;base64,Qk0='/>"
    ));
    assert_eq!(
        Vec::from_iter(warnings.iter().map(|warning| warning.split('"').nth(1).unwrap())),
        ["lake", "logo", "scan"]
    );
    assert_eq!(hue(&picture, 20, 20), [false, false, true]);
}

#[test]
fn a_pdf_has_every_page_in_its_colour_and_none_too_large_to_open() {
    let view = "<s:namedview xmlns:s='http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd' pagecolor='#000080'>\
        <s:page x='0' y='0' width='20' height='10'/><s:page x='22' y='0' width='4000' height='10'/></s:namedview>";
    let (picture, warnings) = artwork(view);
    assert_eq!(
        (hue(&picture, 5, 5), &*warnings[0]),
        ([false, false, true], "only page 1 of 2 shows in this kind of file")
    );
    let pdf = export(
        &format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='200' height='100' viewBox='0 0 20 10'>{view}</svg>"
        ),
        Format::Pdf,
    );
    let text = String::from_utf8_lossy(&pdf);
    assert!(
        ["/Count 2", "[0 0 150 75]", "[0 0 10000 25]", "/UserUnit 3"]
            .iter()
            .all(|words| text.contains(words))
    );
}

#[test]
#[ignore = "needs poppler and the Noto fonts"]
fn thai_hindi_and_arabic_can_be_found_in_a_pdf() {
    let names = ["ท่าน้ำ", "สวนผึ้ง", "राजीव चौक", "दिल्ली", "السدّ", "المطار"];
    let texts: String = names
        .iter()
        .zip(1..)
        .map(|(name, row)| format!("<text x='900' y='{}'>{name}</text>", 40 * row))
        .collect();
    let sandbox = Sandbox::with(&adding(TOWN, &texts));
    sandbox.ok("export map.svg -o map.pdf");
    let text = finish(sandbox.command("pdftotext").args(["-raw", "map.pdf", "-"])).out;
    // Readers differ in how they order what runs from the right.
    let count = |text: &str, letter: char| text.chars().filter(|&own| own == letter).count();
    assert!(
        names[4..]
            .concat()
            .chars()
            .all(|letter| count(&text, letter) == count(&names[4..].concat(), letter)),
        "{text}"
    );
    assert!(
        names[..4].iter().all(|name| text.replace(' ', "").contains(&name.replace(' ', ""))),
        "{text}"
    );
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs the Liberation fonts"]
fn a_generic_family_is_the_one_that_fontconfig_prefers() {
    let sandbox = Sandbox::with(&adding(TOWN, "<g data-name='Settings [font=sans-serif]'/>"));
    let alias = "<fontconfig><alias><family>sans-serif</family><prefer><family>Liberation Mono</family></prefer></alias></fontconfig>";
    sandbox.write("config/fontconfig/fonts.conf", alias);
    finish(
        sandbox
            .command(crate::sandbox::PROGRAM)
            .env("XDG_CONFIG_HOME", sandbox.path("config"))
            .args(["solve", "map.svg"]),
    );
    assert!(sandbox.read("map.svg").contains("font-family=\"'Liberation Mono', sans-serif\""));
}

#[test]
fn an_export_has_no_handles_and_no_notes() {
    let layers = "<g id='Handles'><circle data-name='Zoo' cx='200' cy='150' r='5' fill='#fedcba'/></g>\
        <g id='Stops'><circle data-name='Lost' cx='150' cy='650' r='5'/></g>";
    let (solved, _) = solve(&adding(TOWN, layers));
    let clean = String::from_utf8(export(&solved, Format::Svg)).unwrap();
    for mark in ["#fedcba", "class=\"metroink-note\""] {
        assert!(solved.contains(mark) && !clean.contains(mark), "{mark}");
    }
}

#[test]
fn a_sheet_of_alternatives_can_be_a_png() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("alternatives map.svg -o sheet.png");
    assert!(count(&Pixmap::load_png(sandbox.path("sheet.png")).unwrap(), (0xd7, 0x26, 0x3d)) > 300);
}

#[test]
fn a_page_from_illustrator_is_measured_in_points() {
    let a4 = TOWN.replacen(r#"width="1200" height="800""#, r#"width="297mm" height="198mm""#, 1);
    for writer in [Writer::Older, Writer::Newer] {
        let map = solve(&saved(&a4, writer)).0;
        let pdf = String::from_utf8_lossy(&export(&map, Format::Pdf)).into_owned();
        assert!(pdf.contains("/MediaBox [0 0 841.8"), "{writer:?}");
        assert!(
            String::from_utf8(export(&map, Format::Svg)).unwrap().contains("width=\"841.89pt\"")
        );
    }
}

#[test]
fn a_picture_that_every_station_shows_is_in_an_export_once() {
    let icon =
        "<g data-name='Icons'><image data-name='lift' width='9' height='9' href='lift.jpg'/></g>";
    let sandbox =
        Sandbox::with(&adding(TOWN, &format!("{icon}<g data-name='Settings [icons=lift]'/>")));
    sandbox.write("lift.jpg", include_bytes!("../../fixtures/cmyk.jpg"));
    sandbox.ok("solve map.svg");
    for (file, mark) in [("out.pdf", "/Subtype /Image"), ("out.svg", "base64,")] {
        sandbox.ok(&format!("export map.svg -o {file}"));
        assert_eq!(sandbox.read(file).matches(mark).count(), 1, "{file}");
    }
}
