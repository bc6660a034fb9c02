//! The wells of the canned store, and the envelopes in which SOAP toolkits send them.

use std::sync::LazyLock;

pub(super) const ROOT: &str = r#"xmlns="http://www.witsml.org/schemas/131" version="1.3.1.1""#;

/// A well of 5 KB, much of it sentences, on one line and in one namespace.
pub(super) static WELL: LazyLock<String> = LazyLock::new(|| {
    let datums = (0..12).map(|n| {
        format!(
            "<wellDatum uid=\"datum-{n}\"><name>Reference level {n}</name><code>KB</code><elevation uom=\"m\" datum=\"MSL\">{n}8.50</elevation>\
             <comment>Surveyed from the rig floor after the move to slot {n}.</comment></wellDatum>"
        )
    });
    let locations = (0..9).map(|n| {
        format!(
            "<wellLocation uid=\"place-{n}\"><wellCRS uidRef=\"ED50\">ED50, zone 31N</wellCRS><easting uom=\"m\">42535{n}.84</easting>\
             <northing uom=\"m\">662378{n}.69</northing><description>The slot as it was measured in survey {n}.</description></wellLocation>"
        )
    });
    format!(
        "<wells {ROOT}><well uid=\"w\"><name>Bench 1</name><field>Bench</field><country>Norway</country><timeZone>+01:00</timeZone>\
         <operator>Bench Oil &amp; Gas</operator><statusWell>drilling</statusWell><dTimSpud>2024-02-11T06:00:00Z</dTimSpud>{}\
         <waterDepth uom=\"m\">132.0</waterDepth>{}<commonData><dTimCreation>2024-01-01T00:00:00Z</dTimCreation>\
         <dTimLastChange>2024-03-01T00:00:00Z</dTimLastChange></commonData></well></wells>",
        datums.collect::<String>(),
        locations.collect::<String>()
    )
});

/// A well of about the same size as stores hold them: short values, indented, with a vendor's
/// namespace. It has twice as many elements.
pub(super) static INDENTED_WELL: LazyLock<String> = LazyLock::new(|| {
    let datums = (0..8).map(|n| {
        format!(
            "\n\t\t<wellDatum uid=\"d{n}\" defaultElevation=\"false\">\n\t\t\t<name>D{n}</name>\n\t\t\t<code>KB</code>\
             \n\t\t\t<elevation uom=\"m\" datum=\"d0\">{n}8.5</elevation>\n\t\t</wellDatum>"
        )
    });
    let points = (0..10).map(|n| {
        format!(
            "\n\t\t<referencePoint uid=\"p{n}\">\n\t\t\t<name>P{n}</name>\n\t\t\t<type>slot</type>\n\t\t\t<location uid=\"l{n}\">\
             \n\t\t\t\t<wellCRS uidRef=\"c\">ED50</wellCRS>\n\t\t\t\t<localX uom=\"m\">1{n}.6</localX>\
             \n\t\t\t\t<localY uom=\"m\">-{n}.2</localY>\n\t\t\t</location>\n\t\t</referencePoint>"
        )
    });
    let tags =
        (0..20).map(|n| format!("\n\t\t\t<v:tag v:no=\"{n}\" xsi:type=\"v:int\">{n}</v:tag>"));
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<wells {ROOT} xmlns:xsi=\"{SCHEMA}-instance\" xmlns:v=\"urn:bench:vendor\">\
         \n\t<well uid=\"w\">\n\t\t<name>Bench 2</name>\n\t\t<timeZone>+01:00</timeZone>{}{}\n\t\t<commonData>\
         \n\t\t\t<dTimLastChange>2024-03-01T00:00:00Z</dTimLastChange>\n\t\t</commonData>\n\t\t<customData>{}\n\t\t</customData>\
         \n\t</well>\n</wells>",
        datums.collect::<String>(),
        points.collect::<String>(),
        tags.collect::<String>()
    )
});

const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

/// A reply without types. `document` is escaped already.
pub(super) fn reply(result: &str, document: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?><soap:Envelope xmlns:soap=\"http://schemas.xmlsoap.org/soap/envelope/\"><soap:Body>\
         <m:Response xmlns:m=\"http://www.witsml.org/message/120\"><Result>{result}</Result><XMLout>{document}</XMLout><SuppMsgOut/>\
         </m:Response></soap:Body></soap:Envelope>"
    )
}

/// A successful reply in each of the forms that SOAP's encoding allows, with the form's name.
pub(super) fn encoded_replies(document: &str) -> [(&'static str, String); 3] {
    let envelope = |result: &str, document: &str, after: &str| {
        format!(
            "<?xml version=\"1.0\" encoding=\"utf-8\"?><soap:Envelope xmlns:soap=\"http://schemas.xmlsoap.org/soap/envelope/\" \
             xmlns:xsi=\"{SCHEMA}-instance\" xmlns:xsd=\"{SCHEMA}\"><soap:Body><m:Response xmlns:m=\"http://www.witsml.org/message/120\">\
             {result}<XMLout xsi:type=\"xsd:string\">{document}</XMLout></m:Response>{after}</soap:Body></soap:Envelope>"
        )
    };
    let typed = "<Result xsi:type=\"xsd:short\">1</Result>";
    let referred = "<multiRef id=\"r\" xsi:type=\"xsd:short\">1</multiRef>";
    [
        ("typed", envelope(typed, &escaped(document), "")),
        ("result by reference", envelope("<Result href=\"#r\"/>", &escaped(document), referred)),
        ("CDATA", envelope(typed, &format!("<![CDATA[{document}]]>"), "")),
    ]
}

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
