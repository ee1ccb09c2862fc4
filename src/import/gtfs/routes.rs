//! `routes.txt`: which routes are wanted, and which of them are one line.

use std::collections::{BTreeMap, HashMap};

use super::table::Tables;
use crate::diagnostic::Diagnostic;
use crate::import::atlas::{AtlasLine, colour, too_large};
use crate::import::filter::{Filter, LineFacts, Mode};

const MAX_ROUTES: usize = 500_000;

pub(super) struct Routes {
    /// Still without links.
    pub(super) lines: Vec<AtlasLine>,
    /// For every `route_id`, its line if it is wanted.
    pub(super) line_of: HashMap<String, Option<usize>>,
}

struct FeedRoute {
    id: String,
    agency: String,
    short_name: String,
    long_name: String,
    mode: Mode,
    colour: Option<svgtypes::Color>,
}

impl FeedRoute {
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
    // Feeds often have a route for each direction or timetable period of what riders call a line.
    let mut known = BTreeMap::new();
    let (mut lines, mut line_of) = (Vec::<AtlasLine>::new(), HashMap::new());
    for (route, wanted) in routes.iter().zip(wanted) {
        let line = wanted.then(|| {
            let name = route.names()[0];
            let line = *known.entry((&route.agency, route.mode, name)).or_insert(lines.len());
            if line == lines.len() {
                lines.push(AtlasLine { name: name.to_owned(), ..AtlasLine::default() });
            }
            lines[line].colour = lines[line].colour.or(route.colour);
            line
        });
        line_of.entry(route.id.clone()).or_insert(line);
    }
    Ok(Routes { lines, line_of })
}
