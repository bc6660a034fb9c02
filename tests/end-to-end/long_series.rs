//! Work on a few rows or stations of a long object costs little, whatever its length.

use wellgate_witsml::Function;

use crate::{
    harness::{Call, Site, documents::*, eventually},
    live::{Follower, QUICK},
};

/// A wellLog of ten pages, and its rows.
fn long_well_log(site: &Site) -> (String, Vec<String>) {
    let (up, down): (Vec<String>, Vec<String>) =
        (0..2000).map(|n| (format!("{},{n}", 2000 - n), format!("{n},{n}"))).unzip();
    (site.create(well_log(&up, &down)), [up, down].concat())
}

fn calls_for(site: &Site, work: impl FnOnce()) -> Vec<Call> {
    site.tap.take();
    work();
    site.tap.take()
}

fn asks_for_all_stations(call: &Call) -> bool {
    let document = wellgate_xml::parse(&call.document).unwrap();
    let template = document.elements().next().unwrap();
    call.is(Function::GetFromStore)
        && template.value("mdMn").is_none()
        && template.children("trajectoryStation").any(|asked| asked.attribute("uid") == Some(""))
}

#[test]
fn a_well_log_costs_what_a_log_does() {
    let site = Site::embedded(400, &[]);
    let (path, rows) = long_well_log(&site);
    let tag = site.get(&path).header("etag");
    let unchanged = calls_for(&site, || {
        site.send("GET", &path, &[("if-none-match", &tag)], "").expect(304);
    });
    assert!(matches!(unchanged.as_slice(), [call] if !call.asks_for_rows()));
    let first = calls_for(&site, || assert_eq!(site.rows(&format!("{path}?limit=1")), rows[..1]));
    let append =
        calls_for(&site, || drop(site.post(&path, "<data id='down'>2000,1</data>").expect(204)));
    assert_eq!((first.len(), append.len()), (6, 4));
    assert_eq!(site.rows(&format!("{path}?limit=2002")), rows[..2002]);
}

#[test]
fn a_new_value_in_an_old_row_of_a_well_log_is_a_new_version() {
    let site = Site::embedded(400, &[]);
    let path = site.create(well_log(&["9,1", "8,1"], &["1,1"]));
    let tag = site.get(&path).header("etag");
    let put =
        |row| site.send("PUT", &path, &[("if-match", &tag)], well_log(&["9,1", row], &["1,1"]));
    let first = put("8,2").expect(200);
    assert_eq!(first.header("etag"), site.get(&path).header("etag"));
    assert_eq!(first.object(), site.object(&path));
    put("8,3").expect(412);
}

#[test]
fn a_streamed_well_log_has_the_same_text_as_a_held_one() {
    let site = Site::embedded(400, &[]);
    let (path, rows) = long_well_log(&site);
    // The answer to a write is made of a tree.
    for format in ["xml", "json"] {
        let url = format!("{path}?format={format}");
        assert!(
            site.send_json("PATCH", &url, "{}").expect(200).body == site.get(&url).body,
            "{format}"
        );
    }
    let csv = site.get(&format!("{path}/data?format=csv")).expect(200).body;
    let named =
        rows.iter().enumerate().map(|(n, row)| format!("{row},{}", ["up", "down"][n / 2000]));
    assert!(csv.lines().skip(1).eq(named));
    let narrowed = site.get(&format!("{path}/data?format=csv&mnemonic=MD&start=7&end=7"));
    assert_eq!(narrowed.body, "MD,block\n7,up\n7,down\n");
}

#[test]
fn a_station_is_appended_to_a_long_trajectory_by_its_end() {
    let site = Site::with(&[]);
    let path = site.create(trajectory(0..600));
    let calls = calls_for(&site, || {
        site.post(&path, station(600)).expect(204);
        site.post(&format!("{path}/data"), "md (m),uid\n601,s601\n").expect(204);
    });
    assert!(!calls.iter().any(asks_for_all_stations));

    // What the end cannot settle is left to the whole.
    let whole = calls_for(&site, || {
        site.post(&format!("{path}/data"), "md (m)\n3.0\n").expect(204);
        site.post(&path, station(600)).expect(204);
        site.post(&path, station(602).replace("s602", "S3")).problem(409, "data-conflict");
        site.post(&path, station(602).replace("s602", "s3")).problem(409, "data-conflict");
    });
    assert!(whole.iter().any(asks_for_all_stations) && !whole.iter().any(Call::writes));
    let stored = uids(&site.object(&path), "trajectoryStation");
    assert!(stored.into_iter().eq((0..602).map(|n| format!("s{n}"))));
}

#[test]
fn an_idle_trajectory_is_followed_by_its_end() {
    let site = Site::with(&QUICK);
    let path = site.create(trajectory(0..600));
    let mut follower = Follower::new(&site, &format!("{path}/data?mnemonic=uid"), "");
    site.tap.take();
    let mut polls = Vec::new();
    eventually(|| {
        polls.extend(site.tap.take());
        (polls.len() >= 5).then_some(())
    });
    assert!(!polls.iter().any(asks_for_all_stations));
    site.post(&path, station(600)).expect(204);
    assert_eq!(follower.rows(1), serde_json::json!([[600.0, "s600"]]));
}

#[test]
fn the_first_append_to_a_log_takes_one_call_more_than_later_ones() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&rows(0..1000)));
    let (_gateway, client) = site.second_gateway(&[]);
    client.get(&site.well).expect(200);
    let calls = [1000, 1001].map(|n| {
        calls_for(&site, || drop(client.post(&path, data(&rows(n..n + 1))).expect(204))).len()
    });
    assert_eq!(calls, [4, 3]);
}
