//! Reads that must be whole, or fail where it shows.

use std::{
    io::{BufRead, BufReader},
    time::Duration,
};

use wellgate_witsml::Function;

use super::*;
use crate::{
    habits::{Habit::*, Habits},
    harness::{Call, Meddle},
};

fn csv(site: &Site, query: &str) -> String {
    site.get(&format!("{}/data?format=csv&{query}", path(site))).expect(200).body
}

#[test]
fn a_log_in_chunks_is_read_whole_and_its_live_stream_flows() {
    let site = Site::with_habits(&[ChunkedReads, EmptyRangeDropsLog], &["--poll-interval", "20ms"]);
    let rows: Vec<String> = (0..200).map(|n| format!("{}.{},{n},1", n / 4, n % 4 * 25)).collect();
    let path = load(&site, &log(&rows[..120]));
    assert_eq!(site.rows(&path), rows[..120]);

    let stream = site.request("GET", &format!("{path}/data?format=events")).send().unwrap();
    site.post(&path, data(&rows[120..])).expect(204);
    let lines = BufReader::new(stream).lines().map(Result::unwrap);
    let events = lines.filter_map(|line| {
        serde_json::from_str::<serde_json::Value>(line.strip_prefix("data: ")?).ok()
    });
    let numbers = events.flat_map(|event| event["rows"].as_array().cloned().unwrap_or_default());
    assert!(numbers.take(80).map(|row| row[1].as_u64().unwrap()).eq(120..200));
}

#[test]
fn a_curve_that_begins_late_or_pauses_is_read_whole() {
    for habits in
        [&[ChunkedReads][..], &[ChunkedReads, CurveRanges], &[SpanLimit, CountWithoutRange]]
    {
        let site = Site::with_habits(habits, &[]);
        let has_value = |depth: &usize| (60..70).contains(depth) || *depth >= 140;
        let row = |depth: usize| format!("{depth},{},1", if has_value(&depth) { "7" } else { "" });
        let path = load(&site, &log(&(0..150).map(row).collect::<Vec<_>>()));
        let expected: Vec<String> =
            (0..150).filter(has_value).map(|depth| format!("{depth},7")).collect();
        assert_eq!(site.rows(&format!("{path}?mnemonic=GR")), expected, "{habits:?}");
    }
}

#[test]
fn a_long_pause_is_crossed_on_a_store_that_limits_a_reply_by_span() {
    let site = Site::with_habits(&[SpanLimit], &[]);
    let rows = plain((0..15).chain(400..402).chain(1500..1515));
    let path = load(&site, &log(&rows));
    assert_eq!(site.rows(&path), rows);
    assert_eq!(site.rows(&format!("{path}?start=100&end=1500")), rows[15..18]);
}

#[test]
fn success_without_a_document_is_a_failure_and_no_empty_list() {
    let site = Site::embedded(10, &[]);
    let path = site.create(log(&plain(0..30)));
    let spoil = |is_hit: fn(&Call) -> bool| {
        site.tap.meddle(move |call| {
            if is_hit(call) { Meddle::Result(1, "No Data Found.") } else { Meddle::Pass }
        })
    };
    spoil(Call::asks_for_rows);
    site.get(&path).problem(502, "store-failed");
    spoil(|call| call.asks_for_rows() && call.document.contains("</startIndex>"));
    assert!(site.request("GET", &path).send().and_then(|answer| answer.bytes()).is_err());
    spoil(|call| call.is(Function::GetFromStore) && call.kind == "log");
    site.get(&format!("{}/log", site.bore)).problem(502, "store-failed");
    site.delete(&site.bore).problem(502, "store-failed");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn rows_that_were_stored_late_break_the_first_download_off_and_come_with_the_next() {
    let site = Site::with_habits(&[RowsAsStored, CutSilently], &["--read-ahead", "0"]);
    let path = load(&site, &log(&plain((0..12).chain(15..40))));
    let late = site.send(
        "PUT",
        &format!("{path}/data?start=12&end=14"),
        &[],
        "MD,GR,ROP\n12,12,1\n13,13,1\n14,14,1\n",
    );
    late.expect(204);
    let (_gateway, cold) = site.second_gateway(&["--read-ahead", "0"]);
    assert!(cold.request("GET", &path).send().and_then(|answer| answer.bytes()).is_err());
    assert_eq!(cold.rows(&path), plain(0..40));
}

#[test]
fn rows_against_the_headers_direction_are_not_taken_for_all() {
    let site = Site::embedded(10, &[]);
    let falling = format!("{DEPTH}<direction>decreasing</direction>");
    let path = site.create(log_with(&falling, &plain((0..25).rev())));
    site.tap
        .meddle(|_| Meddle::EditReply(Box::new(|reply| reply.replace("decreasing", "increasing"))));
    site.get(&path).problem(502, "store-failed");
}

#[test]
fn depths_that_are_printed_short_are_all_read() {
    let site = Site::with_habits(&[FewerDecimals, CountWithoutRange, CutSilently], &[]);
    let rows: Vec<String> =
        (0..90).map(|n| format!("{:.3},{n},1", 100.0 + f64::from(n) * 0.004)).collect();
    let read = site.rows(&load(&site, &log(&rows)));
    assert!(
        read.iter().map(|row| row.split(',').nth(1).unwrap().parse::<u32>().unwrap()).eq(0..90),
        "{read:?}"
    );
}

#[test]
fn a_header_that_overstates_fails_no_read() {
    let site = Site::with_habits(&[HeaderOverstates, CutSilently, NullRowsDropped], &[]);
    let rows = [plain(0..25), vec!["25,,".into()]].concat();
    assert_eq!(site.rows(&load(&site, &log(&rows))), rows[..25]);
}

#[test]
fn the_unit_of_the_index_curve_governs_reads_and_deletes() {
    let site = Site::with_habits(&[RangeInMetres, CutSilently], &[]);
    let path = load(&site, &log(&plain(100..140)).replace("<unit>m<", "<unit>ft<"));
    let table = site.get(&format!("{path}/data")).expect(200).json();
    assert_eq!(
        (&table["curves"][0]["unit"], table["rows"].as_array().unwrap().len()),
        (&"ft".into(), 40)
    );
    site.delete(&format!("{path}/data?start=110&end=119")).expect(204);
    assert_eq!(held(&site), plain((100..110).chain(120..140)));
}

#[test]
fn stations_in_several_units_are_ordered_and_chosen_by_length() {
    let site = Site::with_habits(&[NodesAsStored], &[]);
    let stations = station(500) + &station(2000).replace("'m'", "'ft'") + &station(700);
    let path = site.create(object("trajectory", "T", &stations));
    let table = site.get(&format!("{path}/data?format=csv&mnemonic=uid")).body;
    assert_eq!(table, "md,md.uom,uid\n500.0,m,s500\n2000.0,ft,s2000\n700.0,m,s700\n");
    assert_eq!(
        uids(&site.object(&format!("{path}?start=600&end=650")), "trajectoryStation"),
        ["s2000"]
    );
    site.delete(&format!("{path}/data?end=550")).problem(409, "data-conflict");
    site.delete(&format!("{path}/data?start=600&end=650")).expect(204);
    assert_eq!(uids(&site.object(&path), "trajectoryStation"), ["s500", "s700"]);
}

#[test]
fn a_bound_without_a_zone_means_the_same_to_a_read_and_a_delete() {
    let site = Site::with_habits(&[LocalZone], &[]);
    let rows: Vec<String> =
        (3..13).map(|hour| format!("2024-05-01T{hour:02}:00:00-05:00,{hour},1")).collect();
    let (path, range) =
        (load(&site, &log_with(TIME, &rows)), "start=2024-05-01T10:00:00&end=2024-05-01T13:00:00");
    assert_eq!(site.rows(&format!("{path}?{range}")), rows[2..6]);
    site.delete(&format!("{path}/data?{range}")).expect(204);
    assert_eq!(held(&site), [&rows[..2], &rows[6..]].concat());
}

#[test]
fn a_log_without_zones_takes_a_zoned_bound_only_with_the_stores_zone() {
    let site = Site::embedded(5, &[]);
    let rows: Vec<String> =
        (0..24).map(|hour| format!("2024-05-01T{hour:02}:00:00,{hour},1")).collect();
    let path = site.create(log_with(TIME, &rows));
    assert_eq!(site.rows(&format!("{path}?start=2024-05-01")), rows);
    assert!(site.tap.take().iter().all(|call| !call.document.contains("Z</")));
    let zoned = format!("{path}?start=2024-05-01T10:00:00Z&end=2024-05-01T11:00:00Z");
    assert!(
        site.get(&zoned).problem(400, "invalid")["detail"]
            .as_str()
            .unwrap()
            .contains("--store-zone")
    );
    for (zone, first) in [("Europe/Oslo", 12), ("-05:00", 5)] {
        assert_eq!(
            site.second_gateway(&["--store-zone", zone]).1.rows(&zoned),
            rows[first..first + 2]
        );
    }
}

#[test]
fn a_download_is_broken_off_when_the_gateway_replaces_its_rows() {
    let site = Site::embedded(10, &["--read-ahead", "0"]);
    let path = site.create(log(&plain(0..30)));
    let (arrived, release) =
        site.tap.hold(|call| call.asks_for_rows() && call.document.contains("</startIndex>"));
    let download = site.request("GET", &path).send().unwrap();
    arrived.recv().unwrap();
    let changed: Vec<String> = plain(0..30).iter().map(|row| format!("{row}0")).collect();
    site.put(&path, log(&changed)).expect(200);
    release.send(()).unwrap();
    assert!(download.bytes().is_err());
}

#[test]
fn a_read_waits_for_a_replace_that_is_under_way() {
    let site = Site::embedded(100, &[]);
    let path = site.create(log(&plain(0..9)));
    let (arrived, release) =
        site.tap.hold(|call| call.writes() && call.document.contains("<data>"));
    let wanted = log(&plain(20..22)).replace("<name>Test", "<name>New");
    std::thread::scope(|scope| {
        scope.spawn(|| site.put(&path, wanted).expect(200));
        arrived.recv().unwrap();
        let read = scope.spawn(|| site.rows(&path));
        crate::harness::eventually(|| {
            site.get("/metrics").body.contains("requests_in_flight 2").then_some(())
        });
        release.send(()).unwrap();
        assert_eq!(read.join().unwrap(), plain(20..22));
    });
}

#[test]
fn text_in_quotes_is_one_cell_both_ways() {
    let site = Site::with_habits(&[QuotedText], &[]);
    let path = load(&site, &log(&["1,\"sand, grey\",1"]));
    assert_eq!(
        site.get(&format!("{path}/data")).json()["rows"],
        serde_json::json!([[1, "sand, grey", 1]])
    );
    site.send("POST", &format!("{path}/data"), &[], csv(&site, "") + "2,\"clay, red\",2\n")
        .expect(204);
    assert_eq!(csv(&site, "mnemonic=ROP"), "MD,ROP\n1,1\n2,2\n");
}

#[test]
fn a_store_that_runs_out_of_memory_or_time_is_asked_for_less() {
    let site = Site::with_habits(&[], &["--store-timeout", "4s"]);
    let path = load(&site, &log(&plain(0..40)));
    site.wrapper().switch(Habits::of(&[OutOfMemory]));
    assert_eq!(site.rows(&path), plain(0..40));
    site.wrapper().switch(Habits::of(&[]));
    site.tap.meddle(|call| match call.document.contains(">10000</dataRowCount>") {
        true => Meddle::Delay(Duration::from_secs(30)),
        false => Meddle::Pass,
    });
    assert_eq!(site.rows(&path), plain(0..40));
}

#[test]
fn rows_without_values_at_the_end_of_a_full_chunk_hide_none_that_follow() {
    let site = Site::with_habits(&[ChunkedReads, NoIndexOnlyRows], &[]);
    let dense = (0..22).map(|n| format!("{}.{:02},{n},1", n / 4, n % 4 * 25));
    let shown: Vec<String> = dense.chain(plain([6, 40, 41])).collect();
    let rows = [&shown[..22], &["5.50,,".into(), "5.75,,".into()], &shown[22..]].concat();
    assert_eq!(site.rows(&load(&site, &log(&rows))), shown);
}

#[test]
fn a_header_whose_end_lags_does_not_end_the_read_at_a_pause() {
    for after_the_pause in [60..61, 60..63] {
        let site = Site::with_habits(&[SpanLimit, HeaderEndLags], &[]);
        let rows = plain((0..15).chain(after_the_pause));
        assert_eq!(site.rows(&load(&site, &log(&rows))), rows);
    }
}

#[test]
fn a_bound_that_the_store_rounds_takes_in_the_row_that_it_rounded_so() {
    let range = "start=1000&end=1000.9143999999999";
    for (habits, inside) in [(&[FifteenDigits][..], 2), (&[], 1)] {
        let site = Site::with_habits(habits, &[]);
        let rows = ["1000.5,1,1", "1000.9144,2,2", "1001,3,3"];
        let path = load(&site, &log(&rows));
        assert_eq!(site.rows(&format!("{path}?{range}")), rows[..inside]);
        site.delete(&format!("{path}/data?{range}")).expect(204);
        assert_eq!(held(&site), rows[inside..]);
    }
}
