//! `…/data`: rows out and in as JSON, CSV and LAS.

use serde_json::json;

use crate::harness::{Meddle, Site, documents::*, known::*};

fn csv(site: &Site, path: &str, query: &str) -> String {
    site.get(&format!("{path}/data?format=csv{query}")).expect(200).body
}

fn send(
    site: &Site,
    method: &str,
    url: String,
    body: impl Into<reqwest::blocking::Body>,
) -> crate::harness::Answer {
    site.send(method, &url, &[("content-type", "application/x-www-form-urlencoded")], body)
}

#[test]
fn a_long_log_comes_whole_in_every_format_with_its_index_first() {
    let (site, sent) = (Site::new(), rows(0..2300));
    let (path, rows) = (site.create(log(&sent)), kept_rows(&sent));
    assert_eq!(csv(&site, &path, ""), format!("MD,GR,ROP\n{}\n", rows.join("\n")));
    let table = site.get(&format!("{path}/data")).expect(200);
    assert!(table.body.ends_with(&format!("[{}]\n]}}\n", rows[2299])));
    assert_eq!(
        (&table.json()["curves"][0]["unit"], table.json()["rows"].as_array().unwrap().len()),
        (&json!("m"), 2300)
    );
    let las = site.get(&format!("{path}/data?format=las")).expect(200).body;
    assert_eq!(las.split_once("~ASCII\n").unwrap().1, rows.join("\n").replace(',', " ") + "\n");
    assert!(las.contains(" 1149.5 "));
    assert_eq!(
        csv(&site, &path, "&mnemonic=rop&start=1&limit=2"),
        kept("MD,ROP\n1.00,2\n1.50,3\n")
    );
    assert_eq!(csv(&site, &path, "&start=9000"), "MD,GR,ROP\n");
}

#[test]
fn nulls_are_null_and_text_cannot_run() {
    let site = Site::new();
    let path = site.create(log(&["1,-999.250,-5", "2,NaN,=1+1", "3,,@x"]));
    assert_eq!(csv(&site, &path, ""), "MD,GR,ROP\n1,,-5\n2,,'=1+1\n3,,'@x\n");
    assert_eq!(
        site.get(&format!("{path}/data")).json()["rows"],
        json!([[1, null, -5], [2, null, "=1+1"], [3, null, "@x"]])
    );
    site.tap.take();
    send(&site, "POST", format!("{path}/data"), "MD,ROP\n4,'=2+2\n").expect(204);
    assert!(
        site.tap.writes()[0].document.contains("=2+2")
            && csv(&site, &path, "").ends_with("4,,'=2+2\n")
    );
}

#[test]
fn a_short_row_is_padded_and_a_long_one_is_an_error() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&rows(0..1000)));
    let spoil = |row: &'static str, with: &'static str| {
        site.tap
            .meddle(move |_| Meddle::EditReply(Box::new(move |reply| reply.replace(row, with))));
    };
    spoil("1.00,2.50,2&", "1.00,2.50&");
    assert!(csv(&site, &path, "").contains("\n1.00,2.50,\n"));
    spoil("1.00,2.50,2&", "1.00,2,50,2&");
    let problem = site.get(&format!("{path}/data")).problem(502, "store-failed");
    assert!(problem["detail"].as_str().unwrap().contains("index 1.00"));
    // On a later page, the answer has begun, and must not end as if it were whole.
    spoil(",900&", ",9,00&");
    assert!(
        site.request("GET", &format!("{path}/data?format=csv"))
            .send()
            .and_then(|response| response.bytes())
            .is_err()
    );
}

#[test]
fn rows_are_appended_by_mnemonic_from_json_and_from_spreadsheets() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1"]));
    let data = || format!("{path}/data");
    site.send_json(
        "POST",
        &data(),
        r#"{"curves": [{"mnemonic": "ROP"}, {"mnemonic": "MD"}], "rows": [[2.50, 2]]}"#,
    )
    .expect(204);
    assert_eq!(site.tap.take().len(), 3);
    let sheet = "Night shift\r\nrop;md;gr\r\nm;m;m\r\n;;\r\n-3,10;3;\r\n";
    let utf16: Vec<u8> =
        [0xfeff].into_iter().chain(sheet.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    send(&site, "POST", data(), utf16).expect(204);
    site.upload(
        "POST",
        &data(),
        &[("document@", "\u{feff}MD\tGR\n4\t1,234\n"), ("decimal", "comma")],
    )
    .expect(204);
    let all = "MD,GR,ROP\n1,1,1\n2,,2.50\n3,,-3.10\n4,1.234,\n";
    assert_eq!(csv(&site, &path, ""), kept(all));

    site.tap.take();
    send(&site, "POST", data(), all).expect(204);
    assert!(
        send(&site, "POST", data(), "MD;GR\n5;1,234\n").problem(400, "invalid")["detail"]
            .as_str()
            .unwrap()
            .contains("ambiguous")
    );
    send(&site, "POST", data(), "MD,GR\n4,9\n").problem(409, "data-conflict");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_range_is_replaced_or_removed_and_the_rest_stays() {
    let (site, mut rows) = (Site::new(), rows(0..1200));
    let path = site.create(log(&rows));
    let range = |query: &str| format!("{path}/data?{query}");
    let holds = |rows: &[String]| {
        assert_eq!(csv(&site, &path, ""), format!("MD,GR,ROP\n{}\n", kept_rows(rows).join("\n")))
    };

    let tag = site.get(&range("start=10&end=500")).header("etag");
    let put = || {
        site.send(
            "PUT",
            &range("start=10&end=500"),
            &[("if-match", &tag)],
            "ROP,GR,MD\n3,2,11.25\n",
        )
    };
    put().expect(204);
    put().problem(412, "precondition-failed");
    rows.splice(20..=1000, ["11.25,2,3".to_owned()]);
    holds(&rows);

    site.delete(&range("end=0.7")).expect(204);
    site.delete(&range("start=599")).expect(204);
    site.delete(&range("start=5000&end=6000")).expect(204);
    holds(&rows[2..rows.len() - 2]);

    site.tap.take();
    for query in ["", "start=&end=5", "start=9&end=1", "limit=1&start=1"] {
        site.delete(&range(query)).problem(400, "invalid");
    }
    for body in ["MD,GR,ROP\n3,1,1\n", "MD,GR\n1.5,1\n", ""] {
        send(&site, "PUT", range("start=1&end=2"), body).problem(400, "invalid");
    }
    send(&site, "PUT", range("start=1&end=2"), csv(&site, &path, "&start=1&end=2")).expect(204);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_range_of_a_decreasing_log_runs_from_the_larger_index() {
    let site = Site::new();
    let path = site.create(log_with(
        "<indexType>measured depth</indexType><direction>decreasing</direction>",
        &["4,1,1", "3,1,1", "2,1,1", "1,1,1"],
    ));
    send(&site, "PUT", format!("{path}/data?start=3&end=2"), "MD,GR,ROP\n2.5,7,7\n").expect(204);
    assert_eq!(csv(&site, &path, ""), "MD,GR,ROP\n4,1,1\n2.5,7,7\n1,1,1\n");
}

#[test]
fn a_trajectory_is_a_table_of_its_stations() {
    let site = Site::new();
    let path = site.create(trajectory(1..3));
    let more = "md,incl (dega),uid\n3.0,1.50,s3\n";
    send(&site, "POST", format!("{path}/data"), more).expect(204);
    send(&site, "POST", format!("{path}/data"), more).expect(204);
    send(&site, "PUT", format!("{path}/data?start=3"), "md,azi [dega]\n3.0,90\n").expect(204);
    assert_eq!(
        csv(&site, &path, "&start=2"),
        "md,typeTrajStation,incl,azi,uid\n2.0,unknown,,,s2\n3.0,unknown,1.50,90,s3\n"
    );
    assert_eq!(site.get(&format!("{path}/data?mnemonic=azi")).json()["curves"][1]["unit"], "dega");
    send(&site, "POST", format!("{path}/data"), "md,tvd\n4,4\n").problem(400, "invalid");
    site.get(&format!("{path}/data?format=las")).problem(400, "invalid");
}

#[test]
fn ranges_of_stations_and_blocks_are_removed() {
    let site = Site::embedded(100, &["--removal", "delete"]);
    let (survey, blocks) = (
        site.create(trajectory(1..5)),
        site.create(well_log(&[""; 0], &["1,7", "2,8", "3,9"]).replace("decreasing", "increasing")),
    );
    for path in [&survey, &blocks] {
        site.delete(&format!("{path}/data?start=2&end=2.5")).expect(204);
    }
    assert_eq!(uids(&site.object(&survey), "trajectoryStation"), ["s1", "s3", "s4"]);
    assert_eq!(site.rows(&blocks), ["1,7", "3,9"]);
}

#[test]
fn a_well_log_names_the_block_of_each_row() {
    if !store_holds("wellLog") {
        return;
    }
    let site = Site::new();
    let path = site.create(well_log(&["2,5", "1,6"], &["1,7"]));
    send(&site, "POST", format!("{path}/data"), "block,GR,MD\ndown,8,2\n").expect(204);
    assert_eq!(csv(&site, &path, ""), "MD,GR,block\n2,5,up\n1,6,up\n1,7,down\n2,8,down\n");
    send(&site, "POST", format!("{path}/data"), "GR,MD\n9,3\n").problem(400, "invalid");
}

#[test]
fn an_implied_index_is_spelled_out_and_checked() {
    let site = Site::embedded(100, &[]);
    let header = "<indexType>measured depth</indexType><startIndex uom='m'>10</startIndex><stepIncrement uom='m'>0.5</stepIncrement>\
                  <indexCurve columnIndex='0'>MD</indexCurve>";
    let path = site.create(object(
        "log",
        "L",
        &format!("{header}{}<logData>{}</logData>", curves(&["GR"]), data(&["1", "2"])),
    ));
    send(&site, "POST", format!("{path}/data"), "MD,GR\n12,3\n").problem(400, "invalid");
    send(&site, "POST", format!("{path}/data"), "MD,GR\n11,3\n").expect(204);
    assert_eq!(csv(&site, &path, ""), "MD,GR\n10,1\n10.5,2\n11,3\n");
    site.delete(&format!("{path}/data?end=10")).problem(409, "data-conflict");
}
