//! The menu commands that say how the selected stations stand to each other. Each adds a group of markers to
//! `Regions`.

use kurbo::Point;

use super::selection::{Selection, nothing_selected};
use crate::diagnostic::Diagnostic;
use crate::geometry::{bounds, polyline};
use crate::read::{ObjectName, Role, join_label, join_list};
use crate::report::ReportedTrack;
use crate::svg::{Edits, Element, Tag};

impl Selection<'_, '_> {
    pub(crate) fn straighten(&self) -> Result<Edits, Diagnostic> {
        self.relate("Straight", "straight", "true")
    }

    pub(crate) fn space_evenly(&self) -> Result<Edits, Diagnostic> {
        self.relate("Even", "even", "true")
    }

    /// Level if the stations lie more beside each other than above each other.
    pub(crate) fn align(&self) -> Result<Edits, Diagnostic> {
        let spread = bounds(self.stations.iter().map(|station| Point::new(station.x, station.y)));
        self.relate(
            "Aligned",
            "align",
            if spread.width() >= spread.height() { "level" } else { "upright" },
        )
    }

    /// Turns round the order of the longest bundle between the stations, or of the lines in it that are
    /// selected too.
    pub(crate) fn swap_lines(&self) -> Result<Edits, Diagnostic> {
        let is_selected = |id: &String| self.stations.iter().any(|station| station.id == *id);
        let length = |track: &ReportedTrack| {
            polyline::length(
                &track.points.iter().map(|&[x, y]| Point::new(x, y)).collect::<Vec<_>>(),
            )
        };
        let bundles =
            self.report.tracks.iter().filter(|own| {
                own.order.len() > 1 && is_selected(&own.from) && is_selected(&own.to)
            });
        let mut order = bundles
            .max_by(|a, b| length(a).total_cmp(&length(b)))
            .map(|own| own.order.clone())
            .ok_or_else(|| {
                nothing_selected(
                    "bundle",
                    "Select neighbouring stations that two or more lines run between.",
                )
            })?;
        let chosen: Vec<usize> =
            (0..order.len()).filter(|&place| self.lines.contains(&&*order[place])).collect();
        match chosen[..] {
            [first, .., last] => order.swap(first, last),
            _ => order.reverse(),
        }
        self.relate("Order", "order", &join_list(&order))
    }

    /// In place of the groups that say only the same kind of thing of no other stations.
    fn relate(&self, name: &str, key: &str, value: &str) -> Result<Edits, Diagnostic> {
        if self.stations.len() < 2 {
            return Err(nothing_selected(
                "row of stations",
                "Select two or more stations in the map, and try again.",
            ));
        }
        let is_outdated = |group: &Element| {
            let mut markers = group.children().filter(|own| own.is_object()).peekable();
            matches!(&ObjectName::of(*group).options[..], [only] if only.0 == key && (key == "order" || only.1 == value))
                && markers.peek().is_some()
                && markers.all(|marker| self.is_marker(marker))
        };
        let mut edits = Edits::default();
        let groups = self.drawing.layers(Role::Regions).flat_map(Element::children);
        groups.filter(is_outdated).for_each(|group| edits.remove(group));
        let label = join_label(name, &[(key.to_owned(), value.to_owned())]);
        let group = ObjectName::given(Tag::new("g"), &label, self.drawing.document.root());
        self.add_to(Role::Regions, vec![group.children(self.new_markers())], &mut edits);
        Ok(edits)
    }
}
