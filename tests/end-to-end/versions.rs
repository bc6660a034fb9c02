//! WITSML 1.4.1.1 documents, sent to a 1.3.1 store and read from it.

use wellgate_witsml::{Conversion, Object, Schema};

use crate::{
    harness::{Client, Process, Site, documents::*, known::*, soap::Soap},
    round_trips::is_valid,
};

const NAMESPACE: &str = "http://www.witsml.org/schemas/1series";

/// A 1.4.1.1 document of one object in the site's wellbore.
fn modern(kind: &str, uid: &str, content: &str) -> String {
    let names = "<nameWell>Test</nameWell><nameWellbore>Test</nameWellbore><name>Test</name>";
    format!(
        "<{kind}s xmlns='{NAMESPACE}' version='1.4.1.1'><{kind} uid='{uid}'>{names}{content}</{kind}></{kind}s>"
    )
}

fn modern_log(table: &str) -> String {
    let curve = |name| {
        format!(
            "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><unit>m</unit><typeLogData>double</typeLogData></logCurveInfo>"
        )
    };
    let curves = ["ROP", "GR", "MD"].map(curve).concat();
    modern(
        "log",
        "L",
        &format!(
            "<indexType>measured depth</indexType><indexCurve>MD</indexCurve>{curves}<logData>{table}</logData>"
        ),
    )
}

const LISTS: &str = "<mnemonicList>MD,GR,ROP</mnemonicList><unitList>m,m,m</unitList>";

#[test]
fn a_log_goes_in_and_comes_out_in_the_other_version() {
    let site = Site::new();
    let lines = rows(0..2500);
    let path = site.create(modern_log(&format!("{LISTS}{}", data(&lines))));
    assert_eq!(site.rows(&path), kept_rows(&lines));

    let answer = site.get(&format!("{path}?version=1.4.1.1")).expect(200);
    let (root, log) = (answer.xml(), answer.object());
    assert_eq!((root.name.namespace(), root.attribute("version")), (NAMESPACE, Some("1.4.1.1")));
    let table: Vec<&str> =
        log.child("logData").unwrap().elements().map(|item| item.text()).collect();
    assert_eq!(table[..2], ["MD,GR,ROP", "m,m,m"]);
    assert_eq!(table[2..], kept_rows(&lines));
    site.tap.take();
    site.put(&path, answer.body).expect(200);
    assert!(site.tap.writes().is_empty());

    let part = site
        .get(&format!("{path}?version=1.4.1.1&mnemonic=ROP&limit=2&format=json"))
        .expect(200)
        .json();
    let table = &part["logData"][0];
    assert_eq!(
        (table["mnemonicList"].as_str(), table["data"].as_array().unwrap().len()),
        (Some("MD,ROP"), 2)
    );
    let header = site.get(&format!("{path}?version=1.4.1.1&data=false")).expect(200).object();
    assert!(header.child("logData").is_none());
}

#[test]
fn each_version_has_an_etag_of_its_own() {
    let site = Site::new();
    let url = format!("{}?version=1.4.1.1", site.bore);
    let [own, other] = [&site.bore, &url].map(|url| site.get(url).expect(200).header("etag"));
    site.send("GET", &url, &[("if-none-match", &own)], "").expect(200);
    site.send("GET", &url, &[("if-none-match", &other)], "").expect(304);
    site.send("GET", &site.bore, &[("if-none-match", &other)], "").expect(200);
    site.send("PUT", &site.bore, &[("if-match", &other)], wellbore()).expect(200);
    assert_eq!(
        site.get(&format!("{}?version=1.3.1.1", site.bore)).header("etag"),
        site.get(&site.bore).header("etag")
    );
    site.get(&format!("{}?version=2.0", site.bore)).problem(400, "invalid");
}

#[test]
fn a_write_that_would_lose_an_item_is_refused_by_every_door() {
    let site = Site::new();
    let bore = |more: &str| {
        format!(
            "<wellbore xmlns='{NAMESPACE}'><nameWell>Test</nameWell><name>Test</name><md uom='m'>12.5</md>{more}</wellbore>"
        )
    };
    let lossy = bore("<mdBit uom='m'>11</mdBit>");
    site.tap.take();
    let problem = site.put(&site.bore, lossy.clone()).problem(400, "invalid");
    assert!(problem["detail"].as_str().unwrap().contains("cannot hold mdBit"));
    assert!(
        Soap::new(&site).call("Put", &site.bore, &lossy).text("Text").contains("cannot hold mdBit")
    );
    let view = site.well.replacen("/repository", "/view", 1);
    assert!(
        site.upload("POST", &view, &[("document@", &lossy)])
            .expect(400)
            .body
            .contains("cannot hold mdBit")
    );
    assert!(site.tap.writes().is_empty());

    Soap::new(&site).call("Put", &site.bore, &bore("")).ok();
    assert_eq!(site.object(&site.bore).value("mdCurrent"), Some("12.5"));
}

#[test]
fn rows_whose_columns_are_in_doubt_are_refused() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3"]));
    site.put(&path, modern_log(&data(&["1,5,6"]))).problem(400, "invalid");
    let lists = "<mnemonicList>MD,ROP,GR</mnemonicList><unitList>m,m,m</unitList>";
    site.post(&path, format!("<logData xmlns='{NAMESPACE}'>{lists}<data>2,5,6</data></logData>"))
        .problem(400, "invalid");
    assert_eq!(site.rows(&path), ["1,2,3"]);
}

#[test]
fn what_a_read_leaves_out_is_named_and_cannot_be_lost_by_putting_it_back() {
    let site = Site::new();
    site.put(
        &site.well,
        well("<wellDatum uid='KB' defaultElevation='true'><name>Kelly</name></wellDatum>"),
    )
    .expect(200);
    let answer = site.get(&format!("{}?version=1.4.1.1", site.well)).expect(200);
    assert_eq!(answer.header("wellgate-left-out"), "wellDatum/@defaultElevation");
    let problem = site.put(&site.well, answer.body).problem(409, "data-conflict");
    assert!(problem["detail"].as_str().unwrap().contains("wellDatum/@defaultElevation"));
    if store_holds("wellLog") {
        let path = site.create(well_log(&["1,1"], &["2,2"]));
        site.get(&format!("{path}?version=1.4.1.1")).problem(406, "not-acceptable");
    }
}

#[test]
fn a_zone_comes_from_the_setting_or_else_from_the_well() {
    let site = Site::embedded(1000, &[]);
    let header = "<indexType>date time</indexType><indexCurve columnIndex='2'>TIME</indexCurve>";
    let row = "1.0,2024-07-01T12:00:00";
    let path = site.create(object(
        "log",
        "L",
        &format!("{header}{}<logData>{}</logData>", curves(&["HKLD", "TIME"]), data(&[row])),
    ));
    let url = format!("{path}?version=1.4.1.1");
    let first_row = |client: &Client| {
        let answer = client.get(&url).expect(200);
        assert!(answer.header("wellgate-supplied").contains("logData/data"));
        answer.object().child("logData").unwrap().value("data").unwrap().to_owned()
    };
    site.put(&format!("{}/property/timeZone", site.well), "-06:00").expect(200);
    assert_eq!(first_row(&site), "2024-07-01T12:00:00-06:00,1.0");
    let (_gateway, in_oslo) = site.second_gateway(&["--store-zone", "Europe/Oslo"]);
    assert_eq!(first_row(&in_oslo), "2024-07-01T12:00:00+02:00,1.0");

    site.delete(&format!("{}/property/timeZone", site.well));
    let problem = site.get(&url).problem(406, "not-acceptable");
    assert!(problem["detail"].as_str().unwrap().contains("--store-zone"));
}

#[test]
#[ignore = "needs WELLGATE_TEST_XSDS_1411 and xmllint"]
fn the_sample_field_is_valid_in_the_other_version() {
    let demo = Process::start(&["demo"]);
    let client = Client::new(&demo.url);
    let mut checked = 0;
    for kind in Schema::v1311().kinds().filter_map(|kind| Schema::v1411().kind(kind.name())) {
        for link in client.get(&format!("/repository/{kind}")).links("instance") {
            assert!(is_valid(kind, &client.get(&format!("{link}?version=1.4.1.1")).body), "{link}");
            checked += 1;
        }
    }
    assert!(checked > 50);
}

#[test]
#[ignore = "needs WELLGATE_TEST_SAMPLES, both folders of XSDs and xmllint"]
fn the_standards_examples_are_valid_in_the_other_version_and_come_back_unchanged() {
    let samples = std::env::var("WELLGATE_TEST_SAMPLES").unwrap();
    let [old, new] = Schema::all();
    let zone = jiff::tz::TimeZone::UTC;
    let (mut count, mut lossy) = (0, Vec::new());
    for (folder, from, to) in [("energistics", old, new), ("energistics-1.4.1.1", new, old)] {
        for kind in from.kinds().filter(|kind| to.kind(kind.name()).is_some()) {
            let mut text =
                std::fs::read_to_string(format!("{samples}/{folder}/{kind}.xml")).unwrap();
            if from.is(new) && kind.name() == "log" {
                // Its unitList contradicts its curves. With that emptied, the rest can be compared.
                let log = Object::only_one_in(from, wellgate_xml::parse(&text).unwrap()).unwrap();
                let units =
                    log.element.child("logData").unwrap().value("unitList").unwrap().to_owned();
                assert!(
                    Conversion::of(log, to, None).unwrap_err().to_string().contains("Max - Min TQ")
                );
                text = text.replace(&units, "");
            }
            for example in Object::from_document(from, wellgate_xml::parse(&text).unwrap()).unwrap()
            {
                let Conversion { object, notes, .. } =
                    Conversion::of(example.clone(), to, Some(&zone)).unwrap();
                assert!(
                    is_valid(object.kind, &object.clone().into_document().to_document()),
                    "{folder}/{kind}"
                );

                let back = Conversion::of(object, from, Some(&zone)).unwrap().into_whole().unwrap();
                let (before, after) = (values(&example.element), values(&back.element));
                let is_noted = |value: &String, mut items: Box<dyn Iterator<Item = &str> + '_>| {
                    let path = value.split(" = ").next().unwrap();
                    items.any(|item| format!("{path}/").starts_with(&format!("/{item}/")))
                };
                for lost in before.iter().filter(|value| !after.contains(value)) {
                    assert!(
                        is_noted(lost, Box::new(notes.left_out().chain(notes.supplied()))),
                        "{folder}/{kind}{lost}"
                    );
                }
                for gained in after
                    .iter()
                    .filter(|value| !before.contains(value) && !value.contains("/unitList"))
                {
                    assert!(
                        is_noted(gained, Box::new(notes.supplied())),
                        "{folder}/{kind}{gained}"
                    );
                }
                count += 1;
                lossy.extend(notes.losses().map(|_| kind.name()));
            }
        }
    }
    assert_eq!(count, 44);
    lossy.dedup();
    assert_eq!(lossy, ["tubular", "well", "formationMarker", "log", "mudLog", "tubular", "well"]);
}
