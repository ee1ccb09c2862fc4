//! The form in which a plan travels in the file, and the checks on one that comes back.

use kurbo::Point;
use serde_json::{Value, json};

use super::ids::ByTrack;
use super::memory::Reversal;
use super::plan::{PlacedName, PlacedSymbol, Plan};
use super::units::Page;

impl Plan {
    /// The number of today's stored form. Each earlier one has a step in [`Self::migrate`].
    pub(crate) const FORMAT: u32 = 3;

    /// Turns the JSON of one format into that of the next. `None` if it is not what it claims.
    pub(crate) fn migrate(json: Value, from: u32) -> Option<Value> {
        match from {
            1 => from_format_1(json),
            2 => from_format_2(json),
            _ => None,
        }
    }

    /// Whether it is whole, and lies somewhere near the page that it was made for.
    pub(crate) fn is_sound(&self) -> bool {
        let (memory, asked) = (&self.memory, &self.memory.asked);
        let size = asked.frame.size().max_side();
        let area = asked.frame.union(asked.page).inflate(20.0 * size, 20.0 * size);
        let (stations, callouts) = (asked.stations.len(), asked.callouts.len());
        let is_whole = |Page(type_size): Page, count: usize, tracks: &ByTrack<Vec<Point>>| {
            (1e-5 * size..2.0 * size).contains(&type_size)
                && (count, tracks.len()) == (stations, asked.tracks.len())
                && tracks
                    .iter()
                    .all(|track| track.len() > 1 && track.iter().all(|&at| area.contains(at)))
        };
        let named = asked
            .tracks
            .iter()
            .flat_map(|track| track.ends)
            .chain(asked.callouts.iter().map(|callout| callout.station));
        let mut named = named.chain(asked.route.iter().copied()).chain(
            memory.reversals.iter().flat_map(|reversal| &reversal.wishes).map(|wish| wish.0),
        );
        let is_arranged = |Reversal { before, .. }: &Reversal| {
            let mut courses = before.courses.iter().flatten();
            (1e-5 * size..2.0 * size).contains(&before.type_size.0)
                && [
                    before.stations.len(),
                    before.name_poses.len(),
                    before.callout_poses.len(),
                    before.courses.len(),
                ] == [stations, stations, callouts, asked.tracks.len()]
                && before.stations.iter().flatten().all(|at| area.contains(at.0))
                && courses.all(|Page(course)| {
                    course.len() > 1 && course.iter().all(|&at| area.contains(at))
                })
        };
        let traces = || memory.base.iter().chain(&memory.curves);
        let bases = traces().flat_map(|base| &base.stations);
        is_whole(self.type_size, self.stations.len(), &self.tracks)
            && traces().all(|base| is_whole(base.type_size, base.stations.len(), &base.tracks))
            && bases
                .chain(self.stations.iter().map(|station| &station.at))
                .all(|&at| area.contains(at))
            && self.stations.iter().zip(&asked.stations).all(|(placed, asked)| {
                let PlacedSymbol { spine, radius } = &placed.symbol;
                let is_set = |name: &PlacedName| {
                    name.setting < asked.settings.len() && name.size >= Page(0.0)
                };
                !spine.is_empty()
                    && spine.iter().all(|&at| area.contains(at))
                    && radius.0 > 1e-3 * self.type_size.0
                    && placed
                        .badges
                        .iter()
                        .all(|badge| asked.badges.iter().any(|own| own.0 == badge.0))
                    && placed.name.as_ref().is_none_or(is_set)
            })
            && (memory.name_poses.len(), memory.callout_poses.len(), self.callouts.len())
                == (stations, callouts, callouts)
            && named.all(|station| usize::from(station) < stations)
            && self.shortfalls.iter().all(|shortfall| shortfall.is_within(stations, callouts))
            && asked
                .tracks
                .iter()
                .all(|track| track.course.0.as_ref().is_none_or(|course| course.len() > 1))
            && memory.reversals.iter().all(is_arranged)
            && self.geography.features.iter().flatten().flatten().all(|placed| {
                placed.outline.points.len() > 1
                    && placed.radii.len() == placed.outline.points.len()
                    && placed.radii.iter().all(|&radius| radius >= Page(0.0))
            })
            && self.has_sound_orders()
            && memory.legibility > 0.0
            && self.pen.line_width > Page(0.0)
            && self.pen.line_pitch > Page(0.0)
            && self.pen.corner_radius >= Page(0.0)
    }

    fn has_sound_orders(&self) -> bool {
        let ridden = self.memory.asked.tracks.iter().filter(|track| !track.lines.is_empty());
        let sorted = self.orders.iter().cloned().map(|mut lines| {
            lines.sort_unstable();
            lines
        });
        self.orders.is_empty() || sorted.eq(ridden.map(|track| track.lines.clone()))
    }
}

fn from_format_1(mut json: Value) -> Option<Value> {
    // Format 1 wrapped the plan, and noted neither courses nor the corners of kept-out pieces.
    let mut plan = json.get_mut("plan")?.take();
    for track in plan.pointer_mut("/memory/asked/tracks")?.as_array_mut()? {
        track.as_object_mut()?.insert("course".into(), Value::Null);
    }
    for piece in plan.pointer_mut("/memory/asked/keep_out")?.as_array_mut()? {
        *piece = json!({ "bounds": piece.get(0)?, "turned_bounds": null, "repels_lines": piece.get(1)? });
    }
    // Its variant 1 of a card's pose, the one beyond a name, is today's 3.
    for pose in plan.pointer_mut("/memory/callout_poses")?.as_array_mut()? {
        if pose["form"] == "Led" && pose["variant"] == 1 {
            pose["variant"] = json!(3);
        }
    }
    let reversals = reversals_from_homes(&plan)?;
    plan.get_mut("memory")?.as_object_mut()?.insert("reversals".into(), reversals);
    Some(plan)
}

/// Format 2 knew a shape by its hash alone.
fn from_format_2(mut plan: Value) -> Option<Value> {
    let lists = [
        ("/memory/asked/features", "/fingerprint"),
        ("/memory/asked/captions", "/fingerprint"),
        ("/memory/routes/borders", "/0"),
    ];
    for (list, place) in lists {
        for shape in plan.pointer_mut(list).and_then(Value::as_array_mut).into_iter().flatten() {
            let hash = shape.pointer_mut(place)?;
            *hash = json!({ "hash": hash.take(), "measures": null });
        }
    }
    Some(plan)
}

/// Of the map without its handles, format 1 kept only where the pinned stations had been.
fn reversals_from_homes(plan: &Value) -> Option<Value> {
    let blanks = |pointer: &str| Some(vec![Value::Null; plan.pointer(pointer)?.as_array()?.len()]);
    let (mut stations, mut wishes) = (blanks("/stations")?, Vec::new());
    for home in plan.pointer("/memory/homes")?.as_array()? {
        *stations.get_mut(usize::try_from(home.get(0)?.as_u64()?).ok()?)? = home.get(1)?.clone();
        wishes.push(json!([home.get(0)?, "Handle"]));
    }
    let before = json!({
        "type_size": plan.pointer("/memory/base/type_size").or(plan.get("type_size"))?,
        "stations": stations,
        "courses": blanks("/tracks")?,
        "name_poses": blanks("/stations")?,
        "callout_poses": blanks("/callouts")?,
    });
    Some(if wishes.is_empty() {
        json!([])
    } else {
        json!([{ "wishes": wishes, "before": before }])
    })
}
