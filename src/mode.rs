//! The choice between the two ways of working.

use crate::diagnostic::Diagnostic;
use crate::map;
use crate::model::LayoutStyle;
use crate::options::Options;
use crate::read::{Drawing, Layout, Sketch, Warnings};
use crate::svg::Edits;

#[derive(Debug)]
pub(crate) enum WayOfWorking<'a> {
    /// The finished map is drawn from a sketch.
    Redraw(LayoutStyle, Box<Sketch<'a>>),
    /// The artwork is the map already, and only names and callouts move.
    Keep,
}

const TO_KEEP: &str = "To keep the artwork and only move names, set layout=keep.";

impl<'a> WayOfWorking<'a> {
    /// The way to work on a drawing, with why it was chosen and how to ask for the other.
    pub(crate) fn choose(
        drawing: &Drawing<'a>,
        warnings: &mut Warnings,
    ) -> Result<(Self, String), Diagnostic> {
        let (has_sketch, was_redrawn) = (drawing.has_sketch(), map::holds_network(drawing));
        let style = match drawing.settings.layout {
            _ if was_redrawn && !has_sketch => return Err(map::lost_sketch(drawing)),
            Some(Layout::Keep) => {
                return Ok((
                    Self::Keep,
                    "Kept as drawn, as layout=keep asks. To redraw it, set layout=octilinear."
                        .into(),
                ));
            }
            Some(Layout::Redraw(_)) if !has_sketch => {
                let message =
                    "it cannot be redrawn, because it lacks a layer called Lines or Stations";
                let hint =
                    "Name those layers, or make a sketch from the drawing with `metroink import`.";
                return Err(Diagnostic::new("no-sketch", message, hint));
            }
            None if !has_sketch => {
                let why = "Kept as drawn, as it has no Lines and Stations layers. To redraw it, name those layers or run `metroink import`.";
                return Ok((Self::Keep, why.into()));
            }
            Some(Layout::Redraw(style)) => Some(style),
            None => None,
        };

        let mut of_sketch = Warnings::default();
        let sketch = Sketch::read(drawing, &mut of_sketch)?;
        if style.is_none() && !was_redrawn && sketch.looks_finished() {
            let why = "Kept as drawn, as it is schematic and lettered already. To redraw it, set layout=octilinear.";
            return Ok((Self::Keep, why.into()));
        }
        warnings.extend(of_sketch);
        let why = match (sketch.stations.is_empty(), style) {
            (true, _) if was_redrawn => return Err(map::lost_sketch(drawing)),
            (true, _) => {
                "Nothing to draw yet. Sketch lines in Lines and dots in Stations, and save.".into()
            }
            (false, Some(_)) => {
                format!("Redrawn from the sketch, as the layout option asks. {TO_KEEP}")
            }
            (false, None) => format!("Redrawn from the layers Lines and Stations. {TO_KEEP}"),
        };
        Ok((Self::Redraw(style.unwrap_or(LayoutStyle::Octilinear), Box::new(sketch)), why))
    }
}

/// A step that must come before the choice. Each works on the drawing as the one before has left it.
pub(crate) type Preparation = fn(&Drawing, &Options, &mut Warnings) -> Edits;

pub(crate) const PREPARATIONS: [Preparation; 3] = [whole_map, stored_state, illustrators_names];

fn stored_state(drawing: &Drawing, options: &Options, _: &mut Warnings) -> Edits {
    let mut edits = Edits::default();
    options.history.iter().for_each(|folder| map::restore(drawing, folder, &mut edits));
    edits
}

fn illustrators_names(drawing: &Drawing, _: &Options, _: &mut Warnings) -> Edits {
    let mut edits = Edits::default();
    map::adopt_names(drawing, &mut edits);
    edits
}

/// A `Map` that was taken apart is put together, and one without a sketch becomes the artwork if that is
/// asked for, or if it was exported as such.
fn whole_map(drawing: &Drawing, _: &Options, warnings: &mut Warnings) -> Edits {
    let mut edits = map::put_together(drawing, warnings);
    if edits.is_empty()
        && (drawing.settings.layout == Some(Layout::Keep) || map::is_early_export(drawing))
        && map::holds_network(drawing)
        && !drawing.has_sketch()
    {
        map::release(drawing, &mut edits);
    }
    edits
}
