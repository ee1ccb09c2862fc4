//! The ways to set a station's name beside it, with the badges of the lines that end there.
//!
//! A candidate is as near its symbol as its own tracks allow. It pays for a corner, further rows, a
//! tilt and a leader.

use kurbo::{Affine, Point, Rect, Vec2};

use super::candidate::{Candidate, Content, PlacedText, facing, side_cost};
use super::site::{Site, slide};
use super::{Request, badges};
use crate::geometry::{Direction, Octagon, bounds, corners_of};
use crate::model::{Align, LabelForm, Placement, Pose, Row, Setting, StationWish};
use crate::solve::lengths::{Body, BodyKind};
use crate::solve::weights::distances::{PAST_NAMES, SNUG, SYMBOL_REACH};
use crate::solve::weights::labels::{
    EXTRA_ROW, IRREGULAR, LAST_RESORT, LED_NAME, LOOSE_NAME, TILTED_NAME, UNTIDY,
};

/// Every row takes at least this room above and below its baseline, so that names line up.
const ROW: std::ops::Range<f64> = -0.72..0.16;
/// The gap between a name and its own symbol and tracks.
const CLEAR: f64 = 0.2;
/// A name farther than this from its symbol needs a leader.
const FARTHEST: f64 = 1.05;

/// How many em a name that is hard pressed may be shifted along its side of the station. Each pose's variant
/// counts these in steps that leave room for the places of badges.
const SHIFTS: [f64; 5] = [0.0, 0.4, -0.4, 0.9, -0.9];
const VARIANTS_A_SHIFT: u8 = 8;

/// A name's rows, aligned and turned about its anchor.
pub(super) struct Block {
    align: Align,
    tilt: f64,
    /// From the name's own measure to that of the map.
    pub(super) turn: Affine,
    /// Before it is turned.
    pub(super) bounds: Rect,
    pub(super) shape: Octagon,
}

/// The room that each row takes, from the left end of its baseline.
pub(super) fn rooms(setting: &Setting) -> Vec<Rect> {
    let room = |row: &Row| {
        let least = Rect::new(0.0, ROW.start, row.width, ROW.end);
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
    pub(super) fn new(
        setting: &Setting,
        rooms: &[Rect],
        size: f64,
        align: Align,
        tilt: f64,
    ) -> Self {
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
            nearest(row.ink.iter().map(|&at| at + start), station)
        };
        let signs = setting.signs_box(self.align).into_iter().flat_map(corners_of);
        let found = nearest(setting.rows.iter().filter_map(of_row).chain(signs), station);
        (self.turn * found.unwrap_or_default()).to_vec2() + anchor
    }
}

fn nearest(points: impl Iterator<Item = Point>, to: Point) -> Option<Point> {
    // The bits of a square sort as it does.
    points.min_by_key(|at| at.distance_squared(to).to_bits())
}

/// `size` is the name's type size in em. Without one, only the station's badges are placed.
pub(super) fn candidates(
    site: &Site,
    wish: &StationWish,
    request: &Request,
    size: Option<f64>,
    may_tilt: bool,
) -> Vec<Candidate> {
    let Some(size) = size.filter(|_| !wish.settings.is_empty()) else {
        return badges::alone(site, wish);
    };
    let setter = |style: usize| {
        let (setting, rooms) = wish.settings.get(style).map(|setting| (setting, rooms(setting)))?;
        let Placement { align: asked, angle, .. } = wish.placement;
        let level = [Align::Left, Align::Centre, Align::Right].map(|align| {
            Block::new(setting, &rooms, size, asked.unwrap_or(align), angle.unwrap_or(0.0))
        });
        Some(NameSetter { site, setting, rooms, size, style, level })
    };
    let again = |pose: Pose| {
        let (setter, side) = (setter(usize::from(pose.style))?, pose.side.direction());
        let mut name = match pose.form {
            LabelForm::Level => setter.beside(side, pose.variant / VARIANTS_A_SHIFT),
            LabelForm::Tilted => setter.tilted(side),
            LabelForm::Led | LabelForm::Put => None,
        }?;
        name.cost += side_cost(pose.side, wish.side);
        badges::attach(site, wish, vec![name], true).into_iter().find(|own| own.pose == pose)
    };
    if let Some(candidate) =
        request.last_pose.filter(|_| request.is_settled).and_then(|(pose, _)| again(pose))
    {
        return vec![candidate];
    }
    let setters: Vec<NameSetter> = (0..wish.settings.len()).filter_map(setter).collect();
    let mut found: Vec<Candidate> = Vec::with_capacity(12 * setters.len());
    for setter in &setters {
        found.extend(Direction::all().filter_map(|side| setter.beside(side, 0)));
    }
    let is_hemmed_in = found.len() < 2 * setters.len() || site.rays.len() > 4;
    let was_shifted = request.last_pose.is_some_and(|(pose, _)| pose.variant >= VARIANTS_A_SHIFT);
    for (setter, shift) in
        setters.iter().flat_map(|own| (1..SHIFTS.len() as u8).map(move |shift| (own, shift)))
    {
        let sides = Direction::all().filter(|_| request.is_pressed || was_shifted);
        found.extend(sides.filter_map(|side| setter.beside(side, shift)));
    }
    for setter in setters.iter().take(2).filter(|_| may_tilt) {
        let diagonals = Direction::all().filter(|side| side.is_diagonal());
        found.extend(diagonals.filter_map(|side| setter.tilted(side)));
    }
    let was_led = request.last_pose.is_some_and(|(pose, _)| pose.form == LabelForm::Led);
    for setter in &setters {
        let wedges = site.wedges().filter(|_| is_hemmed_in);
        found.extend(
            wedges.filter_map(|(start, sweep)| setter.led(start + 0.5 * sweep, SYMBOL_REACH)),
        );
        for way in
            Direction::all().filter(|&way| (request.is_pressed || was_led) && site.is_free(way))
        {
            found.extend(
                [SYMBOL_REACH, PAST_NAMES]
                    .into_iter()
                    .filter_map(|own| setter.led(way.angle(), own)),
            );
        }
    }
    if found.is_empty() {
        let block = &setters[0].level[0];
        let anchor =
            Vec2::new(site.symbol.bounds().x1 + CLEAR, 0.0) - facing(block.bounds, Direction::EAST);
        found.push(setters[0].candidate(block, anchor, Direction::EAST, LabelForm::Level, 0.0));
    }
    found.iter_mut().for_each(|own| own.cost += side_cost(own.pose.side, wish.side));
    badges::attach(site, wish, found, request.last_pose.is_some())
}

/// About where a name lay round its station, from its pose alone, with the room that tracks leave it.
pub(crate) fn rough_outline(wish: &StationWish, pose: Pose) -> Option<Octagon> {
    let setting = wish.settings.get(usize::from(pose.style)).filter(|_| !wish.is_muted)?;
    let side = pose.side.direction();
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
        Direction::all().map(move |way| Pose { style, ..Pose::plain(way, LabelForm::Level) })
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
    /// A side as the name sees it, which differs if the designer has given it an angle.
    fn own_side(&self, side: Direction) -> Direction {
        side.turned(-(self.level[0].tilt / 45.0).round() as i32)
    }

    /// Rows align towards the station.
    fn block_for(&self, side: Direction) -> &Block {
        &self.level[(1 - self.own_side(side).lattice_step().0) as usize]
    }

    /// The point of the block for a side that faces the station.
    fn handle(&self, side: Direction) -> Vec2 {
        let block = self.block_for(side);
        (block.turn * facing(block.bounds, self.own_side(side)).to_point()).to_vec2() / self.size
    }

    /// The anchor of a block that starts with `handle` on the station and slides clear along `way`.
    fn slid(&self, block: &Block, handle: Vec2, way: Vec2, most: f64) -> Option<(Vec2, f64)> {
        let moved =
            slide(&self.site.barriers, block.shape + Octagon::point(-handle), way, CLEAR, most)?;
        Some((moved * way - handle, moved))
    }

    fn reach(&self) -> f64 {
        f64::from(self.site.symbol.largest()) + FARTHEST + 0.6
    }

    fn beside(&self, side: Direction, shift: u8) -> Option<Candidate> {
        let block = self.block_for(side);
        let by = SHIFTS.get(usize::from(shift))?;
        let mut handle = self.handle(side) + *by * side.unit().turn_90();
        if side.is_diagonal() {
            // A corner name sits nearly level with its station.
            handle.y += 0.2 * self.size * side.step().y;
        } else if side.axis() == 0 {
            handle.y -= 0.5 * ROW.end * self.size;
        }
        let (anchor, _) = self.slid(block, handle, side.unit(), self.reach())?;
        // The best sides are square to its line, and due east or west of a diagonal one.
        let cost = match self.site.axis() {
            Some(axis) if axis.is_diagonal() && side.axis() == 2 => IRREGULAR,
            Some(axis) if axis.is_diagonal() => {
                0.5 * IRREGULAR * f32::from(axis.axis() == side.axis())
            }
            Some(_) => IRREGULAR * f32::from(side.is_diagonal()),
            None => 0.5 * IRREGULAR * f32::from(side.is_diagonal()),
        };
        let mut name =
            self.candidate(block, anchor, side, LabelForm::Level, cost + UNTIDY * by.abs() as f32);
        name.pose.variant = shift * VARIANTS_A_SHIFT;
        self.if_near(name)
    }

    fn tilted(&self, side: Direction) -> Option<Candidate> {
        let (is_falling, reads_outwards) = (side.axis() == 1, side.step().x > 0.0);
        let align = if reads_outwards { Align::Left } else { Align::Right };
        let tilt = if is_falling { 45.0 } else { -45.0 };
        let block = Block::new(self.setting, &self.rooms, self.size, align, tilt);
        let end =
            facing(block.bounds, if reads_outwards { Direction::EAST } else { Direction::WEST });
        let handle = (block.turn * end.to_point()).to_vec2() / self.size;
        let steep = Vec2::from_angle(side.angle() + 0.5 * tilt.to_radians());
        let ways = [side.unit(), steep]
            .into_iter()
            .filter_map(|way| self.slid(&block, handle, way, self.reach()));
        let (anchor, _) = ways.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let cost = TILTED_NAME + UNTIDY * f32::from(is_falling);
        self.if_near(self.candidate(&block, anchor, side, LabelForm::Tilted, cost))
    }

    /// On a leader at a `bearing`, of which at least `shown` em are seen.
    fn led(&self, bearing: f64, shown: f64) -> Option<Candidate> {
        let way = Vec2::from_angle(bearing);
        let least = self.site.edge(way, shown);
        let sides = [-0.3, 0.3].map(|nudge| Direction::nearest(Vec2::from_angle(bearing + nudge)));
        let placings = sides.into_iter().filter_map(|side| {
            let block = self.block_for(side);
            let (anchor, moved) = self.slid(block, self.handle(side) - least * way, way, 40.0)?;
            Some((side, anchor, least + moved))
        });
        let (side, anchor, length) = placings.min_by(|a, b| a.2.total_cmp(&b.2))?;
        let cost = LED_NAME + LOOSE_NAME * length as f32;
        let mut candidate =
            self.candidate(self.block_for(side), anchor, side, LabelForm::Led, cost);
        let leader = [self.site.edge(way, 0.0) * way, (length - 0.1) * way];
        candidate.parts[0].own_gap = 0.2;
        candidate
            .parts
            .push(self.site.body(BodyKind::Leader, Octagon::segment(leader[0], leader[1])));
        if let Content::Name { text: Some(text), .. } = &mut candidate.content {
            text.leader = leader.to_vec();
        }
        Some(candidate)
    }

    /// Names of one row that are set alike along a line make a flight of stairs.
    fn stair(&self, side: Direction, form: LabelForm) -> Option<Direction> {
        let is_stepped = match form {
            LabelForm::Level | LabelForm::Led => {
                self.site.axis()?.is_diagonal() && self.site.rays.len() == self.site.tracks
            }
            _ => form == LabelForm::Tilted,
        };
        (is_stepped && self.setting.rows.len() == 1).then_some(side)
    }

    fn if_near(&self, mut candidate: Candidate) -> Option<Candidate> {
        let distance = candidate.parts[0].own_gap;
        candidate.cost += LOOSE_NAME * (distance - SNUG as f32).max(0.0);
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
        let extra_rows = (1..=self.style).sum::<usize>() as f32;
        let text = PlacedText {
            anchor,
            offset: Vec2::ZERO,
            align: block.align,
            tilt: block.tilt,
            leader: Vec::new(),
        };
        Candidate {
            pose: Pose { style: self.style as u8, ..Pose::plain(side, form) },
            cost: cost + EXTRA_ROW * extra_rows + LAST_RESORT * f32::from(self.setting.has_stub),
            parts: vec![Body {
                own_gap,
                stair: self.stair(side, form),
                reads: Direction::EAST.turned((block.tilt / 45.0).round() as i32),
                ..self.site.body(BodyKind::Name, shape)
            }],
            centre: shape.centre().to_vec2(),
            content: Content::Name { text: Some(text), badges: None },
        }
    }
}
