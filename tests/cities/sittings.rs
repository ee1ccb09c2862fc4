//! Random series of edits, each of which must leave the rest of the map as it was, and all that was
//! placed exactly just where it is.
//!
//! `METROINK_SITTINGS=0..300` runs other seeds than the quick sample.

use fastrand::Rng;
use kurbo::{Point, Vec2};
use rayon::prelude::*;

use crate::city::{City, between, layer, with_layer};
use crate::edits::{insert_station, resketched};
use crate::illustrator;
use crate::map::Map;
use crate::promises::{self, Act, Promise};

const STEPS: usize = 12;

const EXACT: &str = "an exact act";

struct Sitting {
    city: City,
    map: Map,
    random: Rng,
    /// Each layer that was added, and the stations that it concerns.
    wishes: Vec<(String, Vec<usize>)>,
    locks: Vec<(usize, Point)>,
    /// The exact acts that stand.
    acts: Vec<Act>,
}

impl Sitting {
    fn is_free(&self, stop: usize) -> bool {
        self.wishes.iter().all(|wish| !wish.1.contains(&stop))
            && self.locks.iter().all(|lock| lock.0 != stop)
            && self.acts.iter().all(|act| !act.stations.contains(&stop))
    }

    fn exact_act(&mut self) -> Option<(String, Vec<usize>, &'static str)> {
        let free: Vec<usize> =
            (0..self.map.report.stations.len()).filter(|&stop| self.is_free(stop)).collect();
        let kind = self.random.u8(..8);
        let act = (0..100)
            .find_map(|_| promises::act(kind, &mut self.random, &self.city, &self.map, &free))?;
        let is_topmost = |act: &Act| matches!(act.promise, Promise::Topmost(_));
        self.acts.retain(|own| !is_topmost(own) || !is_topmost(&act));
        self.wishes.extend(act.layer.clone().map(|text| (text, act.stations.clone())));
        self.acts.push(act);
        self.acts.last().map(|act| (act.svg.clone(), act.stations.clone(), EXACT))
    }

    /// The file with one more edit, the stations that it concerns, and what it is called.
    fn edit(&mut self) -> (String, Vec<usize>, &'static str) {
        if let Some(edit) = self.random.bool().then(|| self.exact_act()).flatten() {
            return edit;
        }
        let free: Vec<usize> =
            (0..self.map.report.stations.len()).filter(|&stop| self.is_free(stop)).collect();
        let is_free = |stop: &usize| free.contains(stop);
        let Self { city, map, random, wishes, locks, acts } = self;
        let station = random.choice(&free).map_or(0, |&stop| stop);
        let mut branches = map.branches();
        branches.retain(|branch| branch.len() > 3 && branch.iter().all(is_free));
        let has_wishes = !wishes.is_empty();
        let mut wish = |name: &str, body: String, stations: Vec<usize>, what| {
            wishes.push((layer(name, &body), stations.clone()));
            (with_layer(&map.svg, name, &body), stations, what)
        };
        match (random.u8(..9), random.choice(&branches)) {
            (0, Some(branch)) => {
                let name = ["Regions [rotate=45]", "Regions [rotate=-45]", "Regions [scale=0.8]"]
                    [random.usize(..3)];
                wish(name, map.group(city, &branch[..branch.len() - 1]), branch.clone(), "a region")
            }
            (1, _) => {
                let locked: Vec<usize> = map
                    .near(&[station], 1)
                    .into_iter()
                    .filter(|stop| free.contains(stop))
                    .collect();
                locks.extend(locked.iter().map(|&stop| (stop, map.at(stop))));
                (
                    with_layer(&map.svg, "Regions [lock=true]", &map.group(city, &locked)),
                    Vec::new(),
                    "a lock",
                )
            }
            (2, _) => {
                let line = random.usize(..city.lines.len());
                let stops = &city.lines[line][0];
                // Between two stations that are held on the page, only smaller type makes room.
                let has_room = |&place: &usize| {
                    free.contains(&stops[place]) || free.contains(&stops[place + 1])
                };
                let first = random.usize(..stops.len() - 1);
                let place = (first..stops.len() - 1).chain(0..first).find(has_room);
                insert_station(city, line, place.unwrap_or(first));
                (resketched(map, city), vec![city.stations.len() - 1], "a new station")
            }
            (3, _) => {
                city.stations[station].0 += " Road";
                (resketched(map, city), vec![station], "a longer name")
            }
            (4, _) if has_wishes => {
                let (text, stations) = wishes.remove(random.usize(..wishes.len()));
                acts.retain(|act| act.layer.as_ref() != Some(&text));
                (map.svg.replace(&text, ""), stations, "a wish taken back")
            }
            _ => {
                let room = city.page.inset(-4.0 * map.em());
                let to =
                    map.at(station) + 2.0 * map.em() * Vec2::from_angle(between(random, 0.0, 6.3));
                let to = Point::new(to.x.clamp(room.x0, room.x1), to.y.clamp(room.y0, room.y1));
                wish("Handles", city.marker(station, to), vec![station], "a handle")
            }
        }
    }

    fn step(&mut self, turn: usize) -> Result<(), String> {
        let (svg, stations, what) = self.edit();
        let before = std::mem::replace(&mut self.map, Map::solve(&svg));
        let map = &self.map;
        let mut near = map.near(&stations, 4);
        near.extend(
            map.branches()
                .into_iter()
                .filter(|branch| {
                    branch[..branch.len() - 1].iter().any(|stop| stations.contains(stop))
                })
                .flatten(),
        );
        let (still, kept) = (map.still(&before, &near), map.em() / before.em());
        let added = map.bends() as i64 - before.bends() as i64;
        let strayed = self
            .locks
            .iter()
            .map(|&(stop, at)| map.at(stop).distance(at) / map.em())
            .fold(0.0, f64::max);
        // Taking a wish back may move whatever the wish moved.
        if let Some((_, concerned)) = self.wishes.last_mut().filter(|wish| wish.1 == stations) {
            concerned.extend(
                (0..before.report.stations.len())
                    .filter(|&stop| before.at(stop).distance(map.at(stop)) > map.em()),
            );
        }
        let mut faults = map.faults(&self.city.svg(), self.city.page);
        faults.extend(illustrator::faults(&svg, map, turn));
        // A relation that cannot be met says so, and promises nothing.
        let is_refused = |map: &Map| {
            map.report.warnings.iter().filter(|own| own.code.starts_with("relation")).count()
        };
        if what == EXACT && is_refused(map) > is_refused(&before) {
            self.acts.pop();
        } else if let Some(act) =
            self.acts.last().filter(|act| what == EXACT && act.promise.moves_nothing_else())
        {
            let others = (0..before.report.stations.len())
                .filter(|stop| !matches!(act.promise, Promise::Stop(own, _) if own == *stop));
            let moved = others
                .filter(|&stop| before.at(stop).distance(map.at(stop)) > 0.05 * map.em())
                .count();
            faults.extend((moved > 0).then(|| format!("{:?} moved {moved} stations", act.promise)));
        }
        let errors = self.acts.iter().map(|act| (act.promise.error(map), &act.promise));
        faults.extend(
            errors
                .filter(|own| own.0 > 0.05)
                .map(|(error, own)| format!("{own:?} is off by {error:.2} em")),
        );
        let checks = [
            (still >= 0.7, format!("{still:.2} of the far stations stayed")),
            (
                kept >= 0.9 || map.warns("type-lost"),
                format!("the type fell to {kept:.2} unannounced"),
            ),
            (kept >= 0.75, format!("the type fell to {kept:.2}")),
            (added <= 12, format!("{added} bends were added")),
            (strayed < 0.01, format!("a lock gave way by {strayed:.3} em")),
            (!map.warns("laid-out-anew"), "it was laid out anew".to_owned()),
        ];

        faults.extend(checks.into_iter().filter(|check| !check.0).map(|check| check.1));
        if faults.is_empty() {
            Ok(())
        } else {
            Err(format!("after {what} at {stations:?}, {}", faults.join("; ")))
        }
    }
}

#[test]
fn every_edit_of_a_sitting_keeps_the_places_the_type_and_the_bends() {
    let seeds = std::env::var("METROINK_SITTINGS").unwrap_or_else(|_| "0..8".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let failure = |seed: u64| {
        let mut random = Rng::with_seed(seed);
        let city = City::new(random.usize(50..110), seed);
        let layout =
            ["octilinear", "octilinear", "octilinear", "orthogonal", "stretch"][random.usize(..5)];
        let map = Map::solve(&with_layer(&city.svg(), &format!("Settings [layout={layout}]"), ""));
        let mut sitting =
            Sitting { city, map, random, wishes: Vec::new(), locks: Vec::new(), acts: Vec::new() };
        (0..STEPS).find_map(|step| {
            Some(format!("seed {seed}, {layout}, step {step}: {}", sitting.step(step).err()?))
        })
    };
    let seeds = first.parse().unwrap()..end.parse::<u64>().unwrap();
    let failures: Vec<String> = seeds.into_par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
