//! The designer's own icons: signs beside a name, and emblems that stand for a line's badge.

use std::collections::BTreeSet;

use kurbo::{Affine, Rect, Size};

use crate::diagnostic::quoted;
use crate::model::ByStation;
use crate::read::document::{
    Bearer, Directory, Drawing, Kind, ObjectName, Role, Warnings, folded, is_layer, split_code,
};
use crate::read::sketch::{Sketch, SketchedStation};
use crate::svg::{Element, Shape};

/// An icon that is wider than this, for its height, is set lower instead.
const WIDEST: f64 = 4.0;

/// A named object in `Icons`.
#[derive(Clone, Debug)]
pub(crate) struct Icon<'a> {
    pub(crate) object: Element<'a>,
    pub(super) name: String,
    /// It has a positive width and height.
    bounds: Rect,
}

impl<'a> Icon<'a> {
    /// From the bottom up.
    pub(crate) fn all(drawing: &Drawing<'a>) -> Vec<Self> {
        let mut icons = Vec::new();
        drawing.layers(Role::Icons).for_each(|layer| gather(drawing, layer, &mut icons));
        icons
    }

    /// Its size when it is an em high.
    pub(crate) fn size(&self) -> Size {
        let aspect = self.bounds.width() / self.bounds.height();
        Size::new(aspect.min(WIDEST), 1.0)
    }

    /// Moves it from where it is drawn to the middle of a box, as large as fits.
    pub(crate) fn placement(&self, into: Rect) -> Affine {
        let scale = (into.width() / self.bounds.width()).min(into.height() / self.bounds.height());
        Affine::translate(into.center().to_vec2())
            * Affine::scale(scale)
            * Affine::translate(-self.bounds.center().to_vec2())
    }

    /// Of `lift: Step-free access`, stations ask for `lift`.
    pub(crate) fn directory(icons: &[Self]) -> Directory {
        let bearer = |icon: &Self| Bearer::of(icon.object, icon.name.clone(), icon.bounds.center());
        Directory::new(Kind::Icon, icons.iter().map(bearer).collect())
    }

    /// What the legend says of it.
    pub(super) fn words(&self) -> String {
        let mut letters = self.name.chars();
        let capitalised = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters);
        split_code(&self.name).map_or_else(|| capitalised.collect(), |(_, words)| words.to_owned())
    }
}

fn gather<'a>(drawing: &Drawing<'a>, parent: Element<'a>, icons: &mut Vec<Icon<'a>>) {
    for object in drawing.objects(parent) {
        let name = ObjectName::of(object).name.replace('\n', " ");
        if object.is_group() && (name.is_empty() || is_layer(object)) {
            gather(drawing, object, icons);
        } else if !name.is_empty() {
            let bounds = Shape::bounds_of(&object.ink(drawing.fonts));
            let bounds = bounds.filter(|bounds| bounds.size().min_side() > 1e-9);
            icons.extend(bounds.map(|bounds| Icon { object, name, bounds }));
        }
    }
}

/// Which of the icons each station asks for, none twice.
pub(super) fn by_station(
    icons: &[Icon],
    sketch: &Sketch,
    warnings: &mut Warnings,
) -> ByStation<Vec<usize>> {
    let (directory, mut unknown) = (Icon::directory(icons), BTreeSet::new());
    let of_station = |station: &SketchedStation| {
        let mut own: Vec<usize> = Vec::new();
        for name in station.options.icons.iter().flatten() {
            match directory.called(name) {
                Some(icon) if !own.contains(&icon) => own.push(icon),
                None if unknown.insert(folded(name)) => {
                    let message = format!(
                        "{} has the icon {}, which is not in Icons",
                        station.title(),
                        quoted(name)
                    );
                    let hint = match directory.nearest_names(name) {
                        none if none.is_empty() => {
                            "Draw it in a layer called Icons, and give the object that name."
                                .to_owned()
                        }
                        nearest => {
                            format!("The nearest names are {nearest}. Put ; between several.")
                        }
                    };
                    station.warn(warnings, "unknown-icon", message, &hint);
                }
                _ => {}
            }
        }
        own
    };
    sketch.stations.iter().map(of_station).collect()
}
