//! Colours, fonts, pages and nested drawings are read as Inkscape shows them.

use crate::canvas::{Canvas, assert_near, dot};

fn red_as(stroke: &str, more: &str) -> Canvas {
    Canvas::town()
        .with("stroke=\"#d7263d\"", &format!("style=\"{stroke}\""))
        .with("</svg>", &format!("{more}</svg>"))
}

#[test]
fn a_line_has_its_colour_however_that_is_written() {
    let swatch = "<linearGradient id='a'><stop stop-color='#d7263d'/></linearGradient><linearGradient id='b' href='#a'/>";
    for (stroke, more) in [
        ("stroke:url(#b)", swatch),
        ("stroke:url(#gone) #d7263d", ""),
        ("stroke:#d7263d icc-color(Press, 0, 0.9, 0.7, 0)", ""),
        ("stroke:#d7263d;stroke:color(display-p3 0.77 0.22 0.26)", ""),
        ("stroke:var(--red)", "<style>svg { --ruby: #d7263d; --red: var(--ruby) }</style>"),
        ("--loop:var(--loop);stroke:#d7263d;stroke:var(--loop)", ""),
        ("stroke:var(--none, #d7263d)", ""),
    ] {
        assert_eq!(red_as(stroke, more).checked().report().lines[0].colour, "#d7263d", "{stroke}");
    }
}

#[test]
fn what_will_not_look_as_it_was_meant_to_is_named() {
    let ramp = "<linearGradient id='a'><stop stop-color='red'/><stop offset='1' stop-color='blue'/></linearGradient>";
    for (stroke, code) in [
        ("stroke:#fefefe", "invisible-line"),
        ("stroke:url(#a)", "line-paint"),
        ("stroke:red;transform:translate(1px,0)", "css-transform"),
    ] {
        assert_eq!(red_as(stroke, ramp).checked().warning(code).object.as_deref(), Some("path1"));
    }
    assert!(
        red_as("stroke:white", "")
            .with("\"Red\"", "\"Red [casing=black]\"")
            .checked()
            .warnings()
            .is_empty()
    );
}

#[test]
fn the_font_shorthand_may_have_a_line_height() {
    let text = "<style>.name { font: italic bold 14px/1.2 'DejaVu Sans' }</style><text class='name' x='310' y='95'>Zoo</text>";
    let map = Canvas::town().with_layer("Names", text).solved();
    assert_eq!(
        ["font-weight", "font-style"].map(|name| map.attribute("metroink-s8-name", name).unwrap()),
        ["700", "italic"]
    );
}

fn with_view(canvas: Canvas, attributes: &str, pages: &str) -> Canvas {
    let view = format!(
        "<s:namedview xmlns:s='http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd' {attributes}>{pages}</s:namedview></svg>"
    );
    canvas.with("</svg>", &view)
}

#[test]
fn names_are_light_on_a_dark_page() {
    let map = with_view(Canvas::town(), "pagecolor='#101828'", "").solved();
    assert_eq!(map.attribute("metroink-names", "fill").unwrap(), "#ffffff");
}

#[test]
fn a_sketch_on_a_further_page_is_drawn_on_that_page() {
    let sketch = Canvas::sketch(
        "<path d='M1400,300H2300'/>",
        &(dot("West", (1400.0, 300.0)) + &dot("East", (2300.0, 300.0))),
    );
    let pages = "<inkscape:page x='0' y='0' width='1200' height='800'/><inkscape:page x='1250' y='0' width='1200' height='800'/>";
    let extent = with_view(sketch, "", pages).solved().extent();
    assert!(extent.x0 > 1250.0 && extent.x1 < 2450.0);
}

#[test]
fn a_nested_drawing_is_aligned_as_it_says() {
    for (aspect, x) in [
        ("xMinYMin", 100.0),
        ("xMidYMid", 200.0),
        ("xMaxYMin meet", 300.0),
        ("xMinYMin slice", 120.0),
    ] {
        let nested = format!(
            "<svg width='1200' height='800' viewBox='0 0 1000 800' preserveAspectRatio='{aspect}'>{}</svg>",
            dot("A", (100.0, 0.0))
        );
        assert_near(
            Canvas::sketch("<path d='M0,0H900'/>", &nested).checked().at("A"),
            (x, 0.0).into(),
            0.01,
        );
    }
}

#[test]
fn a_name_in_html_is_read_from_the_text_that_stands_in_for_it() {
    let name =
        "<switch><foreignObject width='9' height='9'/><text x='110' y='290'>Quay</text></switch>";
    let sketch = Canvas::sketch(
        "<path d='M100,300H900'/>",
        &(dot("", (100.0, 300.0)) + &dot("Mill", (900.0, 300.0))),
    );
    assert_eq!(sketch.with_layer("Names", name).checked().names(), ["Quay", "Mill"]);
}

#[test]
fn markers_on_a_finished_maps_lines_are_its_stations() {
    let names: String = ["Quay", "Mill", "Heath"]
        .iter()
        .zip([110, 510, 910])
        .map(|(name, x)| format!("<text x='{x}' y='285' font-size='14'>{name}</text>"))
        .collect();
    let marker = "<marker id='m' markerUnits='userSpaceOnUse' overflow='visible'><circle r='7' fill='white' stroke='black'/></marker>";
    let line = "<path d='M100,300H500H900' stroke='red' stroke-width='6' marker-start='url(#m)' marker-mid='url(#m)' marker-end='url(#m)'/>";
    assert_eq!(Canvas::page(&[marker, line, &names].concat()).checked().report().tracks.len(), 2);
}
