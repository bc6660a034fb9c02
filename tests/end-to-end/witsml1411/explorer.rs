//! The calls that WITSML Explorer makes, step by step.

use wellgate_witsml::Function;

use super::client::*;
use crate::harness::{Site, documents, known::*};

#[test]
fn signing_in_and_finding_the_way() {
    let site = Site::new();
    let store = Store::of(&site);
    assert_eq!(store.message(Function::GetVersion, &[]).return_value(), "1.4.1.1");
    site.create(documents::log(&["1,1,1"]));

    let wanted = "<name/><field/><timeZone/><wellDatum/><waterDepth uom=''/><commonData><dTimCreation/><itemState/></commonData>";
    let wells = store.get("well", "", wanted, "returnElements=requested").expect(1).objects();
    let own = wells.iter().find(|well| well.attribute("uid") == Some(&site.uid)).unwrap();
    assert_eq!(names(own)[..2], ["name", "timeZone"]);

    let capability = store.raw(
        Function::GetFromStore,
        "wellbore",
        &plural("wellbore", "<wellbore/>"),
        "requestObjectSelectionCapability=true",
    );
    let filters = capability.expect(1).only();
    assert!(
        filters.child("md").is_some() && filters.child("isActive").is_some() == store_is_1411()
    );
    let bore = store
        .get("wellbore", "", "<name/><isActive/><md uom=''/>", "returnElements=all")
        .expect(1)
        .only();
    assert_eq!((bore.attribute("uid"), bore.value("nameWell")), (Some("b"), Some("Test")));

    let refused = store.get("dataWorkOrder", "", "", "returnElements=requested").expect(-413);
    let text = store.message(Function::GetBaseMsg, &[("ReturnValueIn", &refused.code.to_string())]);
    assert!(text.return_value().contains("does not support"));
    store.get("changeLog", "", "", "returnElements=requested").expect(if store_is_1411() {
        1
    } else {
        -413
    });
    assert!(
        store.get("trajectory", "", "", "returnElements=requested").expect(1).objects().is_empty()
    );

    let wanted = "<name/><indexType/><startIndex uom=''/><endIndex uom=''/><startDateTimeIndex/><indexCurve/><logCurveInfo><mnemonic/></logCurveInfo>";
    let log = store.get("log", "", wanted, "returnElements=requested").expect(1).only();
    assert_eq!(names(&log)[..5], ["name", "indexType", "startIndex", "endIndex", "indexCurve"]);
    assert_eq!(log.children("logCurveInfo").map(names).collect::<Vec<_>>(), [["mnemonic"]; 3]);
    let picked = store.get("log", "", "", "returnElements=id-only").expect(1).only();
    assert_eq!(names(&picked), ["nameWell", "nameWellbore", "name"]);
    let header = store.get("log", "L", "", "returnElements=header-only").expect(1).only();
    assert_eq!(header.value("objectGrowing"), Some("false"));
    assert!(header.child("commonData").is_some() && header.child("logData").is_none());

    let twice = plural("log", &store.object("log", "L", "").repeat(2));
    assert_eq!(
        store
            .raw(Function::GetFromStore, "log", &twice, "returnElements=header-only")
            .objects()
            .len(),
        2
    );
    site.put(&format!("{}/log/L/property/name", site.bore), site.uid.clone()).expect(200);
    let search = plural(
        "log",
        &format!("<log uidWell='' uidWellbore='' uid=''><name>{}</name></log>", site.uid),
    );
    let found = store
        .raw(Function::GetFromStore, "log", &search, "returnElements=requested")
        .expect(1)
        .only();
    assert_eq!(found.attribute("uidWell"), Some(site.uid.as_str()));
}

#[test]
fn copying_a_log_in_and_paging_it_out() {
    let site = Site::new();
    let store = Store::of(&site);
    let capabilities = store.message(Function::GetCap, &[("OptionsIn", "dataVersion=1.4.1.1")]);
    let root = wellgate_xml::parse(capabilities.part("CapabilitiesOut")).unwrap();
    let mut functions = root.child("capServer").unwrap().children("function");
    let update = functions
        .find(|function| function.attribute("name") == Some("WMLS_UpdateInStore"))
        .unwrap();
    let log = update.elements().find(|object| object.text() == "log").unwrap();
    let batch: usize = log.attribute("maxDataNodes").unwrap().parse().unwrap();
    assert!(log.attribute("maxDataPoints").is_some());

    store.call(Function::AddToStore, "log", "L", &header(), "returnElements=requested").expect(1);
    let rows = documents::rows(0..batch + 500);
    store.update("log", "L", &table("MD,GR,ROP", &rows)).expect(-456);
    for part in rows.chunks(batch) {
        store.update("log", "L", &table("MD,GR,ROP", part)).expect(1);
    }

    let list = "<logData><mnemonicList>MD,GR,ROP</mnemonicList></logData>";
    let first = store
        .get("log", "L", &format!("{}{list}", range(0, 99_999)), "returnElements=all")
        .expect(2)
        .table();
    let last_index = first.last().unwrap().split(',').next().unwrap();
    let second =
        store.table(&format!("{}{list}", range(last_index, 99_999)), "returnElements=data-only");
    assert_eq!([&first[1..], &second[2..]].concat(), kept_rows(&rows));

    let start =
        store.get("log", "L", list, "returnElements=data-only;maxReturnNodes=1").expect(2).table();
    let end = store.table(list, "returnElements=data-only;requestLatestValues=1");
    assert_eq!([&start[1..], &end[1..]].concat(), kept_rows(&[&rows[0], rows.last().unwrap()]));
}

#[test]
fn importing_and_deleting_curves_cells_and_stations() {
    let site = Site::embedded(1000, &[]);
    let store = Store::of(&site);
    store
        .add("log", "L", &(header() + &table("MD,GR,ROP", &["1,1,1", "2,2,2", "3,3,3"])))
        .expect(1);
    store.update("log", "L", &curve("RT")).expect(1);
    store.update("log", "L", &table("MD,RT", &["2,20", "4,40"])).expect(1);
    let renamed = "<logCurveInfo uid='GR'><mnemonic>GAMMA</mnemonic></logCurveInfo>";
    store.update("log", "L", renamed).expect(-1001);
    store.delete("log", "L", "<logCurveInfo><mnemonic>GR</mnemonic></logCurveInfo>").expect(1);
    store
        .delete(
            "log",
            "L",
            &(range(2, 3) + "<logCurveInfo uid='ROP'><mnemonic>ROP</mnemonic></logCurveInfo>"),
        )
        .expect(1);
    assert_eq!(store.all_rows(), ["MD,ROP,RT", "1,1,", "2,,20", "4,,40"]);

    let path = site.create(documents::trajectory(0..2));
    for (uid, left) in [("S0", 1), ("s1", 0)] {
        store.delete("trajectory", "T", &format!("<trajectoryStation uid='{uid}'/>")).expect(1);
        assert_eq!(site.object(&path).children("trajectoryStation").count(), left);
    }
    store.delete("wellbore", "b", "").expect(-432);
    store.call(Function::DeleteFromStore, "wellbore", "b", "", "cascadedDelete=true").expect(1);
    site.get(&site.bore).expect(404);
}
