//! Documents as JSON, and the choice of a format.

use std::io::Read;

use crate::harness::{Site, documents::*, known::*};

const RICH: &str = "<pcInterest uom='%'>12.50</pcInterest><wellDatum uid='KB'><name>7</name></wellDatum>\
                    <wellCRS uid='L'><name>L</name><localCRS><usesWellAsOrigin>1</usesWellAsOrigin></localCRS></wellCRS>\
                    <customData><v:rig xmlns:v='urn:v' on='a'>Ægir &amp; co</v:rig></customData>";

#[test]
fn an_object_goes_from_xml_to_json_and_back() {
    let site = Site::new();
    let sent = site.put(&site.well, well(RICH)).expect(200).object();
    let json = site.send("GET", &site.well, &[("accept", "application/json")], "").expect(200);
    assert!(json.body.contains(r#""value": 12.50"#) && json.header("vary").contains("accept"));
    let members = json.json();
    assert_eq!(members["wellDatum"][0]["name"], "7");
    assert_eq!(members["wellCRS"][0]["localCRS"]["usesWellAsOrigin"], true);

    site.delete(&format!("{}?cascade=true", site.well)).expect(200);
    assert_eq!(
        site.send_json("POST", "/repository/well", &json.body).expect(201).json()["uid"],
        site.uid
    );
    assert_eq!(
        values(&site.object(&site.well)).concat(),
        values(&sent).concat().replace("Origin = 1", "Origin = true")
    );
}

#[test]
fn a_log_is_streamed_and_created_as_json() {
    let site = Site::new();
    let path = site.create(log(&rows(0..1500)));
    let mut json = site.get(&format!("{path}?format=json")).expect(200).json();
    let table = if store_is_1411() { &json["logData"][0] } else { &json["logData"] };
    assert_eq!(table["data"], serde_json::json!(site.rows(&path)));
    json["uid"] = "copy".into();
    site.send_json("POST", &site.bore, &json.to_string()).problem(400, "invalid");
    site.send_json("POST", &site.bore, &format!(r#"{{"logs": [{json}]}}"#)).expect(201);
    assert_eq!(site.rows(&format!("{}/log/copy", site.bore)), site.rows(&path));
}

#[test]
fn a_patch_changes_what_it_names_and_nothing_else() {
    let site = Site::new();
    site.put(&site.well, well(RICH)).expect(200);
    site.tap.take();
    let patched = site
        .send_json("PATCH", &site.well, r#"{"field": "Ula", "pcInterest": {"value": 20.0}}"#)
        .expect(200)
        .json();
    assert_eq!((&patched["pcInterest"]["uom"], &patched["field"]), (&"%".into(), &"Ula".into()));
    let [update] = &site.tap.writes()[..] else { panic!("one update") };
    assert!(
        update.document.contains(">20.0<")
            && !update.document.contains("wellDatum")
            && !update.document.contains("customData")
    );
    for wrong in [
        r#"{"feild": null}"#,
        r#"{"uid": "other"}"#,
        r#"{"$attributes": {"a": "1"}}"#,
        "[]",
        r#"{"name": "\u0000"}"#,
    ] {
        site.send_json("PATCH", &site.well, wrong).problem(400, "invalid");
    }
    let path = site.create(log(&rows(0..3)));
    site.send_json("PATCH", &path, r#"{"name": "Renamed"}"#).expect(200);
    assert_eq!(site.rows(&path).len(), 3);
}

#[test]
fn null_in_a_patch_removes() {
    let site = Site::embedded(100, &[]);
    site.put(&site.well, well(RICH)).expect(200);
    let patched = site.send_json("PATCH", &site.well, r#"{"pcInterest": null}"#).expect(200).json();
    assert!(patched.get("pcInterest").is_none() && patched.get("customData").is_some());
}

#[test]
fn each_format_has_its_own_tag_and_any_guards_a_write() {
    let site = Site::new();
    let path = site.create(log(&rows(0..3)));
    let urls = ["?format=xml", "?format=json", "/data?format=csv", "/data?format=las"]
        .map(|rest| format!("{path}{rest}"));
    let tags = urls.clone().map(|url| site.get(&url).header("etag"));
    for (url, own) in urls.iter().zip(&tags) {
        let statuses =
            tags.clone().map(|tag| site.send("GET", url, &[("if-none-match", &tag)], "").status);
        assert_eq!(statuses, tags.clone().map(|tag| if tag == *own { 304 } else { 200 }));
    }
    let append = |row: &'static str| site.send("POST", &path, &[("if-match", &tags[2])], row);
    append("<data>7,1,1</data>").expect(204);
    append("<data>8,1,1</data>").problem(412, "precondition-failed");
}

#[test]
fn a_format_that_cannot_be_had_is_refused_before_any_change() {
    let site = Site::new();
    let java = [("accept", "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2")];
    assert_eq!(
        site.send("GET", &site.well, &java, "").header("content-type"),
        "application/witsml+xml"
    );
    site.send("PUT", &site.well, &[("accept", "text/csv")], well("<field>F</field>"))
        .problem(406, "not-acceptable");
    assert!(
        site.get(&format!("{}?format=pdf", site.well)).problem(400, "invalid")["detail"]
            .as_str()
            .unwrap()
            .contains("json")
    );
    assert!(site.tap.writes().is_empty());
}

#[test]
fn an_answer_is_compressed_if_the_client_asks() {
    let site = Site::new();
    let path = site.create(log(&rows(0..500)));
    let http = reqwest::blocking::Client::builder()
        .no_proxy()
        .no_gzip()
        .tls_certs_only([])
        .build()
        .unwrap();
    let client = crate::harness::Client { http, ..site.client.clone() };
    let plain = client.get(&path);
    let packed = client.request("GET", &path).header("accept-encoding", "gzip").send().unwrap();
    assert_eq!(packed.headers()["content-encoding"], "gzip");
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(packed).read_to_string(&mut unpacked).unwrap();
    assert_eq!(unpacked, plain.body);
}
