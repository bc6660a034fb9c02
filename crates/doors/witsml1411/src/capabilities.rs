//! What this door can do, as GetCap and requestObjectSelectionCapability tell it.

use wellgate_door::Context;
use wellgate_witsml::{Content, Conversion, Function, Growth, Kind, Object, Shape, excerpt};
use wellgate_xml::Element;

use crate::{
    call::schema,
    code::{Answer, Code, Result},
    options::Options,
    reply::Document,
};

const NAMESPACE: &str = "http://www.witsml.org/api/141";

/// The most rows, stations or intervals in one call, and the most cells.
pub(crate) const MAX_NODES: usize = 10_000;
pub(crate) const MAX_POINTS: usize = 1_000_000;

pub(crate) const MAX_LATEST_VALUES: usize = 100;

pub(crate) async fn of_store(context: &Context, options: &str) -> Result<Answer> {
    match Options::parse(options)?.get("dataVersion") {
        None => return Err(Code::NoVersionOption.because("OptionsIn has no dataVersion.")),
        Some(version) if !schema().accepts(version) => {
            return Err(Code::UnsupportedVersion.because(format!(
                "This store speaks {}, not {}.",
                schema().version(),
                excerpt(version)
            )));
        }
        Some(_) => {}
    }
    let stored = context.session.capabilities().await?;
    let root = Element::new(NAMESPACE, "capServers").with_attribute("version", "1.4.1");
    let data_object = |kind: &Kind, has_limits: bool| {
        let mut object = root.new_child("dataObject").with_text(kind.name());
        if has_limits && kind.growth() != Growth::None {
            object.set_attribute("maxDataNodes", MAX_NODES.to_string());
        }
        if has_limits && kind.growth() == Growth::Rows {
            object.set_attribute("maxDataPoints", MAX_POINTS.to_string());
        }
        object
    };
    let functions = stored.functions.iter().map(|(function, kinds)| {
        let change_log =
            schema().change_log().filter(|_| stored.has_change_log && !function.writes());
        let kinds = kinds.iter().filter_map(|kind| schema().kind(kind.name())).chain(change_log);
        let objects = kinds.map(|kind| data_object(&kind, *function != Function::DeleteFromStore));
        root.new_child("function")
            .with_attribute("name", function.operation())
            .with_children(objects)
    });
    let timeouts = stored.growing_timeouts.iter().map(|(kind, seconds)| {
        root.new_child("growingTimeoutPeriod")
            .with_attribute("dataObject", kind.name())
            .with_text(seconds.to_string())
    });
    let server = root
        .new_child("capServer")
        .with_attribute("apiVers", "1.4.1")
        .with_value(
            "description",
            format!("A gateway in front of a WITSML {} store", context.schema.version()),
        )
        .with_value("name", "Wellgate")
        .with_value("vendor", "Wellgate")
        .with_value("version", env!("CARGO_PKG_VERSION"))
        .with_value("schemaVersion", schema().version())
        // The gateway keeps no copy, so a change shows as soon as the store shows it.
        .with_value(
            "changeDetectionPeriod",
            stored.change_detection_period.unwrap_or(1).to_string(),
        )
        .with_children(timeouts)
        .with_value("maxRequestLatestValues", MAX_LATEST_VALUES.to_string())
        .with_value("cascadedDelete", "true")
        .with_value("supportUomConversion", "false")
        .with_value("compressionMethod", "gzip")
        .with_children(functions);
    let mut document = root.with_child(server);
    document.indent(&|_| true);
    Ok(Answer { document: Document::of_text(document.to_string()), ..Answer::success() })
}

/// An object with a dummy value in the items by which a query can select, as far as the store's version has them.
pub(crate) fn of_selection(stored_kind: Kind) -> Result<Element> {
    let mut element = Element::new(stored_kind.schema().namespace(), stored_kind.name());
    fill(&mut element, stored_kind.shape());
    // Other parts hold alternatives, and with all of those the object would not be valid.
    element.retain(|child| {
        child.elements().next().is_none()
            || matches!(child.local(), "commonData" | "logCurveInfo" | "changeHistory")
    });
    Ok(Conversion::of_part(Object { kind: stored_kind, element }, schema(), None)?.object.element)
}

fn fill(element: &mut Element, shape: &Shape) {
    for attribute in shape.attributes.iter().filter(|attribute| attribute.name != "uom") {
        element.set_attribute(attribute.name, dummy(attribute.name, attribute.content));
    }
    if shape.content != Content::Elements {
        element.set_text(dummy(shape.name, shape.content));
    }
    for inner in shape.children.iter().filter(|inner| inner.content != Content::Any) {
        let mut child = element.new_child(inner.name);
        fill(&mut child, inner);
        element.push(child);
    }
}

fn dummy(name: &str, content: Content) -> &'static str {
    match content {
        _ if name == "dTim" => "1900-01-01T00:00:00.000Z",
        // The schema has a pattern for these.
        _ if matches!(name, "timeZone" | "acquisitionTimeZone") => "Z",
        _ if name == "dataDelimiter" => ",",
        _ if name == "yearEntService" => "1000",
        _ if name == "content" => "abcd",
        Content::Number | Content::Integer => "1",
        Content::Boolean => "false",
        Content::Timestamp => "1900-01-01T00:00:00.000Z",
        Content::Date => "1900-01-01",
        Content::Term => "unknown",
        Content::Text | Content::Verbatim | Content::Elements | Content::Any => "abc",
    }
}
