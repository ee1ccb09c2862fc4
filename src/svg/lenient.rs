//! Faults that browsers and editors forgive, mended in a copy that keeps every byte's offset.

/// The HTML names of U+00A0 to U+00FF, in order.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy \
    reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 \
    frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml \
    Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave \
    Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml \
    divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

const PUNCTUATION: [(&str, char); 9] = [
    ("ndash", '–'),
    ("mdash", '—'),
    ("lsquo", '‘'),
    ("rsquo", '’'),
    ("ldquo", '“'),
    ("rdquo", '”'),
    ("hellip", '…'),
    ("thinsp", '\u{2009}'),
    ("oelig", 'œ'),
];

/// The text with HTML's entities as numbers and stray bytes round the XML blanked, if it has any.
pub(super) fn mend(text: &str) -> Option<String> {
    let mut patches: Vec<(usize, String)> = Vec::new();

    // The declaration must come first. It has been read by now, so a late one can go.
    let start = text.len() - text.trim_start().len();
    if start > 0 && text[start..].starts_with("<?xml ") {
        patches.extend(text[start..].find("?>").map(|end| (start, " ".repeat(end + 2))));
    }
    let end = text.trim_end_matches(['\0', '\u{1a}']).len();
    if end < text.len() {
        patches.push((end, " ".repeat(text.len() - end)));
    }
    for (at, _) in text.match_indices('&') {
        let rest = &text[at + 1..];
        let length = rest.bytes().take(8).take_while(u8::is_ascii_alphanumeric).count();
        if rest[length..].starts_with(';') {
            patches.extend(as_number(&rest[..length]).map(|reference| (at, reference)));
        }
    }

    (!patches.is_empty()).then(|| {
        let mut mended = text.to_owned();
        for (at, patch) in patches {
            mended.replace_range(at..at + patch.len(), &patch);
        }
        mended
    })
}

/// A numeric reference exactly as long as `&name;`.
fn as_number(name: &str) -> Option<String> {
    if matches!(name, "amp" | "lt" | "gt" | "quot" | "apos" | "") {
        return None;
    }
    let code = (LATIN_1.split(' ').position(|known| known == name).map(|index| 0xa0 + index))
        .or_else(|| {
            PUNCTUATION.iter().find(|(known, _)| *known == name).map(|&(_, c)| c as usize)
        })?;
    let reference = format!("&#{code:0width$};", width = name.len() - 1);
    (reference.len() == name.len() + 2).then_some(reference)
}
