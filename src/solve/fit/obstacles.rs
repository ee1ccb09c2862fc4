//! A fitted map as the obstacles that long leaders and the geography meet.

use kurbo::Point;

use super::Fit;
use crate::geometry::{Octagon, unit};
use crate::labelling::{Obstacle, ObstacleKind};
use crate::model::Page;
use crate::solve::lengths::{Body, BodyKind};

impl Fit<'_> {
    /// All that is drawn or kept out, measured from an `origin` on the page in units of some `length` there.
    pub(crate) fn obstacles(&self, origin: Point, length: Page) -> impl Iterator<Item = Obstacle> {
        let (sheet, at, scale) = (&self.context.sheet, &self.chart().at, self.scale());
        let measure = move |on_page: Point| (on_page - origin) / length.0;
        let em = (sheet.type_size(scale).0 / length.0) as f32;
        let shift = Octagon::point(measure(sheet.to_page(Point::ORIGIN, scale).0));
        let drawn = move |body: Body| {
            let kind = match body.kind {
                BodyKind::Symbol => ObstacleKind::Symbol,
                BodyKind::Track => ObstacleKind::Line,
                BodyKind::Name => ObstacleKind::Text,
                BodyKind::Badge => ObstacleKind::Mark,
                // The only walls among the fixtures are the cards at the border and in rows.
                BodyKind::Card | BodyKind::Wall => ObstacleKind::Card,
                BodyKind::Leader | BodyKind::FreeLeader => ObstacleKind::Leader,
                BodyKind::LongLeader | BodyKind::Edge | BodyKind::Reserved => return None,
            };
            let heading = match *body.vertices() {
                [from, to] => unit(at[to] - at[from]),
                _ => body.reads.unit(),
            };
            let outline = body.placed(at, scale).outline * em + shift;
            Some(Obstacle { kind, outline, stations: body.stations, heading })
        };
        let fixed = self.scene.bodies.iter().chain(&self.goal.fixtures).copied();
        let kept_out = self.context.brief.keep_out.iter().map(move |piece| {
            Obstacle::new(
                ObstacleKind::KeptOut,
                Octagon::hull(piece.hull.iter().copied().map(measure)),
            )
        });
        fixed.chain(self.labels.bodies()).filter_map(drawn).chain(kept_out)
    }
}
