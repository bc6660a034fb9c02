//! The web view, as HTML. tests/interop drives it in a browser.

use std::time::Duration;

use crate::harness::{
    Meddle, Site,
    documents::*,
    known::{store_holds, *},
};

fn page(site: &Site, path: &str) -> String {
    let answer = site.get(&path.replacen("/repository", "/view", 1)).expect(200);
    assert!(
        answer
            .header("content-security-policy")
            .starts_with("default-src 'none'; style-src 'self'; script-src 'self'")
    );
    answer.body
}

#[test]
fn users_text_stays_text_on_every_page() {
    let site = Site::new();
    let evil = "&lt;script>alert(1)&lt;/script>&quot;'";
    let spoiled = |xml: String| {
        // A 1.4.1.1 store takes no such mnemonic or unit.
        let curves = if store_is_1411() { &[][..] } else { &[">GR<", ">m<"] };
        curves
            .iter()
            .fold(xml.replace("Test", evil), |xml, text| xml.replace(text, &format!(">{evil}<")))
    };
    site.put(
        &site.well,
        spoiled(well("<customData><script xmlns='urn:v'>alert(2)</script></customData>")),
    )
    .expect(200);
    let path = site.create(spoiled(log(&["1,2,3"])));
    let search = format!("/repository?q={}", site.uid);
    for path in [
        &search,
        "/repository?q=%22%3E%3Cscript%3Ealert",
        &site.well,
        &site.bore,
        &path,
        &format!("{path}/quality"),
    ] {
        let html = page(&site, path);
        assert!(
            html.contains("&#60;script&#62;alert")
                && !html.contains("<script>")
                && !html.contains("<script x"),
            "{path}"
        );
    }
    let missing = site.get("/view/well/%3Cscript%3E").expect(404);
    assert!(
        missing.header("content-type").starts_with("text/html")
            && !missing.body.contains("<script>")
    );
}

#[test]
fn the_view_links_of_a_list_lead_to_plots_with_their_requests() {
    let site = Site::new();
    let path = site.create(log(&rows(0..1500)));
    site.create(
        trajectory(0..3)
            .replace("</md>", "</md><incl uom='dega'>10</incl><azi uom='dega'>45</azi>"),
    );
    let pages: Vec<String> = site
        .get(&format!("{}/contains", site.bore))
        .links("view")
        .iter()
        .map(|url| page(&site, url))
        .collect();
    assert_eq!(pages[0].matches(r#"class="track""#).count(), 2);
    assert!(
        pages[0].contains(">1500</span> rows")
            && pages[0].contains("/data?format=las")
            && pages[0].contains("/transfer/well/")
    );
    assert!(pages[1].contains("Along azimuth 45°"));
    let part = page(&site, &format!("{path}?mnemonic=ROP&start=10&end=14.5"));
    assert!(
        part.matches(r#"class="track""#).count() == 1
            && part.contains(">10</span> rows")
            && !part.contains("data-live")
    );
}

#[test]
fn an_upload_says_what_became_of_each_object() {
    let site = Site::new();
    let bore = site.bore.replacen("/repository", "/view", 1);
    assert!(
        site.upload("POST", &bore, &[("document@", &log(&["1,1,1"]))])
            .expect(200)
            .body
            .contains(">1</span> row.")
    );
    assert!(
        site.upload("POST", &format!("{bore}/log/L"), &[("document@", "MD,GR\n2,2\n")])
            .expect(200)
            .body
            .contains(">2</span> rows")
    );
    let mixed = site.upload(
        "POST",
        &bore,
        &[("document@", &log(&["1,1,1"])), ("document@", &trajectory(0..1))],
    );
    assert!(mixed.expect(200).body.contains("1 created, 1 refused"));
    site.send("POST", &bore, &[("sec-fetch-site", "cross-site")], "").expect(403);
}

#[test]
fn a_door_can_be_switched_off() {
    let site = Site::with(&["--disable-door", "view,transfer"]);
    for path in ["/view", "/transfer?wsdl"] {
        site.get(path).problem(404, "not-found");
    }
    assert!(site.get(&format!("{}/contains", site.well)).links("view").is_empty());
    assert_eq!(site.get("/").expect(200).xml().local(), "repository");
}

#[test]
fn a_long_growing_log_opens_at_its_last_stretch_in_few_calls() {
    let site = Site::new();
    let header = "<objectGrowing>true</objectGrowing><indexType>measured depth</indexType>";
    let path = site.create(log_with(header, &rows(0..11_999)));
    // Some stores decide by themselves what is growing.
    site.post(&path, data(&rows(11_999..12_000))).expect(204);
    page(&site, &path);
    // A slow store must not be asked for more.
    site.tap.meddle(|_| Meddle::Delay(Duration::from_millis(60)));
    site.tap.take();
    let html = page(&site, &path);
    assert!(site.tap.take().len() < 10);
    site.tap.meddle(|_| Meddle::Pass);
    assert!(html.contains(">600</span> rows") && html.contains("<td>11999</td>"));
    assert!(html.contains("No findings") && html.contains("?others=true"));
    assert!(page(&site, &format!("{path}?others=true")).contains("No other log of the wellbore"));
    assert!(page(&site, &format!("{path}?all=true")).contains(">12000</span> rows"));
}

#[test]
fn a_range_of_times_is_typed_as_people_write_it() {
    let site = Site::new();
    let table =
        "TIME,HKLD\n2026-12-20T11:59:00Z,1\n2026-12-20T12:00:00Z,2\n2026-12-20T12:01:00Z,3\n";
    site.post(&format!("{}/log?uid=L", site.bore), table).expect(201);
    let path = format!("{}/log/L", site.bore);
    for range in ["start=2026-12-20+12:00", "start=2026-12-21&end=2026-12-20+12:00"] {
        assert!(page(&site, &format!("{path}?{range}")).contains(">2</span> rows"), "{range}");
    }
    let view = path.replacen("/repository", "/view", 1);
    assert!(
        site.get(&format!("{view}/quality?start=noon"))
            .expect(400)
            .body
            .contains(r#"value="noon""#)
    );
    let refused =
        site.get(&format!("{view}?start=noon&scale.HKLD=log&min.HKLD=0")).expect(400).body;
    for text in [r#"value="noon""#, "such as 2026-12-20 12:00", "its ends must be above 0"] {
        assert!(refused.contains(text), "{text}");
    }
}

#[test]
fn every_download_of_a_page_follows_its_choices() {
    let site = Site::new();
    let mut pages = vec![
        (site.create(log(&rows(0..40))), "&mnemonic=GR"),
        (site.create(trajectory(0..40)), ""),
    ];
    if store_holds("wellLog") {
        pages.push((
            site.create(
                well_log(&["1,1", "5,5", "17,7"], &["6,6"]).replace("decreasing", "increasing"),
            ),
            "&mnemonic=GR",
        ));
    }
    for (path, curves) in pages {
        let html = page(&site, &format!("{path}?start=5&end=9{curves}"));
        assert!(!html.contains("<tr><td>17"), "{path}");
        let links = html.split("href=\"").filter_map(|rest| Some(rest.split_once('"')?.0));
        let downloads: Vec<&str> = links.filter(|link| link.contains("format=")).collect();
        assert!(downloads.len() >= 4);
        for link in downloads {
            let link = link.replace("&#38;", "&");
            assert!(link.contains(&format!("?start=5&end=9{curves}&")));
            site.request("GET", &link).send().unwrap().error_for_status().unwrap();
        }
    }
}

#[test]
fn a_survey_that_cannot_be_drawn_says_why() {
    let site = Site::embedded(1000, &[]);
    let angles = "</md><incl uom='points'>1</incl><azi uom='DEGA'>45</azi>";
    let html = page(&site, &site.create(trajectory(0..3).replace("</md>", angles)));
    assert!(
        html.contains("The unit points of incl is not known.")
            && !html.contains(r#"class="chart""#)
    );
}

#[test]
fn a_check_writes_nothing_and_a_refusal_keeps_the_choices() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1"]));
    let view = path.replacen("/repository", "/view", 1);
    let file = ("document@", "MD,Gamma,Note\n2,2,x\n");
    site.tap.take();
    let refused = site.upload("POST", &view, &[file, ("map.Gamma", "GR")]).expect(400).body;
    assert!(
        refused.contains(r#"name="map.Gamma" value="GR""#) && refused.contains(r#"value="Note""#)
    );
    let bore = site.bore.replacen("/repository", "/view", 1);
    let misplaced = site.upload("POST", &bore, &[("document@", &well("")), ("dryRun", "true")]);
    assert!(misplaced.body.contains("A well does not belong in a wellbore."));
    let choices =
        [file, ("map.Gamma", "GR"), ("ignore", "Note"), ("report", "true"), ("dryRun", "true")];
    assert!(site.upload("POST", &view, &choices).expect(200).body.contains("1 row, from 2 to 2"));
    assert!(site.tap.writes().is_empty());
    assert!(site.upload("POST", &view, &choices[..4]).expect(200).body.contains("1 row stored"));
    assert_eq!(site.rows(&path).len(), 2);
}
