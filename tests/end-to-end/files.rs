//! Files as people have them: tables that become logs, the parameters that settle them, and dry runs.

use serde_json::json;

use crate::harness::{Site, documents::*, known::*};

const LAS: &str = "~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. -999.25 :\nSRVC. Måling AS :\n\
                   ~Curve\nDEPT.F : Depth\nGR.API : Gamma ray\nGR.API : Repeat\n\
                   ~Parameter\nBHT.DEGC 85.50 : Bottom hole temperature\n\
                   ~ASCII\n1002.5 71.25 3\n1002.25 -999.25 4\n1002.125 73.75 5\n";

fn csv(site: &Site, log: &str) -> String {
    site.get(&format!("{log}/data?format=csv")).expect(200).body
}

/// Makes a log of a file, and gives its path.
fn import(site: &Site, uid: &str, file: impl Into<reqwest::blocking::Body>) -> String {
    site.post(&format!("{}/log?uid={uid}", site.bore), file).expect(201);
    format!("{}/log/{uid}", site.bore)
}

#[test]
fn a_las_file_becomes_a_log() {
    let site = Site::new();
    let answer = site.post(&format!("{}/log?uid=run7&name=Run%207", site.bore), LAS).expect(201);
    assert!(answer.header("wellgate-warning").contains("is called GR_2"));
    let path = answer.header("location");
    assert!(path.ends_with("/log/run7"));
    let log = site.object(&path);
    assert_eq!(
        ["name", "direction", "serviceCompany", "logParam"].map(|name| log.value(name).unwrap()),
        ["Run 7", "decreasing", "Måling AS", "85.50"]
    );
    assert_eq!(
        site.get(&format!("{path}/data?format=csv&headings=units&bom=true"))
            .body
            .trim_start_matches('\u{feff}'),
        "DEPT (ft),GR (gAPI),GR_2 (gAPI)\n1002.5,71.25,3\n1002.25,,4\n1002.125,73.75,5\n"
    );
    site.post(&format!("{}/log?uid=run7", site.bore), LAS).expect(409);
}

#[test]
fn the_index_of_a_new_log_need_not_be_the_first_column() {
    let site = Site::embedded(400, &[]);
    let path = import(&site, "l", "NOTE,GR (API),Depth（m）\nsand,7,1.5\n");
    assert_eq!(csv(&site, &path), "Depth,NOTE,GR\n1.5,sand,7\n");
    let total = "TIME,SPP (kPa)\n2026-12-21 10:00,1\nTotal,1\n";
    let problem = site.post(&format!("{}/log", site.bore), total).problem(400, "invalid");
    assert!(problem["detail"].as_str().unwrap().contains("line 3"));
}

#[test]
fn a_las_file_appends_and_replaces_with_its_own_null_and_checked_units() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3"]));
    let file = |unit: &str, rows: &str| {
        format!("~V\nVERS. 2.0 :\n~W\nNULL. -1 :\n~C\nDEPT.M :\nROP.{unit} :\nGR.M :\n~A\n{rows}")
    };
    let data = format!("{path}/data");
    site.post(&data, file("M", "2 -1 5\n3 6 7\n")).expect(204);
    site.put(&format!("{data}?start=3"), file("M", "4 8 -1\n")).expect(204);
    let problem = site.post(&data, file("FT", "5 1 1\n")).problem(400, "invalid");
    assert!(problem["detail"].as_str().unwrap().contains("converts no units"));
    assert_eq!(csv(&site, &path), "MD,GR,ROP\n1,2,3\n2,5,\n4,,8\n");
}

#[test]
fn what_goes_out_comes_back_the_same_in_every_format() {
    let site = Site::embedded(400, &[]);
    let tables = [
        "MD (m),GR.1 (gAPI),GR_1 (in/10),NOTE,T2 (ms)\n1.50,0,-999.25,\"grå, fin\",\"[1,2.50]\"\n2.00,,1e-3,,\"[null,4]\"\n",
        "TIME,SPP (klbf)\n1969-12-31T23:59:59.25Z,1\n2026-12-21T10:00:00Z,2\n",
        "TIME,SPP (kPa)\n2026-12-21T10:00:00.001,1\n",
    ];
    for (nth, table) in tables.into_iter().enumerate() {
        let first = import(&site, &format!("first{nth}"), table);
        assert_eq!(site.get(&format!("{first}/data?format=csv&headings=units")).body, table);
        for (format, more) in [("las", ""), ("json", ""), ("csv", "&headings=units&bom=true")] {
            let file = site.get(&format!("{first}/data?format={format}{more}")).expect(200).body;
            let source = if format == "json" { table.to_owned() } else { file.clone() };
            let second = import(&site, &format!("{format}{nth}"), source);
            assert_eq!(
                site.get(&format!("{second}/data?format=csv&headings=units")).body,
                table,
                "{file}"
            );
            site.delete(&format!(
                "{second}/data?start={}",
                table.lines().nth(1).unwrap().split(',').next().unwrap()
            ))
            .expect(204);
            site.post(&format!("{second}/data"), file).expect(204);
            assert_eq!(csv(&site, &second), csv(&site, &first), "{format}");
        }
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_the_parameter_that_settles_it() {
    let site = Site::embedded(400, &[]);
    let path = import(&site, "t", "TIME,SPP (kPa)\n2020-01-01T00:00:00Z,1\n");
    let (file, mut query) = ("When;Pump;Shift\n01/02/2026 1:00 PM;2;day\n", String::new());
    for (advice, parameter) in [
        ("map=COLUMN:MNEMONIC", "map=When:TIME"),
        ("map=Pump:", "map=Pump:SPP"),
        ("ignore=Shift", "ignore=Shift"),
        ("dates=dmy", "dates=dmy"),
        ("zone=", "zone=%2B01:00"),
    ] {
        let problem = site.post(&format!("{path}/data?{query}"), file).problem(400, "invalid");
        assert!(problem["detail"].as_str().unwrap().contains(advice), "{problem}");
        query += &format!("{parameter}&");
    }
    site.post(&format!("{path}/data?{query}"), file).expect(204);
    assert!(csv(&site, &path).ends_with("\n2026-02-01T13:00:00+01:00,2\n"));
}

#[test]
fn a_dry_run_writes_nothing_and_says_what_it_understood() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3"]));
    site.tap.take();
    let file = b"Kj\xf8ring 7\nmd;Gamma\n2,5;7\n2,5;8\n3;\n".to_vec();
    let url = format!("{path}/data?dryRun=true&map=Gamma:GR");
    if !store_keeps_twins() {
        let problem = site.post(&url, file).problem(400, "invalid");
        return assert!(problem["detail"].as_str().unwrap().contains("index 2.5"));
    }
    let report = site.post(&url, file).expect(200).json();
    assert_eq!(
        [
            &report["encoding"],
            &report["columns"][1]["curve"],
            &report["count"],
            &report["range"],
            &report["rows"][1]
        ],
        [
            &json!("windows-1252"),
            &json!("GR"),
            &json!(3),
            &json!({"start": 2.5, "end": 3}),
            &json!([2.5, 8, null])
        ]
    );
    assert!(report["warnings"].to_string().contains("An index is repeated, first 2.5"));
    assert!(report["warnings"].to_string().contains("no value beside the index in 1 of the rows"));
    let report = site.post(&format!("{}/log?dryRun=true", site.bore), LAS).expect(200).json();
    assert_eq!((&report["format"], &report["count"]), (&json!("las"), &json!(3)));
    site.put(&format!("{path}/data?start=1&dryRun=true"), "MD,GR,ROP\n").expect(200);
    site.post(&format!("{path}?dryRun=true"), data(&["7,8,9"])).expect(200);
    assert!(site.tap.writes().is_empty());
    assert_eq!(site.rows(&path), kept_rows(&["1,2,3"]));
}

#[test]
fn a_dry_run_of_anything_but_rows_is_refused_and_not_carried_out() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3"]));
    site.tap.take();
    site.post(&format!("{}/log?dryRun=true", site.bore), log(&["1,2,3"]).replace("'L'", "'M'"))
        .expect(400);
    site.put(&format!("{path}?dryRun=true"), log(&["5,6,7"])).expect(400);
    site.delete(&format!("{path}/data?start=1&dryRun=true")).expect(400);
    site.delete(&format!("{path}?dryRun=true")).expect(400);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn the_web_view_makes_a_log_of_a_las_file_and_shows_its_warnings() {
    let site = Site::new();
    let page =
        site.upload("POST", &site.bore.replace("/repository", "/view"), &[("document@", LAS)]);
    assert!(page.expect(200).body.contains("is called GR_2"));
    let logs = site.get(&format!("{}/log", site.bore)).links("instance");
    assert_eq!(logs.iter().map(|log| site.rows(log).len()).collect::<Vec<_>>(), [3]);
}

#[test]
fn a_measure_without_a_value_is_left_out_of_a_json_document() {
    let site = Site::new();
    let well = r#"{"name": "Test", "timeZone": "Z", "waterDepth": {"value": null, "uom": "m"}}"#;
    site.send_json("PUT", &site.well, well).expect(200);
    assert!(site.object(&site.well).child("waterDepth").is_none());
}
