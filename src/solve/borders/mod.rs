//! The geography as a graph: each stretch between two places where outlines meet or end is one border,
//! however many shapes share it. A border is drawn once, so what was shared stays shared.

mod clipping;
mod divides;
mod strands;
mod walls;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use kurbo::{Line, Point, Rect, Shape as _};

use crate::geometry::{Groups, MeasuredPolyline, Nearby, bounds, near_pairs, polyline};
use crate::model::{Brief, FeatureId, FeatureWish, Fingerprint, Page};
pub(crate) use clipping::squared;
pub(crate) use divides::Divides;
use strands::{Strand, Strands, Stretch};
pub(crate) use walls::{Gate, IndexedWalls, Wall, Walls, crosses};

/// The room that a border takes beside another, in em. No more than the second of its width counts.
pub(crate) const APART: f64 = 1.3;
pub(crate) const WIDEST_BORDER: f64 = 6.0;
/// Outlines within this share of the page of each other, or twice that of its edge, were meant to meet.
const SNAP: f64 = 1e-3;
/// A loop or an overlap within this many snaps is a slip, and ends within a quarter of that are one joint.
const SLIP: f64 = 12.0;

#[derive(Clone, Debug)]
pub(crate) struct Border {
    pub(crate) path: MeasuredPolyline,
    /// `None` for a ring that meets nothing.
    pub(crate) joints: Option<[usize; 2]>,
    /// Those that run along it. Never empty.
    pub(crate) features: Vec<FeatureId>,
    /// That of the widest.
    pub(crate) width: Page,
    /// For each end, the borders that shapes go on along from there, each with its own end. The widest is first.
    pub(crate) sequels: [Vec<(usize, usize)>; 2],
    /// Whether each end runs into another border, with no sequel.
    pub(crate) mouths: [bool; 2],
    pub(crate) fingerprint: Fingerprint,
}

impl Border {
    pub(crate) fn is_ring(&self) -> bool {
        self.joints.is_none()
    }

    /// Its joints, and below where they were drawn.
    pub(crate) fn ends(&self) -> impl Iterator<Item = usize> + use<> {
        self.joints.into_iter().flatten()
    }

    pub(crate) fn tips(&self) -> [Point; 2] {
        [0.0, self.path.length()].map(|along| self.path.at(along))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// Along a border, forwards or not.
    Along(usize, bool),
    /// Round the outside of the page, by an angle in radians clockwise.
    Round(f64),
}

/// One outline of a feature, as it is drawn again.
#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub(crate) feature: FeatureId,
    pub(crate) steps: Vec<Step>,
    pub(crate) is_closed: bool,
}

impl Circuit {
    pub(crate) fn borders(&self) -> impl Iterator<Item = usize> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Along(own, _) = *step { Some(own) } else { None })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Borders {
    pub(crate) all: Vec<Border>,
    /// For each joint, whether it is at the page's edge.
    pub(crate) joints: Vec<bool>,
    pub(crate) circuits: Vec<Circuit>,
    /// What counts as the page.
    pub(crate) page: Rect,
    /// The features that cross each other, both ways round.
    crossing: BTreeSet<[FeatureId; 2]>,
    /// Where each feature that crosses itself first does so.
    pub(crate) knots: Vec<(FeatureId, Point)>,
}

/// Where a strand is cut, and at which joint.
type Cuts = Vec<(f64, usize)>;

impl std::ops::Index<usize> for Borders {
    type Output = Border;

    fn index(&self, border: usize) -> &Border {
        &self.all[border]
    }
}

impl Borders {
    /// Those of the features that are `wanted`, which were drawn among `stations`.
    pub(crate) fn new(
        brief: &Brief,
        stations: &[Point],
        wanted: impl Fn(&FeatureWish) -> bool,
    ) -> Self {
        let features: Vec<(FeatureId, &FeatureWish)> =
            brief.features.iter_enumerated().filter(|(_, wish)| wanted(wish)).collect();
        if features.is_empty() {
            return Self::default();
        }
        let snap = SNAP * brief.page.size().max_side();
        let inner = brief.page.inset(-(2.0 * snap).min(0.1 * brief.page.size().min_side()));
        let page = stations.iter().fold(inner, |page, &at| page.union(bounds([at]).inset(snap)));
        let mut this = Self { page, ..Self::default() };
        let strands = this.clip(&features, snap);
        let (index, stations) =
            (Strands::new(&strands, snap), Nearby::points(stations.iter().copied()));
        let stretches: Vec<Vec<Stretch>> =
            (0..strands.len()).map(|strand| index.stretches(strand, &stations)).collect();
        let (cuts, places) = this.cut(&strands, &index, &stretches, snap);

        let mut numbers: Vec<Vec<Option<usize>>> =
            cuts.iter().map(|cuts| vec![None; cuts.len().max(1)]).collect();
        let mut circuits = std::mem::take(&mut this.circuits);
        for circuit in &mut circuits {
            let wish = &brief.features[circuit.feature];
            for step in std::mem::take(&mut circuit.steps) {
                let Step::Along(strand, _) = step else {
                    circuit.steps.push(step);
                    continue;
                };
                for stretch in &stretches[strand] {
                    let (lender, cuts) = (&strands[stretch.strand], &cuts[stretch.strand]);
                    for piece in pieces(lender, cuts, stretch) {
                        let Some((path, joints)) = course(lender, cuts, piece, &places) else {
                            continue;
                        };
                        let number = *numbers[stretch.strand][piece].get_or_insert(this.all.len());
                        if number == this.all.len() {
                            let fingerprint = Fingerprint::of(path.points(), brief.page);
                            this.all.push(Border {
                                path,
                                joints,
                                features: Vec::new(),
                                width: Page(0.0),
                                sequels: Default::default(),
                                mouths: [false; 2],
                                fingerprint,
                            });
                        }
                        let border = &mut this.all[number];
                        border.features.push(circuit.feature);
                        border.width.0 = border.width.0.max(wish.width.0);
                        circuit.steps.push(Step::Along(number, stretch.to > stretch.from));
                    }
                }
            }
        }
        this.circuits = circuits;
        this.find_sequels();
        this.find_crossings(snap);
        this
    }

    /// The strands of all outlines. Until they are cut, a circuit's steps are along those.
    fn clip<'a>(
        &mut self,
        features: &[(FeatureId, &'a FeatureWish)],
        snap: f64,
    ) -> Vec<Strand<'a>> {
        let wishes: Vec<&FeatureWish> = features.iter().map(|feature| feature.1).collect();
        let index =
            Nearby::new(wishes.iter().map(|wish| {
                bounds(wish.outlines.iter().flat_map(|outline| &outline.points).copied())
            }));
        let mut strands: Vec<Strand> = Vec::new();
        for (feature, wish, outline) in features
            .iter()
            .flat_map(|&(id, wish)| wish.outlines.iter().map(move |outline| (id, wish, outline)))
        {
            let (is_closed, mut steps) = (outline.is_closed, Vec::new());
            for inside in clipping::clipped(outline, self.page, SLIP * snap) {
                let Some(path) = MeasuredPolyline::new(inside.points) else { continue };
                let is_ring = is_closed && inside.leaves == [false; 2];
                let mut strand = Strand { wish, path, is_ring, leaves: inside.leaves };
                strand.end_at_shores(&wishes, &index);
                steps.push(Step::Along(strands.len(), true));
                strands.push(strand);
                if !is_closed {
                    self.circuits.push(Circuit {
                        feature,
                        steps: std::mem::take(&mut steps),
                        is_closed,
                    });
                } else if !is_ring {
                    steps.push(Step::Round(inside.sweep));
                }
            }
            if is_closed && steps.is_empty() {
                let sweep = clipping::sweep(self.page, &outline.polyline());
                steps.extend((sweep.abs() > PI).then_some(Step::Round(sweep)));
            }
            self.circuits.extend((!steps.is_empty()).then_some(Circuit {
                feature,
                steps,
                is_closed,
            }));
        }
        strands
    }

    /// Makes the joints. Returns each strand's cuts in order, and where each joint is.
    fn cut(
        &mut self,
        strands: &[Strand],
        index: &Strands,
        stretches: &[Vec<Stretch>],
        snap: f64,
    ) -> (Vec<Cuts>, Vec<Point>) {
        // A strand and a distance along it, whether that is at the page's edge, and where its joint should be.
        let mut ends: Vec<(usize, f64, bool, Point)> = Vec::new();
        let mut following: Vec<[usize; 2]> = Vec::new();
        for (number, (strand, own)) in strands.iter().zip(stretches).enumerate() {
            if strand.is_ring && own.len() == 1 && strands[own[0].strand].is_ring {
                continue;
            }
            let first = ends.len();
            for (place, stretch) in own.iter().enumerate() {
                following.extend((place > 0).then(|| [ends.len() - 1, ends.len()]));
                ends.extend([stretch.from, stretch.to].map(|along| {
                    (stretch.strand, along, false, strands[stretch.strand].at(along))
                }));
            }
            let Some(last) = ends.len().checked_sub(1).filter(|&last| last > first) else {
                continue;
            };
            if strand.is_ring {
                following.push([last, first]);
                continue;
            }
            for (end, leaves) in [first, last].into_iter().zip(strand.leaves) {
                ends[end].2 = leaves;
                if let Some((other, along)) =
                    index.mouth(number, ends[end].3).filter(|_| !leaves && ends[end].0 == number)
                {
                    ends[end].3 = strands[other].at(along);
                    ends.push((other, along, false, ends[end].3));
                }
            }
        }
        let mut groups = Groups::new(ends.len());
        following.into_iter().for_each(|[a, b]| groups.join(a, b));
        let spots: Vec<Rect> = ends.iter().map(|end| bounds([end.3])).collect();
        near_pairs(&spots, 0.25 * SLIP * snap, |a, b| groups.join(a, b));
        let (mut cuts, mut places) = (vec![Cuts::new(); strands.len()], Vec::new());
        for members in groups.into_lists() {
            for &(strand, along, ..) in members.iter().map(|&end| &ends[end]) {
                let length = strands[strand].path.length();
                cuts[strand].push((
                    if strands[strand].is_ring { along.rem_euclid(length) } else { along },
                    places.len(),
                ));
            }
            places.push(ends[members[0]].3);
            self.joints.push(members.iter().any(|&end| ends[end].2));
        }
        for (cuts, strand) in cuts.iter_mut().zip(strands) {
            cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
            let is_same = |a: (f64, usize), b: (f64, usize), round: f64| {
                a.1 == b.1 && (a.0 + round - b.0).abs() < SLIP * snap
            };
            cuts.dedup_by(|a, b| is_same(*a, *b, 0.0));
            if let [first, .., last] = cuts[..]
                && strand.is_ring
                && is_same(first, last, strand.path.length())
            {
                cuts.pop();
            }
        }
        (cuts, places)
    }

    fn find_sequels(&mut self) {
        for Circuit { steps, is_closed, .. } in &self.circuits {
            let pairs = steps.iter().zip(steps.iter().cycle().skip(1));
            for pair in pairs.take(steps.len().saturating_sub(usize::from(!is_closed))) {
                if let (&Step::Along(a, is_a_forward), &Step::Along(b, is_b_forward)) = pair {
                    let (a, b) = ((a, usize::from(is_a_forward)), (b, usize::from(!is_b_forward)));
                    self.all[a.0].sequels[a.1].push(b);
                    self.all[b.0].sequels[b.1].push(a);
                }
            }
        }
        let widths: Vec<u64> = self.all.iter().map(|border| border.width.0.to_bits()).collect();
        let mut ends: Vec<usize> = vec![0; self.joints.len()];
        self.all.iter().flat_map(Border::ends).for_each(|joint| ends[joint] += 1);
        for border in &mut self.all {
            for (end, joint) in border.ends().enumerate() {
                border.sequels[end].sort_by_key(|sequel| Reverse(widths[sequel.0]));
                border.mouths[end] =
                    border.sequels[end].is_empty() && ends[joint] > 2 && !self.joints[joint];
            }
        }
    }

    fn find_crossings(&mut self, snap: f64) {
        let paths: Vec<&[Point]> = self.all.iter().map(|border| border.path.points()).collect();
        for ([(a, along_a), (b, along_b)], at) in meetings(&paths) {
            let (first, second) = (&self.all[a], &self.all[b]);
            let is_at_end = |border: &Border, along: f64| {
                border.joints.is_some() && along.min(border.path.length() - along) < SLIP * snap
            };
            let apart = (along_a - along_b).abs();
            if is_at_end(first, along_a) && is_at_end(second, along_b)
                || a == b && apart.min(first.path.length() - apart) < 3.0 * SLIP * snap
            {
                continue;
            }
            let pairs =
                first.features.iter().flat_map(|a| second.features.iter().map(move |b| (a, b)));
            for (&one, &other) in pairs {
                self.crossing.extend([[one, other], [other, one]]);
                // Two outlines of one shape may well cross, as the arms of a delta do.
                let is_one_outline = |circuit: &Circuit| {
                    circuit.feature == one
                        && [a, b].iter().all(|&own| circuit.borders().any(|its| its == own))
                };
                if one == other
                    && self.knots.iter().all(|knot| knot.0 != one)
                    && self.circuits.iter().any(is_one_outline)
                {
                    self.knots.push((one, at));
                }
            }
        }
    }

    /// Whether two borders belong to shapes that cross each other.
    pub(crate) fn may_cross(&self, a: usize, b: usize) -> bool {
        let crosses = |&one: &FeatureId| {
            self[b].features.iter().any(|&other| self.crossing.contains(&[one, other]))
        };
        self[a].features.iter().any(crosses)
    }

    /// The borders that meet at joints, or `by_shape` also those that belong to one shape.
    pub(crate) fn joined(&self, by_shape: bool) -> Groups {
        let (mut groups, mut at_joint) =
            (Groups::new(self.all.len()), vec![None; self.joints.len()]);
        let mut of_shape: BTreeMap<FeatureId, usize> = BTreeMap::new();
        for (number, border) in self.all.iter().enumerate() {
            border
                .ends()
                .for_each(|joint| groups.join(number, *at_joint[joint].get_or_insert(number)));
            for &feature in border.features.iter().filter(|_| by_shape) {
                groups.join(number, *of_shape.entry(feature).or_insert(number));
            }
        }
        groups
    }
}

/// Each place where two of the paths cross, or one itself: which they are, and how far along each.
pub(crate) fn meetings(paths: &[&[Point]]) -> Vec<([(usize, f64); 2], Point)> {
    let mut steps: Vec<(usize, f64, Line)> = Vec::new();
    for (number, path) in paths.iter().enumerate() {
        let starts = [0.0].into_iter().chain(polyline::corner_distances(path));
        steps.extend(
            starts.zip(polyline::segments(path)).map(|(start, step)| (number, start, step)),
        );
    }
    let (boxes, mut found) =
        (steps.iter().map(|step| step.2.bounding_box()).collect::<Vec<Rect>>(), Vec::new());
    near_pairs(&boxes, 0.0, |a, b| {
        let ((first, start_a, one), (second, start_b, other)) = (steps[a], steps[b]);
        let are_in_turn = first == second && (a + 1 == b || one.p0 == other.p1);
        if let Some((share, _)) = polyline::crossing(one, other, 1e-9).filter(|_| !are_in_turn) {
            let at = one.p0.lerp(one.p1, share);
            found.push((
                [(first, start_a + one.p0.distance(at)), (second, start_b + other.p0.distance(at))],
                at,
            ));
        }
    });
    found
}

/// The pieces of a strand that a stretch goes along, in its order. Each is known by the cut at its start.
fn pieces(strand: &Strand, cuts: &Cuts, stretch: &Stretch) -> Vec<usize> {
    let (length, count) = (strand.path.length(), cuts.len() as i64);
    if count == 0 {
        return vec![0];
    }
    // On a ring, the cuts are counted on as it goes round.
    let nearest = |along: f64| {
        let round = if strand.is_ring { (along / length).floor() as i64 } else { 0 };
        let rounds = round - i64::from(strand.is_ring)..=round + i64::from(strand.is_ring);
        let all = rounds.flat_map(|round| {
            (0..count)
                .map(move |cut| (round * count + cut, cuts[cut as usize].0 + length * round as f64))
        });
        all.min_by(|a, b| (a.1 - along).abs().total_cmp(&(b.1 - along).abs()))
            .map_or(0, |cut| cut.0)
    };
    let (from, to) = (nearest(stretch.from), nearest(stretch.to));
    let mut pieces: Vec<usize> =
        (from.min(to)..from.max(to)).map(|cut| cut.rem_euclid(count) as usize).collect();
    if to < from {
        pieces.reverse();
    }
    pieces
}

/// A piece of a strand from joint to joint, and those two.
fn course(
    strand: &Strand,
    cuts: &Cuts,
    piece: usize,
    places: &[Point],
) -> Option<(MeasuredPolyline, Option<[usize; 2]>)> {
    let Some(&(from, first)) = cuts.get(piece) else { return Some((strand.path.clone(), None)) };
    let (to, last) = cuts[(piece + 1) % cuts.len()];
    let mut points = match piece + 1 < cuts.len() {
        true => strand.path.part(from, to),
        false => [strand.path.part(from, strand.path.length()), strand.path.part(0.0, to)].concat(),
    };
    let end = points.len() - 1;
    (points[0], points[end]) = (places[first], places[last]);
    Some((MeasuredPolyline::new(points)?, Some([first, last])))
}
