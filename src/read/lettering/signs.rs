//! What a station shows besides its name: icons after it, and codes in its symbol.

use kurbo::Size;

use super::badges::MeasuredText;
use super::icons::Icon;
use crate::read::sketch::SketchedStation;
use crate::svg::{FontSpec, Fonts};

/// The size of a code's letters, which is also the step from one code to the next, in em.
pub(crate) const CODE_SIZE: f64 = 0.56;
/// The outline of a symbol with a code, and the paper between it and the letters, in em.
pub(crate) const CODE_OUTLINE: f64 = 0.11;
const CODE_MARGIN: f64 = 0.05;
/// Half the height of a code's letters, in their own em.
const HALF_HEIGHT: f64 = 0.36;
/// Between two signs, and beside a code's letters on a plate, in em.
const BETWEEN: f64 = 0.15;
const PADDING: f64 = 0.24;

/// One of the things that follow a name.
#[derive(Clone, Debug)]
pub(crate) enum Sign {
    /// By its place among the icons.
    Icon(usize),
    /// On a plate, since a symbol large enough for it would cover the lines that pass.
    Code(MeasuredText),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Signs {
    /// Each with its left edge and its size in em.
    pub(crate) after_name: Vec<(Sign, f64, Size)>,
    /// The rows in its symbol.
    pub(crate) codes: Vec<MeasuredText>,
}

impl Signs {
    /// `own` are the station's among the `icons`.
    pub(super) fn new(
        station: &SketchedStation,
        own: &[usize],
        icons: &[Icon],
        family: &str,
        fonts: &Fonts,
    ) -> Self {
        let font = FontSpec { family: family.to_owned(), weight: 700, ..FontSpec::default() };
        let measured = |code: &String| {
            (code.clone(), fonts.measure(&[(font.clone(), code.clone())]).remove(0))
        };
        let mut codes: Vec<MeasuredText> =
            station.options.code.iter().flatten().map(measured).collect();
        let plates =
            if station.passed_by.is_empty() { Vec::new() } else { std::mem::take(&mut codes) };
        let plates = plates.into_iter().map(|code| {
            let width = CODE_SIZE * code.1.width + 2.0 * PADDING;
            (Sign::Code(code), Size::new(width.max(1.0), 1.0))
        });
        let signs = plates.chain(own.iter().map(|&icon| (Sign::Icon(icon), icons[icon].size())));
        let in_a_row = |right: &mut f64, (sign, size): (Sign, Size)| {
            let left = std::mem::replace(right, *right + size.width + BETWEEN);
            Some((sign, left, size))
        };
        Self { after_name: signs.scan(0.0, in_a_row).collect(), codes }
    }

    pub(crate) fn icons(&self) -> impl Iterator<Item = usize> {
        self.after_name.iter().filter_map(|(sign, ..)| match sign {
            Sign::Icon(icon) => Some(*icon),
            Sign::Code(_) => None,
        })
    }

    /// Of all that follows the name, in em.
    pub(super) fn width(&self) -> f64 {
        self.after_name.last().map_or(0.0, |(_, left, size)| left + size.width)
    }

    /// How far below the symbol's middle that of a code lies, in em.
    pub(crate) fn drop_of(&self, row: usize) -> f64 {
        CODE_SIZE * (row as f64 - 0.5 * (self.codes.len() as f64 - 1.0))
    }

    /// That of a symbol which holds the codes, in em. Zero if there are none.
    pub(crate) fn radius(&self) -> f64 {
        let reach = |(row, (_, measured)): (usize, &MeasuredText)| {
            (0.5 * CODE_SIZE * measured.width)
                .hypot(self.drop_of(row).abs() + HALF_HEIGHT * CODE_SIZE)
                + CODE_MARGIN
                + CODE_OUTLINE
        };
        self.codes.iter().enumerate().map(reach).fold(0.0, f64::max)
    }
}
