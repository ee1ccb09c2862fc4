//! The XML namespaces that drawings use.

pub(crate) const SVG: &str = "http://www.w3.org/2000/svg";
pub(crate) const XLINK: &str = "http://www.w3.org/1999/xlink";
pub(crate) const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
pub(crate) const SODIPODI: &str = "http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd";

/// That of what the program stores in a drawing.
const METROINK: &str = "urn:x-metroink";

/// The prefixes that this program writes, and what they stand for.
pub(super) const PREFIXES: [(&str, &str); 4] =
    [("inkscape", INKSCAPE), ("sodipodi", SODIPODI), ("xlink", XLINK), ("metroink", METROINK)];
