//! Files as people save them give the same result as a clean one, on every door.

use std::io::Write;

use wellgate_witsml::Function;

use crate::{
    embedded_store::store_call,
    harness::{Site, documents::*, known::*, soap::*},
};

const NAME: &str = "Blåbær & Søn – 5 €";

type Headers = &'static [(&'static str, &'static str)];

/// One document in many forms, each with the headers that it is sent with.
fn forms(xml: &str) -> Vec<(Vec<u8>, Headers)> {
    let declared = |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>\n{xml}");
    let windows = |text: &str| {
        text.chars()
            .map(|c| {
                [('–', 0x96), ('€', 0x80)]
                    .iter()
                    .find(|(special, _)| *special == c)
                    .map_or(c as u8, |(_, byte)| *byte)
            })
            .collect()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(xml.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    vec![
        (xml.into(), &[("content-type", "application/x-www-form-urlencoded")]),
        (format!("\u{feff}{}", declared("UTF-8")).into(), &[]),
        (
            format!("\u{feff}{}", declared("UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            &[],
        ),
        (declared("UTF-16").encode_utf16().flat_map(u16::to_be_bytes).collect(), &[]),
        (windows(&declared("ISO-8859-1")), &[]),
        (windows(&declared("windows-1252")), &[("content-type", "text/xml; charset=utf-8")]),
        (windows(xml), &[("content-type", "text/xml; charset=\"windows-1252\"")]),
        (
            format!("\r\n\r\n{}", declared("utf-8").replace("><", ">\r\n<!-- note -->\r\n<"))
                .into(),
            &[],
        ),
        (gzip.clone(), &[("content-encoding", "gzip")]),
        (gzip, &[]),
    ]
}

#[test]
fn every_form_of_a_file_stores_the_same_values() {
    let site = Site::embedded(400, &[]);
    let clean = well(&format!("<field>{}</field>", NAME.replace('&', "&amp;")));
    let soap = format!(
        "<s:Envelope xmlns:s='{SOAP11}'><s:Body><t:Put xmlns:t='{WST09}'>{clean}</t:Put></s:Body></s:Envelope>"
    );
    let relayed = store_call(
        Function::UpdateInStore,
        "well",
        &clean.replace("<well>", &format!("<well uid='{}'>", site.uid)),
    );
    let transfer = site.well.replace("/repository", "/transfer");
    let mut requests: Vec<_> = [
        ("PUT", site.well.as_str(), &clean),
        ("POST", &transfer, &soap),
        ("POST", "/witsml/store", &relayed),
    ]
    .into_iter()
    .flat_map(|(method, path, xml)| forms(xml).into_iter().map(move |form| (method, path, form)))
    .collect();
    for field in [format!("<field><![CDATA[{NAME}]]></field>"), "<w:field xmlns:w='http://www.witsml.org/schemas/131'>\n  Bl&#229;bær &amp; Søn – 5 €\n</w:field>".to_owned()] {
        requests.push(("PUT", &site.well, (well(&field).into(), &[])));
    }
    for (number, (method, path, (body, headers))) in requests.into_iter().enumerate() {
        site.put(&site.well, well("<field>Other</field>")).expect(200);
        site.send(method, path, headers, body).expect(200);
        assert_eq!(site.object(&site.well).value("field"), Some(NAME), "request {number}");
    }
}

#[test]
fn every_form_of_a_fragment_appends_the_same_rows() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1"]));
    for (body, headers) in forms("<data>\n  2,ø,2\n</data><data><![CDATA[3,3,3]]></data>") {
        site.send("POST", &path, headers, body).expect(204);
    }
    assert_eq!(site.rows(&path), ["1,1,1", "2,ø,2", "3,3,3"]);
}

#[test]
fn what_cannot_be_read_is_told_its_cause_and_place() {
    let site = Site::new();
    for (body, words) in [
        (&b"<well>\n<name>Bl\xe5</name></well>"[..], ["windows-1252", "line 2, column 9"]),
        (b"<well>\n\n<name>A & B</name></well>", ["entity", "line 3"]),
        (
            b"<wells xmlns='http://www.witsml.org/schemas/120' version='1.2.0'><well/></wells>",
            ["WITSML 1.2.0", store_schema().version()],
        ),
        (b"name: A", ["not usable XML", "line 1, column 1"]),
        (b"{\"name\": A}", ["not usable JSON", "line 1 column 10"]),
    ] {
        let problem = site.put(&site.well, body).problem(400, "invalid");
        assert!(
            words.iter().all(|word| problem["detail"].as_str().unwrap().contains(word)),
            "{problem}"
        );
    }
    site.send("PUT", &site.well, &[("content-encoding", "br")], well(""))
        .problem(415, "wrong-media-type");
    site.send("PUT", &site.well, &[("content-encoding", "gzip")], well("")).problem(400, "invalid");
    assert!(site.tap.take().is_empty());
}
