//! The texts of a sketch, and which station each one names.

use kurbo::{Point, Rect, Vec2};

use super::symbols::SketchedSymbol;
use crate::geometry::{self, Nearby, distance_outside, median};
use crate::read::document::{folded, split_label};
use crate::svg::{Element, Fonts, TextRow, TextRun};

/// A text names a station up to this many em away, or half the way to the next station.
const REACH: f64 = 4.0;
/// How many of its nearest stations a text may go to.
const CANDIDATES: usize = 6;

/// One name as it was typed, perhaps in several elements.
#[derive(Clone, Debug)]
pub(crate) struct NameText<'a> {
    /// Never empty.
    pub(crate) elements: Vec<Element<'a>>,
    /// Never empty.
    pub(crate) rows: Vec<TextRow>,
    pub(crate) bounds: Rect,
    /// The right end of the last row's baseline, and that row's width.
    end: (Point, f64),
}

impl<'a> NameText<'a> {
    /// The texts among these elements, with rows that were cut at kerning pairs made whole.
    pub(crate) fn gather(elements: impl Iterator<Item = Element<'a>>, fonts: &Fonts) -> Vec<Self> {
        let typed = elements.map(|element| (element, element.text_rows()));
        let typed: Vec<_> = typed.filter(|(_, rows)| !rows.is_empty()).collect();
        let rows = typed.iter().flat_map(|(_, rows)| rows);
        let rows: Vec<_> = rows.map(|row| (row.font.clone(), row.text.clone())).collect();
        let mut widths = fonts.measure(&rows).into_iter().map(|measured| measured.width);

        let mut texts: Vec<Self> = Vec::new();
        for (element, rows) in typed {
            let (mut corners, mut end) = (Vec::new(), (Point::ZERO, 0.0));
            for (row, width) in rows.iter().zip(&mut widths) {
                // A column hangs from the middle of its top.
                let (along, origin) = match element.style().is_vertical() {
                    true => (row.em.turn_90(), row.origin - 0.36 * row.em),
                    false => (row.em, row.origin),
                };
                let (start, up) = (origin - along * width * row.anchor, -0.72 * along.turn_90());
                end = (start + along * width, width * row.size());
                corners.extend([start, start + up, end.0, end.0 + up]);
            }
            let text =
                Self { elements: vec![element], rows, bounds: geometry::bounds(corners), end };
            match texts.last_mut() {
                Some(last) if last.runs_into(&text) => last.run_on(text),
                _ => texts.push(text),
            }
        }
        texts
    }

    /// Its letters with their whole style, in the em of its first row.
    pub(crate) fn runs(&self) -> Vec<TextRun> {
        let root = self.elements[0].document().root();
        let runs = self.elements.iter().flat_map(|&text| text.runs(text, root));
        runs.map(|run| run.in_em(self.rows[0].size())).collect()
    }

    /// Its rows, each on a line of its own, without any options typed after them.
    pub(crate) fn words(&self) -> String {
        self.split().0
    }

    /// Its words, and the options in brackets after them.
    pub(crate) fn split(&self) -> (String, Vec<(String, String)>) {
        let typed = self.rows.iter().map(|row| row.text.as_str()).collect::<Vec<_>>().join("\n");
        if typed.contains('=') { split_label(&typed) } else { (typed, Vec::new()) }
    }

    /// From the end of its last row to the start of `next`, in em along and below the baseline.
    fn step_to(&self, next: &Self) -> Vec2 {
        let (em, step) = (next.rows[0].em, next.rows[0].origin - self.end.0);
        Vec2::new(step.dot(em), em.cross(step)) / em.hypot2()
    }

    fn runs_into(&self, next: &Self) -> bool {
        let (step, row) = (self.step_to(next), &next.rows[0]);
        // The first part may have been measured in a substitute font.
        let slack = 0.35 + 0.1 * self.end.1 / row.size();
        let is_near = (-2.0 * slack..slack.min(0.8)).contains(&step.x);
        // A capital after a small letter more likely starts the next station's name.
        let ends_small = self.rows[self.rows.len() - 1]
            .text
            .ends_with(|c: char| !c.is_uppercase() && c.is_alphanumeric());
        let starts_anew =
            ends_small && !row.text.starts_with(char::is_lowercase) && !self.is_spaced_from(next);
        row.anchor == 0.0
            && step.y.abs() < 0.05
            && if starts_anew { step.x.abs() < 0.15 } else { is_near }
    }

    fn is_spaced_from(&self, next: &Self) -> bool {
        let [before, after] =
            [self.elements[self.elements.len() - 1], next.elements[0]].map(Element::content);
        // Indented markup ends in spaces too, but after a line feed.
        let is_typed = |text: &str| !text.contains('\n');
        before.ends_with(' ') && is_typed(&before) || after.starts_with(' ') && is_typed(&after)
    }

    fn run_on(&mut self, mut next: Self) {
        let is_spaced = self.is_spaced_from(&next);
        let (first, last) = (next.rows.remove(0), self.rows.len() - 1);
        self.rows[last].text.extend([if is_spaced { " " } else { "" }, &first.text]);
        self.add_below(next);
    }

    pub(crate) fn add_below(&mut self, next: Self) {
        self.elements.extend(next.elements);
        self.rows.extend(next.rows);
        (self.bounds, self.end) = (self.bounds.union(next.bounds), next.end);
    }

    /// Whether `next` reads as its next row.
    fn stands_on(&self, next: &Self) -> bool {
        let (row, above, below) = (&self.rows[self.rows.len() - 1], self.bounds, next.bounds);
        let feed = row.em.cross(next.rows[0].origin - row.origin) / row.em.hypot2();
        (0.6..1.7).contains(&feed) && above.x0 < below.x1 && below.x0 < above.x1
    }
}

/// A station as far as naming goes.
pub(super) struct Claimant<'s, 'a> {
    pub(super) symbol: &'s SketchedSymbol<'a>,
    /// Its object name in folded form, if no text can overrule it.
    pub(super) settled: Option<String>,
}

/// The text of each station, one to one and as near as can be overall, and the texts left over.
pub(super) fn pair<'a>(
    texts: Vec<NameText<'a>>,
    stations: &[Claimant],
) -> (Vec<Option<NameText<'a>>>, Vec<NameText<'a>>) {
    let index = Nearby::new(stations.iter().map(|station| station.symbol.bounds()));
    let spread = geometry::bounds(stations.iter().map(|station| station.symbol.centre()));
    let spacing = spread.size().max_side() / (stations.len() as f64).sqrt().max(1.0);
    let size = median(texts.iter().map(|text| text.rows[0].size())).unwrap_or(1.0);
    let reach = (REACH * size).max(spacing / 2.0);

    let offers = |text: &NameText| {
        let words = folded(&text.words());
        let worth = |number: usize| {
            let Claimant { symbol, settled } = &stations[number];
            let anchor = text.rows[0].origin;
            let to_anchor =
                distance_outside(symbol.bounds(), anchor).min(anchor.distance(symbol.centre()));
            let gap = symbol.distance(text.bounds);
            let nearness = 1.0 - (0.7 * gap + 0.3 * to_anchor.min(reach)) / reach;
            let fit = settled
                .as_ref()
                .map_or(1.0, |name| if words.starts_with(name) { 2.0 } else { 0.2 });
            (gap <= reach).then_some((number, nearness * fit))
        };
        let mut offers: Vec<_> =
            index.within(text.bounds, reach).into_iter().filter_map(worth).collect();
        offers.sort_by(|a, b| b.1.total_cmp(&a.1));
        offers.truncate(CANDIDATES);
        offers
    };
    let owners = auction(&texts.iter().map(offers).collect::<Vec<_>>(), stations.len());

    // Illustrator writes each row as a text of its own, and only one of them wins the station.
    let mut runs: Vec<(Option<usize>, NameText)> = Vec::new();
    for (owner, text) in owners.into_iter().zip(texts) {
        match runs.last_mut() {
            Some((held, above)) if held.and(owner).is_none() && above.stands_on(&text) => {
                *held = held.or(owner);
                above.add_below(text);
            }
            _ => runs.push((owner, text)),
        }
    }
    let (mut paired, mut spare) = (vec![None; stations.len()], Vec::new());
    for (owner, text) in runs {
        match owner {
            Some(station) => paired[station] = Some(text),
            None => spare.push(text),
        }
    }
    (paired, spare)
}

/// What each bidder gets when the total worth is greatest (Bertsekas's auction algorithm).
fn auction(offers: &[Vec<(usize, f64)>], lots: usize) -> Vec<Option<usize>> {
    /// Every bid raises a price by this much, and no lot is worth over 2, which bounds the bids.
    const LEAST_RAISE: f64 = 0.001;
    let (mut prices, mut holders) = (vec![0.0; lots], vec![None; lots]);
    let mut won = vec![None; offers.len()];
    let mut waiting: Vec<usize> = (0..offers.len()).rev().collect();
    while let Some(bidder) = waiting.pop() {
        let (mut choice, mut best, mut second) = (None, 0.0, 0.0_f64);
        for &(lot, worth) in &offers[bidder] {
            let gain: f64 = worth - prices[lot];
            second = second.max(gain.min(best));
            if gain > best {
                (choice, best) = (Some(lot), gain);
            }
        }
        won[bidder] = choice;
        if let Some(lot) = choice {
            prices[lot] += best - second + LEAST_RAISE;
            waiting.extend(holders[lot].replace(bidder));
        }
    }
    won
}

#[cfg(test)]
mod tests {
    use super::auction;

    #[test]
    fn a_bidder_with_a_second_choice_yields_to_one_without() {
        let offers = [vec![(0, 0.9), (1, 0.8)], vec![(0, 0.7)], vec![(0, 0.1)]];
        assert_eq!(auction(&offers, 2), [Some(1), Some(0), None]);
    }
}
