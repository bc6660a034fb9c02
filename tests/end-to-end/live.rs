//! `…/data` as server-sent events.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::harness::{Client, Meddle, Site, documents::*, eventually, known::*};

pub const QUICK: [&str; 2] = ["--poll-interval", "30ms"];

pub struct Follower {
    lines: std::io::Lines<BufReader<reqwest::blocking::Response>>,
    last_id: String,
}

impl Follower {
    /// Connects, and reads the event that names the curves.
    pub fn new(client: &Client, url: &str, last_id: &str) -> Self {
        Self::unless_refused(client, url, last_id).unwrap()
    }

    pub fn unless_refused(client: &Client, url: &str, last_id: &str) -> Option<Self> {
        let request = client
            .request("GET", url)
            .header("accept", "text/event-stream")
            .header("last-event-id", last_id);
        let response = Some(request.send().unwrap())
            .filter(|answer| answer.status() != 401)?
            .error_for_status()
            .unwrap();
        let mut follower = Self { lines: BufReader::new(response).lines(), last_id: String::new() };
        assert_eq!(follower.event().unwrap().0, "curves");
        Some(follower)
    }

    pub fn event(&mut self) -> Option<(String, Value)> {
        let mut name = String::new();
        loop {
            match self.lines.next()?.unwrap().split_once(": ") {
                Some(("event", own)) => name = own.to_owned(),
                Some(("id", id)) => self.last_id = id.to_owned(),
                Some(("data", data)) => return Some((name, serde_json::from_str(data).unwrap())),
                _ => {}
            }
        }
    }

    /// Reads until at least `count` rows have come.
    pub fn rows(&mut self, count: usize) -> Value {
        let mut rows = Vec::new();
        while rows.len() < count {
            let (name, data) = self.event().unwrap();
            assert_ne!(name, "problem", "{data}");
            rows.extend(data["rows"].as_array().cloned().unwrap_or_default());
        }
        rows.into()
    }
}

fn append(site: &Site, path: &str, rows: &str) {
    site.send("POST", &format!("{path}/data"), &[], format!("MD,GR,ROP\n{rows}")).expect(204);
}

#[test]
fn rows_come_as_they_arrive_and_resume_without_gap_or_repeat() {
    let site = Site::with(&QUICK);
    let path = site.create(log(&["1,1,1"]));
    let url = format!("{path}/data?mnemonic=ROP");
    let mut first = Follower::new(&site, &url, "");
    // Two rows share an index, unless the store would merge them.
    let merges = store_has("per-curve-clearing") || !store_keeps_twins();
    let twin = if merges { json!(2.5) } else { json!(2) };
    append(&site, &path, &format!("2,0,2\n{twin},0,3\n"));
    assert_eq!(first.rows(2), json!([[2, 2], [twin, 3]]));
    let Follower { last_id, .. } = first;
    append(&site, &path, "3,0,4\n");

    // Another gateway has no memory of the stream, and needs none.
    let (_gateway, other) = site.second_gateway(&QUICK);
    let mut resumed = [&site.client, &other].map(|client| Follower::new(client, &url, &last_id));
    let mut between = Follower::new(&other, &url, "2");
    append(&site, &path, "4,0,5\n");
    resumed.iter_mut().for_each(|follower| assert_eq!(follower.rows(2), json!([[3, 4], [4, 5]])));
    assert_eq!(between.rows(3), json!([[twin, 3], [3, 4], [4, 5]]));
}

#[test]
fn a_follower_may_start_in_the_past_or_on_an_empty_log() {
    let site = Site::with(&QUICK);
    let path = site.create(log(&[""; 0]));
    let mut early = Follower::new(&site, &format!("{path}/data"), "");
    append(&site, &path, &rows(0..1500).join("\n"));
    let mut late = Follower::new(&site, &format!("{path}/data?start=1"), "");
    append(&site, &path, &rows(1500..1502).join("\n"));
    let numbers = |rows: Value| {
        rows.as_array().unwrap().iter().map(|row| row[2].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(numbers(early.rows(1502)), (0..1502).collect::<Vec<_>>());
    assert_eq!(numbers(late.rows(1500)), (2..1502).collect::<Vec<_>>());
}

#[test]
fn followers_share_a_poll_by_their_credentials_and_it_ends_with_them() {
    let site = Site::embedded(100, &["--poll-interval", "1h"]);
    let url = site.create(log(&rows(0..3))) + "/data";
    let _first = Follower::new(&site, &url, "");
    let opening = site.tap.take().len();
    let _more: Vec<Follower> = (0..20).map(|_| Follower::new(&site, &url, "")).collect();
    assert_eq!(site.tap.take().len(), 0);
    let _stranger = Follower::new(&site.signed_in("other", "x"), &url, "");
    assert_eq!(site.tap.take().len(), opening);

    let (_gateway, quick) = site.second_gateway(&QUICK);
    drop(Follower::new(&quick, &url, ""));
    eventually(|| {
        std::thread::sleep(std::time::Duration::from_millis(300));
        site.tap.take().is_empty().then_some(())
    });
}

#[test]
fn a_slow_follower_holds_up_nobody_and_misses_nothing() {
    let site = Site::embedded(5000, &QUICK);
    let path = site.create(log(&["0,0,0"]));
    let [mut slow, mut quick] = [(); 2].map(|()| Follower::new(&site, &format!("{path}/data"), ""));
    // More rows than the gateway remembers, and more bytes than the sockets hold.
    let padding = "x".repeat(400);
    for batch in 0..6 {
        append(
            &site,
            &path,
            &(1..=5000).map(|n| format!("{},{padding},1\n", batch * 5000 + n)).collect::<String>(),
        );
        assert_eq!(quick.rows(5000)[4999][0], (batch + 1) * 5000);
    }
    assert!(
        slow.rows(30_000)
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row[0].as_u64().unwrap())
            .eq(1..=30_000)
    );
}

#[test]
fn an_outage_is_waited_out_and_a_deletion_is_told() {
    let site = Site::with(&QUICK);
    let path = site.create(log(&["1,1,1"]));
    let mut follower = Follower::new(&site, &format!("{path}/data"), "");
    site.tap.meddle(|_| Meddle::DropBefore);
    eventually(|| site.gateway.log().contains("a poll for followers failed").then_some(()));
    site.tap.meddle(|_| Meddle::Pass);
    append(&site, &path, "2,2,2\n");
    assert_eq!(follower.rows(1), json!([[2, 2, 2]]));
    site.delete(&path).expect(200);
    assert_eq!(follower.event().unwrap().1["code"], "not-found");
    assert!(follower.event().is_none());
}

#[test]
fn a_log_that_is_cut_back_or_redefined_ends_its_streams() {
    let site = Site::with(&QUICK);
    let path = site.create(log(&["1,1,1", "9999,1,1"]));
    let url = format!("{path}/data?format=events");
    let mut follower = Follower::new(&site, &url, "");
    site.delete(&format!("{path}/data?start=9999")).expect(204);
    assert_eq!(follower.event().unwrap().1["code"], "data-conflict");
    site.send("GET", &url, &[("last-event-id", "9999")], "").problem(409, "data-conflict");

    let mut follower = Follower::new(&site, &url, "");
    append(&site, &path, "2,2,2\n");
    assert_eq!(follower.rows(1), json!([[2, 2, 2]]));
    site.send_json("PATCH", &path, r#"{"nullValue": "-1"}"#).expect(200);
    assert_eq!(follower.event().unwrap().1["code"], "data-conflict");
}

#[test]
fn a_trajectory_is_followed_too() {
    let site = Site::with(&QUICK);
    let path = site.create(trajectory(1..3));
    let url = format!("{path}/data?mnemonic=uid");
    let mut follower = Follower::new(&site, &url, "");
    let before = follower.last_id.clone();
    site.post(&path, station(3)).expect(204);
    assert_eq!(follower.rows(1), json!([[3.0, "s3"]]));
    assert_eq!(Follower::new(&site, &url, &before).rows(1), json!([[3.0, "s3"]]));
}

#[test]
fn streams_have_a_limit_of_their_own_and_do_not_hold_up_a_stop() {
    let mut site = Site::embedded(100, &["--max-requests", "1", "--max-followers", "1"]);
    let url = site.create(log(&["1,1,1"])) + "/data?format=events";
    let mut follower = Follower::new(&site, &url, "");
    site.get(&site.well).expect(200);
    site.get(&url).problem(503, "busy");
    std::process::Command::new("kill").arg(site.gateway.child.id().to_string()).status().unwrap();
    assert!(follower.event().is_none() && site.gateway.child.wait().unwrap().success());
}

#[test]
fn followers_are_told_when_the_store_is_lost_and_when_it_is_back() {
    let site = Site::with(&QUICK);
    let path = site.create(log(&["1,1,1"]));
    let mut follower = Follower::new(&site, &format!("{path}/data"), "");
    append(&site, &path, "2,2,2\n");
    follower.rows(1);
    site.tap.meddle(|_| Meddle::Http(503, "text/plain", String::new()));
    let (name, lost) = follower.event().unwrap();
    assert_eq!((name.as_str(), &lost["store"]), ("status", &json!("down")));
    assert!(lost["lastRowAge"].is_u64() && lost["detail"].is_string());
    site.tap.meddle(|_| Meddle::Pass);
    let (name, back) = follower.event().unwrap();
    assert_eq!((name.as_str(), &back["store"]), ("status", &json!("up")));
}
