//! Filters and pages of collections.

use crate::harness::{Site, known::*};

fn uids(site: &Site, url: &str) -> Vec<String> {
    let list = site.send("GET", url, &[("accept", "application/json")], "").expect(200).json();
    list["objects"]
        .as_array()
        .unwrap()
        .iter()
        .map(|object| object["uid"].as_str().unwrap().to_owned())
        .collect()
}

fn with_wellbores() -> (Site, String) {
    let site = Site::new();
    let list = format!("{}/wellbore", site.well);
    for (uid, number, shape, depth) in [
        ("c", "1", "vertical", "100.0"),
        ("d", "2", "horizontal", "200"),
        ("e", "3", "vertical", "200.00"),
    ] {
        let more = format!(
            "<number>{number}</number><shape>{shape}</shape><mdCurrent uom='m'>{depth}</mdCurrent>"
        );
        site.post(
            &list,
            format!("<wellbore uid='{uid}'><nameWell>T</nameWell><name>T</name>{more}</wellbore>"),
        )
        .expect(201);
    }
    (site, list)
}

#[test]
fn a_collection_is_filtered_by_any_simple_element_and_by_date() {
    let (site, list) = with_wellbores();
    for (query, expected) in [
        ("shape=Vertical", "ce"),
        (&format!("shape=vertical&{}=2e2", wellbore_depth()), "e"),
        ("wellbore.number=1&wellbore.number=2", "cd"),
        ("shape=", "b"),
        ("changedSince=2001-01-01T00:00:00+02:00", "bcde"),
        ("changedSince=2999-01-01", ""),
    ] {
        assert_eq!(uids(&site, &format!("{list}?{query}")).concat(), expected, "{query}");
    }
    let problem = site.get(&format!("{list}?colour=red")).problem(400, "invalid");
    assert!(
        ["changedSince", "shape", "page"]
            .iter()
            .all(|known| problem["detail"].as_str().unwrap().contains(known))
    );
}

#[test]
fn pages_link_to_the_next_and_keep_the_filter() {
    let (site, list) = with_wellbores();
    let first = site.get(&format!("{list}?shape=vertical&number=1")).expect(200);
    let next = first.xml().child("link").unwrap().attribute("href").unwrap().to_owned();
    assert_eq!(first.header("link"), format!("<{next}>; rel=\"next\""));
    assert_eq!(uids(&site, &next), ["e"]);
    assert!(site.get(&next).headers.get("link").is_none());
    assert!(uids(&site, &format!("{list}?page=9&number=2")).is_empty());
    site.get(&format!("{list}?page=0")).problem(400, "invalid");
}
