//! What Inkscape shows and a renderer does not: each gets the nearest stand-in, or a warning.

use std::path::Path;

use crate::diagnostic::{Diagnostic, quoted};
use crate::read::{ObjectName, Warnings, linked_file};
use crate::svg::{Document, Edits, Element, Fonts};

/// The kinds of embedded picture that can be drawn.
const DRAWN: [&str; 6] = ["png", "jpeg", "jpg", "gif", "webp", "svg+xml"];

/// `document` is the cleaned drawing, with all the pictures in it that could be read. Paints are left alone
/// in an SVG, which is not `rendered` here.
pub(super) fn make_up_for(
    document: &Document,
    fonts: &Fonts,
    folder: Option<&Path>,
    is_rendered: bool,
    warnings: &mut Warnings,
) -> Edits {
    let mut edits = Edits::default();
    for object in
        document.root().descendants().filter(|object| object.is_object() && object.is_shown())
    {
        let mut warn = |fault: String, hint: &str| {
            let name = ObjectName::of(object).name;
            let name = if name.is_empty() { object.id().unwrap_or(object.tag()) } else { &name };
            warnings.push(Diagnostic {
                object: object.id().map(str::to_owned),
                ..Diagnostic::new("not-exported", format!("{} {fault}", quoted(name)), hint)
            })
        };
        match object.tag() {
            "flowRoot" => {
                object.wrapped(fonts).into_iter().for_each(|text| edits.replace(object, text));
                let is_plain = |part: Element| {
                    !matches!(part.tag(), "flowSpan" | "path" | "circle" | "ellipse" | "use")
                };
                if !object.descendants().all(is_plain) {
                    warn("is flowed text, and is exported in a rectangle with one style for each paragraph".into(), "Choose Text > Convert to Text in Inkscape.");
                }
            }
            "image" => picture_fault(object, folder, is_rendered)
                .into_iter()
                .for_each(|(fault, hint)| warn(fault, hint)),
            "foreignObject"
                if is_rendered && object.parent().is_none_or(|parent| parent.tag() != "switch") =>
            {
                warn("is HTML, which is left out".into(), "Type it as ordinary text.")
            }
            _ => {}
        }
        for (property, colour) in
            [("fill", object.style().fill()), ("stroke", object.style().stroke())]
        {
            let paint = object
                .declared(property)
                .and_then(|paint| paint.strip_prefix("url(")?.split(')').next());
            let server = paint.and_then(|link| document.by_id(link.trim_matches(['"', '\'', '#'])));
            match server.filter(|_| is_rendered).map(Element::tag).zip(colour) {
                Some(("meshgradient" | "meshGradient", colour)) => {
                    edits.set_property(object, property, &colour.to_string());
                    warn(
                        "has a mesh gradient, and is exported in one colour".into(),
                        "Choose Edit > Make a Bitmap Copy in Inkscape.",
                    );
                }
                Some(("hatch", _)) => {
                    warn("has a hatch, which is left out".into(), "Give it a pattern instead.")
                }
                _ => {}
            }
        }
    }
    edits
}

fn picture_fault(
    picture: Element,
    folder: Option<&Path>,
    is_rendered: bool,
) -> Option<(String, &'static str)> {
    const CONVERT: &str = "Save it as PNG or JPEG, and put that in its place.";
    let link = picture.href()?;
    match link.strip_prefix("data:").map(|data| data.split([';', ',']).next().unwrap_or_default()) {
        Some(kind) => {
            let is_drawn = kind.strip_prefix("image/").is_none_or(|kind| DRAWN.contains(&kind));
            (is_rendered && !is_drawn).then(|| {
                (format!("is a picture of the kind {}, which is left out", quoted(kind)), CONVERT)
            })
        }
        None if folder.is_some_and(|folder| linked_file(link, folder).is_some()) => Some((
            format!("links to {}, a kind of picture that is left out", quoted(link)),
            CONVERT,
        )),
        None => Some((
            format!("links to {}, which is not on this machine and is left out", quoted(link)),
            "Put the file back, or embed the picture.",
        )),
    }
}
