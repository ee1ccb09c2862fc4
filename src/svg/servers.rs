//! The colours that gradients come to. Inkscape's swatches are gradients of one stop.

use std::collections::HashMap;

use super::document::Document;
use super::element::Element;
use super::style::{Colour, Server};

/// A gradient may take its stops from another, and that from a third, or in a loop.
const MOST_LINKS: usize = 8;

pub(super) fn of(document: &Document) -> HashMap<String, Server> {
    let is_gradient = |element: &Element| {
        matches!(
            element.tag(),
            "linearGradient" | "radialGradient" | "meshgradient" | "meshGradient"
        )
    };
    let colours = |gradient: Element| {
        let stops = gradient.descendants().filter(|stop| stop.tag() == "stop");
        Some(Vec::from_iter(stops.filter_map(|stop| Colour::parse(stop.declared("stop-color")?))))
            .filter(|colours| !colours.is_empty())
    };
    let server = |gradient: Element| {
        let colours = std::iter::successors(Some(gradient), |own| own.original())
            .take(MOST_LINKS)
            .find_map(colours)?;
        let mean = |channel: usize| {
            colours.iter().map(|colour| usize::from(colour.0[channel])).sum::<usize>()
                / colours.len()
        };
        let server = Server {
            mean: Colour([0, 1, 2].map(|channel| mean(channel) as u8)),
            is_flat: colours.iter().all(|&colour| colour == colours[0]),
        };
        Some((gradient.id()?.to_owned(), server))
    };
    document.root().descendants().filter(is_gradient).filter_map(server).collect()
}
