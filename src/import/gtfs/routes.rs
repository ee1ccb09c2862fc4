//! `routes.txt`: which routes are wanted, and which of them are one line.

use std::collections::{BTreeMap, HashMap};

use super::table::Tables;
use crate::diagnostic::Diagnostic;
use crate::geometry::Groups;
use crate::import::atlas::{AtlasLine, colour, too_large};
use crate::import::filter::{Filter, LineFacts, Mode};
use crate::import::fold::Pattern;
use crate::import::livery::is_raw_id;

const MAX_ROUTES: usize = 500_000;

pub(super) struct Routes {
    pub(super) wanted: Vec<FeedRoute>,
    /// For every `route_id`, its place among those if it is one.
    pub(super) numbers: HashMap<String, Option<usize>>,
}

pub(super) struct FeedRoute {
    id: String,
    agency: String,
    short_name: String,
    long_name: String,
    mode: Mode,
    colour: Option<svgtypes::Color>,
}

impl FeedRoute {
    /// The best that is not a mere id, if there is one.
    fn name(&self) -> &str {
        let names = self.names();
        names.iter().find(|name| !is_raw_id(name)).unwrap_or(&names[0])
    }

    /// The best name first.
    fn names(&self) -> Vec<&str> {
        let names = [&self.short_name, &self.long_name, &self.id];
        names.into_iter().map(String::as_str).filter(|name| !name.is_empty()).collect()
    }
}

pub(super) fn read(
    tables: &mut Tables,
    filter: &Filter,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Routes, Diagnostic> {
    let columns = [
        "route_id",
        "route_type",
        "route_short_name",
        "route_long_name",
        "route_color",
        "agency_id",
    ];
    let mut routes = Vec::new();
    tables.read("routes", columns, 2, |row| {
        let [id, kind, short_name, long_name, paint, agency] = row.cells;
        if id.is_empty() {
            return Err(row.place.broken("route_id is empty"));
        } else if routes.len() == MAX_ROUTES {
            return Err(too_large(format!("over {MAX_ROUTES} routes")));
        }
        routes.push(FeedRoute {
            id: id.to_owned(),
            agency: agency.to_owned(),
            short_name: short_name.to_owned(),
            long_name: long_name.to_owned(),
            mode: Mode::of_route_type(row.place.whole("route_type", kind)?),
            colour: colour(paint),
        });
        Ok(())
    })?;

    let offers =
        routes.iter().map(|route| LineFacts { names: route.names(), mode: Some(route.mode) });
    let wanted = filter.choose(&offers.collect::<Vec<_>>(), warnings)?;
    let mut all = Routes { wanted: Vec::new(), numbers: HashMap::new() };
    for (route, is_wanted) in routes.into_iter().zip(wanted) {
        all.numbers.entry(route.id.clone()).or_insert(is_wanted.then_some(all.wanted.len()));
        all.wanted.extend(is_wanted.then_some(route));
    }
    Ok(all)
}

impl Routes {
    /// Feeds often have a route for each direction or timetable period of what riders call a line.
    pub(super) fn namesakes(&self) -> Vec<Vec<usize>> {
        let (mut groups, mut first) = (Groups::new(self.wanted.len()), BTreeMap::new());
        for (number, route) in self.wanted.iter().enumerate() {
            groups.join(
                number,
                *first.entry((&route.agency, route.mode, route.name())).or_insert(number),
            );
        }
        groups.into_lists()
    }

    /// The lines, still without links, and the routes of each. Namesakes are one line if they have more in common.
    pub(super) fn lines(&self, patterns: &[Vec<Pattern>]) -> (Vec<AtlasLine>, Vec<Vec<usize>>) {
        let (mut lines, mut members) = (Vec::new(), Vec::new());
        for namesakes in self.namesakes() {
            let (mut groups, mut first) = (Groups::new(namesakes.len()), BTreeMap::new());
            for (place, &number) in namesakes.iter().enumerate() {
                let route = &self.wanted[number];
                let stops = patterns[number].iter().flatten().map(|&stop| Trait::Stop(stop));
                let colour = route
                    .colour
                    .map(|colour| Trait::Colour([colour.red, colour.green, colour.blue]));
                let long_name =
                    Some(Trait::LongName(&route.long_name)).filter(|_| !route.long_name.is_empty());
                for common in stops.chain(colour).chain(long_name) {
                    groups.join(place, *first.entry(common).or_insert(place));
                }
            }
            let groups = groups
                .into_lists()
                .into_iter()
                .map(|group| Vec::from_iter(group.into_iter().map(|place| namesakes[place])));
            let (running, idle): (Vec<Vec<usize>>, _) =
                groups.partition(|group| group.iter().any(|&route| !patterns[route].is_empty()));
            let groups = if running.is_empty() { vec![idle.concat()] } else { running };
            for group in &groups {
                let route = &self.wanted[group[0]];
                let is_ambiguous =
                    groups.len() > 1 && ![route.name(), ""].contains(&&*route.long_name);
                lines.push(AtlasLine {
                    name: if is_ambiguous {
                        format!("{}: {}", route.name(), route.long_name)
                    } else {
                        route.name().to_owned()
                    },
                    colour: group.iter().find_map(|&route| self.wanted[route].colour),
                    mode: Some(route.mode),
                    ..AtlasLine::default()
                });
            }
            members.extend(groups);
        }
        (lines, members)
    }
}

/// What two routes may have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trait<'r> {
    Stop(usize),
    Colour([u8; 3]),
    LongName(&'r str),
}
