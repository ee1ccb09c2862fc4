//! The record as format 2 stored it. That knew a line by its name alone, and said less of what each
//! object stood for.

use std::collections::BTreeMap;

use serde_json::{Value, json};

/// The JSON of format 3.
pub(super) fn migrate(mut record: Value) -> Option<Value> {
    let words = |list: &str, key: &str| -> Vec<Option<String>> {
        let all = record.get(list).and_then(Value::as_array).into_iter().flatten();
        all.map(|entry| Some(entry.get(key)?.as_str()?.to_owned())).collect()
    };
    let (stations, shapes) = (words("stations", "key"), words("shapes", "id"));
    let mut liveries: BTreeMap<(u64, bool), usize> = BTreeMap::new();
    for object in record.get_mut("objects")?.as_array_mut()? {
        let kind = object.get("id")?.as_str()?.rsplit('-').next()?.to_owned();
        let extras = object.pointer_mut("/look/extras")?.as_array_mut()?;
        // These attributes told what an object stood for, and are no longer compared.
        let mut taken = |attribute: &str, among: &[Option<String>]| {
            let value = |extra: &Value| Some(extra.as_str()?.strip_prefix(attribute)?.to_owned());
            let found = extras.iter().find_map(value)?;
            extras.retain(|extra| value(extra).is_none());
            among.iter().position(|own| own.as_ref() == Some(&found))
        };
        let source = taken("data-source=", &shapes);
        let ends = taken("data-from=", &stations).zip(taken("data-to=", &stations));
        let part = object.get_mut("part")?;
        let line = part.get("Line").or(part.get("Trim")).and_then(Value::as_u64);
        *part = match (&*kind, line, source, ends) {
            ("casing", Some(line), ..) => json!({ "Trim": [line, "Casing"] }),
            ("core", Some(line), ..) => json!({ "Trim": [line, "Core"] }),
            ("arrow", Some(line), ..) => json!({ "Trim": [line, "Arrow"] }),
            (_, Some(line), ..) => {
                let drawn = liveries.entry((line, kind == "route")).or_default();
                json!({ "Line": [line, std::mem::replace(drawn, *drawn + 1)] })
            }
            ("shape", _, Some(shape), _) => json!({ "Feature": shape }),
            ("caption", _, Some(shape), _) => json!({ "Caption": shape }),
            ("link", _, _, Some((from, to))) => json!({ "Walk": [from, to] }),
            ("shape", ..) => json!("Other"),
            ("legend", ..) => json!("Legend"),
            ("index", ..) => json!("Index"),
            _ => part.take(),
        };
    }
    for line in record.get_mut("lines")?.as_array_mut()? {
        *line = json!({ "key": "", "name": line.take(), "sketched": { "x": 0, "y": 0 } });
    }
    record.as_object_mut()?.insert("icons".into(), json!([]));
    Some(record)
}
