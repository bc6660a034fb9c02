//! Single properties, forms and uploads.

use crate::harness::{Answer, Site, documents::*, known::*};

fn form(site: &Site, method: &str, path: &str, body: &str) -> Answer {
    site.send(
        method,
        path,
        &[("content-type", "application/x-www-form-urlencoded")],
        body.to_owned(),
    )
}

#[test]
fn a_property_is_set_and_read_in_each_format() {
    let site = Site::new();
    let at = |name: &str| format!("{}/property/{name}", site.well);
    let text = |name: &str| site.get(&format!("{}?format=text", at(name))).expect(200).body;
    site.get(&at("country")).problem(404, "not-found");
    for (content_type, body, expected) in [
        ("application/x-www-form-urlencoded", "A+B & C", "A+B & C"),
        ("application/x-www-form-urlencoded", "value=C%C3%B4te+d", "Côte d"),
        ("text/plain", "<b>\n", "<b>"),
        ("application/json", r#""Norway""#, "Norway"),
        ("application/xml", "<country>Wales</country>", "Wales"),
    ] {
        site.send("PUT", &at("country"), &[("content-type", content_type)], body).expect(200);
        assert_eq!(text("country"), expected);
    }
    form(&site, "PUT", &at("waterDepth"), "120").problem(400, "invalid");
    site.send_json("PUT", &at("waterDepth"), r#"{"value": 120, "uom": "m"}"#).expect(200);
    assert_eq!(form(&site, "PUT", &at("waterDepth"), "12.50").xml().attribute("uom"), Some("m"));
    assert_eq!(
        site.get(&format!("{}?format=json", at("waterDepth"))).body,
        "{\"value\":12.50,\"uom\":\"m\"}\n"
    );
    form(&site, "PUT", &at("commonData.dTimCreation"), "2001-01-01T00:00:00Z")
        .problem(400, "invalid");
    assert!(
        site.get(&at("wellDatum")).problem(404, "not-found")["detail"]
            .as_str()
            .unwrap()
            .contains("country")
    );
    site.send("PUT", &at("country"), &[("if-match", "\"old\"")], "Chile")
        .problem(412, "precondition-failed");
}

#[test]
fn a_property_is_removed_or_said_not_to_be() {
    let site = Site::new();
    let at = format!("{}/property/field", site.well);
    form(&site, "PUT", &at, "Ula").expect(200);
    if store_removes_by("update") {
        site.delete(&at).expect(200);
        site.get(&at).expect(404);
    } else {
        site.delete(&at).problem(409, "removal-failed");
        site.get(&at).expect(200);
    }
}

#[test]
fn a_form_sets_properties_or_creates_and_xml_is_still_xml() {
    let site = Site::new();
    let well =
        form(&site, "POST", &site.well, "field=%C3%85sgard+B&waterDepth=300&waterDepth.uom=m")
            .expect(200)
            .object();
    assert_eq!((well.value("field"), well.value("name")), (Some("Åsgard B"), Some("Test")));
    form(&site, "POST", &format!("{}/wellbore", site.well), "uid=f&name=F&nameWell=Test&number=7")
        .expect(201);
    assert_eq!(site.object(&format!("{}/wellbore/f", site.well)).value("number"), Some("7"));
    form(&site, "POST", &site.bore, &trajectory(0..1)).expect(201);
    site.tap.take();
    for wrong in ["feild=A", "field=%E5", "field=A&field=B", "uid=other&field=A", "field=%01"] {
        form(&site, "POST", &site.well, wrong).problem(400, "invalid");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn files_are_uploaded() {
    let site = Site::new();
    let both = site
        .upload("POST", &site.bore, &[("a@", &log(&["1,1,1"])), ("b@", &trajectory(0..2))])
        .expect(201);
    assert_eq!(both.links("data").len(), 2);
    site.upload("POST", &format!("{}/log/L", site.bore), &[("file@", "GR,MD\n2,2\n")]).expect(204);
    assert_eq!(site.rows(&format!("{}/log/L", site.bore)).len(), 2);
    site.upload("POST", &site.bore, &[("a@", &trajectory(0..1)), ("stray", "x")])
        .problem(400, "invalid");
    site.send(
        "POST",
        &site.bore,
        &[("content-type", "multipart/form-data; boundary=b")],
        "--b\r\nbroken",
    )
    .problem(400, "invalid");
}
