//! Drawings to start from, embedded in the program.

/// A drawing to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Template {
    /// What `--template` calls it.
    pub name: &'static str,
    /// What it holds, in a few words.
    pub summary: &'static str,
    /// The file's text.
    pub svg: &'static str,
}

/// An invented city that explains itself on the canvas.
pub const STARTER: Template = Template {
    name: "starter",
    summary: "an invented city that explains itself on the canvas",
    svg: include_str!("../templates/starter.svg"),
};

/// Every template, the default first.
pub const ALL: &[Template] = &[
    STARTER,
    Template {
        name: "blank",
        summary: "an empty page with the layers ready",
        svg: include_str!("../templates/blank.svg"),
    },
    Template {
        name: "tourist",
        summary: "a small town with pictures and text cards on leaders",
        svg: include_str!("../templates/tourist.svg"),
    },
    Template {
        name: "services",
        summary: "a city with an express, a one-way loop, icons, codes and an index",
        svg: include_str!("../templates/services.svg"),
    },
];

/// The template of that name.
pub fn named(name: &str) -> Option<&'static Template> {
    ALL.iter().find(|template| template.name.eq_ignore_ascii_case(name))
}
