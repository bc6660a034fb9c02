//! Writes that must hold, and be no change the second time.

use wellgate_xml::Element;

use super::*;
use crate::{
    habits::{Habit, Habit::*, Habits},
    harness::{Client, Meddle},
};

fn lossy() -> Site {
    Site::with_habits(&Habit::LOSSY, &[])
}

/// Puts a log twice, and then once by a gateway that knows nothing of the store yet.
fn is_stable(site: &Site, document: &str) {
    let put = |client: &Client| client.put(&path(site), document.to_owned());
    let first = put(site);
    assert!(first.status < 300, "{}", first.body);
    let rows = held(site);
    site.tap.take();
    assert_eq!(put(site).expect(200).header("etag"), first.header("etag"));
    assert!(site.tap.writes().is_empty());
    put(&site.second_gateway(&[]).1).expect(200);
    assert_eq!(held(site), rows);
}

#[test]
fn the_same_log_again_is_no_change_however_the_store_spells_it() {
    let growing = format!("<objectGrowing>true</objectGrowing>{DEPTH}");
    for (header, rows) in [
        (DEPTH, ["1000.7620,1.50,2.5e3", "1000.9143999999999,1,0.30000000000000004"]),
        (&growing, ["1,NaN,1 2\n3", "2,,"]),
        (TIME, ["2024-05-01T10:00:00.123456712Z,1,1", "2024-05-01T10:00:01.999999999Z,2,2"]),
        (TIME, ["2024-05-01T10:00:00,1,1", "2024-05-01T15:00:00,2,2"]),
    ] {
        let site = lossy();
        is_stable(&site, &log_with(header, &rows));
        assert_eq!(held(&site).len(), 2);
        site.tap.take();
        site.post(&path(&site), data(&rows)).expect(204);
        assert!(site.tap.writes().is_empty());
    }
}

#[test]
fn another_spelling_is_stored_where_the_store_keeps_it() {
    let site = Site::with_habits(&[], &[]);
    let path = site.create(log(&["1,0.3,1.5"]));
    site.put(&path, log(&["1,0.30000000000000004,1.50"])).expect(200);
    assert_eq!(held(&site), ["1,0.30000000000000004,1.50"]);
}

#[test]
fn a_shorter_log_replaces_a_longer_one_on_a_store_that_merges() {
    let site = lossy();
    load(&site, &log(&plain(0..60)));
    for wanted in [plain(0..20), plain((4..20).step_by(3))] {
        is_stable(&site, &log(&wanted));
        assert_eq!(held(&site), wanted);
    }
}

#[test]
fn curves_with_uids_by_position_are_dropped_inserted_and_reordered() {
    let describe = |curve: &Element| {
        let items = [curve.attribute("uid"), curve.value("mnemonic"), curve.value("unit")];
        items.map(Option::unwrap).join(" ")
    };
    for site in [lossy(), Site::with_habits(&[], &[])] {
        let index = ["c1", "MD", "m"];
        let path =
            site.create(log_of(&[index, ["c2", "GR", "gAPI"], ["c3", "RT", "ohm.m"]], &["1,2,3"]));
        let put = |curves: &[[&str; 3]], row| {
            is_stable(&site, &log_of(curves, &[row]));
            let log = site.object(&path);
            (
                log.children("logCurveInfo").map(describe).collect::<Vec<_>>().join(", "),
                site.rows(&path).concat(),
            )
        };
        let reordered = put(&[index, ["c2", "RT", "ohm.m"], ["c3", "GR", "gAPI"]], "1,3,2");
        assert_eq!(reordered, ("c1 MD m, c2 GR gAPI, c3 RT ohm.m".into(), "1,2,3".into()));
        let dropped = put(&[index, ["c2", "RT", "ohm.m"]], "1,3");
        assert_eq!(dropped, ("c1 MD m, c3 RT ohm.m".into(), "1,3".into()));
        let inserted = put(&[index, ["c3", "SP", "mV"], ["c4", "RT", "ohm.m"]], "1,9,3");
        assert_eq!(inserted, ("c1 MD m, c3 RT ohm.m, SP SP mV".into(), "1,3,9".into()));
    }
}

#[test]
fn any_cell_is_blanked_on_a_store_that_merges() {
    let falling = format!("{DEPTH}<direction>decreasing</direction>");
    for (header, stored, wanted) in [
        (DEPTH, ["1,1,1", "2,2,2", "3,3,3"], ["1,,1", "2,2,2", "3,3,"]),
        (&falling, ["3,3,3", "2,2,2", "1,1,1"], ["3,3,3", "2,,2", "1,1,1"]),
    ] {
        let site = lossy();
        load(&site, &log_with(header, &stored));
        is_stable(&site, &log_with(header, &wanted));
        assert_eq!(held(&site), wanted);
    }
}

#[test]
fn custom_data_is_replaced_on_a_store_that_merges_it_or_else_left_as_it_was() {
    let people = |names: &[&str]| {
        let children: String =
            names.iter().map(|name| format!("<person>{name}</person>")).collect();
        well(&format!("<customData>{children}</customData>"))
    };
    let names = |site: &Site| {
        let well = site.object(&site.well);
        well.child("customData")
            .unwrap()
            .elements()
            .map(|person| person.text().to_owned())
            .collect::<Vec<_>>()
    };
    let site = Site::with_habits(&[CustomDataMerged], &[]);
    site.put(&site.well, people(&["Ann", "Bo"])).expect(200);
    site.put(&site.well, people(&["Ann", "Bo", "Cy"])).expect(200);
    assert_eq!(names(&site), ["Ann", "Bo", "Cy"]);

    site.wrapper().switch(Habits::of(&[CustomDataMerged, EmptyElementIgnored]));
    let (_gateway, cold) = site.second_gateway(&[]);
    for client in [&site.client, &cold] {
        assert_eq!(
            client.put(&site.well, people(&["Bo"])).problem(409, "removal-failed")["effects"],
            "none"
        );
    }
    assert_eq!(names(&site), ["Ann", "Bo", "Cy"]);
    cold.put(&site.well, people(&["Al", "Bo", "Cy"])).expect(200);
    assert_eq!(names(&site), ["Al", "Bo", "Cy"]);
}

#[test]
fn a_row_that_the_store_drops_or_rounds_away_is_named() {
    for (habit, rows, named) in [
        (AppendedRowDropped, ["5,5,5", "6,6,6", "7,7,7"], "index 6 is not stored"),
        (RowsRoundedIntoOne, ["5.01,5,5", "5.02,6,6", "7,7,7"], "index 5.01 has been merged"),
    ] {
        let site = Site::with_habits(&[habit], &[]);
        let path = site.create(log(&plain(0..2)));
        let problem = site.post(&path, data(&rows)).problem(409, "not-applied");
        assert!(problem["detail"].as_str().unwrap().contains(named), "{problem}");
        assert_eq!(problem["effects"], "partial");
    }
}

#[test]
fn a_stored_row_survives_a_new_one_that_is_rounded_onto_it() {
    let site = Site::with_habits(&[RowsRoundedIntoOne], &[]);
    let path = site.create(log(&["5.0,1,1"]));
    site.post(&path, data(&["5.01,2,2"])).problem(409, "not-applied");
    assert_eq!(held(&site), ["5.0,1,1"]);
}

#[test]
fn an_append_is_repeated_without_a_twin_though_the_header_lags() {
    let site = Site::with_habits(&[HeaderEndLags, TwinRows], &[]);
    let path = site.create(log(&plain(0..9)));
    let (_gateway, other) = site.second_gateway(&[]);
    for client in [&site.client, &site.client, &other] {
        client.post(&path, data(&plain(9..11))).expect(204);
    }
    other.post(&path, data(&["10,0,0"])).problem(409, "data-conflict");
    assert_eq!((held(&site), site.tap.writes().len()), (plain(0..11), 1));
}

#[test]
fn a_station_whose_uid_differs_only_in_case_is_refused_before_any_write() {
    let site = Site::with_habits(&[NodeUidsIgnoreCase], &[]);
    let path = site.create(trajectory(1..2));
    let namesake = station(9).replace("s9", "S1");
    site.post(&path, namesake.clone()).problem(409, "data-conflict");
    site.put(&path, object("trajectory", "T", &(station(1) + &namesake)))
        .problem(409, "data-conflict");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn changing_one_row_leaves_the_rows_that_have_only_their_index() {
    for habits in [&[][..], &[NoIndexOnlyRows], &Habit::LOSSY] {
        let site = Site::with_habits(habits, &[]);
        let path = load(&site, &log(&["1,1,1", "2,,", "3,3,3", "4,,"]));
        site.put(&path, site.get(&path).body.replace(">1,1,1<", ">1,9,1<")).expect(200);
        assert_eq!(held(&site), ["1,9,1", "2,,", "3,3,3", "4,,"], "{habits:?}");
    }
}

#[test]
fn removing_one_row_leaves_the_rows_that_have_only_their_index() {
    for habits in [&[][..], &[NoIndexOnlyRows], &Habit::LOSSY] {
        let site = Site::with_habits(habits, &[]);
        let path = load(&site, &log(&["1,1,1", "2,,", "3,3,3", "4,,", "5,5,5", "6,,"]));
        site.put(&path, log(&["1,1,1", "5,5,5"])).expect(200);
        site.put(&path, log(&["1,1,1"])).expect(200);
        assert_eq!(held(&site), ["1,1,1", "2,,", "4,,", "6,,"], "{habits:?}");
        site.delete(&format!("{path}/data?start=3")).expect(204);
        assert_eq!(held(&site), ["1,1,1", "2,,"], "{habits:?}");
    }
}

#[test]
fn a_shorter_log_leaves_none_of_those_rows_in_the_part_that_it_lacks() {
    let site = Site::with_habits(&[], &[]);
    let path = load(&site, &log(&["1,1,1", "2,,", "3,3,3", "4,,", "5,5,5", "6,,"]));
    site.put(&path, log(&["1,1,1"])).expect(200);
    assert_eq!(held(&site), ["1,1,1"]);
}

#[test]
fn rows_that_share_an_index_are_changed_unless_the_store_would_merge_them() {
    let (stored, wanted) = (["1,1,1", "2,2,2", "2,3,3"], ["1,1,1", "2,2,2", "2,9,9"]);
    let site = Site::with_habits(&[], &[]);
    site.put(&load(&site, &log(&stored)), log(&wanted)).expect(200);
    assert_eq!(held(&site), wanted);

    let site = lossy();
    let problem = site.put(&load(&site, &log(&stored)), log(&wanted)).problem(409, "data-conflict");
    assert_eq!(problem["effects"], "none");
    assert_eq!(held(&site), stored);
    assert!(!site.get(&format!("{}/log", site.bore)).body.contains("scratch"));
}

#[test]
fn text_that_the_store_takes_for_a_number_is_not_reported_as_stored() {
    let site = Site::with_habits(&[FifteenDigits], &[]);
    let typed = "<mnemonic>GR</mnemonic><typeLogData>string</typeLogData>";
    let path = site.create(log(&["1,v1,1"]).replace("<mnemonic>GR</mnemonic>", typed));
    site.post(&path, data(&["2,1.10,1"])).problem(409, "not-applied");
}

#[test]
fn a_log_of_its_index_alone_is_appended_to_on_a_store_that_never_shows_such_rows() {
    let site = lossy();
    let path = site.create(log_of(&[["c1", "MD", "m"]], &["1", "2"]));
    site.post(&path, data(&["3"])).expect(204);
    assert_eq!(held(&site), ["1", "2", "3"]);
}

#[test]
fn a_misspelt_element_does_not_cost_the_one_that_it_stands_for() {
    let site = Site::embedded(400, &[]);
    let path = site.create(object("rig", "r", "<owner>O</owner>"));
    site.tap.meddle(|call| match call.writes() {
        true => Meddle::Rewrite(call.document.replace("<ownr>O</ownr>", "")),
        false => Meddle::Pass,
    });
    let problem = site.put(&path, object("rig", "r", "<ownr>O</ownr>")).problem(409, "not-applied");
    assert_eq!(
        (&problem["effects"], site.object(&path).value("owner")),
        (&"none".into(), Some("O"))
    );
}

#[test]
fn a_row_that_the_store_discards_does_not_cost_the_old_one() {
    let site = Site::with_habits(&[BadQuoteDropped], &[]);
    let path = site.create(log(&plain(0..3)));
    site.put(&path, log(&["0,7,1", "1,\"open,1", "2,7,1"])).problem(409, "not-applied");
    assert_eq!(held(&site), ["0,7,1", "1,1,1", "2,7,1"]);
}

#[test]
fn an_old_tag_does_not_pass_after_a_half_made_change_or_a_quick_swap() {
    let site = Site::with_habits(&[CoarseChangeDate, WriteCap], &[]);
    let path = site.create(log(&plain(0..20)));
    let passes = |tag: &str| site.send("GET", &path, &[("if-match", tag)], "").status == 200;
    let tag = site.get(&path).header("etag");
    site.delete(&format!("{path}/data?start=19")).expect(204);
    site.post(&path, data(&["19,0,0"])).expect(204);
    assert!(!passes(&tag));

    let tag = site.get(&path).header("etag");
    site.tap.meddle(|call| {
        match call.writes() && call.document.contains(">15,") && !call.document.contains(">0,") {
            true => Meddle::Result(-299, "disk full"),
            false => Meddle::Pass,
        }
    });
    let changed: Vec<String> = (0..20).map(|depth| format!("{depth},5,5")).collect();
    assert_eq!(site.put(&path, log(&changed)).problem(502, "store-failed")["effects"], "partial");
    assert!(!passes(&tag));
}
