//! How a name and its options are typed: `Central [side=ne skip=Red;Blue]`. What is joined splits again.

/// A name with its options, as [`split_label`] reads it.
pub(crate) fn join_label(name: &str, options: &[(String, String)]) -> String {
    let pair = |(key, value): &(String, String)| {
        let is_bare =
            !value.contains([' ', '=', '[', ']', '"', '“']) && value.trim_matches(is_gap) == value;
        if is_bare {
            format!("{key}={value}")
        } else {
            format!("{key}=\"{}\"", value.replace('"', "\"\""))
        }
    };
    let name = name.replace('\n', "\\n");
    match options.iter().map(pair).collect::<Vec<_>>().join(" ") {
        pairs if pairs.is_empty() => name,
        pairs => format!("{name} [{pairs}]").trim_start().to_owned(),
    }
}

/// Takes the options out of a name. Brackets without `=` are part of the name.
pub(crate) fn split_label(text: &str) -> (String, Vec<(String, String)>) {
    let (mut name, mut options, mut rest) = (String::new(), Vec::new(), text);
    while let Some((before, after)) = rest.split_once('[') {
        name.push_str(before);
        let holds_options =
            after.find(['=', '[', ']']).is_some_and(|at| after[at..].starts_with('='));
        let mut in_quotes = false;
        let closes = |c| {
            in_quotes ^= c == '"';
            c == ']' && !in_quotes
        };
        match holds_options.then(|| after.find(closes).or_else(|| after.find(']'))).flatten() {
            Some(end) => {
                options.extend(pairs(&after[..end]));
                rest = &after[end + 1..];
            }
            None => {
                name.push('[');
                rest = after;
            }
        }
    }
    let name = (name + rest).replace("\\n", "\n");
    let rows = name.lines().map(|row| row.split_ascii_whitespace().collect::<Vec<_>>().join(" "));
    (rows.filter(|row| !row.trim().is_empty()).collect::<Vec<_>>().join("\n"), options)
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';')
}

/// A value runs up to the next key, so `font=Noto Sans size=9` needs no quotes.
fn pairs(text: &str) -> Vec<(String, String)> {
    let (mut pairs, mut rest) = (Vec::new(), text);
    while let Some((key, after)) = rest.split_once('=') {
        let after = after.trim_start();
        let (value, next) = in_quotes(after).unwrap_or_else(|| {
            let next_key = after.find('=').map(|sign| after[..sign].trim_end().rfind(is_gap));
            let (value, next) = after.split_at(next_key.map_or(after.len(), |at| at.unwrap_or(0)));
            (value.trim_matches(is_gap).to_owned(), next)
        });
        pairs.push((key.trim_matches(is_gap).to_lowercase(), value));
        rest = next;
    }
    pairs
}

/// The value between the quotes that a text starts with, and what follows. A quote within is doubled.
fn in_quotes(text: &str) -> Option<(String, &str)> {
    if let Some(inner) = text.strip_prefix('“') {
        return inner.split_once('”').map(|(value, rest)| (value.trim().to_owned(), rest));
    }
    let (mut parts, mut rest) = (Vec::new(), text);
    while let Some((part, after)) = rest.strip_prefix('"').and_then(|inner| inner.split_once('"')) {
        parts.push(part);
        rest = after;
    }
    (!parts.is_empty()).then(|| (parts.join("\"").trim().to_owned(), rest))
}

/// The word for a list with nothing in it.
const NONE: &str = "none";

/// The items of a list such as `Red;Blue`. `\;` is a semicolon within one.
pub(crate) fn split_list(text: &str) -> Vec<String> {
    let escaped = text.replace("\\;", "\0");
    let items = escaped.split(';').map(|item| item.trim().replace('\0', ";"));
    items.filter(|item| !item.is_empty() && !text.eq_ignore_ascii_case(NONE)).collect()
}

/// A list as [`split_list`] reads it.
pub(crate) fn join_list(items: &[String]) -> String {
    // A space keeps a last backslash from escaping what follows.
    let escaped =
        |item: &String| item.replace(';', "\\;") + if item.ends_with('\\') { " " } else { "" };
    match items.iter().map(escaped).collect::<Vec<_>>().join(";") {
        text if text.is_empty() => NONE.to_owned(),
        text if text.eq_ignore_ascii_case(NONE) => text + ";",
        text => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_read_however_they_are_spaced() {
        let (name, options) = split_label("Halt [north] [Scale = 1,5, font=Noto Sans; side=ne]");
        assert_eq!(name, "Halt [north]");
        let options: Vec<_> = options.iter().map(|(k, v)| (k.as_str(), v.as_str())).collect();
        assert_eq!(options, [("scale", "1,5"), ("font", "Noto Sans"), ("side", "ne")]);
    }

    #[test]
    fn what_is_joined_splits_again() {
        for words in
            ["Halt [north]", "The \"Angel\"", "12\"", "“A” b", "a]=[b", "a; b,", "none", "a\\"]
        {
            let items = [words.to_owned(), "Red".to_owned()];
            for items in [&items[..1], &items[..]] {
                let options = vec![
                    ("to".to_owned(), words.to_owned()),
                    ("skip".to_owned(), join_list(items)),
                ];
                let (name, read) = split_label(&join_label("Two\nrows [", &options));
                assert_eq!((&*name, &read[0]), ("Two\nrows [", &options[0]));
                assert_eq!(split_list(&read[1].1), items);
            }
        }
    }
}
