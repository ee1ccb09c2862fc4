//! Walks between stations that are not one interchange.

use kurbo::Point;

use super::document::{Drawing, ObjectName, Role, Warnings};
use super::sketch::Sketch;
use super::steering::{Seen, Steering};
use crate::geometry::median;
use crate::model::StationId;
use crate::report::ReportedLink;
use crate::svg::{Colour, Element, Shape};

/// A stroke may end this many of a station's radii from its middle.
const REACH: f64 = 3.0;
/// The width of a connector, in those of a line.
const WIDTHS: [f64; 2] = [0.35, 1.2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link<'a> {
    /// Never the same, and no two links have the same two.
    pub(crate) ends: [StationId; 2],
    /// The strokes that ask for it.
    pub(crate) objects: Vec<Element<'a>>,
    pub(crate) connector: Connector,
}

/// How a link is drawn, and what the legend calls it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Connector {
    pub(crate) name: String,
    pub(crate) colour: Colour,
    /// In widths of a line.
    pub(crate) thickness: f64,
    /// In its own width.
    pub(crate) dashes: Vec<f64>,
}

/// A stroke that was drawn over the map may join the stations as they are seen there. It is then given
/// their names and hidden, through the edits of `steering`.
pub(crate) fn read<'a>(
    drawing: &Drawing<'a>,
    sketch: &Sketch,
    seen: &Seen,
    steering: &mut Steering,
    warnings: &mut Warnings,
) -> Vec<Link<'a>> {
    let shapes = drawing.layers(Role::Links).flat_map(Element::shapes);
    let shapes: Vec<Shape> = shapes.filter(|shape| !drawing.is_left_out(shape.object)).collect();
    if shapes.is_empty() {
        return Vec::new();
    }
    let pieces = sketch.lines.iter().flat_map(|line| &line.pieces);
    let line_width = median(pieces.map(Shape::stroke_width)).unwrap_or(1.0);
    let radius = median(sketch.stations.iter().map(|own| own.symbol.radius())).unwrap_or(0.0);
    let (directory, mut links) = (&sketch.station_names, Vec::<Link>::new());
    for shape in &shapes {
        let options = drawing.options(shape.object);
        let strokes = shape.polylines(seen.rounding);
        let tips = strokes.iter().map(|s| [s.points[0], s.points[s.points.len() - 1]]);
        for tips in tips {
            let named = |name: &Option<String>, tip: Point| {
                seen.nearest(directory.find(name.as_ref()?).iter().copied(), tip)
            };
            let is_named = options.from.is_some() || options.to.is_some();
            let sketched = match is_named {
                true => pair([named(&options.from, tips[0]), named(&options.to, tips[1])]),
                false => pair(tips.map(|tip| station_at(sketch, tip))),
            };
            let on_map = (!is_named && strokes.len() == 1 && seen.is_drawn_over(shape))
                .then(|| {
                    pair(tips.map(|tip| seen.station_under(kurbo::Rect::from_points(tip, tip))))
                })
                .flatten();
            let Some(ends) = on_map.or(sketched) else {
                let mut names = [&options.from, &options.to].into_iter().flatten();
                if names.any(|name| sketch.dormant.has_station(name))
                    || tips.iter().any(|&tip| sketch.dormant.has_station_near(tip, REACH * radius))
                {
                    continue;
                }
                let hint = "Show the sketch and draw it from one station's dot to another's, or name them with [from=A to=B].";
                warnings.add(
                    shape.object,
                    "loose-link",
                    "a stroke in Links does not join two stations",
                    hint,
                );
                continue;
            };
            if on_map.is_some() {
                let [from, to] = ends.map(|end| directory.address(end));
                ObjectName::amend(
                    shape.object,
                    None,
                    &[("from", from), ("to", to)],
                    &mut steering.edits,
                );
                steering.edits.set_property(shape.object, "display", "none");
                let [from, to] = ends.map(|end| sketch.stations[end].title());
                steering.decisions.push(format!("{from} and {to} are now joined by a walk."));
            }
            match links.iter_mut().find(|link| ends.iter().all(|end| link.ends.contains(end))) {
                Some(link) => link.objects.push(shape.object),
                None => links.push(Link {
                    ends,
                    objects: vec![shape.object],
                    connector: Connector::of(shape, line_width),
                }),
            }
        }
    }
    links
}

impl Link<'_> {
    pub(super) fn reported(&self, sketch: &Sketch) -> ReportedLink {
        let [from, to] = self.ends.map(|end| sketch.stations[end].key.clone());
        ReportedLink { from, to }
    }
}

fn pair([from, to]: [Option<StationId>; 2]) -> Option<[StationId; 2]> {
    (from != to).then_some([from?, to?])
}

fn station_at(sketch: &Sketch, tip: Point) -> Option<StationId> {
    let gap = |station: &StationId| sketch.network.stations[*station].distance(tip);
    let nearest = sketch.stations.keys().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    let symbol = &sketch.stations[nearest].symbol;
    let reach = REACH * symbol.radius().max(0.25 * symbol.bounds().size().max_side());
    (gap(&nearest) <= reach).then_some(nearest)
}

impl Connector {
    fn of(shape: &Shape, line_width: f64) -> Self {
        // The name of a layer, or an id, is no word for a reader.
        let names = shape.object.ancestors().map(ObjectName::of);
        let mut own = names.take_while(|label| Role::named(&label.name).is_none());
        let name = own.find(|label| !label.name.is_empty() && !label.is_id).map(|label| label.name);
        Self {
            name: name.map_or_else(|| "Walking link".to_owned(), |name| name.replace('\n', " ")),
            colour: shape.style.stroke().unwrap_or(Colour::BLACK),
            thickness: (shape.stroke_width() / line_width).clamp(WIDTHS[0], WIDTHS[1]),
            dashes: shape.dashes(),
        }
    }
}
