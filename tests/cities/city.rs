//! Seeded random cities: radial lines that meet and share track, rings, branches and long names.

use std::f64::consts::TAU;
use std::fmt::Write;

use fastrand::Rng;
use kurbo::{Point, Rect, Vec2};

/// The distance between stations near the centre.
const STEP: f64 = 40.0;
const SYLLABLES: [&str; 16] = [
    "al", "ber", "cor", "dun", "el", "fen", "gar", "hol", "is", "kel", "lin", "mor", "nor", "os",
    "ton", "wick",
];
const ENDINGS: [&str; 8] = [
    " Park",
    " Road",
    " Cross",
    " North",
    " Market Hall",
    "-on-Sea",
    " Bridge",
    " University Hospital",
];

#[derive(Clone)]
pub struct City {
    pub stations: Vec<(String, Point)>,
    /// Each line's strokes, as lists of stations.
    pub lines: Vec<Vec<Vec<usize>>>,
    pub page: Rect,
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

impl City {
    /// A city of about `size` stations.
    pub fn new(size: usize, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut city = Self { stations: Vec::new(), lines: Vec::new(), page: Rect::ZERO };
        let radius = STEP * 1.25 * (size as f64).sqrt();
        while city.stations.len() < size {
            let stops = ((size - city.stations.len() + 2) as f64)
                .min(between(&mut random, 1.2, 2.0) * radius / STEP)
                as usize;
            let strokes = match random.u8(..7) {
                0 if stops > 9 => vec![city.ring(&mut random, stops, radius)],
                _ => city.radial(&mut random, stops, radius),
            };
            city.lines.push(strokes);
        }
        let places = city.stations.iter().map(|station| Rect::from_points(station.1, station.1));
        let extent = places.reduce(|all, one| all.union(one)).unwrap_or_default();
        let (side, aspect) =
            (1.15 * extent.size().max_side() + STEP, [1.0, 1.4, 1.0 / 1.4][random.usize(..3)]);
        city.page =
            Rect::new(0.0, 0.0, side * f64::max(aspect, 1.0), side / f64::min(aspect, 1.0)).round();
        let shift = city.page.center() - extent.center();
        city.stations.iter_mut().for_each(|station| station.1 += shift);
        city
    }

    /// The station at a place: one that is near already, or a new one.
    fn stop_at(&mut self, random: &mut Rng, at: Point) -> usize {
        let nearest = (0..self.stations.len()).min_by(|&a, &b| {
            self.stations[a].1.distance(at).total_cmp(&self.stations[b].1.distance(at))
        });
        nearest.filter(|&near| self.stations[near].1.distance(at) < 0.6 * STEP).unwrap_or_else(
            || {
                let name = self.new_name(random);
                self.stations.push((name, at));
                self.stations.len() - 1
            },
        )
    }

    fn new_name(&self, random: &mut Rng) -> String {
        loop {
            let word: String = (0..random.usize(2..5))
                .map(|_| SYLLABLES[random.usize(..SYLLABLES.len())])
                .collect();
            let ending =
                if random.f64() < 0.4 { ENDINGS[random.usize(..ENDINGS.len())] } else { "" };
            let name = format!("{}{}{ending}", word[..1].to_uppercase(), &word[1..]);
            if self.stations.iter().all(|station| station.0 != name) {
                return name;
            }
        }
    }

    fn walk(
        &mut self,
        random: &mut Rng,
        from: usize,
        mut bearing: f64,
        stops: usize,
    ) -> Vec<usize> {
        let (mut stroke, mut curl) = (vec![from], 0.0);
        for _ in 0..stops {
            curl = 0.5 * curl + between(random, -0.22, 0.22);
            bearing += curl;
            let at = self.stations[stroke[stroke.len() - 1]].1
                + STEP * between(random, 0.85, 1.3) * Vec2::from_angle(bearing);
            let stop = self.stop_at(random, at);
            if !stroke.contains(&stop) {
                stroke.push(stop);
            }
        }
        stroke
    }

    fn radial(&mut self, random: &mut Rng, stops: usize, radius: f64) -> Vec<Vec<usize>> {
        let near_centre =
            (0.45 * radius * random.f64() * Vec2::from_angle(TAU * random.f64())).to_point();
        let (middle, bearing) = (self.stop_at(random, near_centre), TAU * random.f64());
        let mut trunk = self.walk(random, middle, bearing + TAU / 2.0, stops / 2);
        trunk.reverse();
        let onward = self.walk(random, middle, bearing, stops.div_ceil(2));
        let fork = onward[onward.len() / 2];
        let fresh: Vec<usize> = onward.into_iter().filter(|stop| !trunk.contains(stop)).collect();
        trunk.extend(fresh);
        let turn = if random.bool() { 0.9 } else { -0.9 };
        let branch = (stops > 8 && random.f64() < 0.3)
            .then(|| self.walk(random, fork, bearing + turn, stops / 4));
        [trunk].into_iter().chain(branch).collect()
    }

    fn ring(&mut self, random: &mut Rng, stops: usize, radius: f64) -> Vec<usize> {
        let own = (stops as f64 * STEP / TAU).min(0.6 * radius);
        let centre = (0.15 * radius * Vec2::from_angle(TAU * random.f64())).to_point();
        let mut stroke: Vec<usize> = Vec::new();
        for stop in 0..stops {
            let at = centre
                + own
                    * between(random, 0.95, 1.05)
                    * Vec2::from_angle(TAU * stop as f64 / stops as f64);
            stroke.push(self.stop_at(random, at));
        }
        stroke.push(stroke[0]);
        stroke.dedup();
        stroke
    }

    /// The Lines and Stations layers.
    pub fn layers(&self) -> String {
        let mut lines = String::new();
        for (number, strokes) in self.lines.iter().enumerate() {
            let point = |&stop: &usize| {
                format!("{:.2},{:.2}", self.stations[stop].1.x, self.stations[stop].1.y)
            };
            let data: String = strokes
                .iter()
                .map(|stroke| {
                    format!("M{}", stroke.iter().map(point).collect::<Vec<_>>().join(" L"))
                })
                .collect();
            let colour = (number + 1) * 0x3779b1 % 0xd00000;
            writeln!(
                lines,
                r##"<path data-name="L{}" fill="none" stroke="#{colour:06x}" d="{data}"/>"##,
                number + 1
            )
            .unwrap();
        }
        let dot = |(number, (name, at)): (usize, &(String, Point))| {
            format!(
                "<circle id=\"s{number}\" data-name=\"{name}\" cx=\"{:.2}\" cy=\"{:.2}\" r=\"1\"/>\n",
                at.x, at.y
            )
        };
        let dots: String = self.stations.iter().enumerate().map(dot).collect();
        layer("Lines", &lines) + &layer("Stations", &dots)
    }

    pub fn svg(&self) -> String {
        let (width, height) = (self.page.width(), self.page.height());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\">\n{}</svg>\n",
            self.layers()
        )
    }

    /// A card for each of these stations, off the page.
    pub fn cards(&self, stations: &[usize], width: f64, height: f64) -> String {
        let card = |(number, &station): (usize, &usize)| {
            let name = &self.stations[station].0;
            format!(
                r#"<rect id="card{number}" class="card" data-name="{name}" x="-900" width="{width:.1}" height="{height:.1}"/>"#
            )
        };
        stations.iter().enumerate().map(card).collect()
    }

    /// A marker that bears a station's name.
    pub fn marker(&self, station: usize, at: Point) -> String {
        format!(
            r#"<circle data-name="{}" cx="{:.2}" cy="{:.2}" r="3"/>"#,
            self.stations[station].0, at.x, at.y
        )
    }
}

/// So many small strokes all over an area.
pub fn scribble(area: Rect, strokes: usize) -> String {
    let (mut random, step) = (Rng::with_seed(1), 0.02 * area.width());
    let stroke = |_| {
        let (x, y) = (
            between(&mut random, area.x0, area.x1 - step),
            between(&mut random, area.y0, area.y1 - step),
        );
        format!(r#"<path d="M{x:.1},{y:.1}l{step:.1},{step:.1}" fill="none" stroke="grey"/>"#)
    };
    (0..strokes).map(stroke).collect()
}

pub fn layer(name: &str, body: &str) -> String {
    format!("<g data-name=\"{name}\">\n{body}</g>\n")
}

pub fn with_layer(svg: &str, name: &str, body: &str) -> String {
    let (head, tail) = svg.rsplit_once("</svg>").unwrap();
    format!("{head}{}</svg>{tail}", layer(name, body))
}
