//! A solved map, measured from the outside: by its report, and by the outlines in its SVG.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Affine, Line, ParamCurveNearest, Point, Rect, Vec2};
use metroink::{Options, Report, Solver};

use crate::city::City;

pub struct Map {
    pub svg: String,
    pub report: Report,
}

/// How far a shape reaches along each of sixteen bearings, and its points.
pub struct Outline([f64; 16], Vec<Point>);

impl Outline {
    pub fn new(points: &[Point]) -> Self {
        let reach = |k: usize| {
            let along = Vec2::from_angle(k as f64 * std::f64::consts::FRAC_PI_8);
            points.iter().map(|at| along.dot(at.to_vec2())).fold(f64::MIN, f64::max)
        };
        Self(std::array::from_fn(reach), points.to_vec())
    }

    /// No more than the true distance; negative if they may overlap.
    pub fn gap_to(&self, other: &Self) -> f64 {
        (0..16).map(|k| -self.0[k] - other.0[(k + 8) % 16]).fold(f64::MIN, f64::max)
    }

    pub fn is_clear_of(&self, other: &Self) -> bool {
        let is_beside = |[from, to]: [Point; 2], sign: f64| {
            self.1.iter().all(|&at| sign * (to - from).cross(at - from) > 0.0)
        };
        self.gap_to(other) > 0.0
            || matches!(other.1[..], [from, to] if is_beside([from, to], 1.0) || is_beside([from, to], -1.0))
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(-self.0[8], -self.0[12], self.0[0], self.0[4])
    }
}

fn points_of(node: &usvg::Node, outer: Affine, points: &mut Vec<Point>) {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = node.abs_transform();
    let own = Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
    match node {
        usvg::Node::Group(group) => {
            group.children().iter().for_each(|child| points_of(child, outer, points))
        }
        usvg::Node::Text(text) => {
            text.flattened().children().iter().for_each(|glyphs| points_of(glyphs, own, points))
        }
        usvg::Node::Path(path) => {
            // A glyph lies in its text's space.
            let place = if outer == Affine::IDENTITY { own } else { outer };
            points.extend(
                path.data().points().iter().map(|at| place * Point::new(at.x.into(), at.y.into())),
            )
        }
        usvg::Node::Image(_) => {}
    }
}

/// How many pairs of tracks cross or touch, other than where they part after a station.
pub fn crossings(report: &Report) -> usize {
    let segments = |points: &[[f64; 2]]| {
        points
            .windows(2)
            .map(|p| Line::new((p[0][0], p[0][1]), (p[1][0], p[1][1])))
            .collect::<Vec<_>>()
    };
    let tracks: Vec<Vec<Line>> =
        report.tracks.iter().map(|track| segments(&track.points)).collect();
    let cross = |a: &Line, b: &Line| {
        let straddles = |a: &Line, b: &Line| {
            (a.p1 - a.p0).cross(b.p0 - a.p0) * (a.p1 - a.p0).cross(b.p1 - a.p0) <= 0.0
        };
        let share_end = [a.p0, a.p1].iter().any(|end| [b.p0, b.p1].contains(end));
        !share_end
            && (a.p1 - a.p0).cross(b.p1 - b.p0).abs()
                > 0.01 * (a.p1 - a.p0).hypot() * (b.p1 - b.p0).hypot()
            && straddles(a, b)
            && straddles(b, a)
    };
    // Two tracks that leave a station together touch where one turns off.
    let ends = |track: &[Line]| {
        let last = track[track.len() - 1];
        [track[0], Line::new(last.p1, last.p0)]
    };
    let is_fork = |[a, b]: [usize; 2], legs: [&Line; 2]| {
        let pairs = ends(&tracks[a]).into_iter().flat_map(|a| ends(&tracks[b]).map(|b| (a, b)));
        pairs
            .filter(|(a, b)| {
                a.p0 == b.p0 && (a.p1 - a.p0).normalize().dot((b.p1 - b.p0).normalize()) > 0.9999
            })
            .any(|(a, b)| {
                let fork = if a.p0.distance(a.p1) < b.p0.distance(b.p1) { a.p1 } else { b.p1 };
                legs.iter().all(|leg| {
                    leg.nearest(fork, 1e-6).distance_sq.sqrt() < 1e-3 * a.p0.distance(fork)
                })
            })
    };
    let pairs = (0..tracks.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let meet = |&(a, b): &(usize, usize)| {
        tracks[a].iter().any(|own| {
            tracks[b].iter().any(|other| cross(own, other) && !is_fork([a, b], [own, other]))
        })
    };
    pairs.filter(meet).count()
}

impl Map {
    pub fn solve(svg: &str) -> Self {
        let solved =
            Solver::with_embedded_fonts().solve(svg.as_bytes(), &Options::default()).unwrap();
        Self { svg: String::from_utf8(solved.svg).unwrap(), report: solved.report }
    }

    pub fn em(&self) -> f64 {
        self.report.type_size.unwrap()
    }

    pub fn at(&self, station: usize) -> Point {
        let found =
            self.report.stations.iter().find(|own| own.id == format!("s{station}")).unwrap();
        Point::new(found.x, found.y)
    }

    pub fn segments(&self) -> impl Iterator<Item = Line> + '_ {
        let pairs = self.report.tracks.iter().flat_map(|track| track.points.windows(2));
        pairs.map(|p| Line::new((p[0][0], p[0][1]), (p[1][0], p[1][1])))
    }

    pub fn distance_to_tracks(&self, at: Point) -> f64 {
        self.segments()
            .map(|segment| segment.nearest(at, 1e-6).distance_sq.sqrt())
            .fold(f64::MAX, f64::min)
    }

    /// Each track's stations and points.
    pub fn tracks(&self) -> impl Iterator<Item = ([usize; 2], Vec<Point>)> + '_ {
        self.report.tracks.iter().map(|track| {
            let ends = [&track.from, &track.to].map(|id| id[1..].parse().unwrap());
            (ends, track.points.iter().map(|&[x, y]| Point::new(x, y)).collect())
        })
    }

    pub fn neighbours(&self, station: usize) -> Vec<usize> {
        let tracks = self.tracks().filter(|(ends, _)| ends.contains(&station));
        tracks.map(|([a, b], _)| a + b - station).collect()
    }

    /// The stations within so many stops of some.
    pub fn near(&self, stations: &[usize], stops: usize) -> BTreeSet<usize> {
        let wider = |near: BTreeSet<usize>, _| {
            near.iter().flat_map(|&stop| self.neighbours(stop)).chain(near.clone()).collect()
        };
        (0..stops).fold(stations.iter().copied().collect(), wider)
    }

    /// Each tail from its terminus to its junction, the longest first.
    pub fn branches(&self) -> Vec<Vec<usize>> {
        let branch = |end: usize| {
            let mut walk = vec![end, self.neighbours(end)[0]];
            while let [a, b] = self.neighbours(walk[walk.len() - 1])[..] {
                walk.push(a + b - walk[walk.len() - 2]);
            }
            walk
        };
        let ends = (0..self.report.stations.len()).filter(|&end| self.neighbours(end).len() == 1);
        let mut branches: Vec<Vec<usize>> = ends.map(branch).collect();
        branches.sort_by_key(|branch| std::cmp::Reverse(branch.len()));
        branches
    }

    /// The corners of all tracks.
    pub fn bends(&self) -> usize {
        self.tracks().map(|(_, points)| points.len() - 2).sum()
    }

    /// The share of the stations of `before`, but for some, that are within an em of where they were.
    pub fn still(&self, before: &Self, but: &BTreeSet<usize>) -> f64 {
        let rest = (0..before.report.stations.len()).filter(|stop| !but.contains(stop));
        let moved =
            rest.clone().filter(|&stop| before.at(stop).distance(self.at(stop)) > self.em());
        1.0 - moved.count() as f64 / rest.count().max(1) as f64
    }

    /// Markers on some stations, which make them a region or a focus.
    pub fn group(&self, city: &City, stations: &[usize]) -> String {
        format!(
            "<g>{}</g>",
            stations.iter().map(|&stop| city.marker(stop, self.at(stop))).collect::<String>()
        )
    }

    pub fn warns(&self, code: &str) -> bool {
        self.report.warnings.iter().any(|warning| warning.code == code)
    }

    /// The widest angle between a segment and a multiple of 45 degrees.
    pub fn off_angle(&self) -> f64 {
        let off = |segment: Line| {
            (((segment.p1 - segment.p0).atan2().to_degrees() + 22.5).rem_euclid(45.0) - 22.5).abs()
        };
        self.segments().map(off).fold(0.0, f64::max)
    }

    /// The outline of each drawn object of a class, by its station.
    pub fn outlines(&self, class: &str) -> BTreeMap<String, Outline> {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts.set_sans_serif_family("DejaVu Sans");
        fonts.set_serif_family("DejaVu Sans");
        let resolvers =
            usvg::Resolvers { font: &usvg::FontdbResolver::new(|| fonts), ..Default::default() };
        let document = roxmltree::Document::parse(&self.svg).unwrap();
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers).unwrap();
        let drawn = document.descendants().filter(|node| node.attribute("class") == Some(class));
        let outline = |element: roxmltree::Node| {
            let mut points = Vec::new();
            points_of(
                tree.node_by_id(element.attribute("id").unwrap()).unwrap(),
                Affine::IDENTITY,
                &mut points,
            );
            (
                element.attribute("data-station").or(element.attribute("id")).unwrap().to_owned(),
                Outline::new(&points),
            )
        };
        drawn.map(outline).collect()
    }

    /// What is wrong with the map of `sketch` that no warning owns up to.
    pub fn faults(&self, sketch: &str, page: Rect) -> Vec<String> {
        let read =
            Solver::with_embedded_fonts().check(sketch.as_bytes(), &Options::default()).unwrap();
        let (names, symbols) = (self.outlines("metroink-name"), self.outlines("metroink-station"));
        let tracks: Vec<Outline> =
            self.segments().map(|segment| Outline::new(&[segment.p0, segment.p1])).collect();
        let is_excused = |station: &str| {
            self.report
                .warnings
                .iter()
                .any(|w| w.object.as_deref() == Some(station) && w.code.starts_with("name-"))
        };
        let mut faults: Vec<String> = Vec::new();
        let mut need = |holds: bool, what: &dyn Fn() -> String| faults.extend((!holds).then(what));
        let is_exact = ["octilinear", "orthogonal"].contains(&self.report.layout.as_str())
            && !self.warns("not-schematic");
        need(!is_exact || self.off_angle() < 0.2, &|| format!("{} degrees off", self.off_angle()));
        need(crossings(&self.report) <= crossings(&read), &|| "a new crossing".to_owned());
        need(
            (read.stations.len(), read.tracks.len()) == (symbols.len(), self.report.tracks.len()),
            &|| "another network".to_owned(),
        );
        for station in self
            .report
            .stations
            .iter()
            .map(|station| &station.id)
            .filter(|station| !is_excused(station))
        {
            let Some(name) = names.get(station) else {
                need(false, &|| format!("{station} has no name"));
                continue;
            };
            let others = names
                .iter()
                .filter(|other| other.0 != station)
                .chain(&symbols)
                .map(|other| other.1);
            need(others.chain(&tracks).all(|other| name.is_clear_of(other)), &|| {
                format!("the name of {station} overlaps")
            });
            need(page.contains_rect(name.bounds()), &|| {
                format!("the name of {station} is off the page")
            });
        }
        for track in &self.report.tracks {
            let ends =
                [(&track.from, track.points[0]), (&track.to, track.points[track.points.len() - 1])];
            let is_covered = |(station, [x, y]): (&String, [f64; 2])| {
                // A symbol that lines pass by lies off the middle of its tracks.
                let is_passed = self
                    .report
                    .stations
                    .iter()
                    .any(|own| own.id == *station && !own.passed_by.is_empty());
                symbols[station].gap_to(&Outline::new(&[Point::new(x, y)]))
                    < if is_passed { 2.5 * self.em() } else { 0.0 }
            };
            need(ends.into_iter().all(is_covered), &|| {
                format!("a track of {} ends beside its symbol", track.from)
            });
        }
        for (station, symbol) in &symbols {
            let is_apart =
                symbols.range::<String, _>(..station).all(|other| symbol.gap_to(other.1) > 0.0);
            need(is_apart && page.contains_rect(symbol.bounds()), &|| {
                format!("the symbol of {station} overlaps or is off the page")
            });
        }
        faults
    }
}
