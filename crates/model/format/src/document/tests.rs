use wellgate_witsml::Schema;
use wellgate_xml::{Name, Parser};

use super::*;

fn object(xml: &str) -> Object {
    Object::only_one_in(Schema::v1311(), wellgate_xml::parse(xml).unwrap()).unwrap()
}

fn read(kind: &str, text: &str) -> wellgate_resource::Result<Object> {
    let schema = Schema::v1311();
    Ok(from_json(schema, schema.kind(kind), &Json::parse(text)?, Parser::new(64))?.remove(0))
}

fn fill(element: &mut Element, shape: &Shape, rng: &mut fastrand::Rng) {
    let value = |content: Content, rng: &mut fastrand::Rng| {
        let choices: &[&str] = match content {
            Content::Number | Content::Integer => {
                &["1.50", "-0", "1E+3", "+5", ".5", "007", "INF", "no"]
            }
            Content::Boolean => &["true", "false", "maybe"],
            _ => &["007", "true", "a \"<&>\" å", "null"],
        };
        *rng.choice(choices).unwrap()
    };
    let vendor =
        || Element::new("urn:v", "v:name").with_text(" a<").with_child(Element::new("", "bare"));
    for attribute in &shape.attributes {
        element.set_attribute(attribute.name, value(attribute.content, rng));
    }
    if rng.u8(..12) == 0 {
        element.set_named_attribute(Name::new("urn:v", "v:uom"), "\"\n");
    }
    match shape.content {
        Content::Any => element.push(vendor()),
        Content::Elements => {}
        content => element.set_text(value(content, rng)),
    }
    for inner in &shape.children {
        for _ in 0..rng.usize(..if inner.recurring { 3 } else { 2 }) {
            let mut child = element.new_child(inner.name);
            fill(&mut child, inner, rng);
            element.push(child);
        }
        if rng.u8(..12) == 0 {
            element.push(vendor());
        }
    }
}

#[test]
fn any_object_of_any_type_comes_back_from_json_the_same() {
    let mut rng = fastrand::Rng::with_seed(6);
    for kind in Schema::v1311().kinds().flat_map(|kind| [kind; 8]) {
        let mut element = Element::new(kind.schema().namespace(), kind.name());
        fill(&mut element, kind.shape(), &mut rng);
        let sent = Object::from_client(kind, element).unwrap();
        assert_eq!(read(kind.name(), &to_json(&sent).to_string()).unwrap(), sent);
    }
}

#[test]
fn no_attribute_shares_its_name_with_a_child_or_the_value() {
    fn check(shape: &Shape) {
        assert!(
            shape.attributes.iter().all(|a| a.name != VALUE && shape.child(a.name).is_none()),
            "{}",
            shape.name
        );
        shape.children.iter().for_each(check);
    }
    Schema::v1311().kinds().for_each(|kind| check(kind.shape()));
}

#[test]
fn the_shape_follows_the_schema() {
    let well = object(
        "<well uid='7'><name>12</name><wellDatum uid='a' defaultElevation='1'/><waterDepth uom='m'>12.50</waterDepth>\
         <customData><a xmlns='urn:a'/></customData></well>",
    );
    assert_eq!(
        to_json(&well).to_string(),
        r#"{"uid":"7","name":"12","wellDatum":[{"defaultElevation":true,"uid":"a"}],"waterDepth":{"value":12.50,"uom":"m"},"customData":"<a xmlns=\"urn:a\"/>"}"#
    );
}

#[test]
fn a_prefix_that_only_a_value_uses_survives() {
    let well = object("<well xmlns:t='urn:t'><name kind='t:x'>A</name></well>");
    assert!(
        read("well", &to_json(&well).to_string())
            .unwrap()
            .element
            .to_string()
            .contains(r#"xmlns:t="urn:t""#)
    );
}

#[test]
fn what_does_not_fit_is_refused_by_name() {
    for (json, cause) in [
        (r#"{"nmae": "A"}"#, r#"no member "nmae""#),
        (r#"{"name": ["A"]}"#, "well.name does not recur"),
        (r#"{"waterDepth": 5}"#, "is a measure"),
        (r#"{"customData": {"a": 1}}"#, "string of XML"),
        (r#"{"customData": "<a>"}"#, "not usable"),
        (r#"{"name": "a\u0001"}"#, "U+0001"),
        ("[]", "holds no well"),
    ] {
        let message = read("well", json).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}
