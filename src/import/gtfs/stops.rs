//! `stops.txt`: where each stop is, and which station it belongs to.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use kurbo::Point;

use super::table::{RowNumber, Tables, decimal};
use super::timetable::Timetable;
use crate::diagnostic::{Diagnostic, quoted};
use crate::import::atlas::{Atlas, AtlasStation, too_large};
use crate::import::globe::{Projection, is_degrees};
use crate::import::livery::is_raw_id;

const MAX_STOPS: usize = 2_000_000;
/// A boarding area is in a platform, which is in a station; a deeper chain is a loop.
const MAX_PARENTS: usize = 3;

pub(super) struct Stops {
    all: Vec<Stop>,
    numbers: HashMap<String, usize>,
}

struct Stop {
    id: String,
    name: String,
    parent: String,
    /// Longitude and latitude. A fault matters only if the stop turns out to be needed.
    degrees: Result<Point, Box<str>>,
    /// `None` if the feed does not say.
    is_step_free: Option<bool>,
    place: RowNumber,
}

pub(super) fn read(tables: &mut Tables) -> Result<Stops, Diagnostic> {
    let mut stops = Stops { all: Vec::new(), numbers: HashMap::new() };
    let columns =
        ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station", "wheelchair_boarding"];
    tables.read("stops", columns, 4, |row| {
        let [id, name, latitude, longitude, parent, access] = row.cells;
        if stops.all.len() == MAX_STOPS {
            return Err(too_large(format!("over {MAX_STOPS} stops")));
        }
        let at = decimal(longitude).zip(decimal(latitude)).map(Point::from);
        // Zero and zero is how exporters say that they do not know.
        let degrees = at.filter(|&at| is_degrees(at) && at != Point::ORIGIN).ok_or_else(|| {
            let (latitude, longitude) = (quoted(latitude), quoted(longitude));
            format!("stop_lat {latitude} and stop_lon {longitude} are no place on earth").into()
        });
        stops.numbers.entry(id.to_owned()).or_insert(stops.all.len());
        let (id, name, parent) = (id.to_owned(), name.to_owned(), parent.to_owned());
        let is_step_free = decimal(access).filter(|&code| code != 0.0).map(|code| code == 1.0);
        stops.all.push(Stop { id, name, parent, degrees, is_step_free, place: row.place });
        Ok(())
    })?;
    Ok(stops)
}

impl Stops {
    pub(super) fn numbered(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied().filter(|_| !id.is_empty())
    }

    /// The outermost parent of a stop, or the stop itself.
    pub(super) fn root(&self, stop: usize) -> usize {
        let parents = std::iter::successors(Some(stop), |&s| self.numbered(&self.all[s].parent));
        parents.take(1 + MAX_PARENTS).last().unwrap_or(stop)
    }

    /// One part of a station for each outermost parent that a train calls at, and which of them each stop is in.
    /// A stop without a place is in none.
    pub(super) fn in_use(
        &self,
        timetable: &Timetable,
        atlas: &mut Atlas,
    ) -> Result<(Vec<AtlasStation>, BTreeMap<usize, usize>), Diagnostic> {
        let used: BTreeSet<usize> =
            timetable.0.iter().flat_map(BTreeMap::keys).flatten().copied().collect();
        let (mut parts, mut of_root, mut part_of) =
            (Vec::<AtlasStation>::new(), BTreeMap::new(), BTreeMap::new());
        let (mut nowhere, mut unnamed) = (Vec::new(), Vec::new());
        for &stop in &used {
            let (own, root) = (&self.all[stop], &self.all[self.root(stop)]);
            let name = [&root.name, &own.name].into_iter().find(|name| !name.is_empty());
            let source = match root.degrees.as_ref().or(own.degrees.as_ref()) {
                Ok(&source) => source,
                Err(cause) => {
                    nowhere.push((&**name.unwrap_or(&own.id), own.place.broken(cause)));
                    continue;
                }
            };
            let part = *of_root.entry(self.root(stop)).or_insert(parts.len());
            if part == parts.len() {
                let readable_id = Some(&root.id).filter(|id| name.is_none() && !is_raw_id(id));
                unnamed.extend(readable_id.map(String::as_str));
                let name = name
                    .or(readable_id)
                    .map_or_else(String::new, |name| name.replace(['\r', '\n'], " "));
                parts.push(AtlasStation {
                    id: root.id.clone(),
                    name,
                    at: source,
                    source,
                    is_step_free: true,
                });
            }
            parts[part].is_step_free &= own.is_step_free.or(root.is_step_free) == Some(true);
            part_of.insert(stop, part);
        }
        if let Some((_, first)) = nowhere.first() {
            if parts.len() < 2 {
                return Err(first.clone());
            }
            let what = format!("{}; stops without a place were left out", first.message);
            atlas.warn(
                "stray-stop",
                &what,
                nowhere.iter().map(|stop| stop.0),
                "Mend their rows, or draw them in.",
            );
        }
        atlas.warn(
            "unnamed-station",
            "these stops have no name, and are called by their ids",
            unnamed,
            "Rename their dots.",
        );
        let projection = Projection::about(parts.iter().map(|part| part.source));
        parts.iter_mut().for_each(|part| part.at = projection.metres(part.source));
        Ok((parts, part_of))
    }
}
