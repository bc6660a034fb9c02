//! PUT: the difference, removals, and rows.

use wellgate_witsml::Function;

use crate::harness::{Meddle, Site, documents::*, known::*};

const DATUM: &str = "<wellDatum uid='a'><name>A</name><code>KB</code></wellDatum>";

#[test]
fn a_put_sends_only_the_difference() {
    let site = Site::new();
    site.put(&site.well, well(&format!("<field>Old</field><country>Norway</country>{DATUM}")))
        .expect(200);
    site.tap.take();
    let stored = site
        .put(
            &site.well,
            well(&format!(
                "<field>Ny 井 🛢 &lt;&amp;</field><country>Norway</country>{}",
                DATUM.replace("KB", "DF")
            )),
        )
        .expect(200);
    assert_eq!(stored.object().value("field"), Some("Ny 井 🛢 <&"));
    let writes = site.tap.writes();
    assert!(
        writes.len() == 1
            && writes[0].document.contains("<wellDatum uid=\"a\"><code>DF</code></wellDatum>")
            && !writes[0].document.contains("Norway")
    );
}

#[test]
fn the_same_document_twice_is_no_change_even_without_uids() {
    let site = Site::new();
    let document =
        well("<wellDatum><name>A</name></wellDatum><wellDatum><name>B</name></wellDatum>");
    site.put(&site.well, document.clone()).expect(200);
    site.tap.take();
    site.put(&site.well, document).expect(200);
    assert!(site.tap.writes().is_empty());
}

/// Whether or not the store under test takes a method, nothing else may be lost.
#[test]
fn a_removal_takes_or_nothing_changes() {
    let rich = format!(
        "<field>F</field><country>C</country>{DATUM}<wellDatum uid='b'><name>B</name></wellDatum>\
         <commonData><itemState>plan</itemState><comments>x</comments></commonData><customData><v xmlns='urn:v'>1</v></customData>"
    );
    for method in ["update", "delete", "never"] {
        let site = Site::with(&["--removal", method]);
        let log = site.create(log(&rows(0..5)));
        for (gone, path) in [
            ("<field>F</field>", "field"),
            ("<code>KB</code>", "wellDatum[a]/code"),
            (DATUM, "wellDatum[a]"),
            ("<comments>x</comments>", "commonData/comments"),
            ("<customData><v xmlns='urn:v'>1</v></customData>", "customData"),
        ] {
            let before = values(&site.put(&site.well, well(&rich)).expect(200).object());
            let wanted = well(&rich.replace(gone, "").replace(">C<", ">D<"));
            let answer = site.put(&site.well, wanted.clone());
            let after = values(&site.object(&site.well));
            // An empty element that has a uid is an update of nothing.
            let is_spared = method == "update" && gone == DATUM && !store_is_1411();
            if store_removes_by(method) && !is_spared {
                answer.expect(200);
                assert_eq!(
                    after,
                    values(&wellgate_xml::parse(&wanted).unwrap().with_attribute("uid", &site.uid))
                );
            } else {
                let problem = answer.problem(409, "removal-failed");
                assert_eq!(
                    (&problem["elements"][0], &problem["effects"]),
                    (&path.into(), &"none".into())
                );
                assert!(
                    problem["detail"].as_str().unwrap().contains(&format!("--removal {method}"))
                );
                assert_eq!(after, before);
            }
        }
        let header = site.get(&format!("{log}?data=false")).body;
        let answer = site.put(&log, header.replacen("<unit>m</unit>", "", 2));
        if store_removes_by(method) {
            answer.expect(200);
        } else {
            answer.problem(409, "removal-failed");
        }
        assert_eq!(site.rows(&log), kept_rows(&rows(0..5)));
    }
}

#[test]
fn the_embedded_store_removes_by_either_method() {
    for (method, function) in
        [("update", Function::UpdateInStore), ("delete", Function::DeleteFromStore)]
    {
        let site = Site::embedded(400, &["--removal", method]);
        let path = site.create(object("rig", "r", "<owner>O</owner>"));
        assert_eq!(
            site.put(&path, object("rig", "r", "")).expect(200).object().value("owner"),
            None
        );
        let writes: Vec<_> =
            site.tap.writes().into_iter().filter(|call| call.kind == "rig").collect();
        assert!(matches!(writes.as_slice(), [call] if call.is(function)));
        assert_eq!(site.get("/repository/well").links("instance").len(), 1);
    }
}

#[test]
fn a_header_leaves_the_rows_and_stations_alone() {
    let site = Site::new();
    for (kind, document, grown) in [
        ("log", log(&rows(0..5)), "logData"),
        ("trajectory", trajectory(0..3), "trajectoryStation"),
        ("wellLog", well_log(&["9,1"], &["1,1"]), "logData"),
    ] {
        if !store_holds(kind) {
            continue;
        }
        let path = site.create(document);
        let grown = |path: &str| site.object(path).children(grown).map(values).collect::<Vec<_>>();
        let before = grown(&path);
        site.put(
            &path,
            site.get(&format!("{path}?data=false")).body.replace("<name>Test", "<name>New"),
        )
        .expect(200);
        assert!(
            site.tap
                .writes()
                .iter()
                .all(|call| !call.document.contains("Index") && !call.document.contains("mdM"))
        );
        assert_eq!((site.object(&path).value("name"), grown(&path)), (Some("New"), before));
    }
}

#[test]
fn a_put_to_a_narrowed_address_is_refused() {
    let site = Site::new();
    let path = site.create(log(&rows(0..5)));
    for query in ["limit=2", "start=1", "mnemonic=GR", "data=false"] {
        let narrow = format!("{path}?{query}");
        site.put(&narrow, site.get(&narrow).body).problem(400, "invalid");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_document_with_rows_replaces_them_all() {
    let site = Site::new();
    let path = site.create(log(&rows(10..2000)));
    let mut edited = rows(0..6000);
    edited[1500] = "750.00,edited,1".to_owned();
    let thinned: Vec<String> = rows(0..6000).into_iter().step_by(3).collect();
    for wanted in [
        rows(10..2100),
        rows(0..6000),
        edited,
        thinned,
        rows(700..720),
        rows(9000..9003),
        rows(0..0),
        rows(0..2),
    ] {
        site.put(&path, log(&wanted)).expect(200);
        assert_eq!(site.rows(&path), kept_rows(&wanted));
    }
}

#[test]
fn curves_are_added_and_removed_without_touching_the_others() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3", "2,4,6"]));
    let document = |mnemonics: &[&str], data: &str| {
        let index = "<indexType>measured depth</indexType><indexCurve columnIndex='1'>MD</indexCurve><nullValue>-999.25</nullValue>";
        object("log", "L", &format!("{index}{}{data}", curves(mnemonics)))
    };
    site.put(&path, document(&["MD", "ROP", "GR", "WOB"], "")).expect(200);
    assert_eq!(site.rows(&path), ["1,2,3,", "2,4,6,"]);
    site.put(&path, document(&["MD", "ROP", "WOB"], "")).expect(200);
    assert_eq!(site.rows(&path), ["1,3,", "2,6,"]);
    site.put(&path, document(&["MD", "TQ", "ROP"], "<logData><data>1,9,3</data></logData>"))
        .expect(200);
    assert_eq!(site.rows(&path), ["1,3,9"]);
}

#[test]
fn a_header_cannot_change_what_stored_rows_mean() {
    let site = Site::new();
    let path = site.create(log(&rows(0..5)));
    let header = site.get(&format!("{path}?data=false")).body;
    for (old, new) in [
        ("<mnemonic>GR<", "<mnemonic>GAMMA<"),
        ("uid=\"GR\">\n      <mnemonic>GR<", "uid=\"new\"><mnemonic>gr<"),
        (">MD</indexCurve>", ">GR</indexCurve>"),
        match store_has("fixed-direction") {
            true => (">increasing<", ">decreasing<"),
            false => ("<indexCurve", "<direction>decreasing</direction><indexCurve"),
        },
    ] {
        site.put(&path, header.replace(old, new)).problem(409, "data-conflict");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn stations_are_changed_added_and_removed_on_every_store() {
    let site = Site::with(&["--removal", "never"]);
    let path = site.create(trajectory(0..4));
    let stored = site.put(&path, trajectory(1..6).replace(">2.0<", ">2.5<")).expect(200).object();
    assert_eq!(uids(&stored, "trajectoryStation"), ["s1", "s2", "s3", "s4", "s5"]);
    assert_eq!(stored.children("trajectoryStation").nth(1).unwrap().value("md"), Some("2.5"));
}

#[test]
fn a_well_logs_rows_are_replaced_or_left_whole() {
    if !store_holds("wellLog") {
        return;
    }
    let site = Site::new();
    let path = site.create(well_log(&["9,1", "8,1"], &["1,1", "2,2"]));
    let answer = site.put(&path, well_log(&["9,1", "8,1"], &["1,7"]));
    if store_has("well-log-rows-stay") {
        answer.problem(409, "data-conflict");
        assert!(site.tap.writes().is_empty());
        assert_eq!(site.rows(&path), ["9,1", "8,1", "1,1", "2,2"]);
    } else {
        answer.expect(200);
        assert_eq!(site.rows(&path), ["9,1", "8,1", "1,7"]);
    }
}

#[test]
fn a_refused_document_does_not_cost_the_elements_that_it_left_out() {
    let site = Site::embedded(400, &[]);
    let before = values(&site.put(&site.well, well("<field>F</field>")).expect(200).object());
    site.tap.meddle(|call| {
        if call.document.contains("Atlantis") {
            Meddle::Result(-305, "no such country")
        } else {
            Meddle::Pass
        }
    });
    assert_eq!(
        site.put(&site.well, well("<country>Atlantis</country>")).problem(400, "invalid")["effects"],
        "none"
    );
    assert_eq!(values(&site.object(&site.well)), before);
}

#[test]
fn what_is_dropped_stays_until_its_successor_is_in() {
    let site = Site::new();
    let (log_path, survey) = (site.create(log(&rows(0..3))), site.create(trajectory(0..2)));
    let renamed = log(&rows(0..3)).replace("<mnemonic>GR<", "<mnemonic>GAMMA<");
    site.tap.meddle(|call| {
        if call.is(Function::UpdateInStore) { Meddle::Result(-203, "no") } else { Meddle::Pass }
    });
    site.put(&log_path, renamed.clone()).expect(400);
    site.put(&survey, trajectory(1..3)).expect(400);
    assert_eq!(
        (site.rows(&log_path), uids(&site.object(&survey), "trajectoryStation").len()),
        (kept_rows(&rows(0..3)), 2)
    );
    site.tap.meddle(|_| Meddle::Pass);
    site.put(&log_path, renamed).expect(200);
    assert_eq!(
        site.rows(&format!("{log_path}?mnemonic=GAMMA")),
        kept_rows(&["0.00,0.50", "0.50,1.50", "1.00,2.50"])
    );
}

#[test]
fn null_rows_are_written_and_removed_like_any_other() {
    let site = Site::new();
    let path = site.create(log(&["1,5,5", "2,,", "3,5,5"]));
    site.post(&path, data(&["2,,", "3,5,5"])).expect(204);
    site.post(&path, data(&["1,-999.25,-999.25"])).problem(409, "data-conflict");
    let earlier = site.post(&path, data(&["2.5,,"]));
    if store_has("null-rows-dropped") {
        // No read could tell whether that row is stored.
        earlier.expect(204);
    } else {
        earlier.problem(409, "data-conflict");
    }
    site.put(&path, site.get(&path).body).expect(200);
    assert!(site.tap.writes().is_empty());
    for rows in [&["1,5,5", "1.5,-999.25,-999.25", "2,,", "3,5,5"][..], &["7,,", "8,,"], &[]] {
        site.put(&path, log(rows)).expect(200);
        let kept = kept_rows(rows);
        let indexes: Vec<_> = kept.iter().map(|row| row.split_once(',').unwrap().0).collect();
        assert_eq!(site.rows(&format!("{path}?mnemonic=MD")), indexes);
    }
}
