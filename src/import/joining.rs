//! Which stops are one station: namesakes, bays and platforms, the two kerbs of a street, and whatever is near enough.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Vec2;

use super::atlas::{Atlas, AtlasStation, ordered};
use super::fold::Pattern;
use crate::geometry::{Groups, Nearby, centre, unit};

/// How far apart the stops of one station may be, in metres: with one name, with names that differ by a bay or a
/// direction, with names that differ by a bare letter or number, and on opposite kerbs.
const NAMESAKES: f64 = 400.0;
const BAYS: f64 = 250.0;
const LETTERED: f64 = 100.0;
const KERBS: f64 = 100.0;

/// Words that are followed by a platform's letter or number.
const PLATFORMS: &str = "bay stand stop stance platform plat gate track berth steig bussteig bahnsteig gleis kante \
    quai voie andén anden vía dársena plataforma binario spoor perron halte läge spår laituri peron nástupiště";
const DIRECTIONS: &str = "northbound southbound eastbound westbound inbound outbound nb sb eb wb n/b s/b e/b w/b opp opposite adj o/s";
/// Words after which a name says where the vehicles go.
const HEADINGS: &str = "towards richtung direction dirección direzione richting";
/// What follows a platform's number in Japanese and Chinese.
const COUNTERS: [&str; 6] = ["番のりば", "番乗り場", "番線", "のりば", "号站台", "號月台"];

fn is_among(word: &str, words: &str) -> bool {
    let word = word.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    words.split_whitespace().any(|known| known == word)
}

fn is_code(word: &str) -> bool {
    let word = word.trim_matches(|c: char| !c.is_alphanumeric());
    let (length, letters) =
        (word.chars().count(), word.chars().filter(|c| c.is_alphabetic()).count());
    (1..=3).contains(&length)
        && word.is_ascii()
        && (letters <= 1 || length == 2 && word == word.to_uppercase())
}

/// A name without its platform or direction, and whether a word says that it was one.
fn stem(name: &str) -> (String, bool) {
    let is_joint = |c: char| c.is_whitespace() || "-–,:/([（".contains(c);
    if let Some(rest) =
        COUNTERS.iter().find_map(|counter| name.trim_end_matches([')', '）']).strip_suffix(counter))
    {
        return (
            rest.trim_end_matches(|c: char| {
                c.is_numeric() || c.is_ascii_uppercase() || is_joint(c)
            })
            .to_owned(),
            true,
        );
    }
    let mut words: Vec<&str> = name.split_whitespace().collect();
    let count = words.len();
    words.truncate((1..count).find(|&place| is_among(words[place], HEADINGS)).unwrap_or(count));
    let mut is_sure = words.len() < count;
    loop {
        let cut = match words[..] {
            [_, .., word, code] if is_among(word, PLATFORMS) && is_code(code) => 2,
            [_, .., word] if is_among(word, DIRECTIONS) => 1,
            _ => break,
        };
        words.truncate(words.len() - cut);
        is_sure = true;
    }
    if !is_sure && matches!(words[..], [_, .., code] if is_code(code)) {
        words.pop();
    }
    (words.join(" ").trim_end_matches(is_joint).to_owned(), is_sure)
}

fn letters(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The stops as they are being joined.
pub(super) struct Joining<'s> {
    stops: &'s [AtlasStation],
    pub(super) groups: Groups,
}

impl<'s> Joining<'s> {
    /// Joins by names, by the `patterns` of each line if they are known, and `within` a distance in metres.
    pub(super) fn new(
        stops: &'s [AtlasStation],
        patterns: &[Vec<Pattern>],
        within: Option<f64>,
    ) -> Self {
        let mut joining = Self { stops, groups: Groups::new(stops.len()) };
        let stems: Vec<(String, bool)> = stops.iter().map(|stop| stem(&stop.name)).collect();
        let steps = patterns.iter().flatten().flat_map(|pattern| pattern.windows(2));
        let steps: BTreeSet<(usize, usize)> = steps.map(|pair| ordered(pair[0], pair[1])).collect();
        let mut families: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (stop, (stem, _)) in stems.iter().enumerate() {
            families.entry(letters(stem)).or_default().push(stop);
        }
        let reach = |a: usize, b: usize| match () {
            _ if letters(&stops[a].name) == letters(&stops[b].name) => NAMESAKES,
            _ if stems[a].1 || stems[b].1 => BAYS,
            // Terminal 1 and Terminal 2 are two stops if a train calls at both.
            _ if steps.contains(&ordered(a, b)) => 0.0,
            _ => LETTERED,
        };
        for (_, family) in
            families.iter().filter(|(stem, family)| !stem.is_empty() && family.len() > 1)
        {
            joining.gather(family, NAMESAKES, reach);
        }
        patterns.iter().for_each(|line| joining.join_kerbs(line));
        if let Some(within) = within {
            joining.gather(&Vec::from_iter(0..stops.len()), within, |_, _| within);
        }
        joining
    }

    /// A station grows only from its first stop, which keeps a street of namesakes apart.
    fn gather(&mut self, family: &[usize], farthest: f64, reach: impl Fn(usize, usize) -> f64) {
        let index = Nearby::points(family.iter().map(|&stop| self.stops[stop].at));
        let mut is_taken = vec![false; family.len()];
        for (place, &first) in family.iter().enumerate() {
            if std::mem::replace(&mut is_taken[place], true) {
                continue;
            }
            for near in index.around(self.stops[first].at, farthest) {
                if !is_taken[near]
                    && self.stops[family[near]].at.distance(self.stops[first].at)
                        <= reach(first, family[near])
                {
                    self.groups.join(first, family[near]);
                    is_taken[near] = true;
                }
            }
        }
    }

    /// Two stops that a line calls at in opposite directions, and only so, face each other, whatever they are called.
    fn join_kerbs(&mut self, patterns: &[Pattern]) {
        let mut ways: BTreeMap<usize, Vec<Vec2>> = BTreeMap::new();
        for pattern in patterns {
            for (place, &stop) in pattern.iter().enumerate() {
                let [before, after] = [place.saturating_sub(1), (place + 1).min(pattern.len() - 1)]
                    .map(|place| self.stops[pattern[place]].at);
                ways.entry(self.groups.first(stop)).or_default().push(unit(after - before));
            }
        }
        let ways =
            ways.into_iter().filter(|(_, ways)| ways.iter().all(|way| way.dot(ways[0]) > 0.0));
        let ways: Vec<(usize, Vec2)> = ways.map(|(stop, ways)| (stop, ways[0])).collect();
        let at = |place: usize| self.stops[ways[place].0].at;
        let index = Nearby::points((0..ways.len()).map(at));
        let facing = |own: usize| {
            let near = index.around(at(own), KERBS).into_iter();
            let opposite = near.filter(|&other| {
                ways[other].1.dot(ways[own].1) < -0.5 && at(other).distance(at(own)) <= KERBS
            });
            opposite.min_by(|&a, &b| at(a).distance(at(own)).total_cmp(&at(b).distance(at(own))))
        };
        for own in 0..ways.len() {
            if let Some(other) = facing(own).filter(|&other| facing(other) == Some(own)) {
                self.groups.join(ways[own].0, ways[other].0);
            }
        }
    }

    /// Gives the atlas its stations, and returns which of them each stop is part of.
    pub(super) fn finish(self, atlas: &mut Atlas) -> Vec<usize> {
        let (mut station_of, mut renamed) = (vec![0; self.stops.len()], Vec::new());
        for group in self.groups.into_lists() {
            group.iter().for_each(|&stop| station_of[stop] = atlas.stations.len());
            let (parts, first) =
                (|| group.iter().map(|&stop| &self.stops[stop]), &self.stops[group[0]]);
            let mut name = first.name.clone();
            if parts().any(|part| letters(&part.name) != letters(&name)) {
                // It has all their names, so that no stop vanishes.
                let mut seen = BTreeSet::new();
                let stems = parts()
                    .map(|part| stem(&part.name).0)
                    .filter(|stem| !stem.is_empty() && seen.insert(letters(stem)));
                name = stems.collect::<Vec<_>>().join(" / ");
                renamed.push(name.clone());
            }
            let (at, is_step_free) =
                (centre(parts().map(|part| part.at)), parts().all(|part| part.is_step_free));
            atlas.stations.push(AtlasStation { name, at, is_step_free, ..first.clone() });
        }
        let what = "stops of different names were joined into these stations";
        atlas.warn(
            "stops-joined",
            what,
            renamed.iter().map(String::as_str),
            "Rename them as you like.",
        );
        station_of
    }
}

#[cfg(test)]
mod tests {
    use super::stem;

    #[test]
    fn a_stem_loses_its_platform_and_direction_and_nothing_else() {
        for name in [
            "Corn Hill Bay 12",
            "Corn Hill (Stop A)",
            "Corn Hill - Gleis 2",
            "Corn Hill EB",
            "Corn Hill towards Dock",
            "Corn Hill 3番のりば",
        ] {
            assert_eq!(stem(name), ("Corn Hill".to_owned(), true), "{name}");
        }
        assert_eq!(stem("Terminal 2"), ("Terminal".to_owned(), false));
        for name in ["Bay 4 Road", "Water Gate", "Opposite", "Elm St"] {
            assert_eq!(stem(name), (name.to_owned(), false));
        }
    }
}
