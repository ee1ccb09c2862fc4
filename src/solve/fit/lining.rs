//! Leads the cards of the border and the rows out of a fitted map, and has the map make room for the
//! leaders.
//!
//! Leaders are chosen for a map that stands still, and the map is fitted to leaders that keep their
//! shape. The stations with cards are held on the page for that, so that the leaders still meet their cards.
//! While that leaves something in the way, the map is fitted with the leaders going with their stations, and
//! they are chosen again. The score picks among all these maps.

use kurbo::{Line, Point};

use super::{Fit, Goal, OVERLAP, Softening};
use crate::geometry::{Direction, Octagon, polyline};
use crate::model::{ByCallout, Page, PlacedCallout, StationId};
use crate::solve::context::Cancelled;
use crate::solve::label::lined::{FixedMap, LinedCard};
use crate::solve::lengths::{Body, BodyKind, PlacedBody, Tie};
use crate::solve::score::{self, NOTICED, Rank, Score};

/// A map and its cards, with the leaders as its fixtures.
pub(crate) struct Lined<'a> {
    pub(crate) fit: Fit<'a>,
    pub(crate) cards: Vec<LinedCard>,
    /// How much is in the leaders' way.
    pub(crate) obstructions: usize,
}

/// The map with room made, and its cards. After an edit they stay where they were `before` if they can,
/// and as many obstructions as there were are `tolerated`.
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
    let passes = context.rounds(1.0);
    for pass in 0.. {
        let lined = Lined::new(&fit, line_up(&fit, &before)).scored();
        // A name may have dodged a leader only to touch something else.
        let overlaps = tried.first().unwrap_or(&lined).0.breaches(Rank::Overlap);
        let is_clear = |(score, lined): &(Score, Lined)| {
            lined.obstructions <= tolerated && score.breaches(Rank::Overlap) <= overlaps
        };
        if is_clear(&lined) {
            tried.push(lined);
            break;
        }
        let cards = &lined.1.cards;
        cards.iter().for_each(|card| before[card.callout] = Some(card.placed.clone()));
        let loose =
            || among(&fit, leaders(&fit, cards), fit.goal.is_free).settled(Softening::BRISK);
        let (loose, held) = rayon::join(|| (pass < passes).then(loose), || lined.1.held());
        let held = held?.scored();
        let is_done = is_clear(&held) && held.1.fit.scale() < NOTICED.sqrt() * fit.scale();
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
        let fit = fit.settled(Softening::BRISK)?;
        Ok(Self { obstructions: obstructions(&fit), fit, cards: self.cards.clone() })
    }

    /// A leader that still meets another station's symbol counts as tangled.
    fn with_misleading_marked(mut self) -> Self {
        let (map, callouts) = (fixed_map(&self.fit), &self.fit.context.brief.callouts);
        for card in &mut self.cards {
            card.is_tangled |=
                map.meets_a_symbol(&card.placed.leader, callouts[card.callout].station);
        }
        self
    }

    fn scored(self) -> (Score, Self) {
        let tangles = self.cards.iter().filter(|card| card.is_tangled).count();
        let score = self.fit.clone().with_fixtures(Vec::new()).score();
        (score.with_leaders(self.obstructions + tangles, self.fit.context.stations()), self)
    }
}

fn fixed_map(fit: &Fit) -> FixedMap {
    let (brief, sheet, scale) = (fit.context.brief, &fit.context.sheet, fit.scale());
    let on_page = |station: StationId| sheet.to_page(fit.chart().station(station), scale).0;
    FixedMap {
        em: sheet.type_size(scale).0,
        stations: brief.stations.keys().map(on_page).collect(),
        is_on_route: brief.stations.keys().map(|station| brief.route.contains(&station)).collect(),
        obstacles: fit.obstacles(Point::ORIGIN, Page(1.0)).collect(),
    }
}

fn line_up(fit: &Fit, before: &ByCallout<Option<PlacedCallout>>) -> Vec<LinedCard> {
    let turned =
        fit.labels.chosen().filter(|(own, name)| name.row().is_some() && name.row() != own.row);
    let turned: Vec<StationId> = turned.map(|(request, _)| request.station).collect();
    let (context, map) = (fit.context, fixed_map(fit));
    context.labelling(|| context.lining.line_up(context.brief, &map, &turned, before))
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
            scaled: Octagon::segment(p0 - whole[0], p1 - whole[0]) * sheet.unit.0.recip() as f32,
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
    let outline =
        |card: &LinedCard| Octagon::rect(fit.context.sheet.rect_to_share(card.placed.bounds));
    let body = |card: &LinedCard| Body::on_page(BodyKind::Wall, outline(card));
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
        let is_in_the_way = leaders.iter().any(|leader| leader.intrusion(&placed) > OVERLAP);
        usize::from(is_in_the_way) * if body.kind == BodyKind::Symbol { 3 } else { 1 }
    };
    own.iter().map(weight).sum()
}
