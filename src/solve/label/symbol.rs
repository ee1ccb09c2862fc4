//! The shape of a station's symbol, which covers its lines and no more.

use kurbo::Vec2;

use super::site::Ray;
use crate::model::StationId;
use crate::solve::chart::Chart;

/// How far a symbol reaches beyond the outermost of its lines, in em.
pub(super) const SYMBOL_LIP: f64 = 0.16;
/// Two bundles lie on one line through the station if the sine between them is less than this.
const IN_LINE: f64 = 0.3;

/// The vertices that a station's symbol is drawn over. Of a straight row of ports, those are its ends.
pub(super) fn spine_vertices(chart: &Chart, station: StationId) -> Vec<usize> {
    let covered = chart.covered_by(station);
    let legs =
        covered.iter().flat_map(|&vertex| &chart.around[vertex]).map(|&leg| &chart.legs[leg]);
    let mut links = legs.filter(|leg| leg.track.is_none());
    let Some(first) = links.next().map(|link| link.heading) else { return covered };
    if links.any(|link| link.heading.cross(first).abs() > 0.05) {
        return covered;
    }
    let along = |vertex: &&usize| first.dot(chart.at[**vertex].to_vec2());
    let order = |a: &&usize, b: &&usize| along(a).total_cmp(&along(b));
    covered.iter().min_by(order).into_iter().chain(covered.iter().max_by(order)).copied().collect()
}

/// All the bundles on one line through a station, taken together.
#[derive(Clone, Copy)]
struct Band {
    across: Vec2,
    /// How far its middle lies that way from the station. A turnout puts it off centre.
    offset: f64,
    /// With the symbol's lip.
    half_width: f64,
}

impl Band {
    fn new(ray: &Ray, rays: &[Ray]) -> Self {
        let across = ray.along.turn_90();
        let in_line = rays.iter().filter(|other| across.dot(other.along).abs() < IN_LINE);
        let reach = |way: Vec2| {
            in_line.clone().map(|ray| way.dot(ray.aside) + ray.half_width).fold(0.0, f64::max)
        };
        let (right, left) = (reach(across), reach(-across));
        Self { across, offset: 0.5 * (right - left), half_width: 0.5 * (right + left) + SYMBOL_LIP }
    }
}

/// A spine across the widest band, and a radius that covers the others.
pub(super) fn capsule(rays: &[Ray], least: f64) -> (Vec<Vec2>, f64) {
    let bands = rays.iter().map(|ray| Band::new(ray, rays));
    let wider = |a: &Band, b: &Band| a.half_width.total_cmp(&b.half_width);
    let Some(widest) = bands.clone().max_by(wider) else { return (vec![Vec2::ZERO], least) };
    let (across, along) = (widest.across, widest.across.turn_90());
    let others = bands.filter(|band| band.across.dot(along).abs() >= IN_LINE);
    // It stands where the middles of the two widest bands meet, as long as it covers the station.
    let mut middle = widest.offset * across;
    if let Some(next) = others.clone().max_by(wider) {
        let shift = (next.offset - next.across.dot(middle)) / next.across.dot(along);
        let most = next.half_width.max(least) - 2.0 * SYMBOL_LIP;
        middle += shift.min(most).max(-most) * along;
    }
    // Each band must fit under what the spine and the radius reach across it.
    let needed = |band: Band| {
        let spanned = band.across.dot(across).abs();
        let reach = band.half_width + (band.offset - band.across.dot(middle)).abs();
        ((reach - spanned * widest.half_width) / (1.0 - spanned)).min(reach)
    };
    let radius = others.map(needed).fold(least.max(along.dot(middle).abs() + SYMBOL_LIP), f64::max);
    match widest.half_width - radius {
        half if half > 0.06 => (vec![middle - half * across, middle + half * across], radius),
        half => (vec![middle], radius + half.max(0.0)),
    }
}
