//! What real feeds and real GeoJSON hold, and the sketch that each should give.

use metroink::import::{self, Filter, Imported};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, check, links, solve, warnings};

/// A stop's id, name, and metres east and north.
type Stop<'s> = (&'s str, &'s str, f64, f64);
const ROW: [Stop; 5] = [
    ("a", "Ash", 0.0, 0.0),
    ("b", "Box", 800.0, 60.0),
    ("c", "Cox", 1600.0, 0.0),
    ("d", "Dew", 2400.0, 60.0),
    ("e", "Elm", 3200.0, 0.0),
];
const CHAIN: [&str; 4] = ["Ash-Box", "Box-Cox", "Cox-Dew", "Dew-Elm"];

fn degrees(east: f64, north: f64) -> [f64; 2] {
    [8.0 + east / 71_500.0, 50.0 + north / 111_200.0]
}

/// A feed of trams. Each trip is its route and its stops; `!` after a stop lets nobody on or off.
fn feed(stops: &[Stop], trips: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let table = |name: &str, header: &str, rows: Vec<String>| {
        sandbox.write(&format!("feed/{name}.txt"), format!("{header}\n{}\n", rows.join("\n")))
    };
    let stop = |&(id, name, east, north): &Stop| {
        let [longitude, latitude] = degrees(east, north);
        format!("{id},{name},{latitude},{longitude},{}", u8::from(name == "Box"))
    };
    table(
        "stops",
        "stop_id,stop_name,stop_lat,stop_lon,wheelchair_boarding",
        stops.iter().map(stop).collect(),
    );
    let route = |trip: &&str| trip.split(' ').next().unwrap().to_owned();
    table("routes", "route_id,route_type", trips.iter().map(|trip| route(trip) + ",0").collect());
    table(
        "trips",
        "route_id,trip_id,service_id",
        trips.iter().enumerate().map(|(n, trip)| format!("{},t{n},s{n}", route(trip))).collect(),
    );
    let calls = trips.iter().enumerate().flat_map(|(n, trip)| {
        trip.split(' ').enumerate().skip(1).map(move |(place, stop)| {
            let closed = u8::from(stop.ends_with('!'));
            format!("t{n},{},{place},{closed},{closed}", stop.trim_end_matches('!'))
        })
    });
    table("stop_times", "trip_id,stop_id,stop_sequence,pickup_type,drop_off_type", calls.collect());
    sandbox
}

fn imported(sandbox: &Sandbox, change: fn(&mut Filter)) -> Imported {
    let mut filter = Filter::default();
    change(&mut filter);
    import::gtfs_folder(&sandbox.path("feed"), &filter, &|_, _| {}).unwrap()
}

fn plain(sandbox: &Sandbox) -> Imported {
    imported(sandbox, |_| {})
}

fn said<'i>(imported: &'i Imported, code: &str) -> &'i str {
    &imported
        .warnings
        .iter()
        .find(|warning| warning.code == code)
        .unwrap_or_else(|| panic!("no {code}"))
        .message
}

#[test]
fn bays_and_opposite_kerbs_are_one_station_and_far_namesakes_are_not() {
    let stops = [
        ("a1", "Ash Bay 1", 0.0, 0.0),
        ("a2", "Ash Bay 2", 20.0, 0.0),
        ("b1", "Box Road", 800.0, 0.0),
        ("b2", "Chapel", 830.0, 15.0),
        ("c1", "Cox", 1600.0, 0.0),
        ("c2", "Cox", 1600.0, 350.0),
        ("c3", "Cox", 1600.0, 700.0),
        ("d", "Dew", 2400.0, 700.0),
    ];
    let map = check(&plain(&feed(&stops, &["A a1 b1 c1", "A c2 b2 a2", "B c3 d"])).svg);
    assert_eq!(links(&map), ["Ash-Box Road / Chapel", "Box Road / Chapel-Cox", "Cox-Dew"]);
    assert_eq!(map.stations.len(), 5);
}

#[test]
fn a_transfer_is_a_walk_unless_its_stops_are_joined_by_distance() {
    let sandbox = feed(
        &[&ROW[..3], &[("x", "Yew", 800.0, 260.0), ("z", "Zoo", 800.0, 1500.0)]].concat(),
        &["A a b c", "B x z"],
    );
    sandbox.write("feed/transfers.txt", "from_stop_id,to_stop_id,transfer_type\nb,x,2\nx,b,2\n");
    let map = solve(&plain(&sandbox).svg).1;
    assert_eq!((map.links.len(), map.stations.len(), warnings(&map)), (1, 5, vec![]));
    assert!(
        links(&check(&imported(&sandbox, |filter| filter.join = Some(250.0)).svg))
            .contains(&"Box / Yew-Zoo".to_owned())
    );
    sandbox.write("feed/transfers.txt", "from_trip_id,to_trip_id,transfer_type\nt0,t1,4\n");
    assert!(check(&plain(&sandbox).svg).links.is_empty());
}

#[test]
fn a_rare_trip_is_named_and_left_out_unless_all_are_asked_for() {
    let sandbox = feed(
        &[&ROW[..], &[("g", "Garage", 1600.0, -900.0)]].concat(),
        &["A a b c d e", "A a b c g"],
    );
    sandbox.write(
        "feed/calendar.txt",
        "service_id,monday,start_date,end_date\ns0,1,20260101,20261231\n",
    );
    sandbox.write("feed/calendar_dates.txt", "service_id,date,exception_type\ns1,20260704,1\n");
    let usual = plain(&sandbox);
    assert_eq!(links(&check(&usual.svg)), CHAIN);
    assert!(["Garage", "t1"].iter().all(|word| said(&usual, "rare-trips").contains(word)));
    assert_eq!(imported(&sandbox, |filter| filter.all_trips = true).stations, 6);
}

#[test]
fn an_express_skips_a_loop_has_arrows_and_a_step_free_stop_an_icon() {
    let stops = [
        &ROW[..],
        &[("f", "Fir", 3900.0, 600.0), ("g", "Gum", 3900.0, -600.0), ("p", "Points", 400.0, 30.0)],
    ]
    .concat();
    let (svg, map) = solve(
        &plain(&feed(&stops, &["Slow a p! b c d e f g e d c b a", "Fast a c e", "Fast e c a"])).svg,
    );
    let passed: Vec<&str> = map
        .stations
        .iter()
        .filter(|station| station.passed_by == ["Fast"])
        .map(|station| &*station.name)
        .collect();
    assert_eq!(
        (passed, map.stations.len(), map.tracks.len(), warnings(&map)),
        (vec!["Box", "Dew"], 7, 7, vec![])
    );
    assert_eq!(
        ["arrow", "icon"].map(|kind| svg.matches(&format!("class=\"metroink-{kind}\"")).count()),
        [3, 1]
    );
}

#[test]
fn a_stop_in_the_wrong_place_or_in_none_is_named_and_the_line_runs_on() {
    let strays = [
        ("x", "Abroad", 3e6, -4e6),
        ("y", "Nowhere", f64::NAN, 0.0),
        ("z", "Slip", 1200.0, 14_000.0),
    ];
    let sketch = plain(&feed(&[&ROW[..], &strays].concat(), &["A x a b z c y d e"]));
    assert_eq!(links(&check(&sketch.svg)), CHAIN);
    let all: String = sketch.warnings.iter().map(|warning| &*warning.message).collect();
    assert!(strays.iter().all(|stray| all.contains(stray.1)), "{all}");
}

#[test]
fn lines_get_readable_names_and_colours_of_their_own() {
    let sandbox = feed(&ROW, &["0x1785cd0 a b c", "r2 d e", "r3 a b"]);
    sandbox.write(
        "feed/routes.txt",
        "route_id,route_type,route_short_name,route_long_name,route_color\n\
        0x1785cd0,0,,,0000FF\nr2,0,S,East shuttle,\nr3,0,S,West shuttle,FFFFFF\n",
    );
    let lines = check(&plain(&sandbox).svg).lines;
    assert_eq!(
        Vec::from_iter(lines.iter().map(|line| &*line.name)),
        ["Ash – Cox", "S: East shuttle", "S: West shuttle"]
    );
    assert_eq!(
        std::collections::BTreeSet::from_iter(lines.iter().map(|line| &line.colour)).len(),
        3
    );
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn geojson(features: Vec<Value>, crs: &str) -> Imported {
    let all = json!({"type": "FeatureCollection", "crs": {"properties": {"name": crs}}, "features": features});
    import::geojson(all.to_string().as_bytes(), &Filter::default()).unwrap()
}

fn town(place: fn(f64, f64) -> [f64; 2], aside: f64) -> Vec<Value> {
    let stops = ROW.map(|(_, name, east, north)| {
        feature("Point", json!(place(east, north + aside)), json!({"name": name}))
    });
    let line =
        feature("LineString", json!(ROW.map(|stop| place(stop.2, stop.3))), json!({"ref": "1"}));
    stops.into_iter().chain([line]).collect()
}

#[test]
fn waterways_and_polygons_become_geography_and_empty_ones_are_passed_over() {
    let river = |from: f64, to: f64| {
        feature(
            "LineString",
            json!([degrees(1200.0, from), degrees(1200.0, to)]),
            json!({"waterway": "river", "name": "Wend"}),
        )
    };
    let ring =
        [(2000.0, 300.0), (2800.0, 300.0), (2800.0, 700.0), (2000.0, 700.0), (2000.0, 300.0)]
            .map(|(east, north)| degrees(east, north));
    let scenery = [
        river(-3000.0, 200.0),
        river(200.0, 3000.0),
        feature("Polygon", json!([ring]), json!({"leisure": "park"})),
        feature("MultiPolygon", json!([]), json!({})),
    ];
    let map = solve(&geojson([&town(degrees, 0.0)[..], &scenery].concat(), "").svg).1;
    assert_eq!(
        (links(&map), map.geography.len(), warnings(&map)),
        (CHAIN.map(String::from).to_vec(), 2, vec![])
    );
}

#[test]
fn a_grid_in_feet_is_measured_in_metres() {
    let feet = |east: f64, north: f64| [985_000.0 + east / 0.3048, 200_000.0 + north / 0.3048];
    assert_eq!(links(&check(&geojson(town(feet, 90.0), "urn:ogc:def:crs:EPSG::2263").svg)), CHAIN);
}

#[test]
fn a_route_stops_only_at_the_nodes_that_list_it_and_stops_without_names_are_told() {
    let stop = |east: f64, north: f64, line: &str| {
        feature(
            "Point",
            json!(degrees(east, north)),
            json!({"@relations": [{"reltags": {"route": "tram", "ref": line}}]}),
        )
    };
    let route = |ends: [(f64, f64); 2], line: &str| {
        feature(
            "LineString",
            json!(ends.map(|(east, north)| degrees(east, north))),
            json!({"route": "tram", "ref": line}),
        )
    };
    let sketch = geojson(
        vec![
            stop(0.0, 0.0, "L"),
            stop(900.0, 0.0, "L"),
            stop(1800.0, 0.0, "L"),
            stop(910.0, -900.0, "X"),
            stop(910.0, 900.0, "X"),
            route([(0.0, 0.0), (1800.0, 0.0)], "L"),
            route([(910.0, -900.0), (910.0, 900.0)], "X"),
        ],
        "",
    );
    assert_eq!(
        (check(&sketch.svg).tracks.len(), said(&sketch, "unnamed-station")),
        (3, "5 of the 5 stations have no name")
    );
}
