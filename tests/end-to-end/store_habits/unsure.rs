//! Failures that do not say what became of a write, or whose fault it was.

use std::time::Duration;

use wellgate_witsml::Function;

use super::*;
use crate::harness::{Call, Meddle, eventually};

fn fault(reason: &str) -> String {
    format!(
        "<e:Envelope xmlns:e='http://schemas.xmlsoap.org/soap/envelope/'><e:Body><e:Fault><faultstring>{reason}</faultstring></e:Fault></e:Body></e:Envelope>"
    )
}

fn with_writes(site: &Site, meddle: impl Fn(&Call) -> Meddle + Send + 'static) {
    site.tap.meddle(move |call| if call.writes() { meddle(call) } else { Meddle::Pass });
}

#[test]
fn a_faults_words_choose_its_kind_and_never_its_effects() {
    let site = Site::embedded(400, &[]);
    for (reason, status, code) in [
        ("permission denied", 403, "forbidden"),
        ("It may not have completed", 502, "store-unavailable"),
    ] {
        let wanted = well(&format!("<field>{reason}</field>"));
        with_writes(&site, move |_| Meddle::Http(500, "text/xml", fault(reason)));
        assert_eq!(site.put(&site.well, wanted.clone()).problem(status, code)["effects"], "none");
        with_writes(&site, move |_| Meddle::EditReply(Box::new(move |_| fault(reason))));
        assert_eq!(site.put(&site.well, wanted).expect(200).object().value("field"), Some(reason));
    }
}

#[test]
fn a_trajectory_whose_header_alone_was_kept_is_partial() {
    let site = Site::embedded(400, &[]);
    let path = format!("{}/trajectory/T", site.bore);
    with_writes(&site, |call| {
        let (before, rest) = call.document.split_once("<trajectoryStation").unwrap();
        let header = format!("{before}{}", &rest[rest.find("</trajectory>").unwrap()..]);
        Meddle::RewriteAndAnswer(header, fault("disk full"))
    });
    assert_eq!(
        site.put(&path, trajectory(0..50)).problem(502, "store-unavailable")["effects"],
        "partial"
    );
    site.tap.meddle(|_| Meddle::Pass);
    assert_eq!(
        uids(&site.put(&path, trajectory(0..50)).expect(200).object(), "trajectoryStation").len(),
        50
    );
}

#[test]
fn a_retry_waits_for_a_write_that_lands_late_and_makes_no_twin() {
    let site = Site::with_habits(&[crate::habits::Habit::TwinRows], &["--lost-write-hold", "100s"]);
    let path = site.create(log(&plain(0..2)));
    let (land, lands) = std::sync::mpsc::channel();
    let mut lands = Some(lands);
    site.tap.meddle(move |call| {
        lands.take_if(|_| call.writes()).map_or(Meddle::Pass, |lands| Meddle::Late(502, lands))
    });
    assert_eq!(
        site.post(&path, data(&plain(2..4))).problem(502, "store-unavailable")["effects"],
        "unknown"
    );
    assert_eq!(site.rows(&path), plain(0..2));
    std::thread::scope(|scope| {
        let retry = scope.spawn(|| site.post(&path, data(&plain(2..4))).status);
        eventually(|| site.get("/metrics").body.contains("requests_in_flight 1").then_some(()));
        // Long enough for a retry that was not held up to overtake the first call.
        std::thread::sleep(Duration::from_millis(500));
        land.send(()).unwrap();
        assert_eq!(retry.join().unwrap(), 204);
    });
    assert_eq!((held(&site), site.tap.writes().len()), (plain(0..4), 1));
}

#[test]
fn the_lock_of_a_write_that_never_lands_runs_out() {
    let site = Site::embedded(400, &["--lost-write-hold", "300ms"]);
    with_writes(&site, |_| Meddle::DropBefore);
    site.put(&site.well, well("<field>F</field>")).expect(502);
    site.tap.meddle(|_| Meddle::Pass);
    site.put(&site.well, well("<field>F</field>")).expect(200);
}

#[test]
fn a_failed_cascade_lists_what_it_deleted_and_was_logged_when_it_began() {
    let site = Site::embedded(400, &[]);
    let rig = site.create(object("rig", "r", ""));
    site.create(log(&plain(0..2)));
    with_writes(
        &site,
        |call| if call.kind == "log" { Meddle::Result(-414, "no") } else { Meddle::Pass },
    );
    let problem = site.delete(&format!("{}?cascade=true", site.bore)).problem(403, "forbidden");
    assert_eq!(
        (&problem["objects"], &problem["effects"]),
        (&serde_json::json!([format!("{}{rig}", site.base)]), &"partial".into())
    );

    let begun = || site.gateway.log().matches("write begins").count();
    let (before, (arrived, _release)) = (begun(), site.tap.hold(Call::writes));
    let _request =
        site.raw(&format!("DELETE {}?cascade=true HTTP/1.1\r\nHost: x\r\n\r\n", site.well));
    arrived.recv().unwrap();
    assert_eq!(begun(), before + 1);
}

#[test]
fn a_delete_that_the_store_only_acknowledges_is_reported() {
    let site = Site::embedded(400, &[]);
    with_writes(&site, |_| Meddle::Result(1, ""));
    assert_eq!(site.delete(&site.bore).problem(409, "not-applied")["effects"], "none");
}

#[test]
fn a_refusal_in_place_of_the_versions_is_forbidden() {
    let site = Site::embedded(400, &[]);
    let refusal = |reply: String| reply.replace(">1.3.1.1<", ">The user has insufficient rights.<");
    site.tap.meddle(move |_| Meddle::EditReply(Box::new(refusal)));
    let (_gateway, cold) = site.second_gateway(&[]);
    cold.get(&site.well).problem(403, "forbidden");
}

#[test]
fn a_bare_500_is_tried_once_with_credentials_that_have_never_worked() {
    let site = Site::embedded(400, &[]);
    let (known, new) = (site.signed_in("known", "right"), site.signed_in("known", "wrong"));
    known.get(&site.well).expect(200);
    site.tap.meddle(|_| Meddle::Http(500, "text/html", "<html>Error".into()));
    for (client, calls, mentions_password) in [(new, 1, true), (known, 3, false)] {
        site.tap.take();
        let problem = client.get(&site.well).problem(502, "store-unavailable");
        let advice = problem["advice"].as_str().unwrap();
        assert_eq!(
            (site.tap.take().len(), advice.contains("password")),
            (calls, mentions_password)
        );
    }
}

#[test]
fn a_vendors_code_for_a_bad_request_blames_the_client() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&plain(0..2)));
    site.tap.meddle(|call| {
        if call.is(Function::UpdateInStore) { Meddle::Result(-1051, "cells") } else { Meddle::Pass }
    });
    let problem = site.post(&path, data(&plain(2..3))).problem(400, "invalid");
    assert_eq!((&problem["blame"], &problem["effects"]), (&"client".into(), &"none".into()));
}
