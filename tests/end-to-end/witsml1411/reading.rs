//! GetFromStore.

use std::io::Write;

use base64::{Engine, engine::general_purpose::STANDARD};
use wellgate_witsml::Function;

use super::client::*;
use crate::harness::{Meddle, Site, documents, known::*};

const DATA: &str = "returnElements=data-only";

fn list(mnemonics: &str) -> String {
    format!("<logData><mnemonicList>{mnemonics}</mnemonicList><data/></logData>")
}

#[test]
fn rows_are_chosen_by_curve_and_by_a_range_in_any_unit() {
    let site = Site::new();
    let store = Store::of(&site);
    site.create(documents::log(&["1,1,", "2,2,", "3,,3", "6,6,6"]));
    assert_eq!(store.table(&list("md,rop,NONE"), ""), ["MD,ROP", "3,3", "6,6"]);
    assert_eq!(store.table(&list("GR"), ""), ["GR", "1", "2", "6"]);
    assert_eq!(store.table(&range(1, 2), DATA), ["MD,GR", "1,1", "2,2"]);
    let in_feet = "<startIndex uom='ft'>6.5</startIndex><endIndex uom='ft'>10</endIndex>";
    let reply = store.get("log", "L", in_feet, "returnElements=all").expect(1);
    assert_eq!(reply.table(), ["MD,GR,ROP", "2,2,", "3,,3"]);
    let log = reply.only();
    let gr = log.children("logCurveInfo").nth(1).unwrap();
    assert_eq!(
        [log.value("startIndex"), log.value("endIndex"), gr.value("maxIndex")],
        [Some("2"), Some("3"), Some("2")]
    );

    for no_match in
        [range(4, 5), range(1, 2) + &list("MD,ROP"), list("NONE"), "<name>Other</name>".to_owned()]
    {
        assert!(
            store.get("log", "L", &no_match, "returnElements=all").expect(1).objects().is_empty(),
            "{no_match}"
        );
    }
    assert!(store.get("log", "none", "", "returnElements=all").expect(1).objects().is_empty());
}

#[test]
fn the_latest_values_are_those_of_each_curve() {
    let site = Site::new();
    let store = Store::of(&site);
    let rows: Vec<String> = (1..=500)
        .map(|n| if n < 4 { format!("{n},{n},{n}") } else { format!("{n},,{n}") })
        .collect();
    site.create(documents::log(&rows));
    let latest = store.table(&range(1, 2), "returnElements=data-only;requestLatestValues=2");
    assert_eq!(latest, ["MD,GR,ROP", "2,2,", "3,3,", "499,,499", "500,,500"]);
}

#[test]
fn stations_and_intervals_are_chosen_by_depth() {
    let site = Site::new();
    let store = Store::of(&site);
    site.create(documents::trajectory(0..9));
    let depths = "<mdMn uom='m'>2</mdMn><mdMx uom='m'>7</mdMx>";
    let cut = store
        .get("trajectory", "T", depths, "returnElements=station-location-only;maxReturnNodes=2")
        .expect(2)
        .only();
    assert_eq!(documents::uids(&cut, "trajectoryStation"), ["s2", "s3"]);
    assert_eq!(cut.value("mdMx"), cut.children("trajectoryStation").last().unwrap().value("md"));
    if !store_holds("mudLog") {
        return;
    }
    let intervals = [("a", 0, 10), ("b", 10, 20), ("c", 20, 30)]
        .map(|(uid, top, bottom)| documents::interval(uid, top, bottom));
    site.create(documents::object("mudLog", "M", &intervals.concat()));
    for (inclusion, expected) in
        [("minimum-point", "bc"), ("whole-interval", "b"), ("any-part", "abc")]
    {
        let options = format!("{DATA};intervalRangeInclusion={inclusion}");
        let mud_log = store
            .get("mudLog", "M", "<startMd uom='m'>5</startMd><endMd uom='m'>25</endMd>", &options)
            .expect(1)
            .only();
        assert_eq!(documents::uids(&mud_log, "geologyInterval").concat(), expected);
    }
}

#[test]
fn what_real_clients_send_is_taken() {
    let site = Site::new();
    let store = Store::of(&site);
    let prefixed = format!(
        "<?xml version='1.0' encoding='utf-16'?><ns1:wells xmlns:ns1='http://www.witsml.org/schemas/1series' version='1.4.1.1'>\
         <ns1:well uid='{}'><ns1:timeZone/><ns1:name/></ns1:well></ns1:wells>",
        site.uid
    );
    let reply = store
        .raw(Function::GetFromStore, "well", &prefixed, "returnElements=requested;vendorOption=1;")
        .expect(1);
    assert!(reply.document.contains("<name>Test</name><timeZone>"));

    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(plural("well", &store.object("well", ".", "<name/>")).as_bytes()).unwrap();
    let packed = STANDARD.encode(packer.finish().unwrap());
    assert_eq!(
        store
            .raw(Function::GetFromStore, "well", &packed, "compressionMethod=gzip")
            .expect(1)
            .only()
            .value("name"),
        Some("Test")
    );
    assert!(site.get("/witsml/1411?wsdl").expect(200).body.contains("/witsml/1411\""));
}

#[test]
fn a_bad_query_has_the_standards_code() {
    let site = Site::embedded(1000, &[]);
    let store = Store::of(&site);
    site.create(documents::log(&["1,1,1"]));
    store.add("log", "second", &header()).expect(1);
    let by_time = "<startDateTimeIndex>2024-01-01T00:00:00Z</startDateTimeIndex>";
    for (uid, content, options, code) in [
        ("L", String::new(), "returnElements", -411),
        ("L", String::new(), "returnElements=some", -441),
        ("L", String::new(), "maxReturnNodes=0", -402),
        ("L", String::new(), "compressionMethod=gzip", -426),
        ("L", String::new(), "returnElements=station-location-only", -425),
        ("L", "<name/>".to_owned(), "requestObjectSelectionCapability=true", -428),
        ("", String::new(), DATA, -475),
        ("L", by_time.to_owned(), DATA, -458),
        ("L", list("MD").repeat(2), "", -429),
        ("L", list("MD,md"), "", -482),
        ("L", curve("GR") + &list("MD"), "", -460),
        ("L", "<colour>red</colour>".to_owned(), "", -409),
    ] {
        assert_eq!(store.get("log", uid, &content, options).code, code, "{content} {options}");
    }
    let well = plural("well", "<well/>");
    for (kind, document, code) in [
        ("", well.clone(), -407),
        ("well", String::new(), -408),
        ("log", well.clone(), -486),
        ("well", "<well/>".to_owned(), -401),
        ("well", well.replace("1series", "131"), -403),
        ("well", well.replace("1.4.1.1", ""), -468),
        ("well", "<wells".to_owned(), -409),
    ] {
        assert_eq!(store.raw(Function::GetFromStore, kind, &document, "").code, code, "{document}");
    }
    site.tap.meddle(|_| Meddle::Http(503, "text/plain", String::new()));
    store.get("well", ".", "", "").expect(-1002);
}

#[test]
fn a_full_page_takes_its_header_its_rows_and_a_check() {
    let site = Site::embedded(20_000, &[]);
    let names: Vec<String> = (0..20).map(|n| format!("C{n}")).collect();
    let curves = documents::curves(&Vec::from_iter(names.iter().map(String::as_str)));
    let rows =
        documents::data(&Vec::from_iter((0..12_000).map(|n| format!("{n}{}", ",1".repeat(19)))));
    let index = "<indexType>measured depth</indexType><indexCurve columnIndex='1'>C0</indexCurve>";
    site.create(documents::object(
        "log",
        "L",
        &format!("{index}{curves}<logData>{rows}</logData>"),
    ));
    site.tap.take();
    assert_eq!(Store::of(&site).get("log", "L", "", DATA).expect(2).table().len(), 1 + 10_000);
    assert_eq!(site.tap.take().len(), 3);
}

#[test]
fn what_cannot_be_given_is_named() {
    let site = Site::embedded(1000, &[]);
    site.put(
        &site.well,
        documents::well(
            "<wellDatum uid='KB' defaultElevation='true'><name>Kelly</name></wellDatum>",
        ),
    )
    .expect(200);
    let store = Store::of(&site);
    assert!(
        store
            .get("well", ".", "", "returnElements=all")
            .expect(1)
            .message
            .contains("wellDatum/@defaultElevation")
    );
    store.update("well", ".", "<wellDatum uid='kb'><name>Rotary</name></wellDatum>").expect(1);
    let well = site.object(&site.well);
    let datum = well.child("wellDatum").unwrap();
    assert_eq!(
        (datum.attribute("defaultElevation"), datum.value("name")),
        (Some("true"), Some("Rotary"))
    );
}

#[test]
fn text_stays_text_in_the_rows_of_several_logs() {
    let site = Site::embedded(1000, &[]);
    let store = Store::of(&site);
    store
        .add("log", "L", &(header() + &table("MD,GR", &["1,a&lt;b&amp;amp;c", "2,]]&gt;"])))
        .expect(1);
    store.add("log", "M", &(header() + &table("MD,ROP", &["3,4"]))).expect(1);
    let both = plural("log", &(store.object("log", "L", "") + &store.object("log", "M", "")));
    let logs = store.raw(Function::GetFromStore, "log", &both, DATA).expect(1).objects();
    let rows = logs.iter().map(|log| {
        Vec::from_iter(log.child("logData").unwrap().children("data").map(|row| row.text()))
    });
    assert_eq!(rows.collect::<Vec<_>>(), [vec!["1,a<b&amp;c", "2,]]>"], vec!["3,4"]]);
}

#[test]
fn nulls_and_rows_of_one_index_do_not_stop_a_client() {
    let site = Site::embedded(1000, &[]);
    let store = Store::of(&site);
    let nulls = (3..400).map(|n| format!("{n},-999.25,1"));
    let rows: Vec<String> =
        ["1,1,1", "1,2,2", "2,3,3"].map(String::from).into_iter().chain(nulls).collect();
    let path = site.create(documents::log(&rows));
    assert_eq!(
        store.table("", "returnElements=data-only;requestLatestValues=1")[1..],
        ["2,3,", "399,,1"]
    );
    assert_eq!(
        store.get("log", "L", &list("MD,GR"), "maxReturnNodes=1").expect(2).table()[1..],
        ["1,1", "1,2"]
    );
    site.post(&path, documents::data(&["500,4,1"])).expect(204);
    assert_eq!(
        store.table(&(range(2, 999) + &list("MD,GR")), "maxReturnNodes=3")[1..],
        ["2,3", "500,4"]
    );
}
