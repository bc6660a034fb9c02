//! Each limit refuses clearly, and leaves the gateway working.

use std::io::{Read, Write};

use crate::harness::{Site, documents::*, eventually, soap::*};

fn rest_of(mut stream: std::net::TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn a_body_is_limited_in_size_and_depth_on_every_door() {
    let site = Site::embedded(400, &["--max-body", "10KiB"]);
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    bomb.write_all(&vec![b' '; 1 << 20]).unwrap();
    let bomb = bomb.finish().unwrap();
    for path in ["/repository", "/transfer", "/witsml/store"] {
        assert!(site.post(path, bomb.clone()).expect(413).body.contains("--max-body"));
        // Refused by its length alone: no byte of the body is sent.
        let announced = site.raw(&format!(
            "POST {path} HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Length: 10241\r\n\r\n"
        ));
        assert!(rest_of(announced).starts_with("HTTP/1.1 413"));
        assert!(site.post(path, "<a>".repeat(65)).body.contains("nested more than 64 deep"));
        assert!(
            site.post(path, "<!DOCTYPE a [<!ENTITY x 'y'>]><a>&x;</a>")
                .body
                .contains("DOCTYPE is not allowed")
        );
    }
    assert!(site.tap.take().is_empty());
    let deepest = format!("<customData>{}x{}</customData>", "<a>".repeat(62), "</a>".repeat(62));
    site.put(&site.well, well(&deepest)).expect(200);
}

#[test]
fn a_stores_reply_is_limited_and_a_log_is_asked_for_in_smaller_pages() {
    let site = Site::embedded(10_000, &[]);
    let log = site.create(log(&rows(0..2000)));
    site.put(&site.well, well(&format!("<customData>{}</customData>", "<a>x</a>".repeat(2000))))
        .expect(200);
    let (_gateway, client) = site.second_gateway(&["--max-store-reply", "20KiB"]);
    assert!(
        client.get(&site.well).problem(502, "store-failed")["detail"]
            .as_str()
            .unwrap()
            .contains("--max-store-reply")
    );
    assert_eq!(client.rows(&log), rows(0..2000));
}

#[test]
fn a_client_that_stalls_is_dropped() {
    let site = Site::embedded(400, &[]);
    let (_gateway, client) = site.second_gateway(&["--header-timeout", "300ms"]);
    for start in ["", "GET /repository HTTP/1.1\r\nHost:"] {
        assert!(!rest_of(client.raw(start)).contains("200"));
    }
    let (_gateway, client) = site.second_gateway(&["--body-timeout", "300ms"]);
    let stalled = client.raw("POST /repository HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Length: 99\r\n\r\n<well>");
    assert!(rest_of(stalled).contains("client-too-slow"));
}

#[test]
fn what_exceeds_the_requests_in_flight_or_the_stores_queue_gets_503() {
    for flags in
        [&["--max-requests", "1"][..], &["--max-store-calls", "1", "--max-store-queue", "0"]]
    {
        let site = Site::embedded(400, flags);
        let (arrived, release) = site.tap.hold(|_| true);
        std::thread::scope(|scope| {
            let first = scope.spawn(|| site.get(&site.well).status);
            arrived.recv().unwrap();
            let refused = site.get(&site.well);
            assert_eq!(refused.header("retry-after"), "1");
            refused.problem(503, "busy");
            assert!(
                Soap::new(&site)
                    .call("Get", &site.well, "")
                    .answer
                    .expect(503)
                    .body
                    .contains("Fault")
            );
            site.get("/healthz").expect(200);
            release.send(()).unwrap();
            assert_eq!(first.join().unwrap(), 200);
        });
        assert_eq!(site.tap.take().len(), 1);
        site.get(&site.well).expect(200);
    }
}

#[test]
fn one_callers_rate_does_not_hold_up_another() {
    let site = Site::embedded(400, &[]);
    let (_gateway, client) = site.second_gateway(&["--rate-limit", "1"]);
    let eager = client.signed_in("eager", "x");
    let refused =
        (0..200).map(|_| eager.get(&site.well)).find(|answer| answer.status != 200).unwrap();
    assert_eq!(refused.header("retry-after"), "1");
    refused.problem(429, "rate-limited");
    client.signed_in("other", "x").get(&site.well).expect(200);
    eventually(|| (eager.get(&site.well).status == 200).then_some(()));
}

#[test]
fn a_client_that_sends_all_before_it_reads_still_gets_its_refusal() {
    let site = Site::embedded(400, &["--max-body", "1KiB"]);
    let body = " ".repeat(8 << 20);
    let sent = site.raw(&format!(
        "PUT {} HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
        site.well,
        body.len()
    ));
    assert!(rest_of(sent).contains("too-large"));
}
