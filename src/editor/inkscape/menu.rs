//! Extensions > Metroink: the commands, and the `.inx` files that tell Inkscape of them.

use crate::svg::Tag;

/// The argument by which the program knows that Inkscape has started it, and for what.
pub(crate) const COMMAND_PARAMETER: &str = "metroink-command";
/// What the dialog sends for an option that is to stay as it is.
pub(crate) const UNCHANGED: &str = "unchanged";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MenuCommand {
    Solve,
    Fresh,
    Pin,
    Unpin,
    Focus,
    Callout,
    Course,
    Straighten,
    SpaceEvenly,
    Align,
    SwapLines,
    Variant,
    Sketch,
    StationOptions,
    LineOptions,
    Options,
    /// Takes the answer that `watch` has just written. It is not in the menu.
    Reload,
}

/// A dialog's field: the option, its label, and its values unless it is typed.
type Field = (&'static str, &'static str, &'static [&'static str]);

const STATION_FIELDS: &[Field] = &[
    ("skip", "Lines that pass without stopping (A;B, or none)", &[]),
    ("icons", "Icons (lift;rail, or none)", &[]),
    ("code", "Code (G09, or none)", &[]),
    ("sort", "In the index under", &[]),
    ("symbol", "Symbol", &["dot", "tick", "own"]),
    ("name", "Name", &["auto", "off"]),
    ("side", "Side of the name", &["auto", "n", "ne", "e", "se", "s", "sw", "w", "nw"]),
    ("dx", "Middle of the name, to the right (or auto)", &[]),
    ("dy", "Middle of the name, down (or auto)", &[]),
    ("angle", "Angle of the name (degrees, or auto)", &[]),
    ("rows", "Rows of the name", &["auto", "1", "2", "3"]),
    ("justify", "Its rows are set", &["auto", "left", "centre", "right"]),
    ("weight", "Weight of the name", &["normal", "bold"]),
    ("emphasis", "Size of the name (1 is usual)", &[]),
];
const LINE_FIELDS: &[Field] = &[
    ("oneway", "One way, as it was drawn", &["true", "reverse", "false"]),
    ("thickness", "Thickness (1 is usual)", &[]),
    ("casing", "Casing (a colour, or none)", &[]),
    ("hollow", "Hollow", &["true", "false"]),
    ("stack", "Height among the lines (0 is usual)", &[]),
    ("note", "Note in the legend", &[]),
    ("badges", "Badges", &["auto", "off"]),
];
const MAP_FIELDS: &[Field] = &[
    ("layout", "Style", &["octilinear", "orthogonal", "curvilinear", "stretch", "keep"]),
    ("symbol", "Station symbol", &["dot", "tick", "own"]),
    ("tilt", "Tilted names", &["auto", "off"]),
    ("wrap", "Wrapped names", &["auto", "off"]),
    ("overflow", "When it does not fit", &["shrink", "drop"]),
    ("place", "Callouts", &["near", "border"]),
    ("font", "Font", &[]),
    ("size", "Type size (auto, or 9pt)", &[]),
    ("width", "Line width", &[]),
    ("corners", "Corner radius", &[]),
    ("rotate", "Turn the map (degrees)", &[]),
    ("aspect", "Change of shape under stretch", &[]),
    ("bends", "Weight of few bends", &[]),
    ("geography", "Weight of true bearings", &[]),
    ("compact", "Weight of a small area", &[]),
    ("leaders", "Weight of short leaders", &[]),
];

impl MenuCommand {
    pub(crate) const ALL: [Self; 17] = [
        Self::Solve,
        Self::Fresh,
        Self::Pin,
        Self::Unpin,
        Self::Focus,
        Self::Callout,
        Self::Course,
        Self::Straighten,
        Self::SpaceEvenly,
        Self::Align,
        Self::SwapLines,
        Self::Variant,
        Self::Sketch,
        Self::StationOptions,
        Self::LineOptions,
        Self::Options,
        Self::Reload,
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|command| command.word() == word)
    }

    pub(crate) fn word(self) -> &'static str {
        self.texts().0
    }

    pub(super) fn id(self) -> String {
        format!("org.metroink.{}", self.word())
    }

    /// Its word, its title in the menu, and its tip.
    fn texts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Solve => ("solve", "Solve", "Draw the map from the sketch"),
            Self::Fresh => {
                ("fresh", "Solve Afresh", "Forget the last layout and draw the map anew")
            }
            Self::Pin => ("pin", "Pin Stations", "Hold the selected stations where they are"),
            Self::Unpin => ("unpin", "Unpin Stations", "Let the selected stations move again"),
            Self::Focus => ("focus", "Make Focus Region", "Magnify the selected shape or stations"),
            Self::Callout => ("callout", "Make Callout", "Tie the selected picture to its station"),
            Self::Course => ("course", "Make Course", "Have a line follow the selected stroke"),
            Self::Straighten => {
                ("straighten", "Straighten", "Put the selected stations on one straight leg")
            }
            Self::SpaceEvenly => ("even", "Space Evenly", "Space the selected stations evenly"),
            Self::Align => {
                ("align", "Align", "Put the selected stations at one height, or on one upright")
            }
            Self::SwapLines => {
                ("swap", "Swap Lines", "Swap the lines between the selected stations")
            }
            Self::Variant => ("variant", "Next Variant", "Draw another map of the same sketch"),
            Self::Sketch => ("sketch", "Show or Hide Sketch", "Switch the sketch layers on or off"),
            Self::StationOptions => {
                ("stations", "Station Options", "Set the options of the selected stations")
            }
            Self::LineOptions => ("lines", "Line Options", "Set the options of the selected lines"),
            Self::Options => ("options", "Map Options", "Set the options of the whole map"),
            Self::Reload => ("reload", "Reload Solved Map", "Take the answer of metroink watch"),
        }
    }

    /// Its `.inx` file. `location` is Inkscape's word for how `program` is to be found.
    pub(super) fn description(self, location: &str, program: &str) -> String {
        let ((word, title, tip), id) = (self.texts(), self.id());
        let command = Tag::new("command").with("location", location).text(program).render("");
        let fields = match self {
            Self::Options => dialog(MAP_FIELDS),
            Self::StationOptions => dialog(STATION_FIELDS),
            Self::LineOptions => dialog(LINE_FIELDS),
            _ => String::new(),
        };
        let menu = match self {
            Self::Reload => r#"<effects-menu hidden="true"/>"#,
            _ => r#"<effects-menu><submenu name="Metroink"/></effects-menu>"#,
        };
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<inkscape-extension xmlns="http://www.inkscape.org/namespace/inkscape/extension">
  <name>{title}</name>
  <id>{id}</id>
  <param name="{COMMAND_PARAMETER}" type="string" gui-hidden="true">{word}</param>
{fields}  <effect needs-live-preview="false">
    <object-type>all</object-type>
    {menu}
    <menu-tip>{tip}</menu-tip>
  </effect>
  <script>{command}</script>
</inkscape-extension>
"#
        )
    }
}

fn dialog(fields: &[Field]) -> String {
    let field = |&(key, label, values): &Field| {
        let start = format!(r#"  <param name="{key}" gui-text="{label}:""#);
        if values.is_empty() {
            return format!("{start} type=\"string\"></param>\n");
        }
        let choice = |value: &&str| format!(r#"<option value="{value}">{value}</option>"#);
        let choices: String = [UNCHANGED].iter().chain(values).map(choice).collect();
        format!("{start} type=\"optiongroup\" appearance=\"combo\">{choices}</param>\n")
    };
    let advice = "  <label>An empty field leaves that option as it is.</label>\n";
    fields.iter().map(field).chain([advice.to_owned()]).collect()
}
