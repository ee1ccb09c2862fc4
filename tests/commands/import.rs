//! Feeds, GeoJSON and finished drawings become sketches that read back as the same network.

use std::io::{Cursor, Write};

use metroink::import::{self, Filter, Imported, Mode};
use metroink::{Diagnostic, Solver};

use crate::sandbox::{FINISHED, Sandbox, changed, check, links, solve, warnings};

/// Platforms under a parent, by a transfer and by their name; both directions; an express; a bus.
const FEED: [(&str, &str); 5] = [
    (
        "stops.txt",
        "stop_id,stop_name,stop_lat,stop_lon,parent_station,location_type\n\
        a,Quay,50.00,8.00,,\nb,Mill,50.00,8.02,,1\nb1,Platform 1,50.0001,8.02,b,\nb2,Platform 2,50.0002,8.02,b,\n\
        c,Heath,50.00,8.04,,\nc2,Heath,50.0005,8.04,,\nd,Düne,50.01,8.06,,\n\
        e,Beacon,50.02,8.02,,\nf,Tram,50.0004,8.0201,,\ng,Depot,49.98,8.00,,\n",
    ),
    (
        "routes.txt",
        "route_id,route_short_name,route_type,route_color\nr1,M1,401,D7263D\nr2,T2,0,\nr3,B3,3,\n",
    ),
    ("trips.txt", "route_id,trip_id\nr1,out\nr1,back\nr1,express\nr2,tram\nr3,bus\n"),
    (
        "stop_times.txt",
        "trip_id,stop_id,stop_sequence\nout,a,1\nout,b1,2\nout,c,3\nout,d,10\n\
        back,d,1\nback,c2,2\nback,b2,3\nback,a,4\nexpress,a,1\nexpress,d,2\ntram,e,1\ntram,f,2\nbus,a,1\nbus,g,2\n",
    ),
    ("transfers.txt", "from_stop_id,to_stop_id,transfer_type\nf,b1,2\n"),
];
const LINKS: [&str; 4] =
    ["Beacon-Mill / Tram", "Düne-Heath", "Heath-Mill / Tram", "Mill / Tram-Quay"];

fn zipped(save: impl Fn(&str, &str) -> Vec<u8>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, table) in FEED {
        zip.start_file(format!("feed/{name}"), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&save(name, table)).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn feed(filter: &Filter, save: impl Fn(&str, &str) -> Vec<u8>) -> Result<Imported, Diagnostic> {
    import::gtfs_zip(Cursor::new(zipped(save)), filter, &|_, _| {})
}

fn plain(_: &str, table: &str) -> Vec<u8> {
    table.into()
}

#[test]
fn a_feed_folds_into_lines_between_merged_stations() {
    let imported = feed(&Filter::default(), plain).unwrap();
    let report = solve(&imported.svg).1;
    assert_eq!((links(&report), warnings(&report)), (LINKS.map(String::from).to_vec(), vec![]));
    assert_eq!((&*report.lines[0].name, &*report.lines[0].colour), ("M1", "#d7263d"));
    assert_eq!(imported.warnings[0].message, "routes by bus were left out");
}

#[test]
fn filters_choose_by_mode_route_and_area() {
    let taken = |change: fn(&mut Filter)| {
        let mut filter = Filter::default();
        change(&mut filter);
        feed(&filter, plain).map(|imported| links(&check(&imported.svg)))
    };
    assert_eq!(taken(|f| f.modes = vec![Mode::Bus]).unwrap(), ["Depot-Quay"]);
    assert_eq!(
        taken(|f| f.routes = vec!["m1".into()]).unwrap(),
        ["Düne-Heath", "Heath-Mill", "Mill-Quay"]
    );
    assert_eq!(
        taken(|f| f.area = "7.9,49.9,8.05,50.1".parse().ok()).unwrap(),
        [0, 2, 3].map(|link| LINKS[link])
    );
    assert!(taken(|f| f.routes = vec!["M9".into()]).unwrap_err().hint.contains("M1"));
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let ways: [fn(&str, &str) -> Vec<u8>; 4] = [
        |_, table| format!("\u{feff}{}\r\n", table.replace('\n', "\r\n")).into(),
        |_, table| format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |_, table| table.replace(',', ";").replace('.', ",").into(),
        |_, table| table.replace(',', " , ").into(),
    ];
    for save in ways {
        assert_eq!(links(&check(&feed(&Filter::default(), save).unwrap().svg)), LINKS);
    }
}

#[test]
fn a_legacy_encoding_is_asked_for_and_not_guessed() {
    let legacy = |_: &str, table: &str| encoding_rs::WINDOWS_1252.encode(table).0.into_owned();
    let mut filter = Filter::default();
    assert!(feed(&filter, legacy).unwrap_err().hint.contains("--encoding"));
    filter.encoding = Some("windows-1252".into());
    assert_eq!(links(&check(&feed(&filter, legacy).unwrap().svg)), LINKS);
}

#[test]
fn a_broken_feed_is_refused_with_its_table_and_row() {
    let sandbox = Sandbox::new();
    FEED.iter().for_each(|(name, table)| {
        sandbox.write(&format!("feed/{name}"), table.replace("out,d,10", "out,d,tenth"))
    });
    let run = sandbox.run("import feed -o map.svg");
    assert!(
        run.code == 1 && ["stop_times.txt", "5", "tenth"].iter().all(|word| run.err.contains(word)),
        "{}",
        run.err
    );
    assert!(!sandbox.path("map.svg").exists());
}

#[test]
fn both_kinds_of_geojson_are_read() {
    let kinds = [
        include_str!("../../fixtures/line-graph.geojson"),
        include_str!("../../fixtures/plain.geojson"),
    ];
    for json in kinds {
        let report = check(&import::geojson(json.as_bytes(), &Filter::default()).unwrap().svg);
        assert_eq!(
            (links(&report), &*report.lines[0].colour),
            (vec!["Mill-Quay".to_owned()], "#d7263d")
        );
    }
    let cut_short = import::geojson(&kinds[0].as_bytes()[..200], &Filter::default()).unwrap_err();
    assert!(cut_short.message.contains("line 3"), "{cut_short}");
}

#[test]
fn names_are_escaped_and_never_taken_for_options() {
    let json = changed(include_str!("../../fixtures/plain.geojson"), "Quay", "<b>&\\\" [off=true]");
    let report = check(&import::geojson(json.as_bytes(), &Filter::default()).unwrap().svg);
    assert_eq!(links(&report), ["<b>&\" (off=true)-Mill"]);
}

#[test]
fn a_finished_drawing_can_be_redrawn() {
    let imported =
        import::drawing(FINISHED.as_bytes(), &Solver::with_embedded_fonts(), &Filter::default())
            .unwrap();
    let report = solve(&imported.svg).1;
    assert_eq!((&*report.layout, links(&report)), ("octilinear", links(&check(FINISHED))));
}

#[test]
fn the_command_goes_by_content_and_keeps_what_it_replaces() {
    let sandbox = Sandbox::with("precious");
    sandbox.write("download", zipped(plain));
    assert!(sandbox.ok("import download -o map.svg").contains("5 stations on 2 lines"));
    sandbox.ok("undo map.svg");
    assert_eq!(sandbox.read("map.svg"), "precious");
}

#[test]
fn a_point_without_a_name_does_not_vanish_silently() {
    let point = r#"[{"type":"Feature","properties":{"name":null},"geometry":{"type":"Point","coordinates":[8.004,50.008]}},"#;
    let json = changed(include_str!("../../fixtures/plain.geojson"), "[", point);
    let imported = import::geojson(json.as_bytes(), &Filter::default()).unwrap();
    assert_eq!(imported.warnings[0].message, "points without a name were left out: 1");
}

#[test]
fn an_import_states_its_layout() {
    let report = check(&feed(&Filter::default(), plain).unwrap().svg);
    assert!(report.mode.contains("as the layout option asks"), "{}", report.mode);
}
