//! Which label is each symbol's name: first by what is known, then by what is near.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use kurbo::Point;

use super::captions::{self, Caption};
use super::pairing::{self, gap, may_be_a_name};
use super::scene::Mark;
use super::strands::Strand;
use super::symbols::FoundSymbol;
use super::text::FoundText;
use crate::geometry::{Blob, Nearby, gap_between};
use crate::read;

/// How far an editor's rounding may shift something that nobody moved, in units.
pub(crate) const STILL: f64 = 0.05;
/// A name this near its station, in em, was set for it.
const CERTAIN: f64 = 1.6;
/// A spare name and a bare station this near each other, in em, may belong together.
const LEFT_BEHIND: f64 = 12.0;

/// A station as an earlier run left it.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Known {
    pub(crate) id: String,
    pub(crate) at: Point,
    /// The words and the anchor of each text of its name.
    pub(crate) texts: Vec<(String, Point)>,
}

/// Why a label is taken for a station's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bond {
    /// The one in this place among the known stations had it, and neither has moved.
    Known(usize),
    /// It is close by and set like the other names, or the designer has said so.
    Near,
    /// Its station has moved away from it.
    LeftBehind,
    /// Only a guess, so it is never moved.
    Unsure,
}

#[derive(Debug)]
pub(super) struct Naming<'a> {
    pub(super) labels: Vec<Caption<'a>>,
    /// By symbol.
    pub(super) names: Vec<Option<(usize, Bond)>>,
}

pub(super) struct Namer<'s, 'a> {
    pub(super) symbols: &'s [FoundSymbol<'a>],
    pub(super) strands: &'s [Strand<'a>],
    pub(super) marks: &'s [Mark<'a>],
    pub(super) known: &'s [Known],
    pub(super) unit: f64,
}

impl<'a> Namer<'_, 'a> {
    pub(super) fn name(&self, texts: &[FoundText<'a>]) -> Naming<'a> {
        let mut naming = Naming { labels: Vec::new(), names: vec![None; self.symbols.len()] };
        let texts = self.recall(texts, &mut naming);
        let middles = Nearby::points(self.symbols.iter().map(FoundSymbol::centre));
        let is_on_a_symbol =
            |text: &FoundText| !middles.around(text.anchor(), 0.1 * text.size).is_empty();
        let recalled = naming.labels.len();
        naming.labels.extend(captions::join(texts, is_on_a_symbol));
        captions::find_plates(&mut naming.labels, self.marks);

        let before = naming.names.clone();
        self.pair(&mut naming);
        self.part_shared(&mut naming, recalled, &before);
        self.reclaim(&mut naming);
        naming
    }

    /// A bare station takes back the name that it had, if that was only moved away from it.
    fn reclaim(&self, naming: &mut Naming) {
        let middles = Nearby::points(self.symbols.iter().map(FoundSymbol::centre));
        for known in self.known.iter().filter(|known| !known.texts.is_empty()) {
            let mut here = middles.around(known.at, STILL * self.unit).into_iter();
            let Some(symbol) = here.find(|&symbol| naming.names[symbol].is_none()) else {
                continue;
            };
            let is_its_own = |&label: &usize| {
                let words = naming.labels[label].texts.iter().map(FoundText::words);
                words.eq(known.texts.iter().map(|text| text.0.as_str()))
                    && naming.names.iter().flatten().all(|name| name.0 != label)
            };
            let gap = |&label: &usize| gap(&naming.labels[label], &self.symbols[symbol]);
            let own = (0..naming.labels.len())
                .filter(is_its_own)
                .min_by(|a, b| gap(a).total_cmp(&gap(b)));
            naming.names[symbol] = own.map(|label| (label, Bond::LeftBehind));
        }
    }

    /// Makes labels of the texts that are where they were left. Returns the other texts.
    fn recall(&self, texts: &[FoundText<'a>], naming: &mut Naming<'a>) -> Vec<FoundText<'a>> {
        let slack = STILL * self.unit;
        let anchors = Nearby::points(texts.iter().map(FoundText::anchor));
        let middles = Nearby::points(self.symbols.iter().map(FoundSymbol::centre));
        let old_places = Nearby::points(self.known.iter().map(|known| known.at));
        let mut newcomers: Vec<usize> = (0..self.symbols.len()).collect();
        newcomers
            .retain(|&symbol| old_places.around(self.symbols[symbol].centre(), slack).is_empty());
        let mut left: Vec<Option<&FoundText>> = texts.iter().map(Some).collect();

        for (place, known) in self.known.iter().enumerate() {
            let found = |(words, at): &(String, Point)| {
                let mut near = anchors.around(*at, slack).into_iter();
                near.find(|&text| left[text].is_some_and(|text| text.words() == *words))
            };
            let Some(parts) = known.texts.iter().map(found).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let stayed = middles.around(known.at, slack).first().map(|&s| (s, Bond::Known(place)));
            let moved = || {
                let free = newcomers.iter().filter(|&&symbol| naming.names[symbol].is_none());
                let rank = |&&symbol: &&usize| {
                    let symbol = &self.symbols[symbol];
                    let is_it = symbol.marks.iter().any(|mark| mark.object.id() == Some(&known.id));
                    symbol.centre().distance(known.at) / self.unit * if is_it { 0.01 } else { 1.0 }
                };
                let nearest = free.min_by(|a, b| rank(a).total_cmp(&rank(b)));
                nearest.filter(|symbol| rank(symbol) < LEFT_BEHIND).map(|&s| (s, Bond::LeftBehind))
            };
            let Some((symbol, bond)) = stayed.or_else(moved) else { continue };
            if naming.names[symbol].is_none() && !parts.is_empty() {
                naming.names[symbol] = Some((naming.labels.len(), bond));
                let parts = parts.into_iter().filter_map(|text| left[text].take().cloned());
                naming.labels.push(Caption::new(parts.collect()));
            }
        }
        left.into_iter().flatten().cloned().collect()
    }

    fn pair(&self, naming: &mut Naming) {
        self.pair_namesakes(naming);
        let Naming { labels, names } = naming;
        let mut chosen: Vec<Option<usize>> = names.iter().map(|name| name.map(|n| n.0)).collect();
        for given in [true, false] {
            let mut is_free: Vec<bool> = labels
                .iter()
                .map(|l| l.is_given() == given && may_be_a_name(l, self.unit))
                .collect();
            chosen.iter().flatten().for_each(|&label| is_free[label] = false);
            pairing::complete(
                &mut chosen,
                labels,
                |label| is_free[label],
                self.symbols,
                self.strands,
            );
        }
        let named: Vec<&Caption> = chosen.iter().flatten().map(|&label| &labels[label]).collect();
        let is_usual = usual(&named);
        for ((name, label), symbol) in names.iter_mut().zip(chosen).zip(self.symbols) {
            let bond = |label: &Caption| {
                let is_near = gap(label, symbol) <= CERTAIN && is_usual(label);
                if label.is_given() || is_near { Bond::Near } else { Bond::Unsure }
            };
            *name = name.or(label.map(|label| (label, bond(&labels[label]))));
        }
    }

    /// A symbol that is called what a text says has that text for its name, wherever it is.
    fn pair_namesakes(&self, naming: &mut Naming) {
        let mut by_words: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (number, label) in naming.labels.iter().enumerate() {
            by_words.entry(read::folded(&label.words())).or_default().push(number);
        }
        let mut is_taken = vec![false; naming.labels.len()];
        naming.names.iter().flatten().for_each(|&(label, _)| is_taken[label] = true);
        for (symbol, name) in
            self.symbols.iter().zip(&mut naming.names).filter(|(_, n)| n.is_none())
        {
            let called = symbol.marks.iter().map(|mark| read::ObjectName::of(mark.object));
            let namesakes = called.filter_map(|called| by_words.get(&read::folded(&called.name)));
            let gap = |&label: &usize| gap(&naming.labels[label], symbol);
            let free = namesakes.flatten().copied().filter(|&label| !is_taken[label]);
            if let Some(label) = free.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                let bond =
                    if gap(&label) <= pairing::REACH { Bond::Near } else { Bond::LeftBehind };
                (*name, is_taken[label]) = (Some((label, bond)), true);
            }
        }
    }

    /// Names of neighbouring stations can stand in rows like one name. Where that has left a
    /// station bare, the rows are offered one by one, and those that find no station of their own
    /// go back to the nearer of their neighbours. Labels before `first` stay as they are.
    fn part_shared(
        &self,
        naming: &mut Naming<'a>,
        first: usize,
        recalled: &[Option<(usize, Bond)>],
    ) {
        let bare =
            self.symbols.iter().enumerate().filter(|&(symbol, _)| naming.names[symbol].is_none());
        let bare = Nearby::numbered(bare.map(|(number, symbol)| (number, symbol.bounds())));
        let is_shared = |label: &Caption| self.is_shared(label, &bare);
        if !naming.labels[first..].iter().any(is_shared) {
            return;
        }
        let mut blocks = Vec::new();
        for label in naming.labels.split_off(first) {
            let (start, parts) = (naming.labels.len(), label.parts());
            naming.labels.extend(if is_shared(&label) { parts } else { vec![label] });
            blocks.push(start..naming.labels.len());
        }
        naming.names = recalled.to_vec();
        self.pair(naming);
        self.rejoin(naming, first, blocks);
        captions::find_plates(&mut naming.labels, self.marks);
        naming.names = recalled.to_vec();
        self.pair(naming);
    }

    /// Whether a label's rows are all alike, and one of them is beside a symbol that is `bare`.
    fn is_shared(&self, label: &Caption, bare: &Nearby) -> bool {
        let is_wanted = |part: &Caption| {
            bare.visit(part.bounds(), part.size())
                .any(|symbol| gap(part, &self.symbols[symbol]) < 1.0)
        };
        let is_alike = |pair: &[Caption]| {
            let is_latin = |label: &Caption| {
                label.words().chars().all(|c| c < '\u{250}' || !c.is_alphabetic())
            };
            (pair[0].size() - pair[1].size()).abs() < 0.02 * pair[0].size()
                && is_latin(&pair[0]) == is_latin(&pair[1])
        };
        let parts = label.parts();
        !label.is_grouped()
            && parts.len() > 1
            && parts.windows(2).all(is_alike)
            && parts.iter().any(is_wanted)
    }

    /// Joins each row that found no station to the nearest one of its block that did.
    fn rejoin(&self, naming: &mut Naming<'a>, first: usize, blocks: Vec<Range<usize>>) {
        let mut symbol_of = vec![None; naming.labels.len()];
        for (symbol, name) in self.symbols.iter().zip(&naming.names) {
            name.iter().for_each(|&(label, _)| symbol_of[label] = Some(symbol));
        }
        let parts = naming.labels.clone();
        naming.labels.truncate(first);
        for block in blocks {
            let host = |&part: &usize| {
                let distance = |host: usize| {
                    (host.abs_diff(part), symbol_of[host].map(|s| gap(&parts[part], s)))
                };
                let hosts = block.clone().filter(|&host| symbol_of[host].is_some());
                hosts.min_by(|&a, &b| {
                    distance(a).partial_cmp(&distance(b)).unwrap_or(Ordering::Equal)
                })
            };
            for run in Vec::from_iter(block.clone()).chunk_by(|a, b| host(a) == host(b)) {
                naming.labels.push(Caption::new(
                    run.iter().flat_map(|&part| parts[part].texts.clone()).collect(),
                ));
            }
        }
    }
}

/// Whether a label is set like a fair share of the names, and comes from their layer if they have one.
fn usual(named: &[&Caption]) -> impl Fn(&Caption) -> bool + use<> {
    let mut sizes: Vec<f64> = named.iter().map(|label| label.size()).collect();
    sizes.sort_by(f64::total_cmp);
    let has_layer = 2 * named.iter().filter(|label| label.is_given()).count() > named.len();
    move |label| {
        let below = |factor: f64| sizes.partition_point(|&size| size < factor * label.size());
        label.is_given() || !has_layer && 20 * (below(1.1) - below(0.9)) >= sizes.len()
    }
}

/// On a map that is otherwise understood, a spare name and a bare station that are each other's
/// nearest belong together. `spare` holds labels and `bare` outlines; the pairs are of their places.
pub(super) fn reunite(
    spare: &[&Caption],
    bare: &[&[Blob]],
    named: &[&Caption],
) -> Vec<(usize, usize)> {
    let is_usual = usual(named);
    let is_like_a_name = |label: &Caption| {
        let is_twin = |name: &&&Caption| {
            name.texts[0].font == label.texts[0].font
                && name.texts[0].colour == label.texts[0].colour
        };
        label.is_given()
            || is_usual(label) && 4 * named.iter().filter(is_twin).count() >= named.len().max(1)
    };
    let few = (named.len() / 20).max(2);
    let likely: Vec<usize> =
        (0..spare.len()).filter(|&label| is_like_a_name(spare[label])).collect();
    let is_vouched = likely.iter().all(|&label| spare[label].is_given());
    if !is_vouched && (bare.len() > few || likely.len() > few) {
        return Vec::new();
    }
    let gap = |label: usize, symbol: usize| {
        gap_between(&spare[label].outline, bare[symbol]) / spare[label].size()
    };
    let pair = |&label: &usize| {
        let symbol = (0..bare.len()).min_by(|&a, &b| gap(label, a).total_cmp(&gap(label, b)))?;
        let is_nearest =
            likely.iter().all(|&other| other == label || gap(other, symbol) > gap(label, symbol));
        (is_nearest && (is_vouched || gap(label, symbol) <= LEFT_BEHIND)).then_some((label, symbol))
    };
    likely.iter().filter_map(pair).collect()
}
