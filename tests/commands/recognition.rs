//! Lines, stations and names are found in a drawing that has no layers.

use crate::sandbox::{FINISHED, adding, changed, check, links, solve, warnings};

const LINKS: [&str; 13] = [
    "Abbey Yr Abaty-High Cross",
    "Abbey Yr Abaty-Old Mill",
    "Beacon-College",
    "College-High Cross",
    "Downs-Turf Heath",
    "Ferry Steps-Foundry",
    "Foundry-High Cross",
    "High Cross-Market",
    "Lime Kiln-Market",
    "Lime Kiln-Salt Pans",
    "Market-Turf Heath",
    "Old Mill-Quay",
    "Salt Pans-The Point",
];

#[test]
fn the_network_is_found_and_the_river_title_codes_and_key_are_not() {
    let report = check(FINISHED);
    assert_eq!(links(&report), LINKS);
    assert_eq!((&*report.layout, report.stations.len(), warnings(&report)), ("keep", 14, vec![]));
    let colours: Vec<&str> = report.lines.iter().map(|line| &*line.colour).collect();
    assert_eq!(colours, ["#d7263d", "#1b6ac9", "#1e9e4a"]);
}

#[test]
fn scale_and_rotation_make_no_difference() {
    let turned = changed(
        FINISHED,
        "<path id=\"river\"",
        "<g transform=\"matrix(0,0.05,-0.05,0,22,0)\"><path id=\"river\"",
    );
    let turned =
        changed(&adding(&turned, "</g>"), "viewBox=\"0 0 640 440\"", "viewBox=\"0 0 22 32\"");
    assert_eq!(links(&check(&turned)), LINKS);
}

#[test]
fn a_casing_is_no_line_of_its_own() {
    let casing = "<path d='M300,90 V390' fill='none' stroke='#333' stroke-width='7'/><g fill=\"none\" stroke-width=\"5\">";
    let report = check(&changed(FINISHED, "<g fill=\"none\" stroke-width=\"5\">", casing));
    assert_eq!((report.lines.len(), links(&report)), (3, LINKS.map(String::from).to_vec()));
}

#[test]
fn black_lines_in_short_pieces_are_lines() {
    let pieces: String = (0..12)
        .map(|i| format!("<path d='M{},50 h20' stroke='#000' stroke-width='3'/>", 20 + 20 * i))
        .collect();
    let stop = |i| {
        format!(
            "<circle cx='{0}' cy='50' r='4' fill='#fff' stroke='#000'/><text x='{0}' y='40' font-size='10' text-anchor='middle'>Stop {i}</text>",
            20 + 80 * i
        )
    };
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 300 100'>{pieces}{}</svg>",
        (0..4).map(stop).collect::<String>()
    );
    assert_eq!(links(&check(&svg)), ["Stop 0-Stop 1", "Stop 1-Stop 2", "Stop 2-Stop 3"]);
}

#[test]
fn layers_correct_what_was_guessed() {
    let dot = "<use id=\"mill\" xlink:href=\"#dot\" x=\"140\" y=\"200\"/>";
    let without = check(&changed(FINISHED, dot, &format!("<g id='Keep_out'>{dot}</g>")));
    assert!(links(&without).contains(&"Abbey Yr Abaty-Quay".to_owned()));

    let apart =
        "<g id='Stations'><circle cx='120' cy='100' r='5'/></g><text x='130' y='104'>Isle</text>";
    assert!(check(&adding(FINISHED, apart)).stations.iter().any(|station| station.name == "Isle"));
}

#[test]
fn outlined_names_are_said_to_be_unreadable() {
    let letters =
        |x: usize| (0..6).map(move |i| format!("<path d='M{},38 l1.5,-4 l1.5,4 z'/>", x + 4 * i));
    let stop = |i: usize| {
        format!(
            "<circle cx='{}' cy='50' r='4' fill='#fff' stroke='#000'/>{}",
            40 + 80 * i,
            letters(30 + 80 * i).collect::<String>()
        )
    };
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 500 100'><path d='M40,50 H440' stroke='red' stroke-width='4'/>{}</svg>",
        (0..6).map(stop).collect::<String>()
    );
    let (solved, report) = solve(&svg);
    assert_eq!((report.tracks.len(), warnings(&report)), (5, vec!["outlined-names"]));
    assert_eq!(solved, svg);
}

#[test]
fn a_drawing_that_is_no_map_is_left_as_it_is() {
    let svg = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 90 90'><circle r='20'/><text y='9'>Hello</text></svg>";
    let (solved, report) = solve(svg);
    assert_eq!((&*solved, warnings(&report)), (svg, vec!["no-network"]));
}

#[test]
fn names_that_stand_like_the_rows_of_one_are_told_apart() {
    let dots: String = [40, 53, 66, 105]
        .map(|y| format!("<circle cx='50' cy='{y}' r='3' fill='#fff' stroke='#000'/>"))
        .concat();
    let rows = [(43, "Süd"), (56, "Nord"), (69, "Alter"), (81, "Markt"), (108, "Ende")];
    let names: String =
        rows.map(|(y, name)| format!("<text x='58' y='{y}' font-size='10'>{name}</text>")).concat();
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 200 150'><path d='M50,40 V105' stroke='red' stroke-width='3'/>{dots}{names}</svg>"
    );
    assert_eq!(links(&check(&svg)), ["Alter Markt-Ende", "Alter Markt-Nord", "Nord-Süd"]);
    // Rows that the designer grouped are one name, even if that leaves a station without one.
    let grouped = svg
        .replace("<text x='58' y='43'", "<g><text x='58' y='43'")
        .replace("Nord</text>", "Nord</text></g>")
        .replace("<text x='58' y='69'", "<g><text x='58' y='69'")
        .replace("Markt</text>", "Markt</text></g>");
    assert!(check(&grouped).stations.iter().any(|station| station.name == "Süd Nord"));
}

#[test]
fn a_short_spur_is_no_tick() {
    let spur = "<path d='M140,200 v-24' stroke='#d7263d' stroke-width='5'/><use xlink:href='#dot' x='140' y='176'/>";
    let drawn =
        adding(FINISHED, &format!("{spur}<text x='130' y='180' text-anchor='end'>Weir</text>"));
    assert!(links(&check(&drawn)).contains(&"Old Mill-Weir".to_owned()));
}

#[test]
fn a_line_does_not_stop_at_a_badge_that_it_grazes() {
    let shuttle = "<path d='M240,110 H282' stroke='#888' stroke-width='5'/><use xlink:href='#dot' x='240' y='110'/>\
        <use xlink:href='#dot' x='282' y='110'/><circle cx='292' cy='106' r='6' fill='#fff' stroke='#000'/>\
        <text x='230' y='114' text-anchor='end'>Lido</text><text x='290' y='127' text-anchor='end'>Lift</text>";
    let found = links(&check(&adding(FINISHED, shuttle)));
    assert!(
        found.contains(&"Beacon-College".to_owned()) && found.contains(&"Lido-Lift".to_owned())
    );
}
