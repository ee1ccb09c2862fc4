//! `metroink new`.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::failure::Failure;
use super::terminal;
use crate::templates::{self, Template};
use crate::watch::disk;

#[derive(clap::Args)]
pub(super) struct NewArgs {
    /// The drawing to create; one that exists is never overwritten
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// What it starts with
    #[arg(long, value_name = "NAME", default_value = templates::STARTER.name, value_parser = names())]
    template: Template,
}

fn names() -> impl TypedValueParser<Value = Template> {
    let described =
        templates::ALL.iter().map(|each| PossibleValue::new(each.name).help(each.summary));
    PossibleValuesParser::new(described)
        .try_map(|name| templates::named(&name).copied().ok_or("there is no such template"))
}

pub(super) fn run(args: &NewArgs) -> Result<(), Failure> {
    create(&args.file, &args.template)?;
    terminal::say("  Open it in your editor, and run `metroink watch` on it.");
    Ok(())
}

pub(super) fn create(file: &Path, template: &Template) -> Result<(), Failure> {
    disk::create(file, template.svg.as_bytes())?;
    terminal::tell(file, format!("created: {}", template.summary));
    Ok(())
}
