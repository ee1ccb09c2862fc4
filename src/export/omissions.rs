//! What Inkscape shows and an export cannot: each gets the nearest stand-in, or a warning.

use super::styles;
use crate::diagnostic::{Diagnostic, quoted};
use crate::read::{ObjectName, Warnings};
use crate::svg::{Colour, Element};

/// Warns of an object by its name.
pub(super) fn about(object: Element, code: &str, fault: &str, hint: &str) -> Diagnostic {
    let name = ObjectName::of(object).name;
    let name = if name.is_empty() { object.id().unwrap_or(object.tag()) } else { &name };
    Diagnostic {
        object: object.id().map(str::to_owned),
        ..Diagnostic::new(code, format!("{} {fault}", quoted(name)), hint)
    }
}

/// Paints are left alone in an SVG, which is not `rendered` here.
pub(super) fn report(object: Element, is_rendered: bool, warnings: &mut Warnings) {
    let mut warn =
        |fault: &str, hint: &str| warnings.push(about(object, "not-exported", fault, hint));
    let is_plain =
        |part: Element| !matches!(part.tag(), "flowSpan" | "path" | "circle" | "ellipse" | "use");
    match (object.tag(), object.href()) {
        ("flowRoot", _) if !object.descendants().all(is_plain) => warn(
            "is flowed text, and is exported in a rectangle with one style for each paragraph",
            "Choose Text > Convert to Text in Inkscape.",
        ),
        ("foreignObject", _) => warn("is HTML, which is left out", "Type it as ordinary text."),
        ("use", Some(link)) if !link.starts_with('#') => warn(
            "is a clone of something in another file, which is left out",
            "Copy the original into this drawing.",
        ),
        ("a", Some(link)) if !is_rendered && !styles::is_public(link) => {
            warn("loses its link, which does not lead to the web", "Give it a web address.");
        }
        _ => {}
    }
    for property in ["fill", "stroke"].into_iter().filter(|_| is_rendered) {
        if mesh_colour(object, property).is_some() {
            let hint = "Choose Edit > Make a Bitmap Copy in Inkscape.";
            warn("has a mesh gradient, and is exported in one colour", hint);
        } else if server(object, property) == Some("hatch") {
            warn("has a hatch, which is left out", "Give it a pattern instead.");
        }
    }
}

/// The colour that stands in for a property's value, if that is a mesh gradient.
pub(super) fn mesh_colour(object: Element, property: &str) -> Option<Colour> {
    let colour = match property {
        "fill" => object.style().fill(),
        "stroke" => object.style().stroke(),
        _ => None,
    };
    colour.filter(|_| matches!(server(object, property), Some("meshgradient" | "meshGradient")))
}

/// The kind of element that a paint refers to.
fn server<'a>(object: Element<'a>, property: &str) -> Option<&'a str> {
    let id = styles::urls(object.declared(property)?).next()?.strip_prefix('#')?;
    Some(object.document().by_id(id)?.tag())
}
