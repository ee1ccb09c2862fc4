//! Rivers, coasts, areas and their texts, and the walks between stations.

use kurbo::{BezPath, ParamCurveNearest, PathEl, Point, Shape, Vec2};

use crate::canvas::{Canvas, dot};

const WATER: &str = "#99ccff";

/// Two lines that cross at Cross, with stations 150 apart.
pub fn city() -> Canvas {
    let across = ["Ash", "Birch", "Cedar", "Cross", "Elm", "Fir", "Gum"].into_iter().zip(1..);
    let down = [("North", 100.0), ("Upper", 250.0), ("Lower", 550.0), ("South", 700.0)];
    let dots = across
        .map(|(name, place)| dot(name, (150.0 * f64::from(place), 400.0)))
        .chain(down.map(|(name, y)| dot(name, (600.0, y))));
    let lines = "<path id='Red' stroke='red' d='M150,400H1050'/><path id='Blue' stroke='blue' d='M600,100V700'/>";
    Canvas::sketch(lines, &dots.collect::<String>()).with_settings("layout=octilinear")
}

fn river(id: &str, data: &str) -> String {
    format!("<path id='{id}' d='{data}' fill='none' stroke='{WATER}' stroke-width='12'/>")
}

pub fn area(id: &str, data: &str) -> String {
    format!("<path id='{id}' d='{data}' fill='{WATER}' fill-rule='evenodd'/>")
}

impl Canvas {
    pub fn with_geography(self, shapes: &[String]) -> Self {
        self.with_layer("Geography", &shapes.concat())
    }

    fn shape(&self, id: &str) -> BezPath {
        self.path(&format!("metroink-{id}-shape"))
    }

    fn corners(&self, id: &str) -> Vec<Point> {
        let shape = self.report().geography.iter().find(|shape| shape.id == id).unwrap();
        shape.points.iter().map(|&[x, y]| Point::new(x, y)).collect()
    }

    fn inside(&self, id: &str) -> Vec<&str> {
        let shape = self.shape(id);
        self.names().into_iter().filter(|name| shape.winding(self.at(name)) % 2 != 0).collect()
    }

    /// The stations in an area, whether that is redrawn or stands as it was drawn.
    pub fn held(&self, id: &str) -> Vec<String> {
        let ring: BezPath = (self.corners(id).into_iter().enumerate())
            .map(|(n, at)| if n == 0 { PathEl::MoveTo(at) } else { PathEl::LineTo(at) })
            .chain([PathEl::ClosePath])
            .collect();
        let names = self.names().into_iter().filter(|name| ring.contains(self.at(name)));
        names.map(str::to_owned).collect()
    }

    fn caption(&self, id: &str) -> Point {
        self.read(&format!("metroink-{id}-caption"), |group| {
            let text = group.first_element_child().unwrap();
            let t: svgtypes::Transform = text.attribute("transform").unwrap().parse().unwrap();
            let [x, y] =
                ["x", "y"].map(|name| text.attribute(name).map_or(0.0, |own| own.parse().unwrap()));
            kurbo::Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]) * Point::new(x, y)
        })
    }
}

fn gap(path: &BezPath, at: Point) -> f64 {
    path.segments().map(|step| step.nearest(at, 1e-6).distance_sq.sqrt()).fold(f64::MAX, f64::min)
}

#[test]
fn shapes_are_drawn_under_the_lines_in_their_own_paint_and_their_layer_is_hidden() {
    let zone = "<circle id='zone' cx='300' cy='200' r='110' transform='scale(2)' fill='pink' opacity='0.5' stroke='red' stroke-dasharray='3 1'/>";
    let map = city()
        .with_geography(&[zone.to_owned(), river("river", "M0,300 C400,250 800,350 1200,300")])
        .solved();
    assert_eq!(map.warnings(), Vec::<&str>::new());
    let own = |name| map.attribute("metroink-zone-shape", name).unwrap_or_default();
    assert_eq!(
        ["fill", "opacity", "stroke-dasharray", "data-source", "class"].map(own),
        ["pink", "0.5", "3 1", "zone", "metroink-geography"]
    );
    let order = ["zone-shape", "river-shape", "Red-line"]
        .map(|id| map.svg.find(&format!("metroink-{id}")).unwrap());
    assert!(order.is_sorted() && map.layer("Geography").unwrap().contains("display:none"));
    let river = map.corners("river");
    assert!(river[0].x < 0.0 && river[river.len() - 1].x > 1200.0, "{river:?}");
    assert!(map.shape("river").iter().all(|step| !matches!(step, PathEl::ClosePath)));
}

#[test]
fn a_coast_still_leaves_the_page_and_a_hole_keeps_its_station_dry() {
    let sea =
        area("sea", "M820,-50 L800,300 830,850 1300,850 1300,-50Z M1000,350 h100 v100 h-100Z");
    let land = "<rect id='land' width='1200' height='800' fill='#eed'/>".to_owned();
    let map = city().with_geography(&[land, sea]).solved();
    assert_eq!(
        (map.inside("sea"), map.inside("land").len(), map.warnings()),
        (vec!["Fir"], 11, vec![])
    );
    assert!(
        [(1199.0, 1.0), (1199.0, 799.0)]
            .into_iter()
            .all(|corner| map.shape("sea").contains(corner.into()))
    );
    assert_eq!(map.report().geography[1].others.len(), 1);
}

#[test]
fn a_pond_keeps_its_size_among_curves() {
    for side in [25, 40, 70] {
        let pond = area("pond", &format!("M250,600 h{side} v{side} h-{side}Z"));
        let straight = city().with_geography(&[pond]);
        let curved = straight.clone().with("octilinear", "curvilinear");
        let [straight, curved] = [straight, curved].map(|sketch| {
            let map = sketch.solved();
            map.shape("pond").area().abs() / map.em().powi(2)
        });
        assert!((0.6..1.6).contains(&(curved / straight)), "{side}: {curved} for {straight}");
    }
}

#[test]
fn adjoining_zones_share_their_border_and_nested_ones_stay_nested() {
    let zones = [
        area("all", "M220,170 H980 V630 H220Z"),
        area("west", "M380,320 H520 L530,400 520,480 H380Z"),
        area("east", "M520.4,320 H680 V480 H520.3 L530.2,400Z"),
    ];
    let map = city().with_geography(&zones).solved();
    assert_eq!(
        (map.inside("west"), map.inside("east"), map.warnings()),
        (vec!["Cedar"], vec!["Cross"], vec![])
    );
    let between = |share: u32| map.at("Cedar").lerp(map.at("Cross"), f64::from(share) / 200.0);
    assert!(
        (0..200)
            .map(between)
            .all(|at| map.shape("west").contains(at) != map.shape("east").contains(at))
    );
    assert!(
        ["west", "east"]
            .iter()
            .flat_map(|id| map.corners(id))
            .all(|at| map.shape("all").contains(at))
    );
}

#[test]
fn a_tributary_still_meets_its_river_and_the_river_its_sea() {
    let shapes = [
        area("sea", "M-50,740 L500,750 1250,730 V900 H-50Z"),
        river("main", "M830,-10 L820,300 840,560 830,780"),
        river("brook", "M380,130 L500,180 700,170 823,200"),
        area("lake", "M200,560 h200 v120 h-200Z"),
        area("isle", "M270,600 h60 v40 h-60Z"),
    ];
    let map = city().with_geography(&shapes).solved();
    let mouth = |id: &str| *map.corners(id).last().unwrap();
    let miss = gap(&map.shape("main"), mouth("brook"));
    assert!(miss < 6.1, "the brook ends {miss} from the river's middle");
    assert!(map.shape("sea").contains(mouth("main")));
    assert!(map.corners("isle").into_iter().all(|at| map.shape("lake").contains(at)));
    assert_eq!((map.inside("lake"), map.warnings()), (vec![], vec![]));
}

#[test]
fn thousands_of_nodes_give_a_calm_river_and_a_knot_gives_a_warning() {
    let wobble = |step: u32| {
        format!("{},{:.2} ", 0.25 * f64::from(step), 320.0 + 9.0 * f64::from(step % 97).sin())
    };
    let map = city()
        .with_geography(&[river(
            "river",
            &format!("M{}", (0..=4800).map(wobble).collect::<String>()),
        )])
        .solved();
    assert!(
        map.corners("river").len() <= 6 && map.warnings().is_empty(),
        "{:?}",
        map.corners("river")
    );
    let knot = city().with_geography(&[area("bow", "M220,300 L520,500 520,300 220,500Z")]).solved();
    assert!(knot.warning("shape-missed").message.contains("crosses itself"));
    assert_eq!((knot.count("metroink-note"), knot.inside("bow")), (1, vec!["Birch", "Cedar"]));
}

#[test]
fn texts_are_set_on_the_shapes_that_they_lay_on() {
    let shapes = [
        area("outer", "M220,170 H980 V630 H220Z"),
        area("inner", "M380,320 H820 V480 H380Z"),
        river("river", "M0,660 L1200,670"),
        "<text id='two' x='300' y='250' font-size='20'>2</text><text id='one' x='480' y='360' font-size='20'>1</text>".to_owned(),
        "<text id='name' font-size='12'><textPath href='#river' startOffset='200'>River &lt;Ouse&gt;</textPath></text>".to_owned(),
    ];
    let map = city().with_geography(&shapes).solved();
    let is_in = |text: &str, zone: &str| map.shape(zone).contains(map.caption(text));
    assert!(is_in("one", "inner") && is_in("two", "outer") && !is_in("two", "inner"));
    assert!(gap(&map.shape("river"), map.caption("name")) < 20.0);
    assert_eq!(map.rows("metroink-name-caption").concat().trim(), "River <Ouse>");
}

#[test]
fn a_shape_drawn_over_the_map_stays_until_a_station_would_change_sides() {
    let map = city().solved();
    let (end, next) = (map.at("Gum"), map.at("Fir"));
    let radius = 0.5 * end.distance(next);
    let data = format!("M{},{} h{w} v{w} h-{w}Z", end.x - radius, end.y - radius, w = 2.0 * radius);
    let drawn = map.with_geography(&[area("park", &data)]).solved();
    assert!(drawn.markup("park").contains("on=map") && !drawn.markup("park").contains("display"));
    assert_eq!((drawn.count("metroink-geography"), drawn.report().decisions.len()), (0, 1));

    let handle = |name: &str, by: Vec2| dot(name, drawn.at(name) + by);
    let elsewhere =
        drawn.clone().with_layer("Handles", &handle("North", Vec2::new(-80.0, 0.0))).solved();
    assert_eq!(elsewhere.markup("park"), drawn.markup("park"));
    let left = drawn
        .clone()
        .with_layer("Handles", &handle("Gum", Vec2::new(-20.0, 2.5 * radius)))
        .solved();
    assert!(
        left.markup("park").contains("display:none") && left.attribute("park", "d") == Some(data)
    );
    assert_eq!(left.inside("park"), ["Gum"]);
    assert_eq!(left.with_settings("rotate=90").solved().inside("park"), ["Gum"]);
}

#[test]
fn new_paint_on_a_drawn_shape_goes_to_its_source_and_moves_nothing() {
    let map = city().with_geography(&[area("zone", "M380,320 H820 V480 H380Z")]).solved();
    let painted = map.clone().setting("metroink-zone-shape", "fill", "#00ff00").solved();
    assert!(painted.markup("zone").contains("#00ff00") && painted.layer("Rescued").is_none());
    assert_eq!(painted.corners("zone"), map.corners("zone"));
}

#[test]
fn linked_stations_stand_close_may_share_a_name_and_are_explained_in_the_legend() {
    let link = "<path inkscape:label='Short walk' d='M600,250 L750,400' stroke='green' stroke-dasharray='2 2'/>";
    let sketch = city()
        .with("'Upper'", "'Upper [name=off]'")
        .with_layer("Legend", "<rect x='20' y='620' width='250' height='160'/>");
    let map = sketch.clone().with_layer("Links", link).solved();
    assert!(map.at("Upper").distance(map.at("Elm")) < 4.0 * map.em());
    assert_eq!((map.links(), map.warnings()), (sketch.checked().links(), vec![]));
    assert_eq!(
        (map.report().links.len(), map.count("metroink-link"), map.count("metroink-name")),
        (1, 1, 10)
    );
    assert!(map.markup("metroink-key-legend").contains("Short walk"));
    let loose = sketch.with_layer("Links", &link.replace("750,400", "700,330")).solved();
    assert_eq!((loose.warnings(), loose.count("metroink-link")), (vec!["loose-link"], 0));
}

#[test]
fn a_link_drawn_over_the_map_is_given_its_stations() {
    let map = city().solved();
    let (from, to) = (map.at("Lower"), map.at("Cedar"));
    let link =
        format!("<path id='walk' d='M{},{} L{},{}' stroke='black'/>", from.x, from.y, to.x, to.y);
    let linked = map.with_layer("Links", &link).solved();
    assert!(
        linked.markup("walk").contains("from=Lower to=Cedar") && linked.count("metroink-link") == 1
    );
    assert!(linked.at("Lower").distance(linked.at("Cedar")) < 4.5 * linked.em());
    assert_eq!(linked.clone().solved_from_scratch().report().links, linked.report().links);
}

#[test]
fn an_area_is_drawn_with_round_corners_and_reported_with_each_sharp_one_once() {
    let map = city().with_geography(&[area("zone", "M380,320 H820 V480 H380Z")]).solved();
    let (corners, drawn) = (map.corners("zone"), map.shape("zone"));
    assert!(corners.len() >= 4 && corners[0] != corners[corners.len() - 1], "{corners:?}");
    assert!(corners.iter().all(|&at| (0.01..3.0).contains(&(gap(&drawn, at) / map.em()))));
}

#[test]
fn edges_keep_off_symbols_and_names_keep_off_a_river() {
    let shapes = [area("zone", "M443,390 H757 V410 H443Z"), river("river", "M0,412 H1200")];
    for (shape, id, half_width) in [(&shapes[0], "zone", 0.0), (&shapes[1], "river", 6.0)] {
        let map = city().with_geography(std::slice::from_ref(shape)).solved();
        let clearance = |at: Point| (gap(&map.shape(id), at) - half_width) / map.em();
        for station in &map.report().stations {
            let name = format!("metroink-{}-name", station.id);
            let anchor =
                Point::new(map.number(&name, "x"), map.number(&name, "y") - 0.35 * map.em());
            assert!(clearance(map.at(&station.name)) > 0.45, "{id} touches {}", station.name);
            assert!(clearance(anchor) > 0.3, "{id} is under the name {}", station.name);
        }
    }
}

#[test]
fn a_transfer_is_a_link_in_the_style_of_its_stroke_and_may_cross_a_track() {
    let lines = "<path stroke='red' d='M200,300H600'/><path stroke='blue' d='M200,400H1000'/><path d='M600,500H1000'/>";
    let stops = [
        ("A", 200, 300),
        ("B", 600, 300),
        ("C", 200, 400),
        ("D", 1000, 400),
        ("E", 600, 500),
        ("F", 1000, 500),
    ]
    .map(|(id, x, y)| format!("<circle id='{id}' cx='{x}' cy='{y}' r='5'/>"));
    let walk = "<path d='M600,300V500' stroke='green' stroke-dasharray='2 2'/>";
    let map = Canvas::sketch(lines, &stops.concat()).with_layer("Transfers", walk).solved();
    let own = |name| map.attribute("metroink-BE-link", name);
    assert_eq!(
        ["data-from", "data-to", "stroke"].map(|name| own(name).unwrap()),
        ["B", "E", "#008000"]
    );
    assert!(own("stroke-dasharray").is_some());
    let link = &map.report().links[0];
    assert_eq!((&*link.from, &*link.to, map.links().len()), ("B", "E", 3));
    let bank = |name: &str| (map.at("D") - map.at("C")).cross(map.at(name) - map.at("C"));
    assert!(bank("B") < 0.0 && bank("E") > 0.0);
}

#[test]
fn a_clipped_shape_holds_what_it_is_seen_to_hold() {
    let clips = "<clipPath id='disc'><circle cx='600' cy='400' r='180'/></clipPath>\
        <clipPath id='left' clipPathUnits='objectBoundingBox'><rect width='0.3' height='1'/></clipPath>";
    let band = "<rect id='zone' x='50' y='200' width='1100' height='250' fill='pink'";
    let cases = [
        (format!("{band} clip-path='url(#disc)'/>"), vec!["Cedar", "Cross", "Elm", "Upper"]),
        (format!("{band} clip-path='url(#left)'/>"), vec!["Ash", "Birch"]),
        (
            format!("<g transform='translate(-300)' clip-path='url(#disc)'>{band}/></g>"),
            vec!["Ash", "Birch", "Cedar"],
        ),
    ];
    for (shape, held) in cases {
        assert_eq!(city().with_geography(&[clips.to_owned(), shape]).solved().held("zone"), held);
    }
    let cut = river("river", "M0,300H1200").replace("/>", " clip-path='url(#disc)'/>");
    let map = city().with_geography(&[clips.to_owned(), cut]).solved();
    assert!(map.corners("river").iter().all(|at| (100.0..1100.0).contains(&at.x)));
}

#[test]
fn a_new_shape_in_the_hidden_layer_belongs_to_the_sketch() {
    let pond = area("pond", "M100,600 h80 v80 h-80Z");
    let map = city().with_geography(std::slice::from_ref(&pond)).solved();
    let zone = area("zone", "M680,330 h300 v140 h-300Z");
    let solved = map.with(&pond, &format!("{pond}{zone}")).solved();
    assert_eq!((solved.inside("zone"), &*solved.label("zone")), (vec!["Elm", "Fir"], ""));
}

/// The city with a zone round Cross that was drawn over the map.
pub fn zoned() -> Canvas {
    let map = city().solved();
    let (at, reach) = (map.at("Cross"), 1.4 * map.at("Cross").distance(map.at("Elm")));
    let zone = format!("<circle id='zone' cx='{}' cy='{}' r='{reach}' fill='pink'/>", at.x, at.y);
    map.with_geography(&[zone]).solved()
}

#[test]
fn a_zone_over_the_map_keeps_its_stations_through_a_route() {
    let map = zoned();
    for others in ["hide", "dim"] {
        let name = format!("Route [others={others}]");
        let markers = dot("Ash", (9.0, 9.0)) + &dot("Cedar", (30.0, 9.0));
        let journey = map.clone().with_layer(&name, &markers).solved();
        let back = journey.clone().with(journey.layer(&name).unwrap(), "").solved();
        assert_eq!(back.held("zone"), map.held("zone"), "{others}");
    }
}

#[test]
fn a_new_stop_stays_on_the_side_of_an_edge_that_it_was_drawn_on() {
    let sketched = |left: u32| {
        city().with_geography(&[area("zone", &format!("M{left},330 H1130 V470 H{left}Z"))]).solved()
    };
    for map in [sketched(765), sketched(885), zoned()] {
        let (from, to) = (map.at("Elm"), map.at("Fir"));
        for share in [0.3, 0.45, 0.55, 0.7] {
            let at = from.lerp(to, share);
            let mut seen = map.corners("zone").into_iter().map(PathEl::LineTo).collect::<Vec<_>>();
            seen[0] = PathEl::MoveTo(map.corners("zone")[0]);
            let seen: BezPath = seen.into_iter().chain([PathEl::ClosePath]).collect();
            let solved = map.clone().drawing(&dot("New", at)).solved();
            assert_eq!(
                solved.held("zone").contains(&"New".to_owned()),
                seen.contains(at),
                "{share}"
            );
        }
    }
}
