//! Requests that name a part of an object, on the store under test. `random_parts` tries them at random.

use crate::{
    habits::Habit,
    harness::{Site, documents::*, known::*, soap::*},
    web3s::{at, send},
};

const DATUM: &str =
    "<waterDepth uom='m'>10.5</waterDepth><wellDatum uid='KB'><name>K</name></wellDatum>";
const FORM: (&str, &str) = ("content-type", "application/x-www-form-urlencoded");

#[test]
fn a_form_may_set_a_unit_alone_and_is_never_stored_as_a_number() {
    let site = Site::new();
    site.put(&site.well, well(DATUM)).expect(200);
    let depth = format!("{}/property/waterDepth", site.well);
    site.send("PUT", &depth, &[FORM], "uom=ft").expect(200);
    site.send("PUT", &depth, &[FORM], "unit=m").problem(400, "invalid");
    let stored = site.object(&site.well);
    assert_eq!(
        (stored.value("waterDepth"), stored.child("waterDepth").unwrap().attribute("uom")),
        (Some("10.5"), Some("ft"))
    );
}

#[test]
fn a_text_may_look_like_json_or_a_form() {
    let site = Site::new();
    let field = format!("{}/property/field", site.well);
    for (text, content_type) in
        [("[old] Ula", FORM), ("[1]", ("content-type", "text/plain")), ("{x}", FORM), ("a=b", FORM)]
    {
        site.send("PUT", &field, &[content_type], text).expect(200);
        assert_eq!(site.object(&site.well).value("field"), Some(text));
    }
}

#[test]
fn a_fragment_that_no_store_could_keep_is_refused_before_any_write() {
    let site = Site::new();
    site.put(&site.well, well(DATUM)).expect(200);
    let (empty, stations, soap) =
        (site.create(log(&[""; 0])), site.create(trajectory(0..3)), Soap::new(&site));
    let full = site.create(log(&rows(0..3)).replace("uid='L'", "uid='F'"));
    let curve = soap
        .fragment("Get", &full, "log/logCurveInfo[2]", "")
        .ok()
        .find("logCurveInfo")
        .unwrap()
        .to_string();
    for (path, verb, expression, value, cause) in [
        (&empty, "Put", "log/logCurveInfo[2]/mnemonic/text()", "GR2", "last"),
        (
            &stations,
            "Put",
            "trajectory/trajectoryStation[1]",
            &station(0).replace("s0", "new"),
            "last",
        ),
        (&stations, "Put", "trajectory/trajectoryStation[1]/md/text()", "99", "depth"),
        (
            &stations,
            "Put",
            "trajectory",
            &object("trajectory", "T", ""),
            "lacks the stored trajectoryStation",
        ),
        (
            &full,
            "Put",
            "log",
            &site.object(&format!("{full}?data=0")).to_string(),
            "lacks the stored logData",
        ),
        (
            &full,
            "Put",
            "log/logCurveInfo[2]",
            &curve.replace(">2</columnIndex", ">3</columnIndex"),
            "columnIndex",
        ),
        (&full, "Put", "log/logData/data[1]/text()", "99,1,1", "order"),
        (&site.well, "Delete", "well/wellDatum/@uid", "", "uid"),
        (&site.well, "Put", "well/wellDatum/@uid", "kb", "may not tell"),
        (&site.well, "Create", "well/field", "<field/>", "empty"),
        (&site.well, "Create", "well/groundElevation/@datum", "", "empty"),
    ] {
        // In WITSML 1.4.1.1 a column has no number, and a curve can be renamed.
        if store_is_1411() && expression.starts_with("log/logCurveInfo[2]") {
            continue;
        }
        let fault = soap.fragment(verb, path, expression, value);
        assert!(
            fault.answer.status == 400 && fault.text("detail").contains(cause),
            "{expression}: {}",
            fault.answer.body
        );
        assert!(site.tap.writes().is_empty(), "{expression}");
    }
}

#[test]
fn a_row_under_an_implied_index_is_deleted_only_at_the_end() {
    let site = Site::embedded(400, &[]);
    let header = "<indexType>measured depth</indexType><startIndex uom='m'>1</startIndex><stepIncrement uom='m'>1</stepIncrement>\
                  <indexCurve columnIndex='0'>MD</indexCurve>";
    let path = site.create(object(
        "log",
        "L",
        &format!("{header}{}<logData>{}</logData>", curves(&["GR"]), data(&["7", "8", "9"])),
    ));
    let soap = Soap::new(&site);
    soap.fragment("Delete", &path, "log/logData/data[2]", "").fault(400, "Sender/DeleteFault");
    soap.fragment("Delete", &path, "log/logData/data[3]", "").ok();
    assert_eq!(site.rows(&path), ["7", "8"]);
}

#[test]
fn an_attribute_without_a_prefix_has_no_namespace() {
    let site = Site::embedded(400, &[]);
    site.put(&site.well, well("<customData><v:a xmlns:v='urn:v' v:k='1' k='2'/></customData>"))
        .expect(200);
    let soap = Soap::new(&site);
    assert_eq!(
        soap.fragment("Get", &site.well, "well/customData/a/@k", "").ok().text("AttributeNode"),
        "2"
    );
    soap.fragment("Delete", &site.well, "well/customData/a/@k", "").ok();
    assert!(site.get(&site.well).body.contains(r#"v:k="1"/>"#));
}

#[test]
fn a_flag_that_the_store_sets_itself_is_not_applied_when_it_is_what_was_asked() {
    let site = Site::with_habits(&[Habit::OwnObjectGrowing], &[]);
    let flag = format!("{}/property/objectGrowing", site.create(log(&[""; 0])));
    for _ in 0..2 {
        let problem = site.send("PUT", &flag, &[], "true").problem(409, "not-applied");
        assert_eq!(
            (problem["effects"].as_str(), problem["elements"][0].as_str()),
            (Some("none"), Some("objectGrowing"))
        );
    }
}

#[test]
fn a_station_is_not_appended_over_one_that_has_more() {
    let site = Site::new();
    let with_angle = station(5).replace("</md>", "</md><incl uom='dega'>1.5</incl>");
    let path = site.create(object("trajectory", "T", &with_angle));
    site.post(&format!("{path}/data"), "md,incl\n5,\n").problem(409, "data-conflict");
    site.post(&path, with_angle.replace(">1.5<", "><")).problem(409, "data-conflict");
    site.post(&format!("{path}/data"), "md,incl\n5,1.5\n").expect(204);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_reply_has_the_representation_unless_it_is_what_was_sent() {
    let site = Site::embedded(400, &[]);
    let soap = Soap::new(&site);
    for (document, part) in [(log(&rows(0..2)), "data"), (trajectory(0..2), "trajectoryStation")] {
        let path = site.create(document);
        assert!(
            soap.call("Put", &path, &site.object(&path).to_string()).ok().find("name").is_none()
        );
        let header = site.object(&format!("{path}?data=false")).to_string();
        assert!(soap.call("Put", &path, &header).ok().find(part).is_some(), "{part}");
    }
    let other = log(&rows(0..2)).replace("uid='L'", "uid='M'").replacen(
        "<columnIndex>",
        "<minIndex uom='m'>77</minIndex><columnIndex>",
        1,
    );
    assert_eq!(soap.call("Create", &site.bore, &other).ok().text("minIndex"), "0.00");
}

#[test]
fn web3s_adds_an_element_at_its_address_or_not_at_all() {
    let site = Site::new();
    site.put(&site.well, well(DATUM)).expect(200);
    let path = site.create(log(&rows(0..2)));
    for (method, url, body, status) in [
        ("POST", at(&site.well, "wellDatum(KB)"), "<kind><s:ID/></kind>", 400),
        (
            "POST",
            at(&site.well, ""),
            "<wellDatum><s:ID/><uid>KB</uid><name>X</name></wellDatum>",
            400,
        ),
        ("POST", at(&site.well, ""), "<wellbore><s:ID/><uid>b</uid><name>X</name></wellbore>", 409),
        ("PUT", at(&site.well, "wellDatum(~1)"), "<wellDatum><name>X</name></wellDatum>", 400),
        ("PUT", at(&site.well, "wellDatum(~2)"), "<wellDatum><name>X</name></wellDatum>", 400),
        ("PUT", at(&site.well, "wellDatum(kb)"), "<wellDatum><name>X</name></wellDatum>", 409),
        ("PUT", at(&site.well, "wellDatum(KB)/uid"), "<uid>other</uid>", 400),
        ("PUT", at(&site.well, "uid"), "<uid>other</uid>", 400),
        ("PUT", at(&path, "dataRowCount"), "<dataRowCount>7</dataRowCount>", 400),
        ("PUT", at(&path, "logCurveInfo(GR)/columnIndex"), "<columnIndex>3</columnIndex>", 400),
        ("DELETE", at(&path, "logCurveInfo(GR)/columnIndex"), "<none/>", 400),
    ] {
        let is_unknown = store_is_1411() && url.contains("org.witsml.log(");
        send(&site, method, &url, &[], body).expect(if is_unknown { 404 } else { status });
        assert!(site.tap.writes().is_empty(), "{url}");
    }
    let created = send(
        &site,
        "POST",
        &at(&site.well, ""),
        &[],
        "<wellDatum><s:ID/><uid>DF</uid><name>Deck</name></wellDatum>",
    );
    let location = created.expect(201).header("location");
    assert!(
        location.ends_with("wellDatum(DF)")
            && site.get(&location).expect(200).body.contains("Deck")
    );
}

#[test]
fn web3s_judges_a_wildcard_on_the_element_that_is_addressed() {
    let site = Site::new();
    let (exists, is_new) = ([("if-match", "*")], [("if-none-match", "*")]);
    let field = at(&site.well, "field");
    send(&site, "PUT", &field, &exists, "<field>A</field>").problem(412, "precondition-failed");
    send(&site, "PUT", &field, &is_new, "<field>B</field>").expect(200);
    send(&site, "PUT", &field, &is_new, "<field>C</field>").problem(412, "precondition-failed");
    assert_eq!(site.object(&site.well).value("field"), Some("B"));
    let bore = "<wellbore><s:ID/><name>Side</name></wellbore>";
    send(&site, "POST", &at(&site.well, ""), &is_new, bore).problem(412, "precondition-failed");
    send(&site, "POST", &at(&site.well, ""), &exists, bore).expect(201);
}

#[test]
fn a_parents_tag_follows_every_value_below_it() {
    let site = Site::new();
    let path = site.create(trajectory(0..3));
    let mut tags = vec![site.get(&at(&site.well, "")).header("etag")];
    for (inside, body) in [
        ("trajectoryStation(s1)/md/value", "<value>1.5</value>"),
        ("serviceCompany", "<serviceCompany>A</serviceCompany>"),
        ("serviceCompany", "<serviceCompany>B</serviceCompany>"),
    ] {
        send(&site, "PUT", &at(&path, inside), &[("if-match", tags.last().unwrap())], body)
            .expect(200);
        let tag = site.get(&at(&site.well, "")).header("etag");
        assert!(!tags.contains(&tag), "{inside}");
        tags.push(tag);
    }
}

#[test]
fn of_writers_to_different_objects_with_one_parents_tag_one_succeeds() {
    let site = Site::new();
    let paths = ["A", "B", "C", "D"].map(|uid| site.create(object("trajectory", uid, "")));
    let (client, tag) = (&site.client, site.get(&at(&site.well, "")).header("etag"));
    let mut statuses = std::thread::scope(|scope| {
        let rename = |path| {
            send(client, "PUT", &at(path, "name"), &[("if-match", &tag)], "<name>New</name>").status
        };
        paths
            .each_ref()
            .map(|path| scope.spawn(move || rename(path)))
            .map(|writer| writer.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412]);
}
