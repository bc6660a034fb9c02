//! Runs every operation of `/wsdl/http`. Each request is built from the description alone, by the
//! rules of the HTTP binding; only the values are the test's own.

use std::collections::{BTreeMap, BTreeSet};

use wellgate_witsml::{Object, Schema};
use wellgate_xml::Element;

use crate::harness::{Answer, Site, documents::*};

const HTTP: &str = "http://www.w3.org/ns/wsdl/http";

struct Operation<'a> {
    name: &'a str,
    method: &'a str,
    location: String,
    serialization: &'a str,
    /// The children of its input element, each with whether it is a list and whether it is required.
    inputs: Vec<(&'a str, bool, bool)>,
}

fn operations(wsdl: &Element) -> Vec<Operation<'_>> {
    let named = |holder: &'_ Element, reference: &str| {
        holder
            .elements()
            .position(|item| item.attribute("name") == reference.split(':').nth(1))
            .unwrap()
    };
    let (schema, interface) =
        (wsdl.child("types").unwrap().elements().next().unwrap(), wsdl.child("interface").unwrap());
    let address =
        wsdl.child("service").unwrap().child("endpoint").unwrap().attribute("address").unwrap();
    let bound = wsdl.child("binding").unwrap().children("operation").map(|binding| {
        let operation =
            interface.elements().nth(named(interface, binding.attribute("ref").unwrap())).unwrap();
        let input = schema
            .elements()
            .nth(named(schema, operation.child("input").unwrap().attribute("element").unwrap()))
            .unwrap();
        let is_list = |child: &Element| {
            child.attribute("type").unwrap().strip_prefix("tns:").is_some_and(|name| {
                schema.children("simpleType").any(|simple| {
                    simple.attribute("name") == Some(name) && simple.child("list").is_some()
                })
            })
        };
        let children = input.child("complexType").unwrap().child("sequence").unwrap().elements();
        Operation {
            name: input.attribute("name").unwrap(),
            method: binding.attribute_in(HTTP, "method").unwrap(),
            location: format!("{address}{}", binding.attribute_in(HTTP, "location").unwrap()),
            serialization: binding.attribute_in(HTTP, "inputSerialization").unwrap(),
            inputs: children
                .map(|child| {
                    (
                        child.attribute("name").unwrap(),
                        is_list(child),
                        child.attribute("minOccurs").is_none(),
                    )
                })
                .collect(),
        }
    });
    bound.collect()
}

impl Operation<'_> {
    fn run(&self, site: &Site, namespace: &str, values: &BTreeMap<&str, String>) -> Answer {
        let mut url = self.location.clone();
        let (mut pairs, mut elements) = (Vec::new(), Vec::new());
        for (name, is_list, is_required) in &self.inputs {
            let Some(value) = values.get(name) else {
                assert!(!is_required, "{} needs {name}", self.name);
                continue;
            };
            let (pattern, escaped) = (format!("{{{name}}}"), |text: &str| {
                text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>()
            });
            // What is cited in the location leaves a query, but stays in a body.
            if !url.contains(&pattern) || !matches!(self.method, "GET" | "DELETE") {
                let items: Vec<&str> =
                    if *is_list { value.split(' ').collect() } else { vec![value] };
                pairs.extend(items.into_iter().map(|item| format!("{name}={}", escaped(item))));
                elements
                    .push((*name, format!("<i:{name} xmlns:i='{namespace}'>{value}</i:{name}>")));
            }
            url = url.replace(&pattern, &escaped(value));
        }
        let content_type = [("content-type", self.serialization)];
        match (self.method, self.serialization) {
            ("GET" | "DELETE", _) => {
                site.send(self.method, &format!("{url}?{}", pairs.join("&")), &[], "")
            }
            (_, "application/x-www-form-urlencoded") => {
                site.send(self.method, &url, &content_type, pairs.join("&"))
            }
            (_, "multipart/form-data") => site.upload(
                self.method,
                &url,
                &elements.iter().map(|(name, xml)| (*name, xml.as_str())).collect::<Vec<_>>(),
            ),
            _ => {
                let children: String = elements.into_iter().map(|(_, xml)| xml).collect();
                site.send(
                    self.method,
                    &url,
                    &content_type,
                    format!("<i:{0} xmlns:i='{namespace}'>{children}</i:{0}>", self.name),
                )
            }
        }
    }
}

/// A small object of this type, in the test's well.
fn document(kind: &str, uid: &str) -> String {
    let body = match kind {
        "log" => log(&["1,1,1"]),
        "wellLog" => well_log(&["1,1"], &["1,1"]).replace("decreasing", "increasing"),
        "trajectory" => trajectory(1..2),
        _ => Object::with_defaults(Schema::v1311().kind(kind).unwrap(), "2024-01-01T00:00:00Z")
            .element
            .to_string(),
    };
    let mut element = wellgate_xml::parse(&body).unwrap().with_attribute("uid", uid);
    let parents = Schema::v1311().kind(kind).unwrap().identifiers().filter(|name| *name != "uid");
    parents.for_each(|name| element.set_attribute(name, "home/1"));
    element.to_string()
}

#[test]
fn every_operation_of_the_wsdl_runs_as_described() {
    let site = Site::embedded(100, &["--removal", "delete"]);
    let wsdl = site.get("/wsdl/http").expect(200).xml();
    let (namespace, mut operations) =
        (wsdl.attribute("targetNamespace").unwrap(), operations(&wsdl));
    assert_eq!(
        operations.iter().map(|operation| operation.name).collect::<BTreeSet<_>>().len(),
        operations.len()
    );
    let kinds = Schema::v1311().kinds().filter(|kind| !kind.is_snapshot());
    for (_, kind) in
        kinds.map(|kind| (kind.ancestors().count(), kind.name())).collect::<BTreeSet<_>>()
    {
        site.post("/repository", document(kind, "home/1")).expect(201);
    }
    // Writes first, so that there is something to read, and deletes last, from the inside out.
    operations.sort_by_key(|operation| match operation.method {
        "GET" => (1, 0),
        "DELETE" => (2, usize::MAX - operation.location.matches('/').count()),
        _ => (0, 0),
    });
    for (operation, nth) in operations.iter().zip(10..) {
        let steps: Vec<&str> = operation.location.split('/').collect();
        let kind = steps
            .iter()
            .rev()
            .find_map(|step| Schema::v1311().kind(step))
            .map_or("well", |kind| kind.name());
        let (fresh, last) = (format!("new-{nth}"), *steps.last().unwrap());
        let document = match (last, operation.method, kind) {
            ("data", _, "trajectory") => format!("md\n{nth}"),
            ("data", _, "mudLog") => format!("mdTop,mdBottom,typeLithology\n{nth},{nth}.5,unknown"),
            ("data", _, "log") => format!("MD,GR,ROP\n{nth},1,1"),
            ("data", ..) => format!("MD,GR,block\n{nth},1,up"),
            ("log", "POST", _) if operation.location.contains("wellbore") => {
                "MD (m),GR\n1,1".to_owned()
            }
            ("{name}", ..) => "Changed".to_owned(),
            (_, "PATCH", _) => r#"{"commonData": {"sourceName": "patched"}}"#.to_owned(),
            (_, "PUT", _) => document(kind, "home/1"),
            ("{uid}", _, "well") => document("wellbore", &fresh),
            ("{uid}", _, "wellbore") => document("rig", &fresh),
            ("{uid}", _, "log") => data(&[format!("{nth},1,1")]),
            ("{uid}", _, "wellLog") => format!("<data id='up'>{nth},1</data>"),
            ("{uid}", _, "trajectory") => station(nth),
            ("{uid}", ..) => interval(&fresh, nth, nth + 1),
            _ => document(kind, &fresh),
        };
        let mut values: BTreeMap<&str, String> = ["uid", "uidWell", "uidWellbore", "uidTrajectory"]
            .map(|name| (name, "home/1".to_owned()))
            .into();
        values.extend([
            ("document", document),
            ("value", "Changed".into()),
            ("cascade", "true".into()),
            ("page", "1".into()),
        ]);
        match (last, operation.method) {
            ("{name}", _) => values.extend([("name", "commonData.comments".into())]),
            ("data", "GET") => values.extend([(
                "mnemonic",
                match kind {
                    "trajectory" => "md uid",
                    "mudLog" => "mdTop uid",
                    _ => "MD GR",
                }
                .into(),
            )]),
            ("data", _) => values.extend([("start", nth.to_string()), ("end", nth.to_string())]),
            ("{uid}", "POST") => values.extend([("commonData.sourceName", "form".into())]),
            (_, "POST") => {
                values.extend([("uid", fresh), ("commonData.sourceName", "form".into())])
            }
            _ => {}
        }
        let answer = operation.run(&site, namespace, &values);
        // The embedded store has a snapshot only of a wellbore with a growing log.
        let is_absent = kind == "realtime" && answer.status == 404;
        assert!(answer.status < 300 || is_absent, "{}: {}", operation.name, answer.body);
    }
    assert!(operations.len() > 300);
}

#[test]
fn the_wsdl_and_openapi_have_the_same_routes() {
    let site = Site::embedded(1, &[]);
    let (wsdl, openapi) =
        (site.get("/wsdl/http").xml(), site.get("/openapi.json").expect(200).json());
    let server = openapi["servers"][0]["url"].as_str().unwrap();
    let routes = openapi["paths"].as_object().unwrap().iter().flat_map(|(path, methods)| {
        methods
            .as_object()
            .unwrap()
            .keys()
            .map(move |method| (method.to_uppercase(), format!("{server}{path}")))
    });
    let bound = operations(&wsdl)
        .into_iter()
        .map(|operation| (operation.method.to_owned(), operation.location));
    assert_eq!(routes.collect::<BTreeSet<_>>(), bound.collect());
}
