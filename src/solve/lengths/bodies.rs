//! Everything that takes up room on the map, and how far each kind keeps from each other.
//!
//! A body hangs on vertices of the chart. Part of its size is in em, like a name's, and part is
//! in the page's measure, like a picture's, and so grows with the map's scale.

use kurbo::{Point, Vec2};

use crate::geometry::{Direction, Octagon, unit};
use crate::model::StationId;
use crate::solve::weights::distances::{BESIDE_LEADER, CLEAR, SYMBOL_REACH, UNSEEN};

/// Every clearance has this much to give, in em. A pair that is so nearly clear along any direction is kept apart along that one.
pub(crate) const FORGIVEN: f32 = 0.1;
/// No two bodies want more room than this between them.
pub(crate) const WIDEST_CLEARANCE: f32 = 1.6;
/// Nor do two labels want more than this.
pub(crate) const BETWEEN_LABELS: f32 = BETWEEN_NAMES[0].0[0];
/// No less than this is left between labels that are let pass.
const LEAST_CLEARANCE: f32 = 0.3;
/// Stands for the gap of two bodies that no stretching would part.
const INSEPARABLE: f32 = -6.0;

/// Names need more room end to end than row to row. There is one for each axis that they read along.
const BETWEEN_NAMES: [Octagon; 4] = [
    Octagon([0.9, 0.55, 0.3, 0.55, 0.9, 0.55, 0.3, 0.55]),
    Octagon([0.55, 0.9, 0.55, 0.3, 0.55, 0.9, 0.55, 0.3]),
    Octagon([0.3, 0.55, 0.9, 0.55, 0.3, 0.55, 0.9, 0.55]),
    Octagon([0.55, 0.3, 0.55, 0.9, 0.55, 0.3, 0.55, 0.9]),
];
/// The rows of one name are about 0.25 em apart. Two names that are stacked nearer than this read
/// as one, unless they are steps of one flight of stairs.
const BETWEEN_STACKED: f32 = 0.68;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BodyKind {
    Name,
    Badge,
    Card,
    Leader,
    /// The leader of a card that the designer placed. It may cross lines.
    FreeLeader,
    /// The leader of a card at the border or in a row. It may cross lines, but not run along them.
    LongLeader,
    Symbol,
    Track,
    /// A leg of a river, or of an area's outline. Tracks and leaders may cross it.
    Edge,
    /// Kept free of labels.
    Reserved,
    /// Kept free of everything.
    Wall,
}

impl BodyKind {
    /// How much more a label's overlap counts with a wall than with anything else.
    pub(crate) const WALL_FIRMNESS: f64 = 3.0;

    pub(crate) fn is_network(self) -> bool {
        matches!(self, Self::Symbol | Self::Track)
    }
}

/// What a body hangs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tie {
    Page,
    Vertex(usize),
    /// A leg that keeps its direction.
    Leg([usize; 2]),
    /// A leg at any bearing.
    Slant([usize; 2]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) kind: BodyKind,
    pub(crate) tie: Tie,
    /// Its reach from its vertices, in em.
    pub(crate) shape: Octagon,
    /// Its further reach, as a share of the map's scale.
    pub(crate) scaled: Octagon,
    /// The stations at either end of it, or twice its own. It does not keep off their other bodies.
    pub(crate) stations: [Option<StationId>; 2],
    /// For a track, where its two ends count as being. It does not keep off the others that end there.
    pub(crate) roots: [u32; 2],
    /// For a leg, the next vertex beyond each end if it need not keep off that. The legs of a curve are too
    /// short to part a wide bundle from itself, and the designer may put a stop close to a corner.
    pub(crate) beyond: [u32; 2],
    /// One bit for each run that it belongs to. Runs share bits, which at worst costs some margin.
    pub(crate) runs: u64,
    /// How far a name is from its own symbol. It keeps farther from all others.
    pub(crate) own_gap: f32,
    /// For a name that the designer put, the most room that it wants from the map, and from other labels.
    pub(crate) wants_at_most: [f32; 2],
    /// The way that a name reads, or about that in which a track or a long leader runs.
    pub(crate) reads: Direction,
    /// The side of its line, for a name that is one step in a flight of stairs.
    pub(crate) stair: Option<Direction>,
    /// It may lie far from its vertex, so others can give way on any side of it.
    pub(crate) roams: bool,
    /// Whether its station is on the route. A row's leader may cross the names of all others.
    pub(crate) is_on_route: bool,
    /// Whether the designer has put its station where it is.
    pub(crate) is_pinned: bool,
}

/// A body where it is now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedBody<'a> {
    pub(crate) body: &'a Body,
    pub(crate) outline: Octagon,
    /// The part of the outline that spreads when the map is enlarged.
    core: Octagon,
    ends: [Vec2; 2],
}

impl Body {
    pub(crate) fn new(kind: BodyKind, tie: Tie, shape: Octagon) -> Self {
        Self {
            kind,
            tie,
            shape,
            scaled: Octagon::default(),
            stations: [None; 2],
            roots: [u32::MAX; 2],
            beyond: [u32::MAX; 2],
            runs: 0,
            own_gap: 0.0,
            wants_at_most: [f32::INFINITY; 2],
            stair: None,
            reads: Direction::EAST,
            roams: tie == Tie::Page,
            is_on_route: false,
            is_pinned: false,
        }
    }

    /// One that is fixed on the page, with its outline in shares of the scale.
    pub(crate) fn on_page(kind: BodyKind, scaled: Octagon) -> Self {
        Self { scaled, ..Self::new(kind, Tie::Page, Octagon::default()) }
    }

    pub(crate) fn vertices(&self) -> &[usize] {
        match &self.tie {
            Tie::Page => &[],
            Tie::Vertex(vertex) => std::slice::from_ref(vertex),
            Tie::Leg(ends) | Tie::Slant(ends) => ends,
        }
    }

    #[inline(always)]
    pub(crate) fn placed(&self, at: &[Point], scale: f64) -> PlacedBody<'_> {
        let grown = self.scaled * scale as f32;
        let (ends, core) = match self.tie {
            Tie::Page => {
                return PlacedBody {
                    body: self,
                    outline: grown + self.shape,
                    core: grown,
                    ends: [Vec2::ZERO; 2],
                };
            }
            Tie::Vertex(vertex) => {
                ([at[vertex].to_vec2(); 2], Octagon::point(at[vertex].to_vec2()))
            }
            Tie::Leg([a, b]) | Tie::Slant([a, b]) => (
                [at[a].to_vec2(), at[b].to_vec2()],
                Octagon::segment(at[a].to_vec2(), at[b].to_vec2()),
            ),
        };
        PlacedBody { body: self, outline: core + grown + self.shape, core, ends }
    }

    /// No label wants more room than this between itself and it.
    pub(crate) fn room_for_labels(&self) -> f32 {
        match self.kind {
            BodyKind::Symbol => WIDEST_CLEARANCE,
            BodyKind::Name | BodyKind::Badge => BETWEEN_LABELS,
            _ => BESIDE_LEADER as f32,
        }
    }

    /// Whether it is part of a whole long leader, and not just the room that a name keeps for one.
    pub(crate) fn is_led_out(&self) -> bool {
        self.kind == BodyKind::LongLeader && self.roams
    }

    /// Whether it can be led another way, so that the map need not clear it at any price.
    pub(crate) fn gives_way(&self) -> bool {
        self.is_led_out() || self.kind == BodyKind::Edge
    }

    fn shares_station(&self, other: &Self) -> bool {
        self.stations.iter().any(|station| station.is_some() && other.stations.contains(station))
    }

    fn is_next_but_one_to(&self, other: &Self) -> bool {
        self.beyond != [u32::MAX; 2]
            && other.vertices().iter().any(|&vertex| self.beyond.contains(&(vertex as u32)))
    }

    /// Whether it is a station's symbol or one of its tracks, which its labels clear from the start.
    pub(crate) fn is_network_at(&self, station: StationId) -> bool {
        self.kind.is_network() && self.stations.contains(&Some(station))
    }

    /// The gap that two bodies want, but for the shape of that between names. `None` if they may touch.
    #[inline(always)]
    fn widest_clearance(&self, other: &Self) -> Option<f32> {
        use BodyKind::*;
        let (a, b) = if self.kind <= other.kind { (self, other) } else { (other, self) };
        let is_own = a.shares_station(b);
        let gap = match (a.kind, b.kind) {
            (FreeLeader | Edge | Reserved | Wall, _)
            | (Leader | LongLeader | Track, Edge)
            | (Leader, FreeLeader)
            | (Symbol | Track, Reserved) => {
                return None;
            }
            (Symbol, Edge) => 0.35,
            (_, Edge) => 0.25,
            // The room that is kept for a route's leader is no obstacle to the leaders themselves.
            (LongLeader, LongLeader) if is_own || a.is_led_out() != b.is_led_out() => return None,
            (LongLeader, Track) if !is_own && a.reads.axis() == b.reads.axis() => {
                BESIDE_LEADER as f32
            }
            (LongLeader, Track | Reserved | Wall) => return None,
            (LongLeader, Symbol) | (Leader, LongLeader) if is_own => return None,
            (Name | Badge, LongLeader) if b.is_led_out() && b.is_on_route && !a.is_on_route => {
                return None;
            }
            (LongLeader, _) | (_, LongLeader) => 0.25,
            (_, Wall) => 0.08,
            (_, Reserved) => 0.25,
            (_, Symbol | Track) if is_own => return None,
            (Track, Track) if a.roots.iter().any(|root| b.roots.contains(root)) => {
                return None;
            }
            (Symbol | Track, Track) if a.is_next_but_one_to(b) || b.is_next_but_one_to(a) => {
                return None;
            }
            (Name, Name) => BETWEEN_LABELS,
            (Name, Symbol) => a.own_gap + 0.33,
            (Name | Badge | Card | Leader, Track) if a.runs & b.runs != 0 => 0.15,
            (Name, Track) => 0.4,
            (Leader, Leader) if is_own => return None,
            (Name | Badge | Card, Leader | FreeLeader) if is_own => 0.12,
            (Name, Badge) | (Badge, Symbol) => SYMBOL_REACH as f32,
            (Badge, Badge) | (Name | Badge | Card, Card) => 0.45,
            (Name | Badge | Card | Leader, _) => 0.35,
            (Symbol, _) => 0.4,
            (Track, _) => 1.0,
        };
        if a.kind == Name && a.roams | b.roams {
            let most =
                |own: &Self, other: &Self| own.wants_at_most[usize::from(other.can_step_aside())];
            return Some(gap.min(most(a, b)).min(most(b, a)));
        }
        Some(gap)
    }

    /// Whether it is part of a label that may take another side.
    pub(crate) fn can_step_aside(&self) -> bool {
        self.kind <= BodyKind::Leader && !self.roams
    }

    /// The gap that they want in each direction, given the widest.
    #[inline]
    fn clearance(&self, other: &Self, widest: f32) -> Octagon {
        if self.kind.max(other.kind) != BodyKind::Name {
            return Octagon::disc(widest);
        }
        let between = BETWEEN_NAMES[if self.reads == other.reads { self.reads.axis() } else { 0 }];
        if self.roams | other.roams {
            return Octagon(between.0.map(|gap| gap.min(widest)));
        }
        let are_steps =
            self.stair.is_some() && self.stair == other.stair && self.runs & other.runs != 0;
        if are_steps { between } else { between.union(Octagon::disc(BETWEEN_STACKED)) }
    }
}

/// The direction along which to keep two bodies apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Separation {
    /// From the first body to the second.
    pub(crate) along: Vec2,
    pub(crate) clearance: f64,
    /// The room that they have to spare; negative if they are too near.
    pub(crate) spare: f32,
}

impl PlacedBody<'_> {
    /// The spare room in each direction in which there is some, or stretching would make some.
    #[inline]
    fn spares(&self, other: &Self, clearance: Octagon) -> Octagon {
        let (spare, apart) =
            (self.outline.gaps_to(other.outline) - clearance, self.core.gaps_to(other.core));
        // Nothing parts a station's own labels from its long leader but another side.
        let is_bound = other.body.kind.max(self.body.kind) == BodyKind::LongLeader
            && self.body.tie == other.body.tie;
        let is_fixed = (self.body.roams | other.body.roams) && !is_bound;
        let usable = |k: usize| {
            is_fixed | (apart.0[k] > UNSEEN as f32) | (spare.0[k] > -FORGIVEN - UNSEEN as f32)
        };
        Octagon(std::array::from_fn(|k| if usable(k) { spare.0[k] } else { f32::MIN }))
    }

    /// How much nearer they are than they should be; zero if they are clear.
    #[inline]
    pub(crate) fn intrusion(&self, other: &Self) -> f32 {
        let gap = self.outline.gap_to(other.outline);
        if gap > WIDEST_CLEARANCE {
            return 0.0;
        }
        let widest = self.body.widest_clearance(other.body).filter(|&widest| gap < widest);
        let Some(widest) = widest else { return 0.0 };
        let clearance = self.body.clearance(other.body, widest);
        let spare = self.spares(other, clearance).largest();
        if spare >= 0.0 {
            return 0.0;
        }
        let spare = self
            .across_slants(other, clearance)
            .map_or(spare, |separation| separation.spare.max(spare));
        (-if spare == f32::MIN { INSEPARABLE } else { spare }).max(0.0)
    }

    /// The same, less what is let pass round a station that the designer has placed. A map that is free to
    /// make that room still does.
    #[inline]
    pub(crate) fn fault(&self, other: &Self) -> f32 {
        use BodyKind::*;
        let depth = self.intrusion(other);
        if depth == 0.0 || !(self.body.is_pinned | other.body.is_pinned) {
            return depth;
        }
        let clearance = self.separation(other).map_or(0.0, |own| own.clearance as f32);
        let most = match (self.body.kind.min(other.body.kind), self.body.kind.max(other.body.kind))
        {
            (Name, Name | Symbol) => CLEAR as f32,
            (Name, Badge) | (Badge, Symbol) => f32::INFINITY,
            _ => 0.0,
        };
        (depth - (clearance - LEAST_CLEARANCE).clamp(0.0, most)).max(0.0)
    }

    /// `None` if they may touch, or nothing would part them.
    pub(crate) fn separation(&self, other: &Self) -> Option<Separation> {
        self.separation_within(other, f32::INFINITY)
    }

    /// The same, but also if they have `most` em to spare.
    #[inline]
    pub(super) fn separation_within(&self, other: &Self, most: f32) -> Option<Separation> {
        let gap = self.outline.gap_to(other.outline) - most.max(-FORGIVEN - UNSEEN as f32);
        let widest = self.body.widest_clearance(other.body).filter(|&widest| gap < widest)?;
        let clearance = self.body.clearance(other.body, widest);
        let spares = self.spares(other, clearance);
        let best: Direction = spares.best_direction();
        let straight = Separation {
            along: best.unit(),
            clearance: f64::from(clearance[best]),
            spare: spares[best],
        };
        let slanted = self
            .across_slants(other, clearance)
            .filter(|separation| separation.spare > straight.spare);
        slanted
            .or((straight.spare > f32::MIN).then_some(straight))
            .filter(|found| found.spare < most)
    }

    /// An octagon is a loose fit for a slanted leg, so its own normal is tried too.
    #[inline]
    fn across_slants(&self, other: &Self, clearance: Octagon) -> Option<Separation> {
        let is_slanted = |placed: &Self| matches!(placed.body.tie, Tie::Slant(_));
        (is_slanted(self) || is_slanted(other)).then(|| self.along_normals(other, clearance))?
    }

    fn along_normals(&self, other: &Self, clearance: Octagon) -> Option<Separation> {
        let slants =
            [self, other].into_iter().filter(|placed| matches!(placed.body.tie, Tie::Slant(_)));
        let normals = slants.map(|placed| unit(placed.ends[1] - placed.ends[0]).turn_90());
        let separation = |along: Vec2| {
            let apart = -other.core_reach(-along) - self.core_reach(along);
            let clearance = f64::from(clearance[Direction::EAST]);
            let between = -other.outline_reach(-along) - self.outline_reach(along);
            (apart > 0.0).then_some(Separation {
                along,
                clearance,
                spare: (between - clearance) as f32,
            })
        };
        normals
            .flat_map(|normal| [normal, -normal])
            .filter_map(separation)
            .max_by(|a, b| a.spare.total_cmp(&b.spare))
    }

    fn core_reach(&self, along: Vec2) -> f64 {
        if self.body.tie == Tie::Page {
            self.core.reach(along)
        } else {
            along.dot(self.ends[0]).max(along.dot(self.ends[1]))
        }
    }

    fn outline_reach(&self, along: Vec2) -> f64 {
        self.core_reach(along) + (self.outline - self.core).reach(along)
    }

    /// The vertices that lead in a direction: one of a leg that keeps its direction, else all.
    pub(super) fn leading(&self, along: Vec2) -> &[usize] {
        let vertices = self.body.vertices();
        match self.body.tie {
            Tie::Leg(_) if along.dot(self.ends[1] - self.ends[0]) > 0.0 => &vertices[1..],
            Tie::Leg(_) => &vertices[..1],
            _ => vertices,
        }
    }

    /// The least factor by which the whole map must grow to part them, if any would.
    pub(crate) fn enlargement(
        &self,
        other: &Self,
        separation: Separation,
        scale: f64,
    ) -> Option<f64> {
        let spreading = |placed: &Self, along: Vec2| {
            placed.core_reach(along)
                + if placed.body.tie == Tie::Page {
                    0.0
                } else {
                    scale * placed.body.scaled.reach(along)
                }
        };
        let apart = -spreading(other, -separation.along) - spreading(self, separation.along);
        (apart > 0.01).then(|| 1.0 - f64::from(separation.spare) / apart)
    }
}
