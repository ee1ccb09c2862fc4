//! Chooses the elements of an export: those that are seen, and whatever they refer to.

use std::collections::{BTreeMap, BTreeSet};

use super::scope::Scope;
use super::seen::Seen;
use super::styles;
use crate::svg::{Element, Words};

/// The elements that shape or paint something, without being objects themselves.
static PARTS: Words = Words::new(
    "tspan textPath symbol marker pattern clipPath mask linearGradient radialGradient stop \
    meshgradient meshGradient meshrow meshpatch hatch hatchpath filter feBlend feColorMatrix \
    feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting feDisplacementMap feDistantLight \
    feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode \
    feMorphology feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence",
);

/// Why an element is wanted, which decides how much of what is inside it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It is seen where it is.
    InPlace,
    /// It is the original of a clone.
    Cloned,
    /// It is a text or a paint, a clip or the like, whose parts are not judged one by one.
    Whole,
}

#[derive(Default)]
pub(super) struct Excerpt<'a> {
    /// By index, the elements that stay inside their parents.
    nested: BTreeSet<usize>,
    /// By index, those that others refer to.
    targets: BTreeMap<usize, Element<'a>>,
}

impl<'a> Excerpt<'a> {
    pub(super) fn of(root: Element<'a>, scope: &Scope, seen: &Seen) -> Self {
        let (mut excerpt, mut done) = (Self::default(), BTreeSet::new());
        let mut waiting = vec![(root, Need::InPlace)];
        while let Some((element, need)) = waiting.pop() {
            if !done.insert((element.index(), need)) {
                continue;
            }
            for (target, need) in references(element, need).filter(|&(e, _)| is_allowed(e)) {
                // The clone of a hidden object is hidden too.
                if element.tag() != "use" || target.tag() == "symbol" || !scope.is_hidden(target) {
                    excerpt.targets.insert(target.index(), target);
                    waiting.push((target, need));
                }
            }
            let is_container = element.is_group() || element.tag() == "symbol";
            let need = if is_container { need } else { Need::Whole };
            for child in element.children().filter(|&e| is_allowed(e) && scope.admits(e)) {
                let is_translation =
                    element.tag() == "switch" && child.attribute("systemLanguage").is_some();
                let is_wanted = match need {
                    _ if is_container && !child.is_object() => false,
                    Need::InPlace => seen.is_in_place(child),
                    Need::Cloned => seen.is_cloned(child),
                    Need::Whole => true,
                };
                if is_wanted || is_translation {
                    excerpt.nested.insert(child.index());
                    waiting.push((child, if is_wanted { need } else { Need::Whole }));
                }
            }
        }
        excerpt
    }

    pub(super) fn is_nested(&self, element: Element) -> bool {
        self.nested.contains(&element.index())
    }

    pub(super) fn is_target(&self, element: Element) -> bool {
        self.targets.contains_key(&element.index())
    }

    /// What is referred to, and has no place of its own in the export.
    pub(super) fn definitions(&self) -> impl Iterator<Item = Element<'a>> {
        self.targets.values().copied().filter(|&e| !self.is_nested(e) && e.parent().is_some())
    }
}

fn is_allowed(element: Element) -> bool {
    element.is_object() || PARTS.has(element.tag())
}

fn references(element: Element<'_>, need: Need) -> impl Iterator<Item = (Element<'_>, Need)> {
    let urls = styles::of(element).into_values().flat_map(styles::urls);
    let paints = urls.filter_map(move |url| element.document().by_id(url.strip_prefix('#')?));
    let need = if element.tag() == "use" { need.max(Need::Cloned) } else { Need::Whole };
    // A link is followed by the reader, and shows nothing.
    let original = element.original().filter(|_| !matches!(element.tag(), "a" | "image"));
    paints.map(|paint| (paint, Need::Whole)).chain(original.map(|original| (original, need)))
}
