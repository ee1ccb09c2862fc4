//! Times each stage and the whole job on generated cities: `cargo bench`.

#[path = "../tests/cities/city.rs"]
mod city;
#[path = "../tests/cities/scenery.rs"]
mod scenery;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use city::{City, scribble, with_layer};
use fastrand::Rng;
use kurbo::Point;
use metroink::{Options, Solved, Solver, Timings};

const SIZES: [usize; 6] = [30, 100, 200, 300, 1000, 3000];

/// The run with the middle time, in milliseconds.
fn median_run(runs: usize, mut solve: impl FnMut() -> Solved) -> (f64, Solved) {
    let timed = |_| {
        let (start, solved) = (Instant::now(), solve());
        (1000.0 * start.elapsed().as_secs_f64(), solved)
    };
    let mut all: Vec<(f64, Solved)> = (0..runs).map(timed).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.swap_remove(runs / 2)
}

fn print_row(job: &str, (whole, solved): &(f64, Solved)) {
    let (stations, Timings { read, layout, label, write, .. }) =
        (solved.report.stations.len(), solved.report.timings_ms);
    println!(
        "| {stations} | {job} | {read:.0} | {layout:.0} | {label:.0} | {write:.0} | {whole:.0} |"
    );
}

/// The solved file with a handle that pulls the end of its first line three em towards the middle.
fn with_handle(city: &City, solved: &Solved) -> String {
    let end = city.lines[0][0][0];
    let station = solved.report.stations.iter().find(|station| station.id == format!("s{end}"));
    let at = station.map_or(Point::ORIGIN, |station| Point::new(station.x, station.y));
    let pull =
        3.0 * solved.report.type_size.unwrap_or_default() * (city.page.center() - at).normalize();
    with_layer(&String::from_utf8_lossy(&solved.svg), "Handles", &city.marker(end, at + pull))
}

/// The middle time in milliseconds from a save to the answer on the disk, with the real daemon.
fn wait_for_answer(solved: &Solved, edited: &str) -> std::io::Result<f64> {
    const SAVES: usize = 7;
    const GLANCE: Duration = Duration::from_millis(1);
    const BETWEEN_SAVES: Duration = Duration::from_millis(300);
    const PATIENCE: Duration = Duration::from_secs(60);
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("city.svg");
    fs::write(&file, &solved.svg)?;
    let mut daemon = Command::new(env!("CARGO_BIN_EXE_metroink"));
    let mut daemon =
        daemon.arg("watch").arg(&file).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let save = |number: usize| {
        thread::sleep(BETWEEN_SAVES);
        let (saved, start) = (format!("{edited}<!-- {number} -->"), Instant::now());
        fs::write(&file, &saved)?;
        while fs::metadata(&file)?.len() == saved.len() as u64 && start.elapsed() < PATIENCE {
            thread::sleep(GLANCE);
        }
        Ok(1000.0 * start.elapsed().as_secs_f64())
    };
    let waits: std::io::Result<Vec<f64>> = (0..SAVES).map(save).collect();
    daemon.kill()?;
    daemon.wait()?;
    let mut waits = waits?;
    waits.sort_by(f64::total_cmp);
    Ok(waits[SAVES / 2])
}

fn main() {
    let solve = |solver: &mut Solver, svg: &str| {
        solver.solve(svg.as_bytes(), &Options::default()).expect("a city solves")
    };
    println!(
        "| stations | job | read | layout | label | write | whole, ms |\n|---|---|---|---|---|---|---|"
    );
    for size in SIZES {
        let (city, runs) = (City::new(size, 1), if size < 1000 { 7 } else { 3 });
        let sketch = city.svg();
        let fresh = median_run(runs, || solve(&mut Solver::new(), &sketch));
        print_row("from the sketch", &fresh);
        // As in `watch`, the solver has met the fonts and the names before.
        let (mut watching, edited) = (Solver::new(), with_handle(&city, &fresh.1));
        solve(&mut watching, &String::from_utf8_lossy(&fresh.1.svg));
        print_row("a handle, watching", &median_run(runs, || solve(&mut watching, &edited)));
        if size < 1000 {
            let wait = wait_for_answer(&fresh.1, &edited).expect("the daemon runs");
            println!(
                "| {} | from its save to the answer | | | | | {wait:.0} |",
                city.stations.len()
            );
        }
    }
    let city = City::new(300, 1);
    let shapes = scenery::scenery(&mut Rng::with_seed(1), &city);
    let (mut watching, sketch) =
        (Solver::new(), with_layer(&city.svg(), "Geography", &scenery::markup(&shapes)));
    let fresh = median_run(7, || solve(&mut Solver::new(), &sketch));
    print_row("a river, a coast, a lake and two zones", &fresh);
    let edited = with_handle(&city, &fresh.1);
    print_row("a handle among them, watching", &median_run(7, || solve(&mut watching, &edited)));
    for count in [1000, 4000] {
        let parks = scenery::markup(&[shapes.clone(), scenery::parks(&city, count)].concat());
        let sketch = with_layer(&city.svg(), "Geography", &parks);
        let fresh = median_run(3, || solve(&mut Solver::new(), &sketch));
        print_row(&format!("those five and {count} parks"), &fresh);
        let (edited, solved) =
            (with_handle(&city, &fresh.1), String::from_utf8_lossy(&fresh.1.svg));
        print_row(
            "a handle among them, watching",
            &median_run(3, || solve(&mut watching, &edited)),
        );
        print_row("unchanged, watching", &median_run(3, || solve(&mut watching, &solved)));
    }
    let time = |job: String, layer: &str, body: String| {
        let sketch = with_layer(&city.svg(), layer, &body);
        print_row(&job, &median_run(1, || solve(&mut Solver::new(), &sketch)));
    };
    for count in [50, 150, 500] {
        let stations: Vec<usize> = (0..count).map(|card| 7 * card % city.stations.len()).collect();
        time(
            format!("{count} callouts"),
            "Callouts",
            city.cards(&stations, 0.015 * city.page.width(), 0.01 * city.page.width()),
        );
    }
    let stations: Vec<usize> = (0..20).map(|card| 15 * card).collect();
    time(
        "20 along the border".to_owned(),
        "Callouts [place=border]",
        city.cards(&stations, 0.06 * city.page.width(), 0.04 * city.page.width()),
    );
    for strokes in [5000, 50_000] {
        time(
            format!("{strokes} strokes kept out"),
            "Keep out",
            scribble(city.page.scale_from_origin(0.2), strokes),
        );
    }
}
