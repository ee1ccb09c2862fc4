//! Octilinear leaders with one bend at most, from the origin to a card that is already placed,
//! shortest first.

use kurbo::{Point, Rect, Vec2};

/// Where along an edge a leader may meet it.
const SHARES: [f64; 3] = [0.5, 0.15, 0.85];

/// Every such leader that stays outside the card, shortest first and straight ones before bent.
pub(super) fn to_card(card: Rect) -> Vec<Vec<Vec2>> {
    let inner = card.inflate(-0.1 * card.width(), -0.1 * card.height());
    let mut ends: Vec<Vec2> = Vec::new();
    for (is_facing, y) in [(card.y0 > 0.0, card.y0), (card.y1 < 0.0, card.y1)] {
        let direct = [0.0, y, -y].into_iter().filter(|x| (inner.x0..=inner.x1).contains(x));
        let xs = direct.chain(SHARES.map(|share| card.x0 + share * card.width()));
        ends.extend(xs.filter(|_| is_facing).map(|x| Vec2::new(x, y)));
    }
    for (is_facing, x) in [(card.x0 > 0.0, card.x0), (card.x1 < 0.0, card.x1)] {
        let direct = [0.0, x, -x].into_iter().filter(|y| (inner.y0..=inner.y1).contains(y));
        let ys = direct.chain(SHARES.map(|share| card.y0 + share * card.height()));
        ends.extend(ys.filter(|_| is_facing).map(|y| Vec2::new(x, y)));
    }
    let mut leaders: Vec<Vec<Vec2>> = ends.into_iter().flat_map(doglegs).collect();
    // A last leg along the card's edge would hide under its outline.
    let margin = 1e-6 * card.size().max_side();
    leaders.retain(|leader| !card.inflate(margin, margin).contains(before_end(leader)));
    leaders.sort_by(|a, b| effort(a).total_cmp(&effort(b)));
    leaders
}

fn before_end(leader: &[Vec2]) -> Point {
    leader[leader.len() - 1].lerp(leader[leader.len() - 2], 0.01).to_point()
}

/// A leader's length, with a bend counted as a tenth more.
pub(super) fn effort(leader: &[Vec2]) -> f64 {
    let length: f64 = leader.windows(2).map(|pair| (pair[1] - pair[0]).hypot()).sum();
    length * if leader.len() > 2 { 1.1 } else { 1.0 }
}

fn doglegs(end: Vec2) -> Vec<Vec<Vec2>> {
    let run = end.x.abs().min(end.y.abs());
    let diagonal = Vec2::new(run.copysign(end.x), run.copysign(end.y));
    if run < 1e-9 * end.hypot() || (end - diagonal).hypot() < 1e-9 * end.hypot() {
        return vec![vec![Vec2::ZERO, end]];
    }
    let knees = [diagonal, end - diagonal, Vec2::new(end.x, 0.0), Vec2::new(0.0, end.y)];
    // A very short leg looks like a slip of the pen.
    let is_clear = |knee: &Vec2| knee.hypot().min((end - *knee).hypot()) > 0.03 * end.hypot();
    knees.into_iter().filter(is_clear).map(|knee| vec![Vec2::ZERO, knee, end]).collect()
}
