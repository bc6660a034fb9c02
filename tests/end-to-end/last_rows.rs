//! `…/data?last=N`.

use serde_json::{Value, json};

use crate::harness::{Site, documents::*, known::store_holds};

fn last(site: &Site, path: &str, query: &str) -> Vec<Value> {
    let table = site.get(&format!("{path}/data?{query}")).expect(200).json();
    table["rows"].as_array().unwrap().clone()
}

/// The last cell of each row, which [`rows`] makes its number.
fn numbers(rows: Vec<Value>) -> Vec<u64> {
    rows.iter().map(|row| row.as_array().unwrap().last().unwrap().as_u64().unwrap()).collect()
}

#[test]
fn the_last_rows_of_an_even_log_take_few_calls() {
    let site = Site::new();
    let path = site.create(log(&rows(0..12_000)));
    for count in [1, 7, 300] {
        site.tap.take();
        let found = numbers(last(&site, &path, &format!("last={count}")));
        assert_eq!(found, Vec::from_iter(12_000 - count..12_000));
        assert!(site.tap.take().len() <= 8);
    }
    assert_eq!(numbers(last(&site, &path, "last=2&end=100&mnemonic=ROP")), [199, 200]);
    assert_eq!(numbers(last(&site, &path, "last=9&start=5999")), [11_998, 11_999]);
    assert!(last(&site, &path, "last=0").is_empty());
    for query in ["last=-1", "last=1&limit=1", "last=1&format=events"] {
        site.get(&format!("{path}/data?{query}")).problem(400, "invalid");
    }
}

#[test]
fn the_last_rows_of_an_uneven_log_are_found_too() {
    let site = Site::new();
    let lines: Vec<String> =
        (0..400u64).map(|n| format!("{},1,{n}", n * n + n / 390 * 1_000_000)).collect();
    let path = site.create(log(&lines));
    for count in [3, 11, 400, 1000] {
        let found = numbers(last(&site, &path, &format!("last={count}")));
        assert_eq!(found, Vec::from_iter(400u64.saturating_sub(count)..400));
    }
}

#[test]
fn the_last_rows_of_a_log_that_runs_upwards_are_its_shallowest() {
    let site = Site::new();
    let lines: Vec<String> = rows(0..50).into_iter().rev().collect();
    let path = site.create(log_with(
        "<indexType>measured depth</indexType><direction>decreasing</direction>",
        &lines,
    ));
    assert_eq!(numbers(last(&site, &path, "last=3")), [2, 1, 0]);
}

#[test]
fn a_trajectory_and_a_well_log_have_last_rows() {
    let site = Site::new();
    let stations = last(&site, &site.create(trajectory(0..9)), "last=2");
    assert_eq!(stations.iter().map(|row| row[2].clone()).collect::<Vec<_>>(), ["s7", "s8"]);
    if store_holds("wellLog") {
        let path = site.create(well_log(&["4,4", "2,2"], &["3,3"]));
        assert_eq!(last(&site, &path, "last=2"), [json!([2, 2, "up"]), json!([3, 3, "down"])]);
    }
}
