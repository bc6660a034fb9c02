//! The web view, as HTML. tests/interop drives it in a browser.

use crate::harness::{Site, documents::*};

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
        xml.replace("Test", evil)
            .replace(">GR<", &format!(">{evil}<"))
            .replace(">m<", &format!(">{evil}<"))
    };
    site.put(
        &site.well,
        spoiled(well("<customData><script xmlns='urn:v'>alert(2)</script></customData>")),
    )
    .expect(200);
    let path = site.create(spoiled(log(&["1,2,3"])));
    let search = format!("/repository?q={}", site.uid);
    for path in [&search, "/repository?q=%22%3E%3Cscript%3Ealert", &site.well, &site.bore, &path] {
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
            .contains(">1</span> rows")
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
