//! Where a terminus shows its lines' badges: beyond the end of the track, or at a price next to its
//! name.
//!
//! They are part of the name's candidate, so that the two never collide.

use kurbo::{Point, Rect, Size, Vec2};

use super::candidate::{Candidate, Content, facing};
use super::site::{Barrier, Site, slide};
use crate::geometry::{Direction, Octagon};
use crate::model::{Em, LabelForm, LineId, Pose, StationWish};
use crate::solve::lengths::BodyKind;
use crate::solve::weights::distances::CLEAR;
use crate::solve::weights::labels::UNTIDY;

/// The gap between two badges, in em.
const BETWEEN: f64 = 0.15;
/// A longer row would be harder to find room for than a second one.
const MAX_IN_A_ROW: usize = 3;

/// Each badge's box within the block of them all, whose corner is the origin.
pub(crate) fn arranged(badges: &[(LineId, Em<Size>)]) -> Vec<(LineId, Rect)> {
    let mut boxes: Vec<(LineId, Rect)> = Vec::new();
    let mut corner = Point::ORIGIN;
    let rows = badges.len().div_ceil(MAX_IN_A_ROW).max(1);
    for row in badges.chunks(badges.len().div_ceil(rows).max(1)) {
        for &(line, Em(size)) in row {
            boxes.push((line, Rect::from_origin_size(corner, size)));
            corner.x += size.width + BETWEEN;
        }
        let height = row.iter().map(|(_, Em(size))| size.height).fold(0.0, f64::max);
        corner = Point::new(0.0, corner.y + height + BETWEEN);
    }
    boxes
}

fn block(wish: &StationWish) -> Option<Rect> {
    arranged(&wish.badges).into_iter().map(|badge| badge.1).reduce(|all, one| all.union(one))
}

/// The block, slid along `way` from where it is until it is clear.
fn cleared(barriers: &[Barrier], block: Rect, way: Vec2, most: f64) -> Option<Rect> {
    Some(block + slide(barriers, Octagon::rect(block), way, CLEAR, most)? * way)
}

fn beside_symbol(site: &Site, block: Rect, side: Direction) -> Option<Rect> {
    let is_square = block.width() < 1.5 * block.height();
    let handle = if is_square { block.center().to_vec2() } else { facing(block, side) };
    cleared(&site.barriers, block - handle, side.unit(), f64::from(site.symbol.largest()) + 2.5)
}

fn with_badges(
    site: &Site,
    mut candidate: Candidate,
    block: Rect,
    variant: u8,
    cost: f32,
) -> Candidate {
    candidate.parts.push(site.body(BodyKind::Badge, Octagon::rect(block)));
    candidate.cost += cost;
    candidate.pose.variant += variant;
    if let Content::Name { badges, .. } = &mut candidate.content {
        *badges = Some(block.origin().to_vec2());
    }
    candidate
}

/// The candidates of a station that shows no name.
pub(super) fn alone(site: &Site, wish: &StationWish) -> Vec<Candidate> {
    let bare = |side: Direction| Candidate {
        pose: Pose::plain(side, LabelForm::Level),
        cost: 0.0,
        parts: Vec::new(),
        centre: side.unit(),
        content: Content::Name { text: None, badges: None },
    };
    let placed = |side: Direction| {
        let crowding =
            site.rays.iter().map(|ray| 1.0 + ray.along.dot(side.unit())).fold(0.0, f64::max);
        let block = beside_symbol(site, block(wish)?, side)?;
        Some(with_badges(site, bare(side), block, 0, crowding as f32))
    };
    let asked = wish.badge_side.and_then(|side| placed(side.direction()));
    let found: Vec<Candidate> =
        asked.map_or_else(|| Direction::all().filter_map(placed).collect(), |asked| vec![asked]);
    if found.is_empty() { vec![bare(Direction::EAST)] } else { found }
}

/// Each name with each place that it leaves for the badges. They stand at the tip of a line if they
/// can, unless the station `is_held`, and so cannot move to make room there.
pub(super) fn attach(
    site: &Site,
    wish: &StationWish,
    names: Vec<Candidate>,
    is_held: bool,
) -> Vec<Candidate> {
    let Some(block) = block(wish) else { return names };
    let is_clear = |name: &Candidate, block: Rect| {
        name.parts.iter().all(|part| part.shape.gap_to(Octagon::rect(block)) > 0.22)
    };
    // On a side that a track takes, they stand as near to it as they can.
    let sides = wish
        .badge_side
        .into_iter()
        .flat_map(|side| [0, 1, -1].map(|turn| side.direction().turned(turn)));
    for asked in sides.filter_map(|side| beside_symbol(site, block, side)) {
        let found: Vec<Candidate> = names
            .iter()
            .filter(|name| is_clear(name, asked))
            .map(|name| with_badges(site, name.clone(), asked, 0, 0.0))
            .collect();
        if !found.is_empty() {
            return found;
        }
    }
    let tip = match &site.rays[..] {
        [only] => beside_symbol(site, block, Direction::nearest(-only.along)),
        _ => None,
    };
    let mut found: Vec<Candidate> = Vec::new();
    for name in &names {
        let (text, outwards) = (name.parts[0].shape.bounds(), name.pose.side.direction().step());
        if let Some(tip) = tip.filter(|&tip| is_clear(name, tip)) {
            found.push(with_badges(site, name.clone(), tip, 0, 0.0));
            if !is_held {
                continue;
            }
        }
        // Beside a tilted name's box is not beside the name.
        if name.pose.tilt().is_some() {
            let across = if outwards.y > 0.0 { Direction::NORTH } else { Direction::SOUTH };
            let place = beside_symbol(site, block, across);
            found.extend(place.map(|at| with_badges(site, name.clone(), at, 1, UNTIDY)));
            continue;
        }
        let mut barriers = site.barriers.clone();
        barriers.extend(name.parts.iter().map(|part| Barrier::new(part.shape)));
        // Above or below, the block lines up with the edge of the name that is nearer the station.
        let middle = text.center().to_vec2();
        let aligned = middle - Vec2::new(0.5 * outwards.x * (text.width() - block.width()), 0.0);
        let places = [(Vec2::new(0.0, -1.0), aligned), (Vec2::new(0.0, 1.0), aligned)];
        let after = (Vec2::new(if outwards.x < 0.0 { -1.0 } else { 1.0 }, 0.0), middle);
        for ((way, centre), variant) in places.into_iter().chain([after]).zip(1..) {
            let size = text.size() + block.size();
            let most = 0.5 * (way.x * size.width + way.y * size.height).abs() + CLEAR + 0.1;
            let start = block + (centre - block.center().to_vec2());
            let cost = if tip.is_some() { UNTIDY } else { 0.0 };
            let place = cleared(&barriers, start, way, most);
            found.extend(place.map(|at| with_badges(site, name.clone(), at, variant, cost)));
        }
    }
    if found.is_empty() { names } else { found }
}
