//! Finds lines, stations and names in a finished drawing, from its geometry.
//!
//! Layer roles count where there are any, but none is needed.

mod bulges;
mod bundles;
mod captions;
mod found;
mod gaps;
mod naming;
mod orphans;
mod painting;
mod pairing;
mod ribbons;
mod scene;
mod strands;
mod symbols;
mod text;
mod verdict;

use crate::read::Drawing;
pub(crate) use captions::Caption;
pub(crate) use found::{Found, FoundStation};
use naming::Namer;
pub(crate) use naming::{Bond, Known, STILL};
pub(crate) use painting::{Painting, look_alike};
use scene::SortedInk;

/// Reads the drawing as a passenger would. `known` is how an earlier run left it.
pub(crate) fn find<'a>(drawing: &Drawing<'a>, known: &[Known]) -> Found<'a> {
    // Sort the ink by its form, and the strokes by their look.
    let mut scene = SortedInk::of(drawing);
    let unit = scene.unit;
    ribbons::promote(&mut scene);
    let strands::Sorted { strands, ticks, bars, rest: dressing } = strands::sort(&mut scene);
    let mut marks = std::mem::take(&mut scene.marks);
    let (texts, codes) = captions::sift(std::mem::take(&mut scene.texts), &mut marks);
    marks.extend(symbols::capsules(&bars, &marks));

    // Try every strand as a line, and keep those that stations vouch for.
    let (symbols, loose) = symbols::find(marks.clone(), ticks.clone(), &strands);
    let naming =
        Namer { symbols: &symbols, strands: &strands, marks: &loose, known, unit }.name(&texts);
    let mut is_line = verdict::lines(&strands, &symbols, &naming).into_iter();
    let (lines, scenery): (Vec<_>, Vec<_>) =
        strands.into_iter().partition(|_| is_line.next() == Some(true));

    // With rivers and borders out of the way, find the stations and their names for good.
    let (mut symbols, mut loose) = symbols::find(marks, ticks, &lines);
    symbols.extend(symbols::strays(&symbols, &mut loose, unit));
    let naming =
        Namer { symbols: &symbols, strands: &lines, marks: &loose, known, unit }.name(&texts);
    let naming = verdict::doubted(naming);
    let (stations, dropped) = verdict::stations(symbols, &naming, &bars, unit);
    loose.extend(dropped.into_iter().chain(bars));

    let strokes = scenery.into_iter().flat_map(|strand| strand.strokes).chain(dressing).collect();
    Found::new(&lines, stations, naming.labels, found::Rest { scene, marks: loose, strokes, codes })
}
