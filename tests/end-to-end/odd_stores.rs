//! Stores that misbehave in the ways that real ones do, played by the tap.

use std::time::Duration;

use wellgate_witsml::Function;
use wellgate_xml::parse;

use crate::harness::{Call, Client, Meddle, Process, Site, documents::*};

/// A call's document without the children of its object that have these names.
fn without(call: &Call, names: &[&str]) -> Meddle {
    let mut document = parse(&call.document).unwrap();
    document
        .elements_mut()
        .for_each(|object| object.retain(|child| !names.contains(&child.local())));
    Meddle::Rewrite(document.to_string())
}

/// Refuses with -205 any reply that holds more than `cap` of an element.
fn refuse_above(cap: usize, name: &'static str) -> Meddle {
    Meddle::EditReply(Box::new(move |reply| {
        match reply.matches(&format!("&lt;/{name}&gt;")).count() > cap {
            true => reply.replace(">1</Result>", ">-205</Result>"),
            false => reply,
        }
    }))
}

#[test]
fn each_way_of_failing_is_a_distinct_error() {
    let site = Site::embedded(400, &["--store-timeout", "5s"]);
    let fault = |reason: &str| {
        let fault = format!(
            "<e:Fault><faultstring>{reason}</faultstring><detail>at com.vendor.Dao.run(Dao.java:9)</detail></e:Fault>"
        );
        Meddle::Http(
            500,
            "text/xml",
            format!(
                "<e:Envelope xmlns:e='http://schemas.xmlsoap.org/soap/envelope/'><e:Body>{fault}</e:Body></e:Envelope>"
            ),
        )
    };
    type Failure = Box<dyn Fn() -> Meddle + Send>;
    let cases: [(Failure, u16, &str); 10] = [
        (Box::new(|| Meddle::Http(401, "text/html", "<html>".into())), 401, "not-signed-in"),
        (Box::new(move || fault("Authentication failed")), 401, "not-signed-in"),
        (Box::new(|| Meddle::Result(-414, "no")), 403, "forbidden"),
        (Box::new(|| Meddle::Result(-433, "no")), 404, "not-found"),
        (Box::new(|| Meddle::Result(-203, "no")), 400, "invalid"),
        (Box::new(|| Meddle::Result(-101, "no")), 501, "unsupported"),
        (Box::new(|| Meddle::Result(-902, "no")), 502, "store-failed"),
        (Box::new(move || fault("The database is down")), 502, "store-unavailable"),
        (
            Box::new(|| Meddle::Http(503, "text/html", "<html>Down".into())),
            502,
            "store-unavailable",
        ),
        (Box::new(|| Meddle::Delay(Duration::from_secs(30))), 504, "store-too-slow"),
    ];
    for (failure, status, code) in cases {
        site.tap.meddle(move |_| failure());
        let answer = site.get(&site.well);
        assert!(
            !answer.body.contains("Dao")
                && answer.headers.contains_key("www-authenticate") == (status == 401)
        );
        answer.problem(status, code);
    }
}

#[test]
fn the_stores_verdict_is_passed_on() {
    let site = Site::new();
    site.tap.meddle(|call| {
        if call.writes() {
            Meddle::Result(-305, "aziRef is not a known value")
        } else {
            Meddle::Pass
        }
    });
    let problem = site.post(&site.bore, object("trajectory", "t", "")).problem(400, "invalid");
    assert_eq!(
        problem["store"],
        serde_json::json!({ "code": -305, "message": "aziRef is not a known value" })
    );
}

#[test]
fn the_gateway_starts_while_the_store_is_down_and_passes_credentials_on() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|_| Meddle::DropBefore);
    let gateway = Process::start(&["serve", "--upstream", &site.tap.url]);
    let client =
        Client { credentials: Some(("åse".into(), "p:w".into())), ..Client::new(&gateway.url) };
    client.get(&site.well).problem(502, "store-unavailable");
    site.tap.meddle(|_| Meddle::Pass);
    client.get(&site.well).expect(200);
    assert!(
        site.tap.take().iter().all(|call| call.headers["authorization"] == "Basic w6VzZTpwOnc=")
    );
}

#[test]
fn a_store_of_another_version_is_named_as_such() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|_| Meddle::EditReply(Box::new(|reply| reply.replace(">1.3.1.1<", ">2.0<"))));
    let gateway = Process::start(&["serve", "--upstream", &site.tap.url]);
    assert!(
        Client::new(&gateway.url).get("/repository").problem(501, "unsupported")["detail"]
            .as_str()
            .unwrap()
            .contains("2.0")
    );
}

#[test]
fn a_vague_code_for_a_missing_object_is_404() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|call| {
        if call.document.contains("\"none\"") { Meddle::Result(-299, "") } else { Meddle::Pass }
    });
    site.get(&format!("{}/rig/none", site.bore)).problem(404, "not-found");
}

#[test]
fn a_store_that_needs_every_parent_uid_is_walked() {
    let site = Site::embedded(400, &[]);
    let rig = site.create(object("rig", "r", ""));
    site.tap.meddle(|call| {
        match call.document.contains("uidWell=\"\"") || call.document.contains("uidWellbore=\"\"") {
            true => Meddle::Result(-103, "name the parents"),
            false => Meddle::Pass,
        }
    });
    assert_eq!(site.get("/repository/rig").links("instance"), [format!("{}{rig}", site.base)]);
}

#[test]
fn a_selection_holds_when_the_store_ignores_it() {
    let site = Site::embedded(10_000, &[]);
    let path = site.create(log(&rows(0..300)));
    site.tap.meddle(|call| {
        if call.asks_for_rows() {
            without(call, &["startIndex", "endIndex", "dataRowCount", "logCurveInfo"])
        } else {
            Meddle::Pass
        }
    });
    assert_eq!(
        site.rows(&format!("{path}?start=10&end=20&limit=2&mnemonic=ROP")),
        ["10.00,20", "10.50,21"]
    );
    assert_eq!(site.rows(&path), rows(0..300));
}

#[test]
fn a_store_that_refuses_long_reads_is_asked_for_less() {
    let site = Site::embedded(10_000, &[]);
    let log = site.create(log(&rows(0..700)));
    site.tap.meddle(|_| refuse_above(90, "data"));
    assert_eq!(site.rows(&log), rows(0..700));

    let trajectory = site.create(trajectory(0..300));
    site.tap.meddle(|_| refuse_above(70, "trajectoryStation"));
    assert_eq!(uids(&site.object(&trajectory), "trajectoryStation").len(), 300);

    // No range that the store will answer holds the first interval.
    let intervals = interval("long", 0, 900)
        + &(0..300).map(|n| interval(&format!("i{n}"), n * 3, n * 3 + 3)).collect::<String>();
    let mud_log = site.create(object("mudLog", "M", &intervals));
    site.tap.meddle(|_| refuse_above(70, "typeLithology"));
    assert_eq!(uids(&site.object(&mud_log), "geologyInterval").len(), 301);
}

#[test]
fn a_failure_in_mid_stream_aborts_the_transfer() {
    let site = Site::embedded(100, &[]);
    let path = site.create(log(&rows(0..500)));
    let mut pages = 0;
    site.tap.meddle(move |call| {
        pages += usize::from(call.asks_for_rows());
        if pages > 2 { Meddle::Http(503, "text/html", String::new()) } else { Meddle::Pass }
    });
    let response = site.request("GET", &path).send().unwrap();
    assert!(response.status() == 200 && response.bytes().is_err());
}

#[test]
fn a_write_that_fails_part_way_tells_the_last_index_and_can_be_resumed() {
    let site = Site::embedded(10_000, &[]);
    let path = site.create(log(&rows(0..1)));
    let mut accepted = 0;
    site.tap.meddle(move |call| match call.document.matches("<data>").count() {
        301.. => Meddle::Result(-456, "too many"),
        1.. if accepted == 2 => Meddle::Result(-299, "disk full"),
        rows => {
            accepted += usize::from(rows > 0);
            Meddle::Pass
        }
    });
    let problem = site.post(&path, data(&rows(1..1001))).problem(502, "store-failed");
    assert_eq!((&problem["lastIndex"], &problem["effects"]), (&"250.00".into(), &"partial".into()));
    assert_eq!(site.rows(&path), rows(0..501));
    site.tap.meddle(|_| Meddle::Pass);
    site.post(&path, data(&rows(1..1001))).expect(204);
    assert_eq!(site.rows(&path), rows(0..1001));
}

#[test]
fn a_change_that_the_store_only_acknowledges_is_reported() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|call| if call.writes() { without(call, &["field"]) } else { Meddle::Pass });
    let problem = site
        .put(&site.well, well("<field>F</field><country>C</country>"))
        .problem(409, "not-applied");
    assert_eq!(
        (&problem["elements"], &problem["effects"]),
        (&serde_json::json!(["field"]), &"partial".into())
    );

    site.tap.meddle(|call| {
        if call.writes() {
            Meddle::Rewrite(call.document.replace("<data>2,2,2</data>", ""))
        } else {
            Meddle::Pass
        }
    });
    site.post(&site.bore, log(&["1,1,1", "2,2,2"])).problem(409, "not-applied");
}

#[test]
fn rows_are_replaced_on_a_store_that_ignores_the_range_of_an_update() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&rows(0..20)));
    site.tap.meddle(|call| {
        if call.is(Function::UpdateInStore) {
            without(call, &["startIndex", "endIndex"])
        } else {
            Meddle::Pass
        }
    });
    site.put(&path, log(&rows(5..9))).expect(200);
    assert_eq!(site.rows(&path), rows(5..9));
}

#[test]
fn an_object_that_a_partial_delete_took_is_put_back() {
    let site = Site::embedded(400, &["--removal", "delete"]);
    let path = site.create(object("rig", "r", "<owner>O</owner>"));
    let before = values(&site.object(&path));
    site.tap.meddle(|call| {
        if call.is(Function::DeleteFromStore) { without(call, &["owner"]) } else { Meddle::Pass }
    });
    assert!(
        site.put(&path, object("rig", "r", "")).problem(409, "removal-failed")["detail"]
            .as_str()
            .unwrap()
            .contains("put back")
    );
    assert_eq!(values(&site.object(&path)), before);
    site.tap.take();
    site.put(&path, object("rig", "r", "")).problem(409, "removal-failed");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn vendor_content_is_served_and_putting_it_back_changes_nothing() {
    let site = Site::embedded(2, &[]);
    let vendor = "<v:tool xmlns:v=\"urn:v\" v:serial=\"7\">X</v:tool>";
    let path = site.create(
        log(&rows(0..5))
            .replace("<mnemonic>GR</mnemonic>", &format!("<mnemonic>GR</mnemonic>{vendor}"))
            .replace("</log>", &format!("{vendor}</log>")),
    );
    for query in ["", "?data=false"] {
        let document = site.get(&format!("{path}{query}")).body;
        assert_eq!(document.matches(vendor).count(), 2);
        site.put(&path, document).expect(200);
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_store_that_deletes_whole_objects_is_found_out_on_a_scratch_well() {
    let site = Site::embedded(400, &["--removal", "delete"]);
    let path = site.create(object("rig", "r", "<owner>O</owner>"));
    site.tap.meddle(|call| {
        if call.is(Function::DeleteFromStore) {
            without(call, &["owner", "field"])
        } else {
            Meddle::Pass
        }
    });
    assert_eq!(
        site.put(&path, object("rig", "r", "")).problem(409, "removal-failed")["effects"],
        "none"
    );
    assert!(site.tap.writes().iter().all(|call| call.document.contains("wellgate-scratch-")));
}

#[test]
fn children_stored_without_uids_are_neither_doubled_nor_lost() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|call| {
        if call.is(Function::AddToStore) {
            Meddle::Rewrite(call.document.replace(" uid=\"s0\"", ""))
        } else {
            Meddle::Pass
        }
    });
    let path = site.create(trajectory(0..1));
    site.post(&path, station(0).replace(" uid='s0'", "")).expect(204);
    site.put(&path, site.get(&path).body).expect(200);
    site.put(&path, trajectory(0..1)).problem(400, "invalid");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_child_with_no_address_still_protects_its_parent() {
    let site = Site::embedded(400, &[]);
    site.create(object("rig", "blank", ""));
    site.tap.meddle(|_| Meddle::EditReply(Box::new(|reply| reply.replace("\"blank\"", "\" \""))));
    site.delete(&format!("{}?cascade=true", site.bore)).problem(409, "has-children");
    assert!(site.tap.writes().is_empty());
}
