//! What the fuzz targets share.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use metroink::import::Imported;
use metroink::{Diagnostic, Options, Report, Solved, Solver};

pub const SKETCH: &str = include_str!("../seeds/svg/sketch.svg");
pub const DRAWN: &str = include_str!("../seeds/svg/drawn.svg");

thread_local! {
    static SOLVER: RefCell<Solver> = {
        // Handing work to other threads takes longer than a small drawing does.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
        RefCell::new(Solver::with_embedded_fonts())
    };
}

/// Whether an input is the one in so many that goes on to be solved. Such an input must stay out of the
/// corpus: a solve reaches so much code that the fuzzer would soon try nothing else.
pub fn is_sampled(input: &str, one_in: u64) -> bool {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(input).is_multiple_of(one_in)
}

pub fn check(svg: &[u8], options: &Options) -> Result<Report, Diagnostic> {
    SOLVER.with_borrow_mut(|solver| solver.check(svg, options))
}

/// Solves, and insists that what comes out can be read again.
pub fn solve(svg: &[u8], options: &Options) -> Result<Solved, Diagnostic> {
    SOLVER.with_borrow_mut(|solver| {
        let solved = solver.solve(svg, options)?;
        if solved.svg != svg {
            solver.check(&solved.svg, options).expect("a solved file can be read");
        }
        Ok(solved)
    })
}

/// Insists that an imported sketch can be read.
pub fn read_back(imported: Result<Imported, Diagnostic>) {
    let Ok(imported) = imported else { return };
    let report = check(imported.svg.as_bytes(), &Options::default());
    assert!(!report.expect("an imported sketch can be read").stations.is_empty());
}
