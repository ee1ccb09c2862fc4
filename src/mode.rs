//! The choice between the two ways of working.

use crate::diagnostic::Diagnostic;
use crate::map;
use crate::model::LayoutStyle;
use crate::read::{Drawing, Layout, Role, Sketch, Warnings};

#[derive(Debug)]
pub(crate) enum WayOfWorking<'a> {
    /// The finished map is drawn from a sketch.
    Redraw(LayoutStyle, Sketch<'a>),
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
        let has = |role| drawing.layers(role).next().is_some();
        let (has_sketch, was_redrawn) =
            (has(Role::Lines) && has(Role::Stations), map::holds_network(drawing));
        let style = match drawing.settings.layout {
            _ if was_redrawn && !has_sketch => return Err(lost_sketch()),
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
            (true, _) if was_redrawn => return Err(lost_sketch()),
            (true, _) => {
                "Nothing to draw yet. Sketch lines in Lines and dots in Stations, and save.".into()
            }
            (false, Some(_)) => {
                format!("Redrawn from the sketch, as the layout option asks. {TO_KEEP}")
            }
            (false, None) => format!("Redrawn from the layers Lines and Stations. {TO_KEEP}"),
        };
        Ok((Self::Redraw(style.unwrap_or(LayoutStyle::Octilinear), sketch), why))
    }
}

fn lost_sketch() -> Diagnostic {
    Diagnostic::new(
        "lost-sketch",
        "it has a drawn map but no sketch, so it was left as it is",
        "Illustrator's Export As drops hidden layers: use Save a Copy. `metroink undo` brings back the last version with the sketch.",
    )
}
