//! JSON Schemas of the bodies.

use serde_json::{Map, Value, json};
use wellgate_witsml::{Content, Schema, Shape};

/// Every schema that a route refers to, by name.
pub(super) fn all(schema: &'static Schema) -> Map<String, Value> {
    let (text, texts) =
        (json!({ "type": "string" }), json!({ "type": "array", "items": { "type": "string" } }));
    let (optional, links) = (
        json!({ "type": ["string", "null"] }),
        json!({ "type": "object", "additionalProperties": text }),
    );
    let by_type: Map<String, Value> = schema
        .kinds()
        .map(|kind| (kind.plural(), json!({ "type": "array", "items": reference(kind.name()) })))
        .collect();
    let own = json!({
        "Problem": {
            "type": "object",
            "required": ["type", "title", "status", "detail", "code", "blame", "advice", "effects", "requestId"],
            "properties": {
                "type": text, "title": text, "status": { "type": "integer" }, "detail": text, "code": text,
                "blame": { "enum": ["client", "store", "gateway"] }, "advice": text,
                "effects": { "enum": ["none", "partial", "unknown"] }, "requestId": text, "lastIndex": text,
                "elements": texts, "objects": texts,
                "store": { "type": "object", "properties": { "code": { "type": "integer" }, "message": text } },
            },
        },
        "Collection": {
            "type": "object",
            "required": ["name", "objects", "links"],
            "properties": {
                "name": text,
                "links": links,
                "objects": { "type": "array", "items": {
                    "type": "object",
                    "required": ["type", "links"],
                    "properties": {
                        "type": text, "uidWell": text, "uidWellbore": text, "uidTrajectory": text, "uid": text,
                        "name": text, "date": text, "links": links, "problem": reference("Problem"),
                    },
                } },
            },
        },
        "Table": {
            "type": "object",
            "required": ["curves", "rows"],
            "properties": {
                "curves": { "type": "array", "items": {
                    "type": "object",
                    "required": ["mnemonic"],
                    "properties": {
                        "mnemonic": text, "unit": optional, "type": optional, "description": optional,
                        "arrayLength": { "type": ["integer", "null"] },
                    },
                } },
                "rows": { "type": "array", "items": { "type": "array" } },
            },
        },
        "Quality": quality(),
        "Objects": { "description": "Objects under the plural of their type", "type": "object", "minProperties": 1, "maxProperties": 1, "properties": by_type },
        "Property": { "description": "A single value, or an object of a value and its attributes", "type": ["string", "number", "boolean", "object"] },
    });
    let kinds = schema.kinds().map(|kind| (kind.name().to_owned(), of_shape(kind.shape())));
    own.as_object().cloned().into_iter().flatten().chain(kinds).collect()
}

fn quality() -> Value {
    let (text, count) = (json!({ "type": "string" }), json!({ "type": "integer" }));
    let (number, index) =
        (json!({ "type": ["number", "null"] }), json!({ "type": ["number", "string", "null"] }));
    let object = |properties: Value| {
        let names: Vec<&String> = properties.as_object().into_iter().flat_map(Map::keys).collect();
        json!({ "type": "object", "required": names, "properties": properties })
    };
    let curve = json!({ "mnemonic": text, "count": count, "nulls": count, "min": number, "max": number, "first": index, "last": index });
    let finding =
        json!({ "kind": text, "mnemonic": text, "start": index, "end": index, "detail": text });
    object(json!({
        "complete": { "type": "boolean" },
        "problem": { "type": ["object", "null"], "properties": { "code": text, "detail": text } },
        "index": object(json!({ "mnemonic": text, "count": count, "first": index, "last": index, "step": number })),
        "curves": { "type": "array", "items": object(curve) },
        "findings": { "type": "array", "items": object(finding) },
        "moreFindings": count,
    }))
}

pub(super) fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// Nothing is required, and a typed value may be a string, since what a store holds is not validated.
fn of_shape(shape: &Shape) -> Value {
    let value = |content: Content| match content {
        Content::Number | Content::Integer => json!({ "type": ["number", "string"] }),
        Content::Boolean => json!({ "type": ["boolean", "string"] }),
        _ => json!({ "type": "string" }),
    };
    if shape.content != Content::Elements && shape.attributes.is_empty() {
        return value(shape.content);
    }
    let own = (shape.content != Content::Elements).then(|| ("value", value(shape.content)));
    let attributes =
        shape.attributes.iter().map(|attribute| (attribute.name, value(attribute.content)));
    let children = shape.children.iter().map(|child| {
        (
            child.name,
            if child.recurring {
                json!({ "type": "array", "items": of_shape(child) })
            } else {
                of_shape(child)
            },
        )
    });
    let properties: Map<String, Value> = own
        .into_iter()
        .chain(attributes)
        .chain(children)
        .map(|(name, schema)| (name.to_owned(), schema))
        .collect();
    json!({ "type": "object", "properties": properties })
}
