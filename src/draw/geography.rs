//! Rivers, coasts and areas in their own paint, and the texts on them.

use kurbo::{Affine, BezPath};

use super::rounded::{Corner, add_rounded};
use super::{Artist, Part};
use crate::model::{HALF_CAPITAL, PlacedCaption, PlacedOutline};
use crate::read::{Caption, Feature};
use crate::svg::{Digits, FontSpec, Tag};

impl Artist<'_, '_> {
    /// What stays as it was drawn is left out while it shows by itself.
    pub(super) fn geography(&mut self) -> Vec<Tag> {
        let (geography, placed) = (&self.wishes.geography, &self.plan.geography);
        let mut tags: Vec<Tag> = Vec::new();
        for (id, Feature { shape, key, name, known, .. }) in geography.features.iter_enumerated() {
            let path = match placed.features.get(id) {
                Some(Some(outlines)) => outlines.iter().flat_map(path).collect(),
                _ if shape.object.is_shown() => continue,
                _ => shape.path.clone(),
            };
            if !path.is_empty() {
                let tag = (self.object("path", key, "shape", Part::Feature(*known), name))
                    .with("class", "metroink-geography")
                    .with("data-source", key);
                tags.push(shape.painting(tag, &path, self.digits));
            }
        }
        for (index, caption) in geography.captions.iter().enumerate() {
            let (wish, object) = (&caption.wish, caption.shape.object);
            let place = match placed.captions.get(index) {
                Some(&Some(place)) => place,
                _ if object.is_shown() => continue,
                _ => PlacedCaption { centre: wish.centre, turn: wish.turn },
            };
            let tag = (self.object(
                "g",
                object.id().unwrap_or("geography"),
                "caption",
                Part::Caption(caption.known),
                "",
            ))
            .with("class", "metroink-caption")
            .with_some("data-source", object.id());
            tags.push(tag.child(self.caption(caption, place)));
        }
        tags
    }

    fn caption(
        &self,
        Caption { shape, straightened, wish, .. }: &Caption,
        place: PlacedCaption,
    ) -> Tag {
        let placement =
            Affine::rotate(place.turn - wish.turn).then_translate(place.centre.to_vec2());
        let Some(row) = straightened else {
            let placement = placement.pre_translate(-wish.centre.to_vec2());
            return self.copier.borrow_mut().shape(shape, placement);
        };
        let text = (Tag::new("text").with("y", self.digits.number(HALF_CAPITAL * row.size())))
            .with("font-size", self.digits.number(row.size()))
            .with("text-anchor", "middle")
            .with_some("fill", row.colour)
            .with_some("transform", Digits::FINE.transform(placement));
        row.font.apply(text, &FontSpec::default(), row.size()).text(&row.text)
    }
}

fn path(PlacedOutline { outline, radii }: &PlacedOutline) -> BezPath {
    let points = &outline.points;
    let mut corners: Vec<Corner> =
        points.iter().zip(radii).map(|(&at, radius)| Corner { at, radius: radius.0 }).collect();
    let mut path = BezPath::new();
    if outline.is_closed {
        // It starts between two corners, so that all of them are rounded.
        let seam = Corner { at: points[0].midpoint(points[points.len() - 1]), radius: 0.0 };
        corners = [&[seam], &corners[..], &[seam]].concat();
    }
    add_rounded(&mut path, &corners);
    if outline.is_closed && !path.is_empty() {
        path.close_path();
    }
    path
}
