//! A `WITSMLComposite`, which holds wells with all that is in them.

use crate::harness::{Site, documents::*};

fn composite(well: &str, more: &str) -> String {
    let objects = format!(
        "<logSet>{}</logSet><trajectorySet>{}</trajectorySet>",
        log(&["1,2,3"]),
        trajectory(0..2)
    );
    let objects = objects.replace("<nameWell>Test</nameWell><nameWellbore>Test</nameWellbore>", "");
    format!(
        "<WITSMLComposite xmlns='http://www.witsml.org/schemas/131' version='1.3.1.1'><documentInfo/><wellSet><well uid='{well}'>\
         <name>Alpha</name><generalInformation><field>Ula</field><timeZone>Z</timeZone><customData><a xmlns='urn:v'>1</a></customData></generalInformation>\
         <wellboreSet><wellbore><name>Main</name>{objects}</wellbore></wellboreSet><customData><b xmlns='urn:v'>2</b></customData>\
         </well></wellSet>{more}</WITSMLComposite>"
    )
}

#[test]
fn its_objects_are_created_parents_first_and_only_once() {
    let site = Site::empty(&[]);
    let document = composite(&site.uid, "");
    let created = site.post("/repository/well", document.clone()).expect(201).xml();
    let kinds: Vec<_> =
        created.children("object").map(|object| object.attribute("type").unwrap()).collect();
    assert_eq!(kinds, ["well", "wellbore", "log", "trajectory"]);

    let well = site.object(&site.well);
    assert_eq!(
        (well.value("field"), well.child("customData").unwrap().elements().count()),
        (Some("Ula"), 2)
    );
    let bore = site.get(&format!("{}/wellbore", site.well)).links("instance").pop().unwrap();
    let log = site.object(&format!("{bore}/log/L"));
    assert_eq!((log.value("nameWell"), log.value("nameWellbore")), (Some("Alpha"), Some("Main")));
    assert_eq!(site.rows(&format!("{bore}/log/L")), ["1,2,3"]);

    site.tap.take();
    site.post("/repository", document).expect(409);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn what_belongs_to_no_object_is_refused_by_name() {
    let site = Site::empty(&[]);
    let problem = site
        .post("/repository", composite(&site.uid, "<customData><c>3</c></customData>"))
        .problem(400, "invalid");
    assert!(
        problem["detail"].as_str().unwrap().contains("<customData>")
            && site.tap.writes().is_empty()
    );
}
