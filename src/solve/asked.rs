//! Notes what a solve was asked, for the next one to compare with.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Affine, Point, Size};

use crate::geometry::{bounds, polyline};
use crate::model::{
    Align, Asked, AskedKeepOut, AskedStation, AskedTrack, Brief, ByStation, Em, KeepOut, Network,
    Noted, Overflow, Page, Region, Setting, StationOptions, StationWish, Track, WishedCourse,
};

/// Every type of the brief is taken apart without `..`, so that a new field must be dealt with here.
impl Asked {
    pub(crate) fn new(brief: &Brief, zoom: &ByStation<f64>) -> Self {
        // The scales of lenses and regions count through the magnification that they add up to.
        let Brief {
            network,
            page,
            frame,
            rules,
            stations,
            callouts,
            keep_out,
            lenses,
            regions,
            relations,
            courses,
            escorted,
            features,
            captions,
            route,
        } = brief;
        let Network { stations: places, tracks, breadths } = network;
        let asked = |((wish, &at), zoom): ((_, &Point), &f64)| AskedStation {
            at,
            zoom: rounded(zoom.ln()),
            ..of_station(wish, rules.overflow)
        };
        let mut stations: ByStation<AskedStation> =
            stations.iter().zip(places).zip(zoom).map(asked).collect();
        for track in tracks {
            let extra: f64 =
                track.lines.iter().filter_map(|&line| Some(breadths.get(line)? - 1.0)).sum();
            [track.from, track.to]
                .iter()
                .for_each(|&end| stations[end].options.extra_breadth += rounded(extra));
        }
        for &(station, _) in lenses.iter().flat_map(|lens| &lens.stations) {
            stations[station].is_in_focus = true;
        }
        for Region { stations: members, rotate, scale: _, lock } in regions {
            for &station in members {
                stations[station].is_locked |= lock;
                stations[station].twist += rotate % 360.0;
            }
        }
        Self {
            rules: rules.clone(),
            page: *page,
            frame: *frame,
            stations,
            tracks: tracks
                .iter()
                .zip(courses)
                .map(|(track, wished)| of_track(track, wished.as_ref(), network))
                .collect(),
            callouts: callouts.clone(),
            keep_out: keep_out.iter().map(of_piece).collect(),
            route: route.clone(),
            escorted: escorted.clone(),
            relations: relations.clone(),
            features: features.iter().map(|feature| feature.asked(*page)).collect(),
            captions: captions.iter().map(|caption| caption.asked(*page)).collect(),
        }
    }
}

fn of_station(wish: &StationWish, overflow: Overflow) -> AskedStation {
    let StationWish {
        settings,
        side,
        placement,
        may_tilt,
        priority,
        emphasis,
        badges,
        badge_side,
        symbol_radius,
        pin,
        is_muted,
    } = wish;
    let size = |size: Size| Em(Size::new(rounded(size.width), rounded(size.height)));
    let ink = |setting: &Setting| {
        let Setting { rows, has_stub: _, signs: _ } = setting;
        let points = rows.iter().flat_map(|row| row.ink.iter().map(|&at| at + (0.0, row.baseline)));
        let signs = setting
            .signs_box(Align::Left)
            .map(|signs| [signs.origin(), Point::new(signs.x1, signs.y1)]);
        size(bounds(points.chain(signs.into_iter().flatten())).size())
    };
    AskedStation {
        settings: settings.iter().map(ink).collect(),
        options: StationOptions {
            side: *side,
            badge_side: *badge_side,
            may_tilt: *may_tilt,
            // Priority decides nothing unless something may be dropped.
            priority: if overflow == Overflow::Drop { *priority } else { 1.0 },
            emphasis: *emphasis,
            symbol_radius: Em(rounded(symbol_radius.0)),
            extra_breadth: 0.0,
        },
        badges: badges.iter().map(|&(line, Em(badge))| (line, size(badge))).collect(),
        placement: *placement,
        pin: *pin,
        is_muted: *is_muted,
        ..AskedStation::default()
    }
}

fn of_track(track: &Track, wished: Option<&WishedCourse>, network: &Network) -> AskedTrack {
    let (Track { from, to, lines, via: _ }, course) = (track, network.course(track));
    AskedTrack {
        ends: [*from, *to],
        lines: lines.clone(),
        length: Page(f64::from(polyline::length(&course) as f32)),
        course: Noted(Some(course)),
        wished: wished.map(|WishedCourse { straight, curved }| [&straight[..], curved].concat()),
    }
}

fn of_piece(KeepOut { hull, repels_lines }: &KeepOut) -> AskedKeepOut {
    let turn = Affine::rotate(FRAC_PI_4);
    AskedKeepOut {
        bounds: bounds(hull.iter().copied()),
        turned_bounds: Noted(Some(bounds(hull.iter().map(|&at| turn * at)))),
        repels_lines: *repels_lines,
    }
}

/// A measure in em, to as many places as matter.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
