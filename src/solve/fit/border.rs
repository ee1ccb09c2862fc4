//! Lines the border's cards up round a fitted map, and gives each name that a leader crosses its
//! cheapest clear place.

use kurbo::{Line, Point};

use super::Fit;
use crate::geometry::{Octagon, polyline};
use crate::model::{ByStation, Page, StationId};
use crate::solve::label::border::{BorderCard, DrawnBody, line_up};
use crate::solve::label::{Request, Subject};
use crate::solve::lengths::{Body, BodyKind, Tie};

/// The cards, and the stations whose names a leader still crosses.
pub(crate) fn lined(fit: &mut Fit) -> (Vec<BorderCard>, Vec<StationId>) {
    let (context, scale) = (fit.context, fit.scale());
    let (sheet, bodies) = (&context.sheet, fit.bodies());
    let em = sheet.type_size(scale);
    let origin = Octagon::point(sheet.to_page(Point::ORIGIN, scale).0.to_vec2());
    let ink = |body: &Body| DrawnBody {
        kind: body.kind,
        station: body.stations[0],
        outline: body.placed(&fit.chart().at, scale).outline * em.0 as f32 + origin,
    };
    let drawn: Vec<DrawnBody> = bodies
        .iter()
        .filter(|body| !matches!(body.kind, BodyKind::Reserved | BodyKind::Wall))
        .map(ink)
        .collect();
    let stations: ByStation<Point> =
        fit.chart().at[..context.stations()].iter().map(|&at| sheet.to_page(at, scale).0).collect();
    let lined = context.labelling(|| line_up(context.brief, &stations, &drawn, em));
    let leader = |Line { p0, p1 }| Body {
        scaled: Octagon::segment(sheet.to_share(Page(p0)), sheet.to_share(Page(p1))),
        ..Body::new(BodyKind::FreeLeader, Tie::Page, Octagon::default())
    };
    let leaders: Vec<Body> =
        lined.iter().flat_map(|card| polyline::segments(&card.placed.leader)).map(leader).collect();
    fit.place_again(&crossed(fit, &leaders), &leaders);
    (lined, crossed(fit, &leaders).iter().map(|request| request.station).collect())
}

fn crossed(fit: &Fit, leaders: &[Body]) -> Vec<Request> {
    let outline = |body: &Body| body.placed(&fit.chart().at, fit.scale()).outline;
    let is_crossed =
        |part: &Body| leaders.iter().any(|leader| outline(leader).gap_to(outline(part)) < 0.1);
    let names =
        fit.labels.chosen().filter(|(request, _)| matches!(request.subject, Subject::Name(_)));
    names
        .filter(|(_, candidate)| candidate.parts.iter().any(is_crossed))
        .map(|(&request, _)| request)
        .collect()
}
