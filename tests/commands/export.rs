//! Exports hold the map and its pictures, and none of what steers it.

use metroink::{Format, Options, Raster, Resolution, Solver};
use resvg::tiny_skia::{Color, Pixmap};

use crate::sandbox::{FINISHED, Sandbox, TOWN, adding, finish, solve};

fn export(svg: &str, format: Format) -> Vec<u8> {
    Solver::with_embedded_fonts().export(svg.as_bytes(), format, &Options::default()).unwrap()
}

fn count(picture: &Pixmap, colour: (u8, u8, u8)) -> usize {
    picture.pixels().iter().filter(|p| (p.red(), p.green(), p.blue()) == colour).count()
}

#[test]
fn a_clean_svg_has_no_sketch_markers_or_memory() {
    let steered = adding(
        TOWN,
        "<g id='Focus'><circle id='lens' cx='620' cy='400' r='90'/></g><text>Title</text>",
    );
    let clean = String::from_utf8(export(&solve(&steered).0, Format::Svg)).unwrap();
    assert!(
        ["id=\"path1\"", "id=\"s1\"", "lens", "<metadata"].iter().all(|gone| !clean.contains(gone))
    );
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
