//! A JSON Schema for specs, made from the registry.

use super::test_bed::TestBed;
use super::{MAX_REPLICATIONS, MAX_SEED};
use crate::base::Value;
use crate::base::parameters::{MAX_COUNT, Parameter};
use crate::registry::Registry;
use serde_json::{Map, Value as Json, json};

/// One value, or a list to sweep.
fn one_or_many(one: Json, description: &str) -> Json {
    json!({ "description": description, "anyOf": [one, { "type": "array", "items": one }] })
}

fn parameter(declared: &Parameter) -> Json {
    let words = json!({ "enum": declared.choices });
    let one = match (declared.types, declared.choices.is_empty()) {
        ([], _) => json!({}),
        (["string"], false) => words,
        (_, false) => json!({ "anyOf": [{ "type": "number" }, words] }),
        (types, true) => json!({ "type": types[0] }),
    };
    let mut schema =
        one_or_many(one, &format!("{}. It takes {}.", declared.help, declared.expects));
    match &declared.default {
        Some(Value::Number(number)) => schema["default"] = json!(number),
        Some(Value::Flag(flag)) => schema["default"] = json!(flag),
        Some(Value::Text(text)) => schema["default"] = json!(text),
        _ => {}
    }
    schema
}

fn goal_keys() -> Map<String, Json> {
    let fraction = json!({ "type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1 });
    let bound = |key: &str, number: &Json| json!({ "type": "object", "properties": { key: number }, "required": [key], "additionalProperties": false });
    let positive = json!({ "type": "number", "exclusiveMinimum": 0 });
    let precision = json!({ "anyOf": [{ "const": "none" }, bound("relative", &fraction), bound("absolute", &positive)] });
    Map::from_iter([
        (
            "mean".into(),
            json!({ "type": "boolean", "description": "Whether to estimate the mean" }),
        ),
        (
            "quantiles".into(),
            one_or_many(fraction.clone(), "The orders of the quantiles to estimate"),
        ),
        (
            "tail_means".into(),
            one_or_many(
                fraction.clone(),
                "The orders of the quantiles beyond which the mean is wanted",
            ),
        ),
        (
            "exceeds".into(),
            one_or_many(
                json!({ "type": "number" }),
                "Thresholds whose chance of being passed is wanted",
            ),
        ),
        (
            "density".into(),
            one_or_many(json!({ "type": "number" }), "Points at which the density is wanted"),
        ),
        ("density_estimator".into(), json!({ "enum": ["kernel", "look_ahead"] })),
        ("bandwidth".into(), positive),
        (
            "precision".into(),
            one_or_many(precision, "The half-length at which a sequential procedure stops"),
        ),
        ("confidence".into(), one_or_many(fraction, "The nominal coverage; 0.95 by default")),
    ])
}

/// The schema of one `[[process]]` or `[[procedure]]` table.
fn entry(kinds: Vec<(&str, &str, Vec<Parameter>)>, own_keys: &Map<String, Json>) -> Json {
    let names: Vec<_> = kinds.iter().map(|(name, ..)| *name).collect();
    let cases = kinds.iter().map(|(name, summary, declared)| {
        let mut properties = own_keys.clone();
        properties.insert("kind".into(), json!({ "description": summary }));
        properties.insert("label".into(), json!({ "type": "string", "description": "Its name in tables" }));
        properties.extend(declared.iter().map(|declared| (declared.name.into(), parameter(declared))));
        // A batch size can stand in for the number of samples.
        let has_stand_in = |name| name == "samples" && declared.iter().any(|own| own.name == "batch_size");
        let is_required = |own: &&Parameter| own.default.is_none() && !has_stand_in(own.name);
        let required: Vec<_> = declared.iter().filter(is_required).map(|declared| declared.name).collect();
        json!({
            "if": { "properties": { "kind": { "const": name } }, "required": ["kind"] },
            "then": { "properties": properties, "required": required, "additionalProperties": *name == crate::command::NAME },
        })
    });
    json!({ "type": "object", "required": ["kind"], "properties": { "kind": { "enum": names } }, "allOf": cases.collect::<Vec<_>>() })
}

pub(crate) fn schema(registry: &Registry) -> Json {
    let whole = |least: u64, most: u64, description: &str| json!({ "type": "integer", "minimum": least, "maximum": most, "description": description });
    let mut procedure_keys = goal_keys();
    procedure_keys.insert(
        "processes".into(),
        one_or_many(json!({ "type": "string" }), "The labels of the processes to run on"),
    );
    let bed_names = TestBed::new().and_then(|bed| bed.names()).unwrap_or_default();
    let mut properties = goal_keys();
    properties.extend([
        ("title".into(), json!({ "type": "string", "description": "The heading of the report" })),
        ("replications".into(), whole(1, MAX_REPLICATIONS as u64, "Independent runs of each cell; 1,000 by default")),
        ("seed".into(), whole(0, MAX_SEED, "Decides every path; 1 by default")),
        ("max_samples".into(), whole(1, MAX_COUNT as u64, "A replication that needs more values fails")),
        ("truth_samples".into(), whole(1000, MAX_COUNT as u64, "The length of a separate run from which unknown true values are estimated")),
        ("published".into(), json!({ "type": "string", "description": "A table to compare with, relative to the spec" })),
        ("test_bed".into(), one_or_many(json!({ "enum": bed_names }), "Standard processes, by grade or by name")),
        ("process".into(), one_or_many(json!({ "$ref": "#/definitions/process" }), "What is simulated")),
        ("procedure".into(), one_or_many(json!({ "$ref": "#/definitions/procedure" }), "What gives the intervals")),
    ]);
    let processes =
        registry.processes.iter().map(|kind| (kind.name, kind.summary, kind.declared()));
    let procedures =
        registry.procedures.iter().map(|kind| (kind.name, kind.summary, kind.declared()));
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A harness study",
        "type": "object",
        "properties": properties,
        "required": ["procedure"],
        "anyOf": [{ "required": ["process"] }, { "required": ["test_bed"] }],
        "additionalProperties": false,
        "definitions": { "process": entry(processes.collect(), &Map::new()), "procedure": entry(procedures.collect(), &procedure_keys) },
    })
}
