//! The wishes that were not met, as warnings and as notes on the canvas.

use kurbo::Point;

use super::relations;
use crate::diagnostic::{Diagnostic, quoted};
use crate::draw::Note;
use crate::model::{
    CalloutId, Cause, FeatureId, Page, Plan, Rival, ShapeFault, Shortfall, StationId, Steer,
};
use crate::read::{Drawing, Index, Role, Warnings, Wishes};

/// What a shortfall is about.
enum Concern {
    Map,
    Station(StationId),
    Callout(CalloutId),
    /// A shape of the geography, at a place on the map.
    Feature(FeatureId, Point),
    Caption(usize),
    Relation(usize, Option<Rival>),
}

const MAKE_ROOM: &str = "Enlarge the frame, lower size, or remove some handles or callouts.";

/// Warns of each shortfall, and returns the notes to draw.
pub(super) fn explain(wishes: &Wishes, plan: &Plan, warnings: &mut Warnings) -> Vec<Note> {
    let (mut notes, mut is_missed) = (Vec::new(), vec![false; wishes.sketch.lines.len()]);
    for shortfall in &plan.shortfalls {
        let (subject, code, predicate, hint) = describe(shortfall, plan, wishes);
        let (station, callout) = match subject {
            Concern::Map => {
                warnings.push(Diagnostic::new(code, predicate, hint));
                continue;
            }
            Concern::Feature(feature, at) => {
                if let Some(feature) = wishes.geography.features.get(feature) {
                    let message = predicate.replacen("{}", &feature.title(), 1);
                    notes.push(Note { at, from: None, message: message.clone() });
                    warnings.add(feature.shape.object, code, message, hint);
                }
                continue;
            }
            Concern::Caption(caption) => {
                let captions = wishes.geography.captions.get(caption).into_iter();
                captions
                    .for_each(|caption| warnings.add(caption.shape.object, code, &predicate, hint));
                continue;
            }
            Concern::Relation(relation, rival) => {
                if let Some(stated) = wishes.steering.relations.get(relation) {
                    let message = format!("{} {predicate}", relations::title(wishes, stated));
                    let at = plan.stations[relations::place(wishes, stated, rival)].at;
                    notes.push(Note { at, from: None, message: message.clone() });
                    warnings.add(stated.object, code, message, hint);
                }
                continue;
            }
            Concern::Station(station) => (station, None),
            Concern::Callout(number) => match wishes.steering.callouts.get(number) {
                Some(callout) => (callout.wish.station, Some(callout.object)),
                None => continue,
            },
        };
        let Some((sketched, placed)) =
            wishes.sketch.stations.get(station).zip(plan.stations.get(station))
        else {
            continue;
        };

        let message = predicate.replacen("{}", &sketched.title(), 1);
        if let (Shortfall::HandleMissed { wanted, .. }, Some(course)) =
            (shortfall, wishes.steering.course_of(station))
        {
            let message = format!(
                "the line {} misses its course at {}",
                quoted(&wishes.sketch.lines[course.line].name),
                sketched.title()
            );
            notes.push(Note { at: *wanted, from: Some(placed.at), message: message.clone() });
            let hint = "Following it would force a crossing or an overlap, or leave the frame. Redraw it there.";
            if !std::mem::replace(&mut is_missed[usize::from(course.line)], true) {
                warnings.add(course.object, "course-missed", message, hint);
            }
            continue;
        }
        match *shortfall {
            Shortfall::HandleMissed { wanted, .. } => {
                notes.push(Note { at: wanted, from: Some(placed.at), message: message.clone() })
            }
            Shortfall::LockBroken { .. } | Shortfall::NameCovers { .. } => {
                notes.push(Note { at: placed.at, from: None, message: message.clone() })
            }
            _ => {}
        }
        match callout {
            Some(callout) => warnings.add(callout, code, message, hint),
            None => sketched.warn(warnings, code, message, hint),
        }
    }
    let stations = wishes.sketch.stations.iter().zip(&plan.stations);
    for ((sketched, placed), tracks) in stations.zip(wishes.sketch.network.tracks_by_station()) {
        if tracks.is_empty() {
            notes.push(Note {
                at: placed.at,
                from: None,
                message: format!("{} is on no line", sketched.title()),
            });
        }
    }
    notes
}

/// An index is always set whole, however small, and says so if it cannot be read.
pub(super) fn of_the_index(
    drawing: &Drawing,
    wishes: &Wishes,
    index: Option<&Index>,
    warnings: &mut Warnings,
) -> Option<Note> {
    let (bounds, layer) = wishes.room.indexes.last().zip(drawing.layers(Role::Index).last())?;
    let message = match index {
        Some(index) if index.size < index.legible => format!(
            "the index does not fit its rectangle, so its type is too small to read: it needs {:.1} times the area",
            ((index.legible / index.size).powi(2) * 10.0).ceil() / 10.0
        ),
        None if wishes.sketch.stations.iter().any(|station| !station.name.is_empty()) => {
            "the index does not fit its rectangle at any size, and is left out".to_owned()
        }
        _ => return None,
    };
    warnings.add(
        layer,
        "index-overflow",
        &message,
        "Enlarge the rectangle, or add another to Index for it to run on in.",
    );
    Some(Note { at: bounds.origin(), from: None, message })
}

/// What it concerns, the warning's code, its message with `{}` for the station, and its hint.
fn describe(
    shortfall: &Shortfall,
    plan: &Plan,
    wishes: &Wishes,
) -> (Concern, &'static str, String, &'static str) {
    use Concern::{Callout, Map, Station};
    let in_em =
        |length: Page| format!("{:.1} units ({:.1} em)", length.0, length.in_em(plan.type_size).0);
    let plain = |concern, code, message: &str, hint| (concern, code, message.to_owned(), hint);
    match *shortfall {
        Shortfall::HandleMissed { station, wanted } => {
            let miss = in_em(Page(plan.stations[station].at.distance(wanted)));
            let hint = match wishes.room.page.contains(wanted) {
                true => {
                    "Meeting it would force a crossing or an overlap. Move the marker, or delete one near it."
                }
                false => "The marker is off the page. Move it onto the page, or enlarge the page.",
            };
            (Station(station), "handle-missed", format!("{{}} misses its handle by {miss}"), hint)
        }
        Shortfall::LockBroken { station, by } => {
            let message = format!("{{}} is locked, but had to move by {}", in_em(by));
            (
                Station(station),
                "lock-broken",
                message,
                "Leave more room round the locked region, or unlock it.",
            )
        }
        Shortfall::RelationMissed { relation, rival } => {
            let (code, predicate, hint) = relations::missed(wishes, rival);
            (Concern::Relation(relation, rival), code, predicate, hint)
        }
        Shortfall::Shrunk { factor } => {
            let message =
                format!("the type was shrunk to {:.0}% to make everything fit", 100.0 * factor);
            let hint = "Enlarge the frame, or set overflow=drop to leave out the least important.";
            (Map, "shrunk", message, hint)
        }
        Shortfall::TypeSmall { factor } => {
            let message = format!(
                "the type is only {:.0}% of what a frame of this size should hold",
                100.0 * factor
            );
            let hint = "Give the frame the network's proportions, shorten the longest names, or solve with --fresh.";
            (Map, "small-type", message, hint)
        }
        Shortfall::TypeLost { factor, cause } => {
            let (concern, subject) = match cause {
                Cause::Steering(station, Steer::Handle) => match wishes.steering.course_of(station)
                {
                    Some(_) => (Station(station), "the course through {}"),
                    None => (Station(station), "the handle of {}"),
                },
                Cause::Steering(station, Steer::Course) => {
                    (Station(station), "the course through {}")
                }
                Cause::Steering(station, Steer::Name) => (Station(station), "the name of {}"),
                Cause::Steering(station, Steer::Focus) => (Station(station), "the focus round {}"),
                Cause::Steering(station, _) => (Station(station), "the region round {}"),
                Cause::Station(station) => (Station(station), "the change at {}"),
                Cause::Frame => (Map, "the new frame"),
                Cause::Other => (Map, "this edit"),
            };
            let message =
                format!("{subject} has cost {:.0}% of the type size", 100.0 * (1.0 - factor));
            let hint = match cause {
                Cause::Steering(_, Steer::Focus) => {
                    "Lower its scale, or set names=focus. Deleting it gives the size back."
                }
                Cause::Steering(..) => {
                    "Ask for less, or for a place with more room. Deleting it gives the size back."
                }
                Cause::Frame => {
                    "Delete or move any handles and locks near its edges, or give it the map's proportions."
                }
                Cause::Station(_) | Cause::Other => {
                    "`metroink undo` takes it back. `--fresh` lays the whole map out round it."
                }
            };
            (concern, "type-lost", message, hint)
        }
        Shortfall::RegionNotTurned { station, asked, turned } => {
            let message = format!(
                "the region round {{}} has turned by {turned:.0} degrees, not by {asked:.0}"
            );
            let hint = "It turns in steps of 45 degrees, or 90 under layout=orthogonal, and not across other lines, handles or locks. Choose such an angle, or take in the whole branch.";
            (Station(station), "region-not-turned", message, hint)
        }
        Shortfall::RegionNotScaled { station, asked, scaled } => {
            let message =
                format!("the region round {{}} is {scaled:.2} times as large, not {asked:.2}");
            let hint = "Its names or the lines round it are in the way. Ask for less, or magnify it with a Focus.";
            (Station(station), "region-not-scaled", message, hint)
        }
        Shortfall::FreshIsBetter { factor } => {
            let message = format!(
                "a fresh map would have {:.0}% larger type than these edits have left",
                100.0 * (factor - 1.0)
            );
            let hint = "Solve with --fresh if every station may move. Your steering is kept, and `metroink undo` brings this map back.";
            (Map, "fresh-is-better", message, hint)
        }
        Shortfall::ShapeMissed { feature, at, fault } => {
            let (message, hint) = of_a_shape(feature, fault, wishes);
            (Concern::Feature(feature, at), "shape-missed", message, hint)
        }
        Shortfall::CaptionCovers { caption } => plain(
            Concern::Caption(caption),
            "caption-covers",
            "a text in Geography found no place clear of the names",
            "Make it smaller, or move it to an emptier part of its shape.",
        ),
        Shortfall::LaidOutAnew => plain(
            Map,
            "laid-out-anew",
            "the last map had no way round this edit, so every station was placed again",
            "`metroink undo` brings it back. A change in smaller steps may keep it.",
        ),
        Shortfall::NameDropped { station } => plain(
            Station(station),
            "name-dropped",
            "there is no room for the name of {}",
            "Raise its priority, lower size, or set overflow=shrink.",
        ),
        Shortfall::NameCovers { station } => {
            let hint = match wishes.sketch.stations[station].options.offset() {
                Some(_) => {
                    "It stays where you put it. Move it, or delete dx and dy from its station's name."
                }
                None => MAKE_ROOM,
            };
            plain(Station(station), "name-covers", "the name of {} covers something", hint)
        }
        Shortfall::SideMissed { station } => plain(
            Station(station),
            "side-missed",
            "the name of {} is not on the side asked for",
            "A line or another name is in the way. Choose another side.",
        ),
        Shortfall::CalloutParked { callout } => plain(
            Callout(callout),
            "callout-parked",
            "there is no room for a callout of {}, so it is parked beside the page",
            "Raise its priority, make it smaller, add [place=border], or enlarge the frame.",
        ),
        Shortfall::CalloutCovers { callout } => plain(
            Callout(callout),
            "callout-covers",
            "a callout of {} or its leader covers something",
            MAKE_ROOM,
        ),
        Shortfall::CalloutMoved { callout } => plain(
            Callout(callout),
            "callout-moved",
            "a callout of {} is not where it was asked to be",
            "Something is in the way. Move it, or delete side, dx and dy from its name.",
        ),
        Shortfall::LinesNotKeptOut => plain(
            Map,
            "lines-not-kept-out",
            "lines cross the legend or an object with lines=avoid",
            "Move the object towards an edge, or draw a Frame that leaves it out.",
        ),
        Shortfall::RouteNotLevel => plain(
            Map,
            "route-not-level",
            "the route could not be drawn straight",
            "Remove handles and locks along it, or set others=hide.",
        ),
        Shortfall::NotSchematic => plain(
            Map,
            "not-schematic",
            "some tracks could not be given one of the style's directions",
            "Untangle the densest part of the sketch, or set layout=curvilinear.",
        ),
        Shortfall::DirectionsChanged => plain(
            Map,
            "directions-changed",
            "some directions of the sketch had to change",
            "Remove the handles, routes or regions that turn them.",
        ),
        Shortfall::Unfinished => plain(
            Map,
            "unfinished",
            "the arithmetic of the layout broke down, so its spacing or curves are unfinished",
            "Look for an extreme size, scale or weight among the options.",
        ),
    }
}

/// The message, with `{}` for the shape, and the hint.
fn of_a_shape(feature: FeatureId, fault: ShapeFault, wishes: &Wishes) -> (String, &'static str) {
    const SIMPLIFY: &str =
        "Simplify it there, make its stroke thinner, or drag the stations round it apart.";
    let title = |station: StationId| wishes.sketch.stations[station].title();
    match fault {
        ShapeFault::CrossesItself => (
            "{} crosses itself, so its sides are unclear".to_owned(),
            "Untangle it, or draw it as two shapes.",
        ),
        ShapeFault::WrongSide(None) => {
            ("{} found no way that keeps every station on its side".to_owned(), SIMPLIFY)
        }
        ShapeFault::WrongSide(Some(station)) => {
            (format!("{{}} has {} on the wrong side", title(station)), SIMPLIFY)
        }
        ShapeFault::Touches(station) => (format!("{{}} touches {}", title(station)), SIMPLIFY),
        ShapeFault::Crosses(other) if other == feature => {
            ("{} had to cross itself".to_owned(), SIMPLIFY)
        }
        ShapeFault::Crosses(other) => {
            let other = wishes
                .geography
                .features
                .get(other)
                .map_or("another".to_owned(), |other| other.title());
            (format!("{{}} had to cross {other}"), SIMPLIFY)
        }
    }
}
