//! `stops.txt` and `transfers.txt`: which platforms are one station.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use kurbo::Point;

use super::table::{RowNumber, Tables, decimal};
use super::trips::Pattern;
use crate::diagnostic::{Diagnostic, quoted};
use crate::geometry::{Groups, centre};
use crate::import::atlas::{AtlasStation, SAME_STATION_METRES, join_namesakes, too_large};
use crate::import::filter::listed;
use crate::import::globe::{Projection, is_degrees};

const MAX_STOPS: usize = 2_000_000;
/// A boarding area is in a platform, which is in a station; a deeper chain is a loop.
const MAX_PARENTS: usize = 3;
/// Some feeds list every stop within a walk as a transfer. Only a short one makes an interchange.
const TRANSFER_METRES: f64 = 250.0;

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
    place: RowNumber,
}

pub(super) fn read(tables: &mut Tables) -> Result<Stops, Diagnostic> {
    let mut stops = Stops { all: Vec::new(), numbers: HashMap::new() };
    let columns = ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station"];
    tables.read("stops", columns, 4, |row| {
        let [id, name, latitude, longitude, parent] = row.cells;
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
        stops.all.push(Stop { id, name, parent, degrees, place: row.place });
        Ok(())
    })?;
    Ok(stops)
}

impl Stops {
    pub(super) fn numbered(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied().filter(|_| !id.is_empty())
    }

    /// The outermost parent of a stop, or the stop itself.
    fn root(&self, stop: usize) -> usize {
        let parents = std::iter::successors(Some(stop), |&s| self.numbered(&self.all[s].parent));
        parents.take(1 + MAX_PARENTS).last().unwrap_or(stop)
    }

    /// Makes stations of the stops that the patterns use, and renumbers the patterns to them.
    pub(super) fn merge(
        &self,
        tables: &mut Tables,
        lines: &mut [Vec<Pattern>],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<AtlasStation>, Diagnostic> {
        let used: BTreeSet<usize> = lines.iter().flatten().flatten().copied().collect();
        let (mut parts, mut part_of) = (Vec::<AtlasStation>::new(), BTreeMap::new());
        for &stop in &used {
            let (own, root) = (&self.all[stop], &self.all[self.root(stop)]);
            if *part_of.entry(self.root(stop)).or_insert(parts.len()) == parts.len() {
                let source = root.degrees.as_ref().or(own.degrees.as_ref());
                let source = *source.map_err(|cause| own.place.broken(cause))?;
                let name = [&root.name, &own.name, &root.id].into_iter().find(|n| !n.is_empty());
                let name = name.map_or_else(String::new, |name| name.replace(['\r', '\n'], " "));
                parts.push(AtlasStation { id: root.id.clone(), name, at: source, source });
            }
        }
        let projection = Projection::about(parts.iter().map(|part| part.source));
        parts.iter_mut().for_each(|part| part.at = projection.metres(part.source));
        renumber(lines, |stop| part_of[&self.root(stop)]);

        let mut groups = Groups::new(parts.len());
        let named: Vec<(&str, Point)> = parts.iter().map(|part| (&*part.name, part.at)).collect();
        join_namesakes(&named, SAME_STATION_METRES, &mut groups);
        let mut transfers = BTreeSet::new();
        let columns = ["from_stop_id", "to_stop_id", "transfer_type"];
        tables.read_if_present("transfers", columns, 2, |row| {
            let [from, to, kind] = row.cells;
            let part = |id| part_of.get(&self.root(self.numbered(id)?)).copied();
            // The higher types forbid a transfer, or are about staying in one's seat.
            if matches!(kind, "" | "0" | "1" | "2") {
                transfers.extend(part(from).zip(part(to)));
            }
            Ok(())
        })?;
        join_transfers(&parts, transfers, lines, &mut groups);

        let groups = groups.into_lists();
        let mut station_of = vec![0; parts.len()];
        for (station, group) in groups.iter().enumerate() {
            group.iter().for_each(|&part| station_of[part] = station);
        }
        renumber(lines, |part| station_of[part]);
        let stations: Vec<AtlasStation> =
            groups.iter().map(|group| united(&parts, group)).collect();
        let renamed =
            groups.iter().zip(&stations).filter(|(group, s)| parts[group[0]].name != s.name);
        let renamed: Vec<&str> = renamed.map(|(_, station)| station.name.as_str()).collect();
        if !renamed.is_empty() {
            let message = format!("transfers joined stops of different names: {}", listed(renamed));
            warnings.push(Diagnostic::new("stops-joined", message, "Rename them as you like."));
        }
        Ok(stations)
    }
}

fn renumber(lines: &mut [Vec<Pattern>], new: impl Fn(usize) -> usize) {
    for pattern in lines.iter_mut().flatten() {
        pattern.iter_mut().for_each(|stop| *stop = new(*stop));
        pattern.dedup();
    }
}

/// Joins the ends of short transfers, nearest first, but never two stops of one line.
fn join_transfers(
    parts: &[AtlasStation],
    transfers: BTreeSet<(usize, usize)>,
    lines: &[Vec<Pattern>],
    groups: &mut Groups,
) {
    let mut served = vec![BTreeSet::new(); parts.len()];
    for (line, patterns) in lines.iter().enumerate() {
        for &part in patterns.iter().flatten() {
            served[groups.first(part)].insert(line);
        }
    }
    let length = |&(a, b): &(usize, usize)| parts[a].at.distance(parts[b].at);
    let mut short: Vec<_> =
        transfers.into_iter().filter(|t| length(t) <= TRANSFER_METRES).collect();
    short.sort_by(|a, b| length(a).total_cmp(&length(b)));
    for (a, b) in short {
        let (a, b) = (groups.first(a), groups.first(b));
        if served[a].is_disjoint(&served[b]) {
            groups.join(a, b);
            served[a.min(b)] = &served[a] | &served[b];
        }
    }
}

/// One station of several parts. It has all their names, so that no stop vanishes.
fn united(parts: &[AtlasStation], group: &[usize]) -> AtlasStation {
    let mut seen = BTreeSet::new();
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let names = group.iter().map(|&part| parts[part].name.as_str());
    let name = names.filter(|name| seen.insert(letters(name))).collect::<Vec<_>>().join(" / ");
    let at = centre(group.iter().map(|&part| parts[part].at));
    AtlasStation { name, at, ..parts[group[0]].clone() }
}
