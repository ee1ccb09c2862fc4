//! An export holds what is seen, and nothing else.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use metroink::{Exported, Format, Options, Raster, Resolution, Solver};
use resvg::tiny_skia::{Color, Pixmap};

use crate::export::count;
use crate::sandbox::{Sandbox, TOWN, adding, changed, solve};

const MAGENTA: (u8, u8, u8) = (255, 0, 255);

fn page(body: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:i='http://www.inkscape.org/namespaces/inkscape' \
        width='100' height='100' font-family='DejaVu Sans'>{body}</svg>"
    )
}

fn export(svg: &str, format: Format) -> Exported {
    let solver = Solver::with_embedded_fonts();
    solver.export_with_warnings(svg.as_bytes(), format, &Options::default()).unwrap()
}

fn clean(svg: &str) -> String {
    String::from_utf8(export(svg, Format::Svg).bytes).unwrap()
}

fn picture(svg: &str) -> Pixmap {
    let png = export(svg, Format::Png(Raster::new(Resolution::Dpi(96.0))));
    Pixmap::decode_png(&png.bytes).unwrap()
}

fn photo() -> Vec<u8> {
    let mut photo = Pixmap::new(4, 4).unwrap();
    photo.fill(Color::from_rgba8(255, 0, 255, 255));
    photo.encode_png().unwrap()
}

/// What an SVG embeds.
fn embedded(svg: &str) -> Vec<Vec<u8>> {
    let data = svg.split(";base64,").skip(1).map(|rest| rest.split('"').next().unwrap());
    data.map(|data| BASE64_STANDARD.decode(data).unwrap()).collect()
}

fn holds(bytes: &[u8], words: &str) -> bool {
    String::from_utf8_lossy(bytes).contains(words)
}

#[test]
fn nothing_that_is_not_seen_gets_out() {
    let text = "<text y='50'>SECRET</text>";
    for body in [
        &format!("<g display='none'>{text}</g>"),
        &format!("<style>.a{{display:none}}</style><g class='a'>{text}</g>"),
        &format!(
            "<g visibility='hidden'>{text}</g><g opacity='0'>{text}</g><g fill='none'>{text}</g>"
        ),
        &format!(
            "<g transform='translate(200)'>{text}</g><defs>{text}</defs><symbol>{text}</symbol>"
        ),
        &format!("<g i:label='Later [off=true]'>{text}</g><g id='rescued-from-map'>{text}</g>"),
        &format!(
            "<clipPath id='c'><rect width='9' height='9'/></clipPath><g clip-path='url(#c)'>{text}</g>"
        ),
        &format!("{text}<rect x='-9' width='200' height='200' fill='#eee'/>"),
        &format!(
            "<g display='none'><g id='a'><rect width='9' height='9'/><g display='none'>{text}</g></g>{text}</g><use href='#a'/>"
        ),
        &format!(
            "<defs><g id='a'>{text}</g></defs><use href='#a' x='500'/><use href='#a' display='none'/>"
        ),
        "<text y='50'>a<tspan display='none'>SECRET</tspan><tspan visibility='hidden'>SECRET</tspan>b</text>",
        "<!--SECRET--><?note SECRET?><metadata>SECRET</metadata><desc>SECRET</desc><script>SECRET</script><i:x>SECRET</i:x>",
        "<style>/*SECRET*/.SECRET{fill:red}@font-face{font-family:SECRET;src:local(a)}</style>",
        "<rect id='SECRET' i:label='SECRET' class='SECRET' data-a='SECRET' onclick='SECRET' width='9' height='9' \
            style='--a:SECRET;-inkscape-b:SECRET;cursor:url(/SECRET.png)'><title>SECRET</title></rect>",
        "<linearGradient id='SECRET'><stop/></linearGradient><rect width='9' height='9' fill='url(#SECRET)'/>",
        "<a href='file:///SECRET'><rect width='9' height='9'/></a><image href='/SECRET.png' width='9' height='9'/>",
        "<use href='/SECRET.svg#a'/><foreignObject width='9' height='9'>SECRET</foreignObject>",
    ] {
        let svg = format!("<!DOCTYPE svg [<!ENTITY a 'SECRET'>]>{}", page(body));
        assert!(!clean(&svg).contains("SECRET"), "{body}");
    }
}

#[test]
fn whatever_a_shown_object_needs_still_works() {
    let square = "width='10' height='10'";
    let stop = "<stop stop-color='#f0f'/><stop offset='1' stop-color='#f0f'/>";
    for body in [
        format!("<g display='none' fill='red'><g id='a'><rect {square}/></g></g><use href='#a' fill='#f0f'/>"),
        format!("<rect id='a' x='-50' {square} fill='#f0f'/><defs><use id='b' href='#a' x='20'/></defs><use href='#b' x='30'/>"),
        format!("<g id='Handles'><symbol id='a'><rect {square} fill='#f0f'/></symbol></g><use href='#a'/>"),
        format!("<g display='none'><linearGradient id='a'>{stop}</linearGradient></g><linearGradient id='b' href='#a'/><rect {square} fill='url(#b)'/>"),
        format!("<defs fill='#f0f'><pattern id='a' {square} patternUnits='userSpaceOnUse'><rect {square}/></pattern></defs><rect {square} fill='url(#a)'/>"),
        format!("<clipPath id='a'><use href='#b'/></clipPath><defs><rect id='b' {square}/></defs><rect width='50' height='50' fill='#f0f' clip-path='url(#a)'/>"),
        "<mask id='a'><path d='M0,5H10' stroke='#fff' stroke-width='10'/></mask><rect width='50' height='50' fill='#f0f' mask='url(#a)'/>".to_owned(),
        format!("<style>svg > #b > .a:first-child{{fill:var(--c)}}</style><g id='b' style='--c:#f0f'><rect class='a' {square}/></g>"),
        format!("<marker id='a' overflow='visible' markerUnits='userSpaceOnUse'><rect {square} fill='#f0f'/></marker><path d='M0,0H9' fill='none' marker-start='url(#a)'/>"),
        format!("<filter id='a' x='0' y='0' width='3' height='1'><feOffset dx='15'/></filter><rect x='-15' {square} fill='#f0f' filter='url(#a)'/>"),
        format!("<g visibility='hidden'><rect {square} fill='#f0f' visibility='visible'/></g>"),
        format!("<rect {square} fill='#f0f'/><rect x='-50' y='-50' width='99' height='99' opacity='0.001'/>"),
    ] {
        let svg = page(&body);
        assert_eq!([&svg, &clean(&svg)].map(|svg| count(&picture(svg), MAGENTA)), [100; 2], "{body}");
    }
}

#[test]
fn faint_tints_web_links_translations_and_used_fonts_stay() {
    let svg = clean(&page(
        "<style>@font-face{font-family:'Own';src:url(data:font/woff;base64,AAAA)}</style>\
        <rect width='9' height='9' opacity='0.02'/><a href='https://example.org/'><switch font-family='Own'>\
        <text y='50' systemLanguage='de'>Hafen</text><text y='50'>Harbour</text></switch></a>",
    ));
    for kept in ["0.02", "https://example.org/", "Hafen", "Harbour", "base64,AAAA"] {
        assert!(svg.contains(kept), "{kept}");
    }
}

#[test]
fn a_style_rule_that_only_a_browser_follows_is_named() {
    let sheet = "<style>.a, g > b{fill:red} g:not(.a){fill:red} @media print{.a{fill:red}}</style>";
    let warnings = export(&page(sheet), Format::Svg).warnings;
    let named = warnings.iter().map(|warning| warning.message.split('"').nth(1).unwrap());
    assert_eq!(Vec::from_iter(named), ["g:not(.a)", "@media print"]);
}

#[test]
fn words_keep_their_places_beside_unseen_ones() {
    let first_ink = |body: &str| {
        let picture = picture(&page(&format!("<text y='20'>{body}</text>")));
        (0..100).find(|&x| (0..30).any(|y| picture.pixel(x, y).unwrap().red() < 128)).unwrap()
    };
    let unseen = first_ink("<tspan visibility='hidden'>MMM</tspan>I");
    assert!(unseen.abs_diff(first_ink("<tspan fill='#fff'>MMM</tspan>I")) <= 1);
}

#[test]
fn steering_and_rescued_copies_are_not_printed_and_a_zone_over_the_map_is() {
    let (solved, _) = solve(TOWN);
    let disc = "<circle cx='600' cy='400' r='150' fill='#f0f'/>";
    for layer in ["data-name='Focus [off=true]'", "id='rescued-from-map'"] {
        assert_eq!(
            count(&picture(&adding(&solved, &format!("<g {layer}>{disc}</g>"))), MAGENTA),
            0
        );
    }
    let rescued = adding(&solved, &format!("<g id='rescued-from-map'>{disc}</g>"));
    assert!(export(&rescued, Format::Svg).warnings[0].message.contains("Rescued"));

    let (zoned, _) = solve(&adding(&solved, &format!("<g id='Geography'>{disc}</g>")));
    let with_sketch = changed(&changed(&zoned, "display:none", ""), "display:none", "");
    assert!(count(&picture(&zoned), MAGENTA) > 50_000);
    assert_eq!(clean(&zoned), clean(&with_sketch));
}

#[test]
fn only_real_pictures_that_show_are_embedded() {
    let sandbox = Sandbox::with(&page(
        "<image href='letter.png' width='9' height='9'/><image href='photo.png' x='-50' width='9' height='9'/>\
        <image href='photo.png' x='-5000'/><g display='none'><image href='photo.png' width='9' height='9'/></g>\
        <image href='data:image/png;base64,U0VDUkVU' width='9' height='9'/><image href='photo.dat'/>",
    ));
    sandbox.write("letter.png", "SECRET");
    ["photo.png", "photo.dat"].into_iter().for_each(|name| sandbox.write(name, photo()));
    let run = sandbox.run("export map.svg -o clean.svg");
    assert_eq!(embedded(&sandbox.read("clean.svg")), [photo()]);
    assert!(run.err.contains("letter.png") && !run.err.contains("photo"), "{}", run.err);
}

#[test]
#[cfg(unix)]
fn each_picture_from_outside_the_folder_is_named() {
    let names = Vec::from_iter((0..15).map(|number| format!("private-{number}.png")));
    let image = |link: &str| format!("<image href='{link}' width='9' height='9'/>");
    let images: String = names[1..].iter().map(|name| image(&format!("../{name}"))).collect();
    let sandbox = Sandbox::new();
    sandbox
        .write("job/map.svg", adding(TOWN, &(images + &image("logo.png") + &image("art/own.png"))));
    names
        .iter()
        .map(String::as_str)
        .chain(["job/art/own.png"])
        .for_each(|name| sandbox.write(name, photo()));
    std::os::unix::fs::symlink("../private-0.png", sandbox.path("job/logo.png")).unwrap();
    for command in
        ["export -o a.svg", "export -o a.pdf", "export -o a.png", "alternatives -o a.svg"]
    {
        let said = sandbox.run(&format!("{command} job/map.svg")).err;
        assert!(
            names.iter().all(|name| said.matches(name).count() == 1) && !said.contains("own.png"),
            "{said}"
        );
    }
}

#[test]
fn pictures_lose_their_metadata_and_their_hidden_layers() {
    let png = photo();
    let note = [&6u32.to_be_bytes()[..], b"tEXtSECRET", &[0; 4]].concat();
    let jpeg = include_bytes!("../../fixtures/turned.jpg");
    let sandbox = Sandbox::with(&page(
        &["a.png", "b.jpg", "c.svg"]
            .map(|link| format!("<image href='{link}' width='9' height='9'/>"))
            .concat(),
    ));
    sandbox.write("a.png", [&png[..33], &note, &png[33..], b"SECRET"].concat());
    sandbox.write("b.jpg", [&jpeg[..2], b"\xff\xfe\0\x08SECRET", &jpeg[2..], b"SECRET"].concat());
    sandbox.write(
        "c.svg",
        page("<!--SECRET--><text y='50' display='none'>SECRET</text><text y='50'>Logo</text>"),
    );
    sandbox.ok("export map.svg -o clean.svg");
    let pictures = embedded(&sandbox.read("clean.svg"));
    assert!(pictures[0] == png && holds(&pictures[2], "Logo"));
    assert!(pictures.iter().all(|picture| !holds(picture, "SECRET")));
}

#[test]
fn bitmaps_and_tiffs_are_drawn() {
    for format in [image::ImageFormat::Bmp, image::ImageFormat::Tiff] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image::load_from_memory(&photo())
            .unwrap()
            .into_rgb8()
            .write_to(&mut bytes, format)
            .unwrap();
        let link = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes.get_ref()));
        assert_eq!(count(&picture(&page(&format!("<image href='{link}'/>"))), MAGENTA), 16);
    }
}

#[test]
fn an_svg_is_of_the_page_that_the_map_is_on() {
    let pages = "<i:namedview><i:page x='0' y='0' width='100' height='100'/><i:page x='200' y='0' width='50' height='100'/></i:namedview>";
    let svg = clean(&page(&format!(
        "{pages}<text y='50'>SECRET</text><g id='metroink-map'><rect x='210' width='10' height='10' fill='#f0f'/></g>"
    )));
    let picture = picture(&svg);
    assert_eq!(
        (picture.width(), count(&picture, MAGENTA), svg.contains("SECRET")),
        (50, 100, false)
    );
}
