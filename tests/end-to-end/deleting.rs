//! Nothing is deleted by surprise.

use crate::harness::{Site, documents::*, known::*};

#[test]
fn a_parent_is_deleted_only_with_cascade_and_leaves_no_orphans() {
    let (site, kind) = (Site::new(), simple_kind());
    let (log, rig) = (site.create(log(&rows(0..2))), site.create(object(kind, "r", "")));
    let neighbour = format!("{}/wellbore/b2", site.well);
    site.put(&neighbour, wellbore()).expect(201);
    site.put(&format!("{neighbour}/{kind}/r"), object(kind, "r", "")).expect(201);
    site.tap.take();

    let problem = site.delete(&site.bore).problem(409, "has-children");
    let mut children = [("log", log), (kind, rig)];
    children.sort();
    assert_eq!(
        problem["objects"],
        serde_json::json!(children.each_ref().map(|(_, path)| format!("{}{path}", site.base)))
    );
    site.delete(&site.well).problem(409, "has-children");
    assert!(site.tap.writes().is_empty());

    site.delete(&format!("{}?cascade=true", site.bore)).expect(200);
    assert_eq!(
        site.tap.writes().iter().map(|call| call.kind.as_str()).collect::<Vec<_>>(),
        [children[1].0, children[0].0, "wellbore"]
    );
    site.get(&format!("{neighbour}/{kind}/r")).expect(200);
    site.delete(&format!("{}?cascade=true", site.well)).expect(200);
    assert!(!site.get(&format!("/repository/{kind}")).body.contains(&site.uid));
    site.delete(&site.well).problem(404, "not-found");
}

#[test]
fn a_delete_with_a_range_does_not_delete_the_log() {
    let site = Site::new();
    let path = site.create(log(&rows(0..4)));
    site.delete(&format!("{path}?start=1")).problem(400, "invalid");
    assert_eq!(site.rows(&path).len(), 4);
}

/// A store may take these for one wellbore or for two.
#[test]
fn uids_that_differ_in_case_never_get_mixed_up() {
    let (site, kind) = (Site::new(), simple_kind());
    let rig = site.create(object(kind, "r", ""));
    let upper = format!("{}/wellbore/B", site.well);
    let created = site.post(&site.well, wellbore().replace("<wellbore>", "<wellbore uid='B'>"));
    if store_has("case-sensitive-uids") {
        created.expect(201);
        assert!(site.get(&format!("{upper}/contains")).links("instance").is_empty());
        site.put(&upper, site.get(&site.bore).body).problem(400, "invalid");
        site.delete(&format!("{upper}?cascade=true")).expect(200);
    } else {
        created.problem(409, "exists");
        site.put(&upper, site.get(&upper).body).expect(200);
        site.delete(&upper).problem(409, "has-children");
    }
    site.get(&rig).expect(200);
}

#[test]
fn a_gateway_may_be_set_to_cascade_unless_a_request_says_not_to() {
    let site = Site::new();
    let problem = site.delete(&site.well).problem(409, "has-children");
    assert!(problem["advice"].as_str().unwrap().contains("--cascade-deletes"));
    let (_gateway, client) = site.second_gateway(&["--cascade-deletes"]);
    client.delete(&format!("{}?cascade=false", site.well)).problem(409, "has-children");
    client.delete(&site.well).expect(200);
    site.get(&site.bore).expect(404);
}
