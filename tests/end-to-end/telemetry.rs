//! Logs, the audit trail, metrics and health.

use serde_json::{Value, json};

use crate::harness::{Meddle, Site, documents::*, eventually, soap::Soap};

#[test]
fn one_id_joins_the_client_the_log_and_the_store() {
    let site = Site::new();
    for (given, is_kept) in [("from-proxy.1", true), ("two words", false)] {
        let id =
            site.send("GET", &site.well, &[("x-request-id", given)], "").header("x-request-id");
        assert_eq!(id == given, is_kept);
        assert!(
            site.tap.take()[0].headers["x-request-id"] == id && site.gateway.log().contains(&id)
        );
    }
}

#[test]
fn each_write_leaves_an_audit_line_in_which_text_stays_text() {
    let site = Site::embedded(400, &[]);
    for format in ["json", "text"] {
        let (gateway, client) = site.second_gateway(&["--log-format", format, "--log", "error"]);
        let client = client.signed_in("a\"b\nforged", "x");
        client.get(&site.well).expect(200);
        client.put(&site.well, well("")).expect(200);
        Soap::new(&client).call("Delete", &site.well, "");
        let log = gateway.log();
        assert_eq!(log.lines().count(), 2, "{log}");
        if format == "json" {
            let lines: Vec<Value> =
                log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
            let fields = |line: &Value| {
                json!(["user", "door", "operation", "path", "outcome"].map(|name| &line[name]))
            };
            let path = format!("well/{}", site.uid);
            assert_eq!(fields(&lines[0]), json!(["a\"b\nforged", "wixp", "replace", path, "ok"]));
            assert_eq!(
                fields(&lines[1]),
                json!(["a\"b\nforged", "transfer", "delete", path, "has-children"])
            );
        }
    }
}

#[test]
fn metrics_count_by_door_operation_and_function() {
    let site = Site::embedded(400, &[]);
    let (_gateway, client) = site.second_gateway(&[]);
    client.get(&site.well);
    Soap::new(&client).call("Get", &site.bore, "");
    client.get("/repository/well/none");
    // A client may have its answer a moment before the request counts as finished.
    let metrics = eventually(|| {
        Some(client.get("/metrics").expect(200).body)
            .filter(|metrics| metrics.contains("wellgate_requests_in_flight 0"))
    });
    for line in [
        r#"wellgate_requests_total{door="wixp",status="404"} 1"#,
        r#"wellgate_operations_total{door="wixp",operation="read",outcome="not-found"} 1"#,
        r#"wellgate_operation_seconds_count{door="transfer",operation="read"} 1"#,
        r#"wellgate_store_calls_total{function="GetFromStore",status="200"} 3"#,
    ] {
        assert!(metrics.lines().any(|found| found == line), "{line} is not in {metrics}");
    }
}

#[test]
fn server_timing_books_a_slow_call_to_the_store() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|_| Meddle::Delay(std::time::Duration::from_millis(200)));
    let timing = site.get(&site.well).header("server-timing");
    let (store, _) =
        timing.strip_prefix("store;dur=").unwrap().split_once(", gateway;dur=").unwrap();
    assert!(store.parse::<f64>().unwrap() >= 200.0);
    assert!(site.get("/healthz").header("server-timing").starts_with("store;dur=0.0,"));
}

#[test]
fn readiness_follows_the_store_and_liveness_does_not() {
    let site = Site::new();
    let probe = site.anonymous();
    probe.get("/readyz").expect(200);
    site.tap.meddle(|_| Meddle::DropBefore);
    assert_eq!(
        eventually(|| Some(probe.get("/readyz")).filter(|answer| answer.status == 503)).json()["store"],
        "store-unavailable"
    );
    probe.get("/healthz").expect(200);
    site.tap.meddle(|_| Meddle::Pass);
    eventually(|| (probe.get("/readyz").status == 200).then_some(()));
}

#[test]
fn listening_beyond_loopback_without_tls_is_warned_of() {
    let warns = |address| {
        crate::harness::Process::start(&["store", "--listen", address])
            .log()
            .contains("without TLS")
    };
    assert_eq!([warns("0.0.0.0:0"), warns("127.0.0.1:0")], [true, false]);
}

#[test]
fn a_full_queue_does_not_hide_the_state_of_the_store() {
    let site = Site::embedded(400, &["--max-store-calls", "1", "--max-store-queue", "0"]);
    let (arrived, release) = site.tap.hold(|_| true);
    std::thread::scope(|scope| {
        scope.spawn(|| site.get(&site.well));
        arrived.recv().unwrap();
        site.get("/readyz").expect(200);
        site.tap.meddle(|_| Meddle::DropBefore);
        eventually(|| (site.get("/readyz").status == 503).then_some(()));
        release.send(()).unwrap();
    });
}
