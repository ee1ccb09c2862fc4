//! Copies of the designer's objects. A picture or a heavy drawing is written once, as a symbol, and
//! each copy of it is a clone.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use kurbo::Affine;
use rustc_hash::FxBuildHasher;

use super::element::Element;
use super::markup::{Digits, Tag};
use super::shape::Shape;

/// Shapes that take more bytes than this are cloned. Lighter ones are left easy to edit.
const HEAVY: usize = 1000;

/// Makes copies, and gathers the symbols that they need.
#[derive(Debug, Default)]
pub(crate) struct Copier {
    /// By id, which follows from the content. So an id means the same artwork in every version of a file.
    symbols: BTreeMap<String, Tag>,
    /// The symbol of each picture, by its element.
    pictures: HashMap<usize, String>,
}

/// What an object draws, without the groups and clones that do nothing but hold it.
enum Piece<'a> {
    Shape(Box<Shape<'a>>),
    /// A group with a clip, a mask, a filter or an opacity, and the coordinates that those are measured in.
    Effect(Tag, Affine, Vec<Self>),
}

impl<'a> Piece<'a> {
    fn all_of(object: Element<'a>) -> Vec<Self> {
        let inner = match object.is_group() {
            true => (object.objects().filter(|part| part.declared("display") != Some("none")))
                .flat_map(Self::all_of)
                .collect(),
            false => object.leaves().into_iter().map(|leaf| Self::Shape(leaf.into())).collect(),
        };
        // A shape's own opacity is copied with it.
        let is_outer =
            |name: &&str| *name != "opacity" || object.is_group() || object.tag() == "use";
        let effects = ["clip-path", "mask", "filter", "opacity"].into_iter().filter(is_outer);
        let effects = effects.filter_map(|name| Some((name, object.declared(name)?)));
        let effects: Vec<(&str, &str)> =
            effects.filter(|(_, value)| !matches!(*value, "none" | "1")).collect();
        if effects.is_empty() || !object.transform().inverse().is_finite() {
            return inner;
        }
        let group = effects
            .into_iter()
            .fold(Tag::new("g"), |group, (name, value)| group.with_property(name, value));
        vec![Self::Effect(group, object.transform(), inner)]
    }

    fn transform(&self) -> Affine {
        match self {
            Self::Shape(shape) => shape.transform,
            Self::Effect(_, transform, _) => *transform,
        }
    }

    /// Whether it has neither pictures nor texts, which stay live where they show.
    fn is_outlines(&self) -> bool {
        match self {
            Self::Shape(shape) => !shape.is_picture() && !shape.element.is_text(),
            Self::Effect(.., inner) => inner.iter().all(Self::is_outlines),
        }
    }

    /// `inside` writes what is in a group.
    fn written(&self, placement: Affine, inside: impl FnOnce(&[Self], Affine) -> Vec<Tag>) -> Tag {
        match self {
            Self::Shape(shape) => shape.copy(placement),
            Self::Effect(group, transform, inner) => (group.clone())
                .with_some("transform", Digits::FINE.transform(placement * *transform))
                .children(inside(inner, transform.inverse())),
        }
    }

    fn in_full(pieces: &[Self], placement: Affine) -> Vec<Tag> {
        pieces.iter().map(|piece| piece.written(placement, Self::in_full)).collect()
    }
}

impl Copier {
    /// Copies of what an object draws, moved from where it is on the page by `placement`.
    pub(crate) fn object(&mut self, object: Element, placement: Affine) -> Vec<Tag> {
        self.pieces(&Piece::all_of(object), placement)
    }

    /// The same for one shape.
    pub(crate) fn shape(&mut self, shape: &Shape, placement: Affine) -> Tag {
        let undone = shape.transform.inverse();
        if !shape.is_picture() || !undone.is_finite() {
            return shape.copy(placement);
        }
        let index = shape.element.index();
        if !self.pictures.contains_key(&index) {
            let id = self.define(Tag::new("symbol").child(shape.copy(undone)));
            self.pictures.insert(index, id);
        }
        clone_of(&self.pictures[&index], placement * shape.transform)
    }

    pub(crate) fn into_symbols(self) -> impl Iterator<Item = Tag> {
        self.symbols.into_values()
    }

    fn pieces(&mut self, pieces: &[Piece], placement: Affine) -> Vec<Tag> {
        let mut tags = Vec::new();
        for run in pieces.chunk_by(|a, b| a.is_outlines() && b.is_outlines()) {
            match run {
                _ if run[0].is_outlines() => tags.extend(self.outlines(run, placement)),
                [Piece::Shape(shape)] => tags.push(self.shape(shape, placement)),
                _ => {
                    tags.push(run[0].written(placement, |inner, undone| self.pieces(inner, undone)))
                }
            }
        }
        tags
    }

    fn outlines(&mut self, run: &[Piece], placement: Affine) -> Vec<Tag> {
        // In the coordinates of its first piece, it reads the same wherever it was drawn.
        let undone = run[0].transform().inverse();
        let symbol = Tag::new("symbol").children(Piece::in_full(run, undone));
        if symbol.render("").len() <= HEAVY || !undone.is_finite() {
            return Piece::in_full(run, placement);
        }
        vec![clone_of(&self.define(symbol), placement * run[0].transform())]
    }

    /// Returns its id.
    fn define(&mut self, symbol: Tag) -> String {
        let id = format!("metroink-{:016x}-artwork", FxBuildHasher.hash_one(symbol.render("")));
        let named = || symbol.with("id", &id).with("overflow", "visible");
        self.symbols.entry(id.clone()).or_insert_with(named);
        id
    }
}

fn clone_of(id: &str, transform: Affine) -> Tag {
    (Tag::new("use").with("xlink:href", format!("#{id}")))
        .with_some("transform", Digits::FINE.transform(transform))
}
