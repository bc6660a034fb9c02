//! OpenAPI 3.1.

use serde_json::{Map, Value, json};
use wellgate_door::Context;
use wellgate_witsml::{Content, Kind};

use super::{
    inputs::{DOCUMENT, form_fields},
    schemas::{self, reference},
};
use crate::{
    format::{Format, WITSML},
    parameters::Takes,
    routes::{Action, Encoding, Place, Route},
};

/// The OpenAPI 3.1 description of the routes below `/repository`.
pub fn openapi(context: &Context) -> String {
    let path = |place: Place| {
        let operations =
            place.routes().map(|route| (route.action.method().to_lowercase(), operation(route)));
        (format!("/{}", place.template()), Value::Object(operations.collect()))
    };
    let description = json!({
        "openapi": "3.1.0",
        "info": { "title": "Wellgate", "version": env!("CARGO_PKG_VERSION"), "summary": "WITSML objects and their rows as HTTP resources" },
        "servers": [{ "url": context.base_url }],
        "security": [{ "basic": [] }, {}],
        "paths": Place::all(context.schema).map(path).collect::<Map<_, _>>(),
        "components": {
            "securitySchemes": { "basic": { "type": "http", "scheme": "basic" } },
            "responses": { "Problem": {
                "description": "What went wrong, as RFC 9457 problem details. A create of several objects that all fail gives their list",
                "content": {
                    "application/problem+json": { "schema": reference("Problem") },
                    "application/json": { "schema": reference("Collection") },
                    "application/xml": {},
                },
            } },
            "schemas": schemas::all(context.schema),
        },
    });
    format!("{description}\n")
}

fn operation(route: Route) -> Value {
    let (name, summary) = route.about();
    let variables = route.place.variables().into_iter().map(|name| {
        let properties = || {
            route
                .place
                .kind()
                .iter()
                .flat_map(|kind| kind.properties())
                .map(|p| p.name().to_owned())
                .collect::<Vec<_>>()
        };
        let schema = if name == "name" {
            json!({ "type": "string", "enum": properties() })
        } else {
            json!({ "type": "string", "minLength": 1 })
        };
        json!({ "name": name, "in": "path", "required": true, "schema": schema })
    });
    let parameters = route.parameters().into_iter().map(|parameter| {
        let schema = match parameter.takes {
            Takes::List => json!({ "type": "array", "items": { "type": "string" } }),
            Takes::Count(least) => json!({ "type": "integer", "minimum": least }),
            Takes::OneOf(values) => json!({ "type": "string", "enum": values }),
            Takes::Value(Content::Boolean) => json!({ "type": "boolean" }),
            Takes::Value(Content::Timestamp) => json!({ "type": "string", "format": "date-time" }),
            Takes::Value(_) => json!({ "type": "string" }),
        };
        json!({ "name": parameter.name, "in": "query", "description": parameter.about, "schema": schema })
    });
    let condition = match (route.place, route.action) {
        (Place::Object(_) | Place::Data(_) | Place::Property(_), Action::Get) => {
            Some("If-None-Match")
        }
        (Place::Object(_) | Place::Data(_) | Place::Property(_), _) => Some("If-Match"),
        _ => None,
    };
    let condition = condition
        .map(|name| json!({ "name": name, "in": "header", "schema": { "type": "string" } }));
    let mut operation = json!({
        "operationId": name,
        "summary": summary,
        "tags": [route.place.kind().map_or("repository", Kind::name)],
        "parameters": variables.chain(parameters).chain(condition).collect::<Vec<_>>(),
        "responses": responses(route),
    });
    let content: Map<String, Value> = route
        .encodings()
        .iter()
        .map(|encoding| (encoding.media_type().to_owned(), body(route, *encoding)))
        .collect();
    if let Some(members) = operation.as_object_mut().filter(|_| !content.is_empty()) {
        members.insert("requestBody".to_owned(), json!({ "required": true, "content": content }));
    }
    operation
}

fn body(route: Route, encoding: Encoding) -> Value {
    let schema = match (encoding, route.place, route.action) {
        (Encoding::MergePatch, ..) => json!({ "type": "object" }),
        (Encoding::Json, Place::Data(_), _) => reference("Table"),
        (Encoding::Json, Place::Property(_), _) => reference("Property"),
        (Encoding::Json, Place::Root, _) => reference("Objects"),
        (Encoding::Json, Place::Object(_), Action::Post) => {
            json!({ "anyOf": [reference("Objects"), reference("Table")] })
        }
        (Encoding::Json, place, _) => reference(place.kind().map_or("Objects", Kind::name)),
        (Encoding::Multipart, ..) => {
            json!({ "type": "object", "required": [DOCUMENT], "properties": { DOCUMENT: { "type": "string", "format": "binary" } } })
        }
        (Encoding::Form, ..) => {
            let fields: Map<String, Value> = form_fields(route)
                .into_iter()
                .map(|name| (name, json!({ "type": "string" })))
                .collect();
            json!({ "type": "object", "properties": fields, "additionalProperties": false })
        }
        (Encoding::File, ..) => json!({ "type": "string", "format": "binary" }),
        (Encoding::Xml | Encoding::Csv | Encoding::Text, ..) => json!({ "type": "string" }),
    };
    json!({ "schema": schema })
}

fn responses(route: Route) -> Map<String, Value> {
    let object = route.place.kind().map(|kind| reference(kind.name()));
    let (json, xml): (Value, &[&str]) = match (route.place, route.action) {
        (Place::Data(_), _) => (reference("Table"), &[]),
        (Place::Quality(_), _) => (reference("Quality"), &[]),
        (Place::Property(_), _) => (reference("Property"), &["application/xml"]),
        (Place::Root | Place::Object(_), Action::Post) => {
            (json!({ "type": "object" }), &[WITSML, "application/xml"])
        }
        (_, Action::Post) => {
            (json!({ "anyOf": [object, reference("Collection")] }), &[WITSML, "application/xml"])
        }
        (Place::Object(_), _) => (json!(object), &[WITSML]),
        _ => (reference("Collection"), &["application/xml"]),
    };
    let content = route.formats().iter().flat_map(|format| match format {
        Format::Xml => xml.iter().map(|name| ((*name).to_owned(), json!({}))).collect(),
        Format::Json => vec![(format.media_type().to_owned(), json!({ "schema": json }))],
        _ => vec![(format.media_type().to_owned(), json!({}))],
    });
    let content: Map<String, Value> = content.collect();
    let statuses: &[&str] = match (route.place, route.action) {
        (Place::Object(_) | Place::Data(_) | Place::Property(_), Action::Get) => &["200", "304"],
        (Place::Data(_), _) => &["204"],
        (Place::Object(_), Action::Post) => &["200", "201", "204", "207"],
        (Place::Object(_), Action::Put) => &["200", "201"],
        (_, Action::Post) => &["201", "207"],
        _ => &["200"],
    };
    let success = statuses.iter().map(|status| {
        let response = match *status {
            "204" => json!({ "description": "Done" }),
            "304" => json!({ "description": "The client has this version already" }),
            "201" => json!({ "description": "Created", "content": content }),
            "207" => {
                json!({ "description": "Some of the objects were created", "content": content })
            }
            _ => json!({ "description": "Done", "content": content }),
        };
        ((*status).to_owned(), response)
    });
    let dry_run = route.parameters().iter().any(|parameter| parameter.name == "dryRun").then(|| {
        let mut content = content.clone();
        content.insert(Format::Json.media_type().to_owned(), json!({ "schema": { "type": "object" } }));
        ("200".to_owned(), json!({ "description": "Done, or what a dry run has understood", "content": content }))
    });
    success
        .chain(dry_run)
        .chain(
            ["4XX", "5XX"].map(|status| {
                (status.to_owned(), json!({ "$ref": "#/components/responses/Problem" }))
            }),
        )
        .collect()
}
