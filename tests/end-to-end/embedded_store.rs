//! The embedded store as a WITSML client sees it, through the gateway's relay.

use wellgate_soap::{Envelope, RpcMessage};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};
use wellgate_xml::{Element, parse};

use crate::harness::{Client, Process, Site, documents::*, fixture, known::*};

pub fn store_call(function: Function, kind: &str, document: &str) -> String {
    let (namespace, version) = (store_schema().namespace(), store_schema().version());
    let document = format!("<{kind}s xmlns='{namespace}' version='{version}'>{document}</{kind}s>");
    let call = RpcMessage::new(MESSAGE_NAMESPACE, &function.operation())
        .string("WMLtypeIn", kind)
        .string(function.document_part(), document);
    call.string("OptionsIn", "")
        .string("CapabilitiesIn", "")
        .into_envelope()
        .into_element()
        .to_string()
}

/// The result code, and the objects in the reply.
fn call(client: &Client, function: Function, kind: &str, document: &str) -> (i32, Vec<Element>) {
    let headers =
        [("content-type", "text/xml"), ("soapaction", &format!("\"{}\"", function.action()))];
    let answer = client
        .send("POST", "/witsml/store", &headers, store_call(function, kind, document))
        .expect(200);
    let reply = RpcMessage::read(Envelope::read(answer.xml()).unwrap().body).unwrap();
    (
        reply.return_value().parse().unwrap(),
        parse(reply.part("XMLout")).into_iter().flat_map(Element::into_elements).collect(),
    )
}

#[test]
fn the_relay_passes_a_call_to_any_store_and_nothing_else() {
    let site = Site::new();
    let (code, wells) = call(
        &site,
        Function::GetFromStore,
        "well",
        &format!("<well uid='{}'><name/></well>", site.uid),
    );
    assert_eq!((code, wells[0].value("name")), (1, Some("Test")));
    site.tap.take();
    let delete = format!("\"{}\"", Function::DeleteFromStore.action());
    site.send(
        "POST",
        "/witsml/store",
        &[("soapaction", &delete)],
        store_call(Function::GetFromStore, "well", "<well/>"),
    )
    .expect(500);
    site.post("/witsml/store", "<other/>").expect(500);
    assert!(site.tap.take().is_empty());
}

#[test]
fn a_template_gets_what_it_names_and_filters_by_what_it_gives() {
    let site = Site::embedded(400, &[]);
    for (uid, country, datum) in
        [("1", "Norway", "KB"), ("2", "Norway", "DF"), ("3", "Ghana", "KB")]
    {
        let document = well(&format!(
            "<country>{country}</country><wellDatum uid='d'><code>{datum}</code></wellDatum>"
        ));
        assert_eq!(
            call(
                &site,
                Function::AddToStore,
                "well",
                &document.replace("<well>", &format!("<well uid='{uid}'>"))
            )
            .0,
            1
        );
    }
    let found = |template: &str| {
        let (_, wells) =
            call(&site, Function::GetFromStore, "well", &format!("<well uid=''>{template}</well>"));
        assert!(wells.iter().all(|well| well.child("name").is_none()));
        wells.iter().map(|well| well.attribute("uid").unwrap()).collect::<String>()
    };
    assert_eq!(found("<country>NORWAY</country>"), "12");
    assert_eq!(found("<country>Norway</country><wellDatum><code>KB</code></wellDatum>"), "1");
    assert_eq!(
        found("<wellDatum><code>KB</code></wellDatum><wellDatum><code>DF</code></wellDatum>"),
        "123"
    );
    assert_eq!(
        found("<commonData><dTimLastChange>2100-01-01T00:00:00Z</dTimLastChange></commonData>"),
        ""
    );
}

#[test]
fn mistakes_get_their_result_codes() {
    let site = Site::embedded(400, &[]);
    let own = format!("<well uid='{}'/>", site.uid.to_uppercase());
    for (function, kind, document, code) in [
        (Function::AddToStore, "well", own.as_str(), -201),
        (Function::DeleteFromStore, "well", &own, -432),
        (Function::DeleteFromStore, "well", "<well uid=''/>", -103),
        (Function::UpdateInStore, "well", "<well uid='none'/>", -204),
        (Function::AddToStore, "wellbore", "<wellbore uidWell='none' uid='b'/>", -481),
        (Function::AddToStore, "well", "<well/><well/>", -203),
        (Function::AddToStore, "realtime", "<realtime/>", -101),
        (Function::GetFromStore, "well", "<well", -202),
    ] {
        assert_eq!(call(&site, function, kind, document).0, code, "{document}");
    }
}

#[test]
fn ranges_select_replace_and_delete_rows() {
    let site = Site::embedded(3, &[]);
    let path = site.create(log(&["1,1,1", "2,2,2", "3,3,3", "4,4,4", "5,5,5"]));
    let on_log = |function, content: &str| {
        call(
            &site,
            function,
            "log",
            &format!("<log uidWell='{}' uidWellbore='b' uid='L'>{content}</log>", site.uid),
        )
    };
    let range = |start, end| format!("<startIndex>{start}</startIndex><endIndex>{end}</endIndex>");

    let (code, logs) =
        on_log(Function::GetFromStore, "<dataRowCount/><endIndex/><logData><data/></logData>");
    assert_eq!(
        (code, logs[0].value("dataRowCount"), logs[0].value("endIndex")),
        (2, Some("5"), Some("3"))
    );
    on_log(
        Function::UpdateInStore,
        &format!("{}{}<logData><data>9,2.5</data></logData>", range(2, 3), curves(&["ROP", "MD"])),
    );
    on_log(
        Function::DeleteFromStore,
        &format!("{}<logCurveInfo><mnemonic>GR</mnemonic></logCurveInfo>", range(4, 4)),
    );
    on_log(Function::DeleteFromStore, &range(5, 9));
    assert_eq!(site.rows(&path), ["1,1,1", "2.5,,9", "4,,4"]);
    let header = site.object(&path);
    assert_eq!(
        (
            header.value("endIndex"),
            header.children("logCurveInfo").nth(1).unwrap().value("maxIndex")
        ),
        (Some("4"), Some("1"))
    );

    assert_eq!(
        on_log(Function::UpdateInStore, "<name>New</name><logData><data>6,6</data></logData>").0,
        -203
    );
    assert_eq!(site.object(&path).value("name"), Some("Test"));
}

#[test]
fn a_call_changes_no_more_than_it_names() {
    let site = Site::embedded(400, &[]);
    let (log, blocks, survey) = (
        site.create(log(&["1,1,1", "2,2,2"])),
        site.create(well_log(&["9,1", "8,1"], &["1,1"])),
        site.create(trajectory(0..3)),
    );
    let on = |function, kind: &str, content: &str| {
        let uid = match kind {
            "log" => "l",
            "wellLog" => "wl",
            _ => "t",
        };
        call(
            &site,
            function,
            kind,
            &format!(
                "<{kind} uidWell='{}' uidWellbore='b' uid='{uid}'>{content}</{kind}>",
                site.uid
            ),
        )
    };
    for (function, kind, content) in [
        (
            Function::UpdateInStore,
            "trajectory",
            "<trajectoryStation><md uom='m'>4</md></trajectoryStation>",
        ),
        (
            Function::DeleteFromStore,
            "trajectory",
            "<mdMn uom='m'>0</mdMn><trajectoryStation uid='s2'/>",
        ),
        (Function::DeleteFromStore, "trajectory", "<mdMn uom='ft'>0</mdMn>"),
        (Function::DeleteFromStore, "log", "<startIndex uom='ft'>1</startIndex>"),
        (
            Function::DeleteFromStore,
            "log",
            "<startDateTimeIndex>2024-01-01T00:00:00Z</startDateTimeIndex><logData/>",
        ),
        (Function::DeleteFromStore, "log", "<logData><data>1,1,1</data></logData>"),
    ] {
        assert!(on(function, kind, content).0 < 0, "{content}");
    }
    assert_eq!(uids(&site.object(&survey), "trajectoryStation").len(), 3);

    on(
        Function::UpdateInStore,
        "log",
        &format!("{}<logData><data>3,3</data></logData>", curves(&["md", "gr"])),
    );
    on(Function::DeleteFromStore, "log", "<endIndex>1</endIndex><logCurveInfo uid='gr'/>");
    assert_eq!(site.rows(&log), ["1,,1", "2,2,2", "3,3,"]);
    let (_, found) = on(
        Function::GetFromStore,
        "log",
        "<logCurveInfo uid='ROP'><mnemonic/></logCurveInfo><logData><data/></logData>",
    );
    assert_eq!(
        (uids(&found[0], "logCurveInfo"), found[0].child("logData").unwrap().value("data")),
        (vec!["MD".into(), "ROP".into()], Some("1,1"))
    );

    on(
        Function::DeleteFromStore,
        "wellLog",
        "<blockInfo uid='UP'><endIndex>9</endIndex></blockInfo><logData/>",
    );
    assert_eq!(site.rows(&blocks), ["8,1", "1,1"]);
    on(Function::DeleteFromStore, "wellLog", "<blockInfo uid='up'/><logData/>");
    assert_eq!(site.rows(&blocks), ["1,1"]);
}

#[test]
fn the_store_takes_no_calls_from_web_pages() {
    let store = Process::start(&["store"]);
    let request =
        Client::new(&store.url).request("POST", "").header("origin", "https://other.example");
    assert_eq!(
        request.body(store_call(Function::AddToStore, "well", "<well/>")).send().unwrap().status(),
        403
    );
}

/// Runs `work` on a store in `file`, and then kills it.
fn with_store_in(file: &std::path::Path, work: impl FnOnce(&Client)) {
    let store = Process::start(&["store", "--data", file.to_str().unwrap()]);
    let gateway = Process::start(&["serve", "--upstream", &store.url]);
    work(&Client::new(&gateway.url));
}

const GAMMA: &str = "/repository/well/B-7/wellbore/main/log/gamma";

#[test]
fn an_acknowledged_write_survives_kill_9() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wells.db");
    with_store_in(&file, |client| {
        for name in ["well.xml", "wellbore.xml", "log.xml"] {
            client.post("/repository", std::fs::read(fixture(name)).unwrap()).expect(201);
        }
        client.post(GAMMA, "<data>901.5,70.00,40.0</data>").expect(204);
    });
    with_store_in(&file, |client| {
        assert_eq!(client.rows(GAMMA)[2..], ["901.0,74.05,39.8", "901.5,70.00,40.0"])
    });
}

#[test]
fn a_file_of_format_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wells.db");
    std::fs::write(&file, std::fs::read(fixture("store-format-1.db")).unwrap()).unwrap();
    with_store_in(&file, |client| {
        for (path, name) in [("/repository/well/B-7", "well.xml"), (GAMMA, "log.xml")] {
            let sent = parse(&std::fs::read_to_string(fixture(name)).unwrap()).unwrap();
            assert_eq!(values(&client.object(path)), values(sent.elements().next().unwrap()));
        }
        assert_eq!(client.rows(&format!("{GAMMA}?start=900.5&end=900.9")), ["900.5,68.90,-999.25"]);
    });
}

#[test]
fn a_header_gives_the_ranges_of_its_rows_after_any_replace_of_a_range() {
    let site = Site::embedded(400, &[]);
    let (path, mut rng) = (site.create(log(&["10,1,1"])), fastrand::Rng::with_seed(3));
    for _ in 0..40 {
        let (start, length) = (rng.usize(..20), rng.usize(..8));
        let mut table = "MD,GR,ROP\n".to_owned();
        for depth in (start..=start + length).step_by(rng.usize(1..4)) {
            table += &format!("{depth},{}\n", rng.choice(["1,", ",1", "1,1"]).unwrap());
        }
        site.put(&format!("{path}/data?start={start}&end={}", start + length), table).expect(204);

        let (header, rows) = (site.object(&path), site.rows(&path));
        let cell = |row: &String, column: usize| row.split(',').nth(column).unwrap().to_owned();
        let ends = |column: usize| {
            let mut valued =
                rows.iter().filter(|row| !["", "-999.25"].contains(&&*cell(row, column)));
            [valued.clone().next(), valued.next_back()].map(|row| row.map(|row| cell(row, 0)))
        };
        let said = |parent: &wellgate_xml::Element, names: [&str; 2]| {
            names.map(|name| parent.value(name).map(str::to_owned))
        };
        assert_eq!(header.value("dataRowCount").unwrap(), rows.len().to_string());
        assert_eq!(said(&header, ["startIndex", "endIndex"]), ends(0));
        for (column, curve) in header.children("logCurveInfo").enumerate() {
            assert_eq!(said(curve, ["minIndex", "maxIndex"]), ends(column));
        }
    }
}

#[test]
fn the_values_in_a_delete_select_and_only_an_empty_element_is_removed() {
    let site = Site::embedded(400, &[]);
    let path = "/repository/well/V";
    site.put(path, well("<field>F</field><wellDatum uid='d'><name>D</name></wellDatum>"))
        .expect(201);
    let delete = |content: &str| {
        call(&site, Function::DeleteFromStore, "well", &format!("<well uid='V'>{content}</well>")).0
    };
    for (content, code) in [
        ("<name>Other</name>", -204),
        ("<name>Other</name><field/>", -204),
        ("<wellDatum uid='d'><name>D</name></wellDatum>", -103),
        ("<name/>", -203),
    ] {
        assert_eq!(delete(content), code, "{content}");
        assert_eq!(values(&site.object(path)).len(), 6, "{content}");
    }
    assert_eq!(delete("<name>Test</name><field/>"), 1);
    assert_eq!(site.object(path).value("field"), None);
    assert_eq!(delete("<name>Test</name>"), 1);
    site.get(path).expect(404);
}

#[test]
fn no_call_removes_a_mandatory_element() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&[""; 0]));
    for function in [Function::DeleteFromStore, Function::UpdateInStore] {
        let template =
            format!("<log uidWell='{}' uidWellbore='b' uid='L'><indexCurve/></log>", site.uid);
        assert_eq!(call(&site, function, "log", &template).0, -203);
    }
    assert_eq!(site.object(&path).value("indexCurve"), Some("MD"));
}

#[test]
fn text_beside_elements_in_a_template_is_no_filter() {
    let site = Site::embedded(400, &[]);
    let template = "<well uid=''>stray<name/><wellDatum>stray<name/></wellDatum></well>";
    assert_eq!(call(&site, Function::GetFromStore, "well", template).1.len(), 1);
}

#[test]
fn a_range_keeps_its_unit_where_the_stations_name_none() {
    let site = Site::embedded(400, &[]);
    let bare = |n| station(n).replace(" uom='m'", "");
    let path = site.create(object(
        "trajectory",
        "T",
        &format!("<mdMn uom='ft'>1</mdMn><mdMx uom='ft'>1</mdMx>{}", bare(1)),
    ));
    site.post(&path, bare(2)).expect(204);
    let stored = site.object(&path);
    assert_eq!(
        (stored.value("mdMx"), stored.child("mdMx").unwrap().attribute("uom")),
        (Some("2.0"), Some("ft"))
    );
}
