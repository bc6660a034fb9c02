//! The gateway in front of a WITSML 1.4.1.1 store.

mod native;

use wellgate_witsml::Function;

use crate::harness::{Meddle, Site, documents::*, known::store_has, soap::Soap};

const OLD: &str = "http://www.witsml.org/schemas/131";
const NEW: &str = "http://www.witsml.org/schemas/1series";

/// A log with the curves `GR`, `MD` and `ROP`, in that order. `MD` is the index.
fn listed_log(header: &str, tables: &str) -> String {
    let curve = |name| {
        format!(
            "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><unit>m</unit><typeLogData>double</typeLogData></logCurveInfo>"
        )
    };
    let curves = ["GR", "MD", "ROP"].map(curve).concat();
    object(
        "log",
        "L",
        &format!(
            "{header}<indexType>measured depth</indexType><indexCurve>MD</indexCurve>{curves}{tables}"
        ),
    )
}

fn table(mnemonics: &str, rows: &[impl AsRef<str>]) -> String {
    let units = mnemonics.split(',').map(|_| "m").collect::<Vec<_>>().join(",");
    format!(
        "<logData><mnemonicList>{mnemonics}</mnemonicList><unitList>{units}</unitList>{}</logData>",
        data(rows)
    )
}

#[test]
fn the_version_is_learnt_by_the_first_request_through_any_door() {
    let site = Site::modern(&[]);
    let (_gateway, fresh) = site.second_gateway(&[]);
    assert_eq!(
        Soap::new(&fresh).call("Get", &site.well, "").ok().find("wells").unwrap().name.namespace(),
        NEW
    );
    let (_gateway, fresh) = site.second_gateway(&[]);
    assert!(fresh.get("/openapi.json").expect(200).body.contains("/attachment"));

    let (_gateway, old) = site.second_gateway(&["--witsml-version", "1.3.1"]);
    let problem = old.get(&site.well).problem(501, "unsupported");
    assert!(problem["detail"].as_str().unwrap().contains("--witsml-version"));
}

#[test]
fn a_store_that_offers_both_is_spoken_to_in_the_older_unless_the_setting_says_otherwise() {
    let site = Site::modern(&[]);
    site.tap.meddle(|call| match call.is(Function::GetVersion) {
        true => Meddle::EditReply(Box::new(|reply| reply.replace("1.4.1.1", "1.4.1.1,1.3.1.1"))),
        false => Meddle::Pass,
    });
    for (flags, namespace) in [(&[][..], OLD), (&["--witsml-version", "1.4.1.1"], NEW)] {
        site.second_gateway(flags).1.get(&site.well);
        let calls = site.tap.take();
        assert!(
            calls
                .iter()
                .find(|call| call.is(Function::GetFromStore))
                .unwrap()
                .document
                .contains(namespace)
        );
    }
}

#[test]
fn while_the_version_is_not_known_a_failure_is_the_stores() {
    let site = Site::modern(&[]);
    let (_gateway, fresh) = site.second_gateway(&[]);
    site.tap.meddle(|_| Meddle::Http(503, "text/html", String::new()));
    fresh.get(&format!("{}/attachment/a", site.bore)).problem(502, "store-unavailable");
    site.tap.meddle(|_| Meddle::Pass);
    assert_eq!(fresh.get(&site.well).expect(200).xml().attribute("version"), Some("1.4.1.1"));
}

#[test]
fn cells_go_by_the_mnemonic_list_in_any_order_and_in_several_tables() {
    let site = Site::modern(&[]);
    let tables =
        table("MD,ROP,GR", &["1,13,12"]) + &table("MD,GR", &["2,22"]) + &table("ROP,MD", &["23,2"]);
    let path = site.create(listed_log("", &tables));
    site.post(&path, table("MD,ROP", &["3,33"])).expect(204);
    site.post(&path, data(&["4,42,43"])).expect(204);
    site.post(&format!("{path}/data"), "ROP,MD,GR\n53,5,52\n").expect(204);
    let csv = site.get(&format!("{path}/data?format=csv")).expect(200).body;
    assert_eq!(
        csv.lines().collect::<Vec<_>>(),
        ["MD,GR,ROP", "1,12,13", "2,22,23", "3,,33", "4,42,43", "5,52,53"]
    );

    site.tap.take();
    for (tables, cause) in [
        (table("MD,RT", &["6,1"]), "no logCurveInfo describes"),
        (table("GR,ROP", &["6,1"]), "lacks the index"),
        (table("MD,GR,GR", &["6,1,1"]), "twice"),
        (table("MD,GR", &["6,1"]).replace("m,m", "m,ft"), "unitList"),
        (table("MD,GR", &["6,1", "6.0,2"]), "an index has one"),
        (table("MD,GR", &["6,1"]) + &table("MD,GR", &["6,2"]), "two values"),
    ] {
        let problem = site.put(&path, listed_log("", &tables)).problem(400, "invalid");
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_replace_removes_the_cells_and_rows_that_an_update_would_leave() {
    let site = Site::modern(&[]);
    let path = site.create(log(&["1,1,1", "2,2,2", "3,3,3", "4,4,4"]));
    let mut tags = vec![site.get(&path).header("etag")];
    for wanted in [&["1,,1", "2,2,2", "3,3,3", "4,4,"][..], &["2,2,9", "3,3,3"], &[]] {
        site.put(&path, log(wanted)).expect(200);
        assert_eq!(site.rows(&path), wanted);
        let tag = site.get(&path).header("etag");
        assert!(!tags.contains(&tag));
        tags.push(tag);
    }
}

#[test]
fn a_part_goes_by_the_standards_own_delete_unless_removal_is_forbidden() {
    let site = Site::modern(&[]);
    let datum =
        |elevation: &str| format!("<wellDatum uid='KB'><name>K</name>{elevation}</wellDatum>");
    let rich = format!(
        "<country>C</country><groundElevation uom='m' datum='KB'>1</groundElevation>{}",
        datum("<elevation uom='m'>2</elevation>")
    );
    site.put(&site.well, well(&rich)).expect(200);
    let poor = well(&format!("<groundElevation uom='m'>1</groundElevation>{}", datum("")));
    site.second_gateway(&["--removal", "never"])
        .1
        .put(&site.well, poor.clone())
        .problem(409, "removal-failed");
    site.tap.take();
    let stored = site.put(&site.well, poor.clone()).expect(200).object();
    assert_eq!(
        values(&stored),
        values(&wellgate_xml::parse(&poor).unwrap().with_attribute("uid", &site.uid))
    );
    let writes = site.tap.writes();
    let mut own = writes.iter().filter(|call| call.document.contains(&site.uid));
    assert!(own.next().unwrap().is(Function::DeleteFromStore) && own.next().is_none());
}

#[test]
fn a_header_and_the_last_rows_cost_no_other_rows() {
    let site = Site::modern(&[]);
    let path = site.create(log(&rows(0..3000)));
    site.get(&format!("{path}?data=false")).expect(200);
    let options: Vec<String> = site.tap.take().into_iter().map(|call| call.options).collect();
    assert_eq!(options, ["returnElements=header-only"]);
    let csv = site.get(&format!("{path}/data?format=csv&last=50")).expect(200).body;
    assert_eq!(csv.lines().skip(1).collect::<Vec<_>>(), rows(2950..3000));
    let calls = site.tap.take();
    assert!(
        calls.len() <= 4 && calls[1].options.contains("requestLatestValues=50"),
        "{}",
        calls.len()
    );
}

#[test]
fn a_declared_limit_is_kept_to() {
    let site = Site::modern(&[]);
    site.tap.meddle(|call| match call.is(Function::GetCap) {
        true => Meddle::EditReply(Box::new(|reply| {
            reply
                .replace(
                    "&lt;/capServer&gt;",
                    "&lt;maxDataNodes&gt;40&lt;/maxDataNodes&gt;&lt;/capServer&gt;",
                )
                .replace("maxDataNodes=", "other=")
        })),
        false => Meddle::Pass,
    });
    site.post(&site.bore, log(&rows(0..100))).expect(201);
    let sizes: Vec<usize> =
        site.tap.writes().iter().map(|call| call.document.matches("<data>").count()).collect();
    assert_eq!(sizes, [40, 40, 20]);
}

#[test]
fn an_old_document_goes_in_with_the_wells_zone_and_comes_out_again() {
    let site = Site::modern(&[]);
    site.put(&format!("{}/property/timeZone", site.well), "-06:00").expect(200);
    let sent = log_with("<indexType>date time</indexType>", &["2024-05-01T12:00:00,1.50,2"]);
    let created =
        site.post(&site.bore, sent.replace("<log ", &format!("<log xmlns='{OLD}' "))).expect(201);
    assert!(created.header("wellgate-supplied").contains("logData/data"));
    let url = format!("{}?version=1.3.1.1", created.header("location"));
    let old = site.get(&url).expect(200).object();
    assert_eq!(
        (old.name.namespace(), old.child("indexCurve").unwrap().attribute("columnIndex")),
        (OLD, Some("1"))
    );
    let rows: Vec<&str> = old.child("logData").unwrap().elements().map(|row| row.text()).collect();
    assert_eq!(rows, ["2024-05-01T12:00:00-06:00,1.50,2"]);
    let by_soap =
        Soap::new(&site).call("Get", &format!("{}/log/L?version=1.3.1.1", site.bore), "").ok();
    assert_eq!(by_soap.find("log"), Some(&old));

    let lossy = well("<wellDatum uid='KB' defaultElevation='true'><name>K</name></wellDatum>");
    let problem = site.put(&site.well, lossy).problem(400, "invalid");
    assert!(problem["detail"].as_str().unwrap().contains("wellDatum/@defaultElevation"));
    site.send_json(
        "PUT",
        &site.bore,
        r#"{"nameWell": "T", "name": "T", "mdCurrent": {"value": 1.50, "uom": "m"}}"#,
    )
    .expect(200);
    assert_eq!(site.object(&site.bore).value("md"), Some("1.50"));
}

#[test]
fn a_replace_sends_only_the_curves_that_have_changed() {
    let site = Site::modern(&[]);
    let path = site.create(log(&["1,1,1", "2,2,2", "3,3,3", "4,4,4", "5,5,5"]));
    let wanted = ["1,1,1", "2,2,2", "3,3,", "4,4,4", "5,5,5"];
    site.put(&path, log(&wanted)).expect(200);
    assert_eq!(site.rows(&path), wanted);
    let [update] = &site.tap.writes()[..] else { panic!("one update") };
    assert!(update.document.contains(&table("MD,ROP", &["2,2", "4,4"])), "{}", update.document);
}

#[test]
fn a_part_that_names_only_the_lists_changes_no_row() {
    let site = Site::modern(&[]);
    let path = site.create(listed_log("", &table("MD,GR,ROP", &["1,2,3", "4,5,6"])));
    for (patch, status) in
        [("{}", 200), (r#"{"unitList":"m,m,m"}"#, 200), (r#"{"mnemonicList":"MD,ROP,GR"}"#, 400)]
    {
        site.send_json("PATCH", &path, &format!(r#"{{"logData":{patch}}}"#)).expect(status);
    }
    Soap::new(&site)
        .fragment("Put", &path, "log/logData/mnemonicList/text()", "MD,ROP,GR")
        .answer
        .expect(400);
    assert_eq!(site.rows(&path), ["1,2,3", "4,5,6"]);
}

#[test]
fn no_write_puts_a_separator_where_it_would_part_a_value() {
    let site = Site::modern(&[]);
    let path = site.create(listed_log("", &table("MD,GR,ROP", &["1.5,2,3"])));
    let quoted = site.post(&path, data(&[r#"2,"a,b",3"#])).problem(400, "invalid");
    assert!(quoted["detail"].as_str().unwrap().contains(r#""a,b" at index 2"#), "{quoted}");
    site.put(&path, listed_log("", "").replace(">GR<", ">G,R<")).problem(400, "invalid");
    site.send_json("PATCH", &path, r#"{"dataDelimiter":"."}"#).problem(409, "data-conflict");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_curve_without_values_keeps_its_place_and_its_unit_is_checked() {
    let site = Site::modern(&[]);
    let path = site.create(listed_log("", &table("MD,ROP", &["1,3"])));
    let (_gateway, other) = site.second_gateway(&[]);
    let header = listed_log("", "");
    let curve = &header
        [header.find("<logCurveInfo").unwrap()..header.find("<logCurveInfo uid='MD'").unwrap()];
    other
        .put(
            &path,
            header
                .replace(curve, "")
                .replace("</log>", &format!("{}</log>", curve.replace(">m<", ">ft<"))),
        )
        .expect(200);

    let in_metres =
        r#"{"curves":[{"mnemonic":"MD"},{"mnemonic":"GR","unit":"m"}],"rows":[[2,100]]}"#;
    let (status, code) =
        if store_has("empty-curves-hidden") { (409, "not-applied") } else { (400, "invalid") };
    let order = || {
        other
            .object(&path)
            .children("logCurveInfo")
            .map(|curve| curve.value("mnemonic").unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let before = order();
    site.send_json("POST", &format!("{path}/data"), in_metres).problem(status, code);
    other.post(&path, data(&["3,1,1"])).expect(204);
    assert_eq!(order(), before);
}
