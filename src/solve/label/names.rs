//! The ways to set a station's name beside it, with the badges of the lines that end there.
//!
//! A candidate is as near its symbol as its own tracks allow. It pays for a corner, further rows, a
//! tilt and a leader.

use std::f64::consts::FRAC_PI_8;

use kurbo::{Affine, Point, Rect, Vec2};

use super::candidate::{Candidate, Content, PlacedText, direction_of, facing, side_cost, side_of};
use super::site::{Site, slide};
use super::{Request, badges};
use crate::geometry::{Direction, Octagon, bounds, corners_of};
use crate::model::{Align, LabelForm, Pose, Row, Setting, StationWish};
use crate::solve::lengths::{Body, BodyKind};

/// Every row takes at least this room above and below its baseline, so that names line up.
const CAP_HEIGHT: f64 = 0.72;
const DESCENT: f64 = 0.16;
/// The gap between a name and its own symbol and tracks.
const CLEAR: f64 = 0.2;
/// A name farther than this from its symbol needs a leader.
const FARTHEST: f64 = 1.05;
/// Distance beyond this costs, for each em.
const SNUG: f64 = 0.5;
const LOOSE: f32 = 1.5;
/// For the first row more than was typed, and the second.
const WRAPPED: [f32; 3] = [0.0, 0.9, 2.6];
/// For a row of one or two letters.
const STUB: f32 = 600.0;
const TILTED: f32 = 14.0;
const FALLING: f32 = 2.0;
/// For a name inside a closed region, so that of two equal sides the open one is taken.
const ENCLOSED: f32 = 0.1;
const LED: f32 = 130.0;
const SHORTEST_LEADER: f64 = 0.9;

/// A name's rows, aligned and turned about its anchor.
struct Block {
    align: Align,
    tilt: f64,
    /// From the name's own measure to that of the map.
    turn: Affine,
    /// Before it is turned.
    bounds: Rect,
    shape: Octagon,
}

/// The room that each row takes, from the left end of its baseline.
fn rooms(setting: &Setting) -> Vec<Rect> {
    let room = |row: &Row| {
        let least = Rect::new(0.0, -CAP_HEIGHT, row.width, DESCENT);
        row.ink
            .iter()
            .fold(least, |room, &at| if room.contains(at) { room } else { room.union_pt(at) })
    };
    setting.rows.iter().map(room).collect()
}

fn start_of(row: &Row, align: Align) -> Vec2 {
    Vec2::new(-align.share() * row.width, row.baseline)
}

impl Block {
    fn new(setting: &Setting, rooms: &[Rect], size: f64, align: Align, tilt: f64) -> Self {
        let rows = setting.rows.iter().zip(rooms).map(|(row, &room)| room + start_of(row, align));
        let corners = rows.chain(setting.signs_box(align)).flat_map(corners_of);
        let turn = if tilt == 0.0 { Affine::IDENTITY } else { Affine::rotate(tilt.to_radians()) }
            * Affine::scale(size);
        let bounds = bounds(corners.clone()).scale_from_origin(size);
        Self {
            align,
            tilt,
            turn,
            bounds,
            shape: Octagon::hull(corners.map(|at| (turn * at).to_vec2())),
        }
    }

    /// The point of its ink that is nearest to the station, were its anchor there.
    fn nearest_ink(&self, setting: &Setting, anchor: Vec2) -> Vec2 {
        let station = self.turn.inverse() * (-anchor).to_point();
        let of_row = |row: &Row| {
            let start = start_of(row, self.align);
            Some(nearest(&row.ink, station - start)? + start)
        };
        let signs =
            setting.signs_box(self.align).and_then(|signs| nearest(&corners_of(signs), station));
        let found = setting.rows.iter().filter_map(of_row).chain(signs);
        let found = found
            .min_by(|a, b| a.distance_squared(station).total_cmp(&b.distance_squared(station)));
        (self.turn * found.unwrap_or_default()).to_vec2() + anchor
    }
}

fn nearest(points: &[Point], to: Point) -> Option<Point> {
    // A square's bits sort as it does, and the lowest make way for the place of its point.
    const PLACE: u64 = (1 << 20) - 1;
    let key = |(at, place): (&Point, u64)| at.distance_squared(to).to_bits() & !PLACE | place;
    Some(points[(points.iter().zip(0..PLACE).map(key).min()? & PLACE) as usize])
}

/// `size` is the name's type size in em. Without one, only the station's badges are placed.
/// It may be tilted only if it `has_company` for that.
pub(super) fn candidates(
    site: &Site,
    wish: &StationWish,
    request: &Request,
    size: Option<f64>,
    has_company: bool,
) -> Vec<Candidate> {
    let mut found: Vec<Candidate> = Vec::new();
    let Some(size) = size.filter(|_| !wish.settings.is_empty()) else {
        return badges::alone(site, wish);
    };
    let settings = &wish.settings[..wish.settings.len().min(WRAPPED.len())];
    let setter = |style: usize| {
        let (setting, rooms) = settings.get(style).map(|setting| (setting, rooms(setting)))?;
        let level = [Align::Left, Align::Centre, Align::Right]
            .map(|align| Block::new(setting, &rooms, size, align, 0.0));
        Some(NameSetter { site, setting, rooms, size, style, level })
    };
    let again = |pose: Pose| {
        let (setter, side) = (setter(usize::from(pose.style))?, direction_of(pose.side));
        let mut name = match pose.form {
            LabelForm::Level => setter.beside(side),
            LabelForm::Tilted => setter.tilted(side),
            LabelForm::Led | LabelForm::Put => None,
        }?;
        name.cost += side_cost(pose.side, wish.side);
        badges::attach(site, wish, vec![name], true)
            .into_iter()
            .find(|candidate| candidate.pose == pose)
    };
    if let Some(candidate) =
        request.last_pose.filter(|_| request.is_settled).and_then(|(pose, _)| again(pose))
    {
        return vec![candidate];
    }
    let setters: Vec<NameSetter> = (0..settings.len()).filter_map(setter).collect();
    found.reserve(12 * setters.len());
    found.extend(
        setters.iter().flat_map(|setter| Direction::all().filter_map(|side| setter.beside(side))),
    );
    let is_hemmed_in = found.len() < 2 * setters.len() || site.rays.len() > 4;
    if wish.may_tilt && has_company {
        let diagonals = Direction::all().filter(|side| side.is_diagonal());
        found.extend(
            setters
                .iter()
                .take(2)
                .flat_map(|setter| diagonals.clone().filter_map(|side| setter.tilted(side))),
        );
    }
    if is_hemmed_in {
        found.extend(
            setters.iter().flat_map(|setter| site.wedges().filter_map(|wedge| setter.led(wedge))),
        );
    }
    if found.is_empty() {
        let block = &setters[0].level[0];
        let anchor =
            Vec2::new(site.symbol.bounds().x1 + CLEAR, 0.0) - facing(block.bounds, Direction::EAST);
        found.push(setters[0].candidate(block, anchor, Direction::EAST, LabelForm::Level, 0.0));
    }
    found
        .iter_mut()
        .for_each(|candidate| candidate.cost += side_cost(candidate.pose.side, wish.side));
    badges::attach(site, wish, found, request.last_pose.is_some())
}

/// About where a name lay round its station, from its pose alone, with the room that tracks leave it.
pub(crate) fn rough_outline(wish: &StationWish, pose: Pose) -> Option<Octagon> {
    let (setting, side) = (
        wish.settings.get(usize::from(pose.style)).filter(|_| !wish.is_muted)?,
        direction_of(pose.side),
    );
    let block = Block::new(setting, &rooms(setting), wish.emphasis, Align::Centre, 0.0);
    let outline = match pose.form {
        LabelForm::Tilted => {
            Octagon::segment(Vec2::ZERO, block.bounds.width() * side.unit())
                + Octagon::disc(0.5 * block.bounds.height() as f32)
        }
        _ => Octagon::rect(block.bounds - facing(block.bounds, side)),
    };
    Some(outline + Octagon::point((SNUG + CLEAR) * side.unit()) + Octagon::disc(SNUG as f32))
}

/// The same for each level way in which it could stand.
pub(crate) fn level_outlines(wish: &StationWish) -> impl Iterator<Item = Octagon> {
    let poses = (0..wish.settings.len() as u8).flat_map(|style| {
        Direction::all().map(move |way| Pose {
            side: side_of(way),
            form: LabelForm::Level,
            style,
            variant: 0,
        })
    });
    poses.filter_map(|pose| rough_outline(wish, pose))
}

/// Makes the candidates for one setting of one name.
struct NameSetter<'a> {
    site: &'a Site,
    setting: &'a Setting,
    rooms: Vec<Rect>,
    size: f64,
    style: usize,
    level: [Block; 3],
}

impl NameSetter<'_> {
    /// Rows align towards the station.
    fn block_for(&self, side: Direction) -> &Block {
        &self.level[(1 - side.lattice_step().0) as usize]
    }

    /// The anchor of a block that starts with `handle` on the station and slides clear along `way`.
    fn slid(&self, block: &Block, handle: Vec2, way: Vec2, most: f64) -> Option<(Vec2, f64)> {
        let moved =
            slide(&self.site.obstacles, block.shape + Octagon::point(-handle), way, CLEAR, most)?;
        Some((moved * way - handle, moved))
    }

    fn reach(&self) -> f64 {
        f64::from(self.site.symbol.largest()) + FARTHEST + 0.6
    }

    fn beside(&self, side: Direction) -> Option<Candidate> {
        let block = self.block_for(side);
        let mut handle = facing(block.bounds, side);
        if side.is_diagonal() {
            // A corner name sits nearly level with its station.
            handle.y += 0.2 * self.size * side.step().y;
        } else if side.axis() == 0 {
            handle.y -= 0.5 * DESCENT * self.size;
        }
        let (anchor, _) = self.slid(block, handle, side.unit(), self.reach())?;
        let cost = match (self.site.axis(), side.is_diagonal()) {
            (Some(axis), true) if axis.is_diagonal() => {
                if axis.axis() == side.axis() {
                    0.3
                } else {
                    0.0
                }
            }
            (Some(axis), false) if axis.is_diagonal() && side.axis() == 2 => 0.6,
            (Some(_), true) => 0.7,
            (None, true) => 0.2,
            (_, false) => 0.0,
        };
        self.if_near(self.candidate(block, anchor, side, LabelForm::Level, cost))
    }

    fn tilted(&self, side: Direction) -> Option<Candidate> {
        let (is_falling, reads_outwards) = (side.axis() == 1, side.step().x > 0.0);
        let align = if reads_outwards { Align::Left } else { Align::Right };
        let block = Block::new(
            self.setting,
            &self.rooms,
            self.size,
            align,
            if is_falling { 45.0 } else { -45.0 },
        );
        let end =
            facing(block.bounds, if reads_outwards { Direction::EAST } else { Direction::WEST });
        let handle = (block.turn * end.to_point()).to_vec2() / self.size;
        let steep =
            Vec2::from_angle(side.angle() + if is_falling { FRAC_PI_8 } else { -FRAC_PI_8 });
        let ways = [side.unit(), steep]
            .into_iter()
            .filter_map(|way| self.slid(&block, handle, way, self.reach()));
        let (anchor, _) = ways.min_by(|a, b| a.1.total_cmp(&b.1))?;
        self.if_near(self.candidate(
            &block,
            anchor,
            side,
            LabelForm::Tilted,
            TILTED + if is_falling { FALLING } else { 0.0 },
        ))
    }

    fn led(&self, (start, sweep): (f64, f64)) -> Option<Candidate> {
        let way = Vec2::from_angle(start + 0.5 * sweep);
        let least = self.site.edge(way, SHORTEST_LEADER);
        let sides = [-0.3, 0.3]
            .map(|nudge| Direction::nearest(Vec2::from_angle(start + 0.5 * sweep + nudge)));
        let placings = sides.into_iter().filter_map(|side| {
            let block = self.block_for(side);
            let (anchor, moved) =
                self.slid(block, facing(block.bounds, side) - least * way, way, 40.0)?;
            Some((side, anchor, least + moved))
        });
        let (side, anchor, length) = placings.min_by(|a, b| a.2.total_cmp(&b.2))?;
        let mut candidate = self.candidate(
            self.block_for(side),
            anchor,
            side,
            LabelForm::Led,
            LED + 2.0 * length as f32,
        );
        let leader = [self.site.edge(way, 0.0) * way, (length - 0.1) * way];
        candidate.parts[0].own_gap = 0.2;
        candidate
            .parts
            .push(self.site.body(BodyKind::Leader, Octagon::segment(leader[0], leader[1])));
        if let Content::Name { text: Some(text), .. } = &mut candidate.content {
            text.leader = Some(leader);
        }
        Some(candidate)
    }

    /// Names of one row that are set alike along a line make a flight of stairs.
    fn stair(&self, side: Direction, form: LabelForm) -> Option<Direction> {
        let is_stepped = match form {
            LabelForm::Level => {
                self.site.axis()?.is_diagonal() && self.site.rays.len() == self.site.tracks
            }
            _ => form == LabelForm::Tilted,
        };
        (is_stepped && self.setting.rows.len() == 1).then_some(side)
    }

    fn if_near(&self, mut candidate: Candidate) -> Option<Candidate> {
        let distance = candidate.parts[0].own_gap;
        candidate.cost += LOOSE * (distance - SNUG as f32).max(0.0);
        (f64::from(distance) <= FARTHEST).then_some(candidate)
    }

    fn candidate(
        &self,
        block: &Block,
        anchor: Vec2,
        side: Direction,
        form: LabelForm,
        cost: f32,
    ) -> Candidate {
        let shape = block.shape + Octagon::point(anchor);
        let own_gap = self.site.distance_to_symbol(block.nearest_ink(self.setting, anchor)) as f32;
        Candidate {
            pose: Pose { side: side_of(side), form, style: self.style as u8, variant: 0 },
            cost: cost
                + WRAPPED[self.style]
                + if self.setting.has_stub { STUB } else { 0.0 }
                + if self.site.enclosed(side).is_finite() { ENCLOSED } else { 0.0 },
            parts: vec![Body {
                own_gap,
                stair: self.stair(side, form),
                reads: Direction::EAST.turned((block.tilt / 45.0) as i32),
                ..self.site.body(BodyKind::Name, shape)
            }],
            centre: shape.centre().to_vec2(),
            content: Content::Name {
                text: Some(PlacedText {
                    anchor,
                    align: block.align,
                    tilt: block.tilt,
                    leader: None,
                }),
                badges: None,
            },
        }
    }
}
