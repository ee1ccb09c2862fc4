//! Leads the cards of the border and the rows out of a fitted map, and has the map make room for the
//! leaders.
//!
//! Leaders are chosen for a map that stands still, and the map is fitted to leaders that keep their
//! shape. At first a leader goes with its station. The last time, those stations are held on the page, so
//! that the leaders still meet their cards.

use kurbo::{Line, Point};
use typed_index_collections::ti_vec;

use super::{Fit, Goal, Stiffening};
use crate::geometry::{Direction, Octagon, polyline, unit};
use crate::model::{ByCallout, Page, PlacedCallout};
use crate::solve::context::Cancelled;
use crate::solve::label::lined::{DrawnBody, Ink, LinedCard};
use crate::solve::label::{Content, Subject};
use crate::solve::lengths::{Body, BodyKind, FORGIVEN, PlacedBody, Tie, close_pairs};

/// How often the leaders go with their stations. Those of a route had room kept from the start.
const LOOSE_PASSES: usize = 2;
/// Names give way to the first so many em of a route's leader. Beyond, it may cross them.
const BESIDE_ROUTE: f64 = 3.0;
/// Room for leaders is not worth type that is smaller by more than this.
const MOST_SHRINKING: f64 = 1.4;

/// The map with room made, and its cards. They stay where they were `before` if they can.
pub(crate) fn lined<'a>(
    mut fit: Fit<'a>,
    mut before: ByCallout<Option<PlacedCallout>>,
) -> Result<(Fit<'a>, Vec<LinedCard>), Cancelled> {
    let (context, largest_scale) = (fit.context, MOST_SHRINKING * fit.scale());
    if context.lining.inside.is_none() {
        return Ok((fit, Vec::new()));
    }
    let mut cards = line_up(&fit, &before);
    for _ in 0..if context.lining.has_border() { LOOSE_PASSES } else { 0 } {
        if is_clear(&fit, &cards) {
            break;
        }
        let roomier =
            among(&fit, leaders(&fit, &cards), fit.goal.is_free).settled(Stiffening::AGAIN)?;
        if roomier.scale() > largest_scale {
            break;
        }
        cards.into_iter().for_each(|card| before[card.callout] = Some(card.placed));
        fit = roomier;
        cards = line_up(&fit, &before);
    }
    let mut held = among(&fit, [leaders(&fit, &cards), card_bodies(&fit, &cards)].concat(), false);
    if !is_clear(&fit, &cards) {
        held.lengths
            .hold_too(cards.iter().map(|card| context.brief.callouts[card.callout].station.node()));
        let roomier = held.clone().settled(Stiffening::BRISK)?;
        if roomier.scale() <= largest_scale {
            held = roomier;
        }
    }
    Ok((held, cards))
}

fn line_up(fit: &Fit, before: &ByCallout<Option<PlacedCallout>>) -> Vec<LinedCard> {
    let (context, scale, at) = (fit.context, fit.scale(), &fit.chart().at);
    let (brief, sheet) = (context.brief, &context.sheet);
    let Page(em) = sheet.type_size(scale);
    let origin = Octagon::point(sheet.to_page(Point::ORIGIN, scale).0.to_vec2());
    let drawn = |body: Body| DrawnBody {
        kind: body.kind,
        stations: body.stations,
        outline: body.placed(at, scale).outline * em as f32 + origin,
        heading: match body.vertices() {
            &[from, to] => unit(at[to] - at[from]),
            _ => body.reads.unit(),
        },
    };
    let bodies = fit.scene.bodies.iter().copied().chain(fit.labels.bodies());
    let bodies = bodies
        .filter(|body| !matches!(body.kind, BodyKind::Reserved | BodyKind::LongLeader))
        .map(drawn);
    // The sheet knows only of what is kept out within the room.
    let kept_out = brief.keep_out.iter().map(|piece| DrawnBody {
        kind: BodyKind::Reserved,
        stations: [None; 2],
        outline: Octagon::hull(piece.hull.iter().map(|at| at.to_vec2())),
        heading: Direction::EAST.unit(),
    });
    let stations = at[..context.stations()].iter().map(|&at| sheet.to_page(at, scale).0).collect();
    let ink = Ink::new(brief.frame, em, stations, &brief.route, bodies.chain(kept_out).collect());
    let mut sides: ByCallout<Option<Direction>> = ti_vec![None; brief.callouts.len()];
    for (request, candidate) in fit.labels.chosen() {
        if let (Subject::Callout(callout, _), Content::Stub { row }) =
            (request.subject, &candidate.content)
        {
            sides[callout] = Some(*row);
        }
    }
    context.labelling(|| context.lining.line_up(brief, &ink, &sides, before))
}

/// The same map among these bodies, with every label free to step aside.
fn among<'a>(fit: &Fit<'a>, fixtures: Vec<Body>, is_free: bool) -> Fit<'a> {
    let mut goal = Goal { fixtures, is_free, ..fit.goal.clone() };
    goal.requests.iter_mut().for_each(|request| request.is_settled = false);
    fit.with_goal(goal)
}

fn leaders(fit: &Fit, cards: &[LinedCard]) -> Vec<Body> {
    let (context, sheet) = (fit.context, &fit.context.sheet);
    let legs = |card: &LinedCard| {
        let (station, whole) = (context.brief.callouts[card.callout].station, &card.placed.leader);
        let reach = if card.is_in_row {
            BESIDE_ROUTE * sheet.type_size(fit.scale()).0
        } else {
            f64::INFINITY
        };
        let part = polyline::part(whole, 0.0, reach.min(polyline::length(whole)));
        let leg = |Line { p0, p1 }| Body {
            scaled: Octagon::segment(
                (p0 - whole[0]) / sheet.unit.0,
                (p1 - whole[0]) / sheet.unit.0,
            ),
            stations: [Some(station); 2],
            reads: Direction::nearest(p1 - p0),
            roams: true,
            ..Body::new(BodyKind::LongLeader, Tie::Vertex(station.node()), Octagon::default())
        };
        polyline::segments(&part).map(leg).collect::<Vec<Body>>()
    };
    cards.iter().flat_map(legs).collect()
}

fn card_bodies(fit: &Fit, cards: &[LinedCard]) -> Vec<Body> {
    let body = |card: &LinedCard| Body {
        scaled: Octagon::rect(fit.context.sheet.rect_to_share(card.placed.bounds)),
        ..Body::new(BodyKind::Wall, Tie::Page, Octagon::default())
    };
    cards.iter().map(body).collect()
}

/// Whether nothing of the map is in a leader's way.
fn is_clear(fit: &Fit, cards: &[LinedCard]) -> bool {
    let mut bodies = leaders(fit, cards);
    let count = bodies.len();
    bodies.extend(fit.scene.bodies.iter().copied().chain(fit.labels.bodies()));
    let placed: Vec<PlacedBody> =
        bodies.iter().map(|body| body.placed(&fit.chart().at, fit.scale())).collect();
    let mut is_clear = true;
    close_pairs(&placed, -1.2 * FORGIVEN, |a, b, _| is_clear &= (a < count) == (b < count));
    is_clear
}
