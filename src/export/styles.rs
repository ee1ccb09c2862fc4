//! An export has no style rules, which would tell of what was left out. Each element gets what they come to.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Diagnostic, quoted};
use crate::read::Warnings;
use crate::svg::stylesheet::{self, Declaration, Rule};
use crate::svg::{Document, Element, is_followed};

/// The properties that take effect on an element, whether a rule, an attribute or its `style` sets them.
pub(super) fn of(element: Element<'_>) -> BTreeMap<&str, &str> {
    let mut properties: BTreeMap<&str, &str> = element.declarations().collect();
    // What the cascade passed over, or took only a part of, may still mean something to a browser.
    let is_read = |&(name, value): &(&str, &str)| {
        name == "font"
            || value.contains("var(")
            || element.declarations().any(|read| read == (name, value))
    };
    let inline = stylesheet::declarations(element.attribute("style").unwrap_or(""));
    properties.extend(inline.iter().map(|own| (own.name, own.value)).filter(|own| !is_read(own)));
    // The others are variables, which have been put in, and editors' own.
    let is_standard = |name: &str| {
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphabetic() || c == '-')
    };
    properties.retain(|name, value| {
        (is_standard(name) || *name == "-inkscape-stroke") && !value.contains("/*")
    });
    properties
}

/// What is in each `url()`, without its quotes.
pub(super) fn urls(value: &str) -> impl Iterator<Item = &str> {
    let insides = value.split("url(").skip(1).filter_map(|rest| rest.split(')').next());
    insides.map(|url| url.trim().trim_matches(['"', '\'']))
}

/// Whether an address can mean something on a web site, and tells nothing of the designer's disk.
pub(super) fn is_public(address: &str) -> bool {
    match address.split_once(':').filter(|(scheme, _)| !scheme.contains(['/', '?', '#'])) {
        Some((scheme, _)) => ["http", "https", "mailto", "tel"].contains(&&*scheme.to_lowercase()),
        None => {
            !address.starts_with(['/', '~']) && !address.contains(r"\") && !address.contains("..")
        }
    }
}

fn sheets(document: &Document) -> Vec<String> {
    let sheets = document.root().descendants().filter(|element| element.tag() == "style");
    sheets.map(|sheet| sheet.content()).collect()
}

/// Warns of the rules that only a browser follows. What they style, or hide, is exported without that.
pub(super) fn warn_of_unread(document: &Document, warnings: &mut Warnings) {
    let sheets = sheets(document);
    let is_read = |rule: &Rule| match rule.at.as_deref() {
        Some(name) => name == "font-face" || rule.declarations.is_none(),
        None => rule.prelude.iter().all(|selector| is_followed(selector)),
    };
    for rule in sheets.iter().flat_map(|css| stylesheet::rules(css)).filter(|rule| !is_read(rule)) {
        let head =
            rule.at.map_or_else(String::new, |name| format!("@{name} ")) + &rule.prelude.join(", ");
        let message =
            format!("the style rule {} cannot be followed, and is left out", quoted(head.trim()));
        warnings.push(Diagnostic::new(
            "not-exported",
            message,
            "Set its styles on the objects, or on a class.",
        ));
    }
}

/// The rules that bring web fonts, for those of the `families` that are used.
pub(super) fn font_rules(document: &Document, families: &BTreeSet<String>) -> String {
    let is_used =
        |own: &Declaration| own.name == "font-family" && families.contains(&family(own.value));
    let wanted = |rule: Rule| match (rule.at.as_deref()?, &rule.declarations) {
        ("font-face", Some(fields)) if fields.iter().any(is_used) => {
            let body: String =
                fields.iter().map(|own| format!("{}:{};", own.name, own.value)).collect();
            let is_shareable = urls(&body).all(|url| url.starts_with("data:") || is_public(url));
            is_shareable.then(|| format!("@font-face{{{body}}}"))
        }
        ("import", None) => {
            let source = rule.prelude.join(",");
            let url = urls(&source).next().unwrap_or(&source).trim_start_matches(['"', '\'']);
            url.starts_with("https://").then(|| format!("@import {source};"))
        }
        _ => None,
    };
    let sheets = sheets(document);
    let rules = sheets.iter().flat_map(|css| stylesheet::rules(css));
    // A comment inside a value could tell of anything.
    rules.filter_map(wanted).filter(|rule| !rule.contains("/*")).collect()
}

/// A family's name in the form in which such names are compared.
pub(super) fn family(name: &str) -> String {
    name.trim().trim_matches(['"', '\'']).to_lowercase()
}
