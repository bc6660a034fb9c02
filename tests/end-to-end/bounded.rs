//! No caller can exhaust the gateway's memory, places, locks or calls.

use std::{io::Write, sync::mpsc::channel};

use crate::{
    harness::{Call, Client, Meddle, Site, documents::*, eventually, soap::*},
    sign_in::Users,
};

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

fn gauge(client: &Client, name: &str) -> usize {
    let metrics = client.get("/metrics").body;
    let value = metrics.lines().find_map(|line| line.strip_prefix(&format!("wellgate_{name} ")));
    value.unwrap().parse().unwrap()
}

fn siblings(count: usize) -> String {
    well(&format!("<customData>{}</customData>", "<a>x</a>".repeat(count)))
}

fn is_a_strangers(call: &Call) -> bool {
    !call.headers.contains_key("authorization")
}

/// A store that wants a password, and a client whom it has let in.
fn guarded(flags: &[&str]) -> (Site, Client) {
    let site = Site::embedded(400, flags);
    site.tap.meddle(|call| match is_a_strangers(call) {
        true => Meddle::Http(401, "text/plain", String::new()),
        false => Meddle::Pass,
    });
    let member = site.signed_in("driller", "secret");
    member.get(&site.well).expect(200);
    site.anonymous().get(&site.well).expect(401);
    (site, member)
}

#[test]
fn a_small_body_that_can_never_fit_as_a_tree_is_refused_on_every_door() {
    let site = Site::embedded(400, &["--max-memory", "32MiB"]);
    let (xml, json) =
        (gzip(&siblings(200_000)), gzip(&format!("{{\"a\": [{}0]}}", "0,".repeat(200_000))));
    let form = "a&".repeat(400_000);
    for (method, path, content_type, body) in [
        ("POST", "/repository", "text/xml", &xml[..]),
        ("POST", "/transfer", "text/xml", &xml),
        ("POST", "/witsml/store", "text/xml", &xml),
        ("POST", "/web3s/org.witsml.repository", "text/xml", &xml),
        ("POST", "/occi/well/", "application/occi+json", &json),
        ("PATCH", &site.well, "application/json", &json),
        ("POST", &site.well, "application/x-www-form-urlencoded", form.as_bytes()),
    ] {
        let answer = site.send(method, path, &[("content-type", content_type)], body.to_vec());
        assert!(answer.expect(413).body.contains("--max-memory"), "{path}");
    }
    assert!(site.tap.writes().is_empty());
    eventually(|| (gauge(&site, "memory_held_bytes") == 0).then_some(()));
}

#[test]
fn what_does_not_fit_now_gets_503_and_small_requests_go_on() {
    let site = Site::embedded(400, &["--max-memory", "16MiB"]);
    let (other, document) = (format!("{}-2", site.well), siblings(14_000));
    let (arrived, release) = site.tap.hold(|_| true);
    std::thread::scope(|scope| {
        let first = scope.spawn(|| site.put(&other, document.clone()).status);
        arrived.recv().unwrap();
        let refused = site.put(&site.well, document.clone()).problem(503, "busy");
        assert!(refused["detail"].as_str().unwrap().contains("--max-memory"));
        site.get(&site.well).expect(200);
        release.send(()).unwrap();
        assert_eq!(first.join().unwrap(), 201);
    });
    site.put(&site.well, document).expect(200);
}

#[test]
fn a_log_streams_through_a_budget_that_its_tree_would_not_fit() {
    let site = Site::embedded(1000, &[]);
    let path = site.create(log(&rows(0..20_000)));
    let survey = site.create(trajectory(0..4000));
    let (_gateway, client) = site.second_gateway(&["--max-memory", "4MiB"]);
    assert_eq!(client.rows(&path), rows(0..20_000));
    let refused = client.get(&survey).problem(413, "too-large");
    assert!(refused["detail"].as_str().unwrap().contains("--max-memory"));
}

#[test]
fn rows_with_comments_and_escapes_cost_no_tree_by_either_door() {
    let site = Site::embedded(10_000, &["--max-memory", "4MiB"]);
    let mut lines = rows(0..8000);
    lines[5] = "2.50,a &amp; b<!-- c -->,5".to_owned();
    let document = log(&lines).replace("<logData>", "<logData><!-- rows -->");
    Soap::new(&site).call("Create", &site.bore, &document).ok();
    let path = format!("{}/log/L", site.bore);
    assert_eq!(site.rows(&format!("{path}?start=2.5&end=2.5")), ["2.50,a & b,5"]);
    site.delete(&path).expect(200);
    site.put(&path, document).expect(201);
}

#[test]
fn stalled_strangers_hold_no_place() {
    let (site, member) = guarded(&["--max-requests", "2"]);
    let stalled: Vec<_> = ["/transfer", "/repository", "/transfer", "/witsml/store"]
        .iter()
        .map(|path| {
            let head = "Host: x\r\nExpect: 100-continue\r\nContent-Length: 999";
            let mut stream = site.raw(&format!("POST {path} HTTP/1.1\r\n{head}\r\n\r\n"));
            // The gateway has begun to read the body.
            std::io::Read::read_exact(&mut stream, &mut [0; "HTTP/1.1 100".len()]).unwrap();
            stream
        })
        .collect();
    assert_eq!(gauge(&site, "requests_in_flight"), 0);
    member.get(&site.well).expect(200);
    drop(stalled);
}

#[test]
fn a_strangers_large_body_is_refused_unparsed() {
    let (site, _) = guarded(&[]);
    for body in [gzip("<a><b>"), format!("<a>{}", "<b/>".repeat(5000)).into_bytes()] {
        for path in ["/transfer", "/repository", "/witsml/store"] {
            site.anonymous().post(path, body.clone()).expect(401);
        }
    }
}

#[test]
fn a_username_token_signs_a_large_message_in_by_its_header_alone() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    let (_gateway, client) = site.second_gateway(&users.flags());
    let put = |password: &str, content: &str| {
        let base =
            "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
        let token = format!("<Username>driller</Username><Password>{password}</Password>");
        let header =
            format!("<Security xmlns='{base}'><UsernameToken>{token}</UsernameToken></Security>");
        Soap::new(&client.anonymous())
            .send("Put", &site.well, &header, &format!("<t:Put>{content}</t:Put>"))
            .answer
    };
    let (large, broken) = (siblings(12_000), siblings(12_000) + "<unclosed>");
    put("no", &broken).expect(401);
    put("pw-driller", &broken).expect(400);
    put("pw-driller", &large).expect(200);
}

#[test]
fn a_stranger_does_not_queue_for_a_lock() {
    let (site, member) = guarded(&[]);
    let path = format!("{}/log/L", site.bore);
    member.put(&path, log(&rows(0..2))).expect(201);
    let ((tell, arrived), (release, released)) = (channel(), channel());
    let mut released = Some(released);
    site.tap.meddle(move |call| match released.take_if(|_| call.writes()) {
        Some(released) if tell.send(()).is_ok() => Meddle::Hold(released),
        _ if is_a_strangers(call) => Meddle::Http(401, "text/plain", String::new()),
        _ => Meddle::Pass,
    });
    std::thread::scope(|scope| {
        let append = scope.spawn(|| member.post(&path, data(&rows(2..3))).status);
        arrived.recv().unwrap();
        site.anonymous().delete(&site.well).expect(401);
        release.send(()).unwrap();
        assert_eq!(append.join().unwrap(), 204);
    });
}

#[test]
fn writers_behind_a_hung_store_do_not_each_wait_for_all_the_others() {
    let site = Site::embedded(400, &[]);
    let (_gateway, client) = site.second_gateway(&["--store-timeout", "2s"]);
    eventually(|| (client.get(&site.well).status == 200).then_some(()));
    site.tap.meddle(|_| Meddle::Delay(std::time::Duration::from_secs(30)));
    let problems: Vec<serde_json::Value> = std::thread::scope(|scope| {
        let put = || client.put(&site.well, well("")).json();
        let writers: Vec<_> = (0..10).map(|_| scope.spawn(put)).collect();
        writers.into_iter().map(|writer| writer.join().unwrap()).collect()
    });
    assert!(problems.iter().any(|problem| problem["code"] == "lock-unavailable"));
    assert!(problems.iter().all(|problem| problem["effects"] == "none"));
}

#[test]
fn one_caller_cannot_hold_all_the_calls_to_the_store() {
    let (site, member) = guarded(&["--max-store-calls", "4"]);
    let (tell, held) = channel();
    site.tap.meddle(move |call| {
        let (release, released) = channel();
        match call.document.contains("slow-") && tell.send(release).is_ok() {
            true => Meddle::Hold(released),
            false => Meddle::Pass,
        }
    });
    std::thread::scope(|scope| {
        let member = &member;
        for n in 0..4 {
            scope.spawn(move || member.get(&format!("/repository/well/slow-{n}")).expect(404));
        }
        let releases: Vec<_> = held.iter().take(3).collect();
        eventually(|| (gauge(&site, "requests_in_flight") == 4).then_some(()));
        site.signed_in("other", "secret").get(&site.well).expect(200);
        assert!(held.try_recv().is_err());
        releases
            .into_iter()
            .chain(held.iter().take(1))
            .for_each(|release| release.send(()).unwrap());
    });
}
