//! Leads the cards of the border and the rows out of a fitted map, and has the map make room for the
//! leaders.
//!
//! Leaders are chosen for a map that stands still, and the map is fitted to leaders that keep their
//! shape. The stations with cards are held on the page for that, so that the leaders still meet their cards.
//! While that leaves something in the way, the map is fitted with the leaders going with their stations, and
//! they are chosen again. The score picks among all these maps.

use kurbo::{Line, Point};

use super::{Fit, Goal, Stiffening};
use crate::geometry::{Direction, Octagon, polyline, unit};
use crate::model::{ByCallout, Page, PlacedCallout, StationId};
use crate::solve::context::Cancelled;
use crate::solve::label::lined::{DrawnBody, Ink, LinedCard};
use crate::solve::label::{Candidate, Request};
use crate::solve::lengths::{Body, BodyKind, PlacedBody, Tie};
use crate::solve::score::{self, Score};

/// The leaders go with their stations so many times at most, and for so many stations in all. A card
/// is as much work as several.
const MOST_PASSES: usize = 5;
const WORK: usize = 1200;
const STATIONS_A_CARD: usize = 10;
/// A map whose leaders are clear is good enough if its type is smaller by less than this.
const CHEAP: f64 = 1.02;
/// A leader is in the way of something if it is this many em too near, and touches it at the second.
const TOO_NEAR: f32 = 0.13;
const TOUCHING: f32 = 0.22;

/// A map and its cards, with the leaders as its fixtures.
pub(crate) struct Lined<'a> {
    pub(crate) fit: Fit<'a>,
    pub(crate) cards: Vec<LinedCard>,
    /// How much is in the leaders' way.
    pub(crate) obstructions: usize,
}

/// The map with room made, and its cards. After an edit they stay where they were `before` if they can,
/// and so many obstructions as there were are `tolerated`.
pub(crate) fn lined<'a>(
    mut fit: Fit<'a>,
    mut before: ByCallout<Option<PlacedCallout>>,
    tolerated: usize,
) -> Result<Lined<'a>, Cancelled> {
    let context = fit.context;
    if context.lining.inside.is_none() {
        return Ok(Lined { fit, cards: Vec::new(), obstructions: 0 });
    }
    let mut tried: Vec<(Score, Lined)> = Vec::new();
    for pass in 0.. {
        let lined = Lined::new(&fit, line_up(&fit, &before)).scored();
        // A name may have dodged a leader only to touch something else.
        let overlaps = tried.first().unwrap_or(&lined).0.breaches.overlaps;
        let is_clear = |(score, lined): &(Score, Lined)| {
            lined.obstructions <= tolerated && score.breaches.overlaps <= overlaps
        };
        if is_clear(&lined) {
            tried.push(lined);
            break;
        }
        let cards = &lined.1.cards;
        cards.iter().for_each(|card| before[card.callout] = Some(card.placed.clone()));
        let passes =
            (WORK / (context.stations() + STATIONS_A_CARD * cards.len())).clamp(1, MOST_PASSES);
        let loose =
            || among(&fit, leaders(&fit, cards), fit.goal.is_free).settled(Stiffening::BRISK);
        let (loose, held) = rayon::join(|| (pass < passes).then(loose), || lined.1.held());
        let held = held?.scored();
        let is_done = is_clear(&held) && held.1.fit.scale() < CHEAP * fit.scale();
        tried.extend([lined, held]);
        match loose.filter(|_| !is_done) {
            Some(roomier) => fit = roomier?,
            None => break,
        }
    }
    score::best(tried).map(|(_, lined)| lined.with_misleading_marked()).ok_or(Cancelled)
}

impl<'a> Lined<'a> {
    fn new(fit: &Fit<'a>, cards: Vec<LinedCard>) -> Self {
        let fit = among(fit, [leaders(fit, &cards), card_bodies(fit, &cards)].concat(), false);
        Self { obstructions: obstructions(&fit), fit, cards }
    }

    /// With the map fitted round the leaders just as they are.
    fn held(&self) -> Result<Self, Cancelled> {
        let (mut fit, callouts) = (self.fit.clone(), &self.fit.context.brief.callouts);
        fit.lengths.hold_too(self.cards.iter().map(|card| callouts[card.callout].station.node()));
        fit.goal.targets.shares.clear();
        let fit = fit.settled(Stiffening::BRISK)?;
        Ok(Self { obstructions: obstructions(&fit), fit, cards: self.cards.clone() })
    }

    /// A leader that still meets another station's symbol counts as tangled.
    fn with_misleading_marked(mut self) -> Self {
        let (fit, at) = (&self.fit, &self.fit.chart().at);
        let symbols = fit.scene.bodies.iter().filter(|body| body.kind == BodyKind::Symbol);
        let symbols: Vec<PlacedBody> = symbols.map(|body| body.placed(at, fit.scale())).collect();
        for card in &mut self.cards {
            let meets = |leg: &Body| {
                symbols
                    .iter()
                    .any(|symbol| leg.placed(at, fit.scale()).intrusion(symbol) > TOUCHING)
            };
            card.is_tangled |= leaders(fit, std::slice::from_ref(card)).iter().any(meets);
        }
        self
    }

    fn scored(self) -> (Score, Self) {
        let tangles = self.cards.iter().filter(|card| card.is_tangled).count();
        let score = self
            .fit
            .clone()
            .with_fixtures(Vec::new())
            .score()
            .with_leaders(self.obstructions + tangles, self.fit.context.stations());
        (score, self)
    }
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
        outline: piece.outline(),
        heading: Direction::EAST.unit(),
    });
    let stations = at[..context.stations()].iter().map(|&at| sheet.to_page(at, scale).0).collect();
    let ink = Ink::new(brief.frame, em, stations, &brief.route, bodies.chain(kept_out).collect());
    let is_turned = |(request, candidate): &(&Request, &Candidate)| {
        candidate.row().is_some_and(|row| Some(row) != request.row)
    };
    let turned: Vec<StationId> =
        fit.labels.chosen().filter(is_turned).map(|(request, _)| request.station).collect();
    context.labelling(|| context.lining.line_up(brief, &ink, &turned, before))
}

/// The same map among these bodies, with every label free to step aside.
fn among<'a>(fit: &Fit<'a>, fixtures: Vec<Body>, is_free: bool) -> Fit<'a> {
    fit.with_goal(Goal { fixtures, is_free, ..fit.goal.unsettled() })
}

fn leaders(fit: &Fit, cards: &[LinedCard]) -> Vec<Body> {
    let (context, sheet) = (fit.context, &fit.context.sheet);

    let legs = |card: &LinedCard| {
        let (station, whole) = (context.brief.callouts[card.callout].station, &card.placed.leader);

        let leg = |Line { p0, p1 }| Body {
            scaled: Octagon::segment(
                (p0 - whole[0]) / sheet.unit.0,
                (p1 - whole[0]) / sheet.unit.0,
            ),
            stations: [Some(station); 2],
            reads: Direction::nearest(p1 - p0),
            roams: true,
            is_on_route: card.is_in_row,
            ..Body::new(BodyKind::LongLeader, Tie::Vertex(station.node()), Octagon::default())
        };
        polyline::segments(whole).map(leg).collect::<Vec<Body>>()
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

/// How much of the map is in the way of the leaders among its fixtures. A symbol misleads, and counts thrice.
fn obstructions(fit: &Fit) -> usize {
    let own: Vec<Body> = fit.scene.bodies.iter().copied().chain(fit.labels.bodies()).collect();
    let leaders = fit.goal.fixtures.iter().filter(|body| body.kind == BodyKind::LongLeader);
    let leaders: Vec<PlacedBody> =
        leaders.map(|body| body.placed(&fit.chart().at, fit.scale())).collect();
    let weight = |body: &Body| {
        let placed = body.placed(&fit.chart().at, fit.scale());
        let is_in_the_way = leaders.iter().any(|leader| leader.intrusion(&placed) > TOO_NEAR);
        usize::from(is_in_the_way) * if body.kind == BodyKind::Symbol { 3 } else { 1 }
    };
    own.iter().map(weight).sum()
}
