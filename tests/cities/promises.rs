//! The exact acts of a designer, each with what it promises for all later edits.

use fastrand::Rng;
use kurbo::{Line, ParamCurveNearest, Point, Vec2};

use crate::acts::rewritten;
use crate::city::{City, between, layer};
use crate::map::Map;
use crate::nodes;

#[derive(Clone, Debug)]
pub enum Promise {
    /// From a station to the middle of its name's ink, in type of some size.
    Name(usize, Vec2, f64),
    Stop(usize, Point),
    Corner(Point),
    Topmost(String),
    Level(Vec<usize>),
    Straight(Vec<usize>),
    Even(Vec<usize>),
    Order([usize; 2], Vec<String>),
}

pub struct Act {
    pub svg: String,
    pub stations: Vec<usize>,
    pub promise: Promise,
    /// The layer that it adds, if it can be taken back so.
    pub layer: Option<String>,
}

fn name_offset(map: &Map, station: usize) -> Option<Vec2> {
    Some(
        map.outlines("metroink-name").get(&format!("s{station}"))?.bounds().center()
            - map.at(station),
    )
}

fn ways(map: &Map, stations: &[usize]) -> Vec<Vec<Point>> {
    map.tracks()
        .filter(|(ends, _)| ends.iter().all(|end| stations.contains(end)))
        .map(|own| own.1)
        .collect()
}

fn order(map: &Map, stations: [usize; 2]) -> &[String] {
    let place = map.tracks().position(|(ends, _)| ends == stations);
    place.map_or(&[], |place| &map.report.tracks[place].order)
}

impl Promise {
    /// By how many em the map breaks it.
    pub fn error(&self, map: &Map) -> f64 {
        let spread = |values: Vec<f64>| {
            values.iter().fold(f64::MIN, |a, &b| a.max(b))
                - values.iter().fold(f64::MAX, |a, &b| a.min(b))
        };
        let error = match self {
            // The ink's middle is not quite the name's, so it moves a little with the type.
            Self::Name(station, offset, em) => name_offset(map, *station)
                .map_or(f64::MAX, |now| (now - *offset).hypot() - 0.3 * (map.em() - em).abs()),
            Self::Stop(station, at) => map.at(*station).distance(*at),
            Self::Corner(at) => map
                .segments()
                .flat_map(|leg| [leg.p0, leg.p1])
                .map(|own| own.distance(*at))
                .fold(f64::MAX, f64::min),
            Self::Topmost(line) => {
                let last = map.svg.rsplit("class=\"metroink-line\" data-line=\"").next().unwrap();
                map.em() * f64::from(!last.starts_with(&format!("{line}\"")))
            }
            Self::Level(stations) => spread(stations.iter().map(|&own| map.at(own).y).collect()),
            Self::Straight(stations) => {
                let chord = Line::new(map.at(stations[0]), map.at(stations[stations.len() - 1]));
                ways(map, stations)
                    .concat()
                    .into_iter()
                    .map(|at| chord.nearest(at, 1e-6).distance_sq.sqrt())
                    .fold(0.0, f64::max)
            }
            Self::Even(stations) => spread(
                ways(map, stations)
                    .iter()
                    .map(|way| way.windows(2).map(|step| step[0].distance(step[1])).sum())
                    .collect(),
            ),
            Self::Order(stations, lines) => map.em() * f64::from(order(map, *stations) != lines),
        };
        error / map.em()
    }

    /// Whether it is of a kind for which no station but its own may move.
    pub fn moves_nothing_else(&self) -> bool {
        matches!(self, Self::Name(..) | Self::Stop(..) | Self::Topmost(_) | Self::Order(..))
    }
}

fn dragged(map: &Map, class: &str, station: usize, by: Vec2) -> String {
    rewritten(&map.svg, |node, markup| {
        let is_it = node.attribute("class") == Some(class)
            && node.attribute("data-station") == Some(&format!("s{station}"));
        is_it.then(|| format!("<g transform='translate({},{})'>{markup}</g>", by.x, by.y))
    })
}

/// One of a `kind` from 0 to 7 on stations that are `free`, if the station that is drawn for it will do.
pub fn act(kind: u8, random: &mut Rng, city: &City, map: &Map, free: &[usize]) -> Option<Act> {
    let (station, em) = (*random.choice(free)?, map.em());
    let (ends, way) =
        random.choice(map.tracks().filter(|own| own.0.contains(&station)).collect::<Vec<_>>())?;
    let in_map = |svg: String, stations: Vec<usize>, promise: Promise| {
        Some(Act { svg, stations, promise, layer: None })
    };
    let relation = |option: &str, stations: Vec<usize>, promise: Promise| {
        let text = layer(&format!("Regions [{option}]"), &map.group(city, &stations));
        let svg = map.svg.replace("</svg>", &format!("{text}</svg>"));
        stations.iter().all(|own| free.contains(own)).then_some(Act {
            svg,
            stations,
            promise,
            layer: Some(text),
        })
    };
    let mut row = vec![ends[0] + ends[1] - station, station];
    while let (&[a, b], true) = (&map.neighbours(row[row.len() - 1])[..], row.len() < 5) {
        row.push(a + b - row[row.len() - 2]);
    }
    let is_row = row.len() > 3 && ways(map, &row).len() == row.len() - 1;
    match kind {
        0 => {
            let offset = name_offset(map, station)?;
            let by = between(random, 0.2, 0.5)
                * em
                * Vec2::from_angle(offset.atan2() + between(random, -0.5, 0.5));
            let fits = city.page.inset(-4.0 * em).contains(map.at(station) + offset);
            in_map(
                dragged(map, "metroink-name", station, by),
                vec![station],
                Promise::Name(station, offset + by, em),
            )
            .filter(|_| fits)
        }
        1 => {
            let next = if ends[0] == station { way[1] } else { way[way.len() - 2] };
            let by = 0.6 * em * (next - map.at(station)).normalize();
            let has_room =
                map.neighbours(station).len() == 2 && next.distance(map.at(station)) > 3.0 * em;
            let is_alone = map
                .segments()
                .filter(|leg| {
                    leg.nearest(map.at(station) + by, 1e-6).distance_sq < (1.5 * em).powi(2)
                })
                .count()
                == 2;
            in_map(
                dragged(map, "metroink-station", station, by),
                vec![station],
                Promise::Stop(station, map.at(station) + by),
            )
            .filter(|_| has_room && is_alone)
        }
        2 => {
            let ([from, corner, to], track) =
                (way[..].try_into().ok()?, map.tracks().position(|own| own.0 == ends)?);
            let [from, corner, to]: [Point; 3] = [from, corner, to];
            let by = between(random, 0.4, 0.8) * em * (corner - from).normalize();
            let svg =
                rewritten(&map.svg, |node, markup| {
                    let is_it = node.attribute("class") == Some("metroink-line")
                        && node.attribute("data-line") == Some(&map.report.tracks[track].lines[0]);
                    let data = node.attribute("d").filter(|_| is_it)?;
                    Some(markup.replace(
                        data,
                        &nodes::moved(data, |at| at.distance(corner) < 0.9 * em, by),
                    ))
                });
            // The stations of the leg that shifts, and the next ones.
            let leg = Line::new(corner, corner + 1e4 * (to - corner));
            let on_leg = (0..map.report.stations.len())
                .filter(|&own| leg.nearest(map.at(own), 1e-6).distance_sq < 0.01 * em * em);
            let stations: Vec<usize> =
                map.near(&on_leg.chain(ends).collect::<Vec<usize>>(), 1).into_iter().collect();
            let is_plain = map.off_angle() < 0.2
                && stations.iter().all(|own| free.contains(own) && map.neighbours(*own).len() < 3);
            in_map(svg, stations, Promise::Corner(corner + by))
                .filter(|_| is_plain && corner.distance(from).min(corner.distance(to)) > 1.2 * em)
        }
        3 => {
            let line = &random.choice(&map.report.lines)?.name;
            let document = roxmltree::Document::parse(&map.svg).unwrap();
            let own = document.descendants().find(|node| {
                node.attribute("data-line") == Some(line)
                    && node.attribute("class") == Some("metroink-line")
            })?;
            let (range, end) = (own.range(), own.parent()?.range().end - "</g>".len());
            let svg = [
                &map.svg[..range.start],
                &map.svg[range.end..end],
                &map.svg[range],
                &map.svg[end..],
            ]
            .concat();
            in_map(svg, Vec::new(), Promise::Topmost(line.clone()))
        }
        4 => {
            let is_nearly_level = |&&other: &&usize| {
                (0.3..1.5).contains(&((map.at(other).y - map.at(station).y).abs() / em))
            };
            let pair = vec![station, *free.iter().find(is_nearly_level)?];
            let is_apart = map.at(pair[0]).distance(map.at(pair[1])) > 8.0 * em;
            relation("align=level", pair.clone(), Promise::Level(pair)).filter(|_| is_apart)
        }
        5 => {
            let promise = Promise::Straight(row.clone());
            relation("straight=true", row, promise.clone())
                .filter(|_| is_row && (0.3..2.0).contains(&promise.error(map)))
        }
        6 => relation("even=true", row.clone(), Promise::Even(row)).filter(|_| is_row),
        _ => {
            let lines: Vec<String> = order(map, ends).iter().rev().cloned().collect();
            relation(
                &format!("order={}", lines.join(";")),
                ends.to_vec(),
                Promise::Order(ends, lines.clone()),
            )
            .filter(|_| lines.len() > 1)
        }
    }
}
