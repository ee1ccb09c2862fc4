//! Inkscape's old flowed text, which no renderer knows, as ordinary rows.

use super::element::Element;
use super::fonts::Fonts;
use super::markup::Tag;
use super::shape::Shape;

/// From the top of a row's letters to their baseline, in em.
const ASCENT: f64 = 0.8;

impl Element<'_> {
    /// The words of a `flowRoot` as spans, wrapped to the box of its region. What overflows that is hidden.
    pub(crate) fn wrapped(self, fonts: &Fonts) -> Option<Vec<Tag>> {
        let region = self.children().find(|child| child.tag() == "flowRegion")?;
        let shapes: Vec<Shape> = region.objects().flat_map(Element::shapes).collect();
        let back = self.transform().inverse();
        let room = shapes
            .iter()
            .map(|shape| kurbo::Shape::bounding_box(&(back * &shape.path)))
            .reduce(|all, one| all.union(one))?;
        let (mut top, mut rows) = (room.y0, Vec::new());
        for paragraph in self.descendants().filter(|part| part.tag() == "flowPara") {
            let (style, words) = (paragraph.style(), paragraph.content());
            let (size, font) = (style.font_size(), style.font());
            let align = paragraph.ancestors().find_map(|outer| outer.declared("text-align"));
            let (anchor, x) = match align {
                Some("center") => ("middle", room.center().x),
                Some("end" | "right") => ("end", room.x1),
                _ => ("start", room.x0),
            };
            let fits = |row: &str| {
                size * fonts.measure(&[(font.clone(), row.trim_end().to_owned())])[0].width
                    <= room.width()
            };
            let (mut start, mut end) = (0, 0);
            let mut ends = unicode_linebreak::linebreaks(&words).map(|(place, _)| place).peekable();
            loop {
                while let Some(next) =
                    ends.next_if(|&next| end == start || fits(&words[start..next]))
                {
                    end = next;
                }
                let baseline = top + 0.5 * (style.line_height() - size) + ASCENT * size;
                top += style.line_height();
                if top > room.y1 + 0.25 * size {
                    break;
                }
                let row = (style.properties())
                    .filter(|&(name, value)| self.style().get(name) != Some(value))
                    .filter(|(_, value)| !value.contains("url("))
                    .fold(Tag::new("tspan"), |row, (name, value)| row.with_property(name, value))
                    .with("font-size", size)
                    .with("text-anchor", anchor);
                rows.push(
                    font.apply(row, &self.style().font(), size)
                        .with("x", x)
                        .with("y", baseline)
                        .text(words[start..end].trim()),
                );
                start = end;
                if ends.peek().is_none() {
                    break;
                }
            }
        }
        Some(rows)
    }
}
