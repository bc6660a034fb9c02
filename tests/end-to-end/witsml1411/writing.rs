//! Writes that would destroy data if they were passed on to a 1.3.1 store as they are.

use wellgate_witsml::Function;

use super::client::*;
use crate::{
    harness::{Site, documents, known::*},
    sign_in::Users,
};

#[test]
fn an_update_of_one_curve_keeps_the_cells_of_the_others() {
    let site = Site::new();
    let store = Store::of(&site);
    site.create(documents::log(&["1,1,1", "2,2,2", "3,3,3", "4,4,4", "5,5,5"]));
    // A 1.3.1 store would wipe this range, and without it would add the rows a second time.
    let update = range(1, 5) + &table("MD,GR", &["2,20", "4,40", "4.5,45"]);
    for _ in 0..2 {
        store.update("log", "L", &update).expect(1);
        assert_eq!(
            store.all_rows()[1..],
            ["1,1,1", "2,20,2", "3,,3", "4,40,4", "4.5,45,", "5,5,5"]
        );
    }
    store
        .update("log", "L", &(table("MD,GR", &["6,60"]) + &table("MD,ROP", &["6,6", "7,7"])))
        .expect(1);
    store.delete("log", "L", &range(0, 4.5)).expect(1);
    assert_eq!(store.all_rows()[1..], ["5,5,5", "6,60,6", "7,,7"]);
}

#[test]
fn a_partial_delete_never_takes_the_object() {
    let site = Site::new();
    let store = Store::of(&site);
    store.update("well", ".", "<country>Norway</country><field>Skarv</field>").expect(1);
    let can_remove = store_removes_by("update");
    store.delete("well", ".", "<country/>").expect(if can_remove { 1 } else { -1001 });
    let well = site.object(&site.well);
    assert_eq!(
        (well.value("country"), well.value("field")),
        ((!can_remove).then_some("Norway"), Some("Skarv"))
    );

    store.update("well", ".", "<wellDatum uid='KB'><name>Kelly</name></wellDatum>").expect(1);
    site.tap.take();
    for (content, code) in [
        ("<name/>", -420),
        ("<commonData/>", -419),
        ("<wellDatum/>", -418),
        ("<wellDatum uid=''/>", -416),
        ("<waterDepth uom=''/>", -417),
        ("<name>Test</name>", -409),
    ] {
        assert_eq!(store.delete("well", ".", content).code, code, "{content}");
    }
    store.delete("well", ".", "").expect(-432);
    store.delete("well", "", "").expect(-415);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn stations_are_merged_by_uid_and_deleted_by_range() {
    let site = Site::new();
    let store = Store::of(&site);
    let path = site.create(documents::trajectory(0..4));
    let changed = "<trajectoryStation uid='S1'><incl uom='dega'>5</incl></trajectoryStation>";
    store.update("trajectory", "T", &format!("{changed}{}", documents::station(9))).expect(1);
    store.delete("trajectory", "T", "<mdMn uom='m'>2</mdMn><mdMx uom='m'>3</mdMx>").expect(1);
    let trajectory = site.object(&path);
    assert_eq!(documents::uids(&trajectory, "trajectoryStation"), ["s0", "s1", "s9"]);
    assert_eq!(
        names(trajectory.children("trajectoryStation").nth(1).unwrap())[..3],
        ["typeTrajStation", "md", "incl"]
    );
}

#[test]
fn a_bad_write_has_the_standards_code_and_changes_nothing() {
    let site = Site::new();
    let store = Store::of(&site);
    site.create(documents::log(&["1,1,1"]));
    site.tap.take();
    let rows = |mnemonics| table(mnemonics, &["2,2"]);
    for (content, code) in [
        (rows("GR,MD"), -457),
        (rows("GR,ROP"), -449),
        (rows("MD,md"), -450),
        (rows("MD,RT"), -409),
        (rows("MD,GR").replace("m,m", "m,ft"), -452),
        (rows("MD,GR").replace("m,m", ""), -451),
        (rows(""), -434),
        (table("MD,GR", &["2,2", "2.0,3"]), -463),
        (table("MD,GR", &["2,2,2"]), -409),
        (curve("A/B"), -459),
        (curve("RT") + &rows("MD,GR"), -480),
        (range(1, 2) + &curve("RT"), -436),
        (curve("RT").repeat(2), -464),
        ("<logCurveInfo><mnemonic>RT</mnemonic></logCurveInfo>".to_owned(), -448),
        ("<description/>".to_owned(), -445),
        ("<name/>".to_owned(), -484),
        ("<stepIncrement uom='m'/>".to_owned(), -446),
        ("<description>kept out</description>".to_owned() + &rows("GR,MD"), -457),
    ] {
        assert_eq!(store.update("log", "L", &content).code, code, "{content}");
    }
    if !store_is_1411() {
        store.update("log", "L", "<dataGroup>A</dataGroup>").expect(-1001);
        store.delete("well", ".", "<wellDatum uid='KB'><datumCRS/></wellDatum>").expect(-1001);
    }
    store
        .delete("log", "L", "<logCurveInfo uid='GR'><minIndex uom=''/></logCurveInfo>")
        .expect(-420);
    store.update("log", "none", "<name>A</name>").expect(-433);
    store.add("log", "L", &header()).expect(-405);
    let orphan = plural(
        "log",
        &store.object("log", "new", &header()).replace("uidWellbore='b'", "uidWellbore='none'"),
    );
    store.raw(Function::AddToStore, "log", &orphan, "").expect(-481);
    store.raw(Function::AddToStore, "log", &plural("log", "<log/><log/>"), "").expect(-444);
    store.delete("log", "L", &rows("MD,GR")).expect(-437);
    store.delete("log", "L", "<logCurveInfo><mnemonic>MD</mnemonic></logCurveInfo>").expect(-420);
    assert!(site.tap.writes().is_empty());

    let made = store.add("log", "", &header()).expect(1).message;
    site.get(&format!("{}/log/{made}", site.bore)).expect(200);
}

#[test]
fn times_are_put_on_the_clock_of_a_log_that_has_no_zone() {
    let site = Site::embedded(1000, &[]);
    site.put(&format!("{}/property/timeZone", site.well), "+02:00").expect(200);
    let index = "<indexType>date time</indexType><indexCurve columnIndex='1'>TIME</indexCurve>";
    let rows = documents::data(&["2024-07-01T12:00:00,1", "2024-07-01T13:00:00,2"]);
    let content = format!("{index}{}<logData>{rows}</logData>", documents::curves(&["TIME", "GR"]));
    let path = site.create(documents::object("log", "L", &content));
    let store = Store::of(&site);
    store
        .update(
            "log",
            "L",
            &table("TIME,GR", &["2024-07-01T11:00:00Z,20", "2024-07-01T12:00:00Z,30"]),
        )
        .expect(1);
    assert_eq!(
        site.rows(&path),
        ["2024-07-01T12:00:00,1", "2024-07-01T13:00:00,20", "2024-07-01T14:00:00,30"]
    );
    let late = store.table(
        "<startDateTimeIndex>2024-07-01T11:30:00Z</startDateTimeIndex>",
        "returnElements=data-only",
    );
    assert_eq!(late[1..], ["2024-07-01T14:00:00+02:00,30"]);

    let (_gateway, client) = site.second_gateway(&["--store-zone", "Europe/Oslo"]);
    let shown_twice = table("TIME,GR", &["2024-10-27T00:30:00Z,2"]);
    Store { client: &client, ..store }.update("log", "L", &shown_twice).expect(-1001);
}

#[test]
fn a_read_only_gateway_takes_no_write() {
    let site = Site::embedded(1000, &[]);
    let (_gateway, client) = site.second_gateway(&["--read-only"]);
    let store = Store { client: &client, well: &site.uid };
    store.get("well", ".", "<name/>", "").expect(1).only();
    store.update("well", ".", "<field>A</field>").expect(-414);
    store.delete("wellbore", "b", "").expect(-414);
}

#[test]
fn a_user_limited_to_wells_sees_and_touches_no_other() {
    let (site, users) = (Site::embedded(1000, &[]), Users::new());
    users.add("partner", &["--well", "theirs"]);
    let (_gateway, client) = site.second_gateway(&users.flags());
    let partner = client.signed_in("partner", "pw-partner");
    let theirs = Store { client: &partner, well: "theirs" };
    theirs.add("well", ".", "<name>Theirs</name><timeZone>Z</timeZone>").expect(1);
    assert_eq!(
        theirs.get("well", "", "", "returnElements=id-only").expect(1).only().value("name"),
        Some("Theirs")
    );
    let any = plural("wellbore", "<wellbore/>");
    assert!(
        theirs
            .raw(Function::GetFromStore, "wellbore", &any, "returnElements=all")
            .expect(1)
            .objects()
            .is_empty()
    );

    let other = Store { well: &site.uid, ..theirs };
    other.get("wellbore", "", "", "returnElements=all").expect(-414);
    other.update("well", ".", "<field>A</field>").expect(-414);
    other.add("log", "L", &header()).expect(-414);
    other.delete("wellbore", "b", "").expect(-414);
    let stranger = client.signed_in("partner", "wrong");
    Store { client: &stranger, ..other }.post(Function::GetVersion, &[]).expect(401);
}

#[test]
fn a_delete_that_names_curves_never_takes_the_cells_of_others() {
    let site = Site::new();
    let store = Store::of(&site);
    site.create(documents::log(&["1,1,1", "2,2,2", "3,3,3"]));
    let named = |name: &str, more: &str| {
        format!("<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic>{more}</logCurveInfo>")
    };
    store.delete("log", "L", &(range(2, 3) + &named("GR", "<curveDescription/>"))).expect(-409);
    store.delete("log", "L", &(range(2, 3) + &named("MD", ""))).expect(-420);
    store.delete("log", "L", &(range(2, 3) + &named("MD", "") + &named("GR", ""))).expect(1);
    assert_eq!(store.all_rows()[1..], ["1,1,1", "2,,2", "3,,3"]);
    store.delete("log", "L", "<nullValue/>").expect(-1001);
    store.update("log", "L", "<nullValue>-9999</nullValue>").expect(-1001);
}

#[test]
fn text_with_a_comma_can_be_written_as_it_is_read() {
    let site = Site::embedded(1000, &[]);
    let store = Store::of(&site);
    let rows = table("MD,GR,ROP", &["1|a,b|c"]);
    store.add("log", "L", &format!("{}<dataDelimiter>|</dataDelimiter>{rows}", header())).expect(1);
    store.update("log", "L", &table("MD,GR,ROP", &[r#"2,"a,b",c"#])).expect(1);
    assert_eq!(store.all_rows()[1..], [r#"1,"a,b",c"#, r#"2,"a,b",c"#]);
}
