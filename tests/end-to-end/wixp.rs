//! Finding, creating and reading objects over WIXP.

use crate::harness::{Site, documents::*, known::*};

#[test]
fn every_object_is_reached_by_links_alone_whatever_its_uid() {
    let (site, kind) = (Site::new(), simple_kind());
    let odd = "15/9-F#1 {a}+%";
    site.post(&site.well, wellbore().replace("<wellbore>", &format!("<wellbore uid='{odd}'>")))
        .expect(201);
    site.post(
        "/repository",
        object(kind, odd, "").replace(
            &format!("<{kind} "),
            &format!("<{kind} uidWell='{}' uidWellbore='{odd}' ", site.uid),
        ),
    )
    .expect(201);

    let wells = site
        .get("/repository")
        .expect(200)
        .links("collection")
        .into_iter()
        .find(|link| link.ends_with("/well"))
        .unwrap();
    let contains = site
        .get(&wells)
        .links("contains")
        .into_iter()
        .find(|link| link.contains(&site.uid))
        .unwrap();
    let wellbores = site.get(&contains).expect(200);
    assert_eq!(
        wellbores
            .links("instance")
            .iter()
            .map(|link| site.object(link).attribute("uid").unwrap().to_owned())
            .collect::<Vec<_>>(),
        [odd, "b"]
    );
    let rigs = site.get(&wellbores.links("contains")[0]).expect(200);
    let entry = rigs.xml().child("object").unwrap().clone();
    assert_eq!(
        (entry.attribute("type"), entry.value("name"), entry.value("date").is_some()),
        (Some(kind), Some("Test"), true)
    );
    let rig = &rigs.links("instance")[0];
    assert_eq!(site.object(rig).attribute("uid"), Some(odd));
    assert!(site.get(&format!("/repository/{kind}/")).links("instance").contains(rig));
    site.delete(rig).expect(200);
    site.get(rig).problem(404, "not-found");
}

#[test]
fn what_is_not_there_is_404_and_an_empty_collection_is_not() {
    let (site, kind) = (Site::new(), simple_kind());
    assert!(site.get(&format!("{}/{kind}", site.bore)).expect(200).links("instance").is_empty());
    for tail in [
        "x/wellbore",
        "x/contains",
        &format!("/wellbore/none/{kind}"),
        &format!("/wellbore/b/{kind}/none"),
        "/log",
        "/nonsense",
    ] {
        site.get(&format!("{}{tail}", site.well)).problem(404, "not-found");
    }
}

#[test]
fn an_empty_uid_never_reaches_the_store() {
    let site = Site::new();
    for path in ["/repository/well//", "/repository/well/%20", "/repository/well//wellbore/b"] {
        site.delete(path).problem(404, "not-found");
    }
    assert!(site.tap.take().is_empty());
}

#[test]
fn a_document_is_posted_to_the_repository_its_collection_or_its_parent() {
    let (site, kind) = (Site::new(), simple_kind());
    let named = object(kind, "1", "")
        .replace(&format!("<{kind} "), &format!("<{kind} uidWell='{}' uidWellbore='b' ", site.uid));
    for (uid, (path, document)) in (1..).zip([
        ("/repository", named),
        (&format!("{}/{kind}", site.bore), object(kind, "2", "")),
        (&site.bore, object(kind, "3", "")),
    ]) {
        let created = site.post(path, document.clone()).expect(201);
        assert_eq!(created.header("location"), format!("{}{}/{kind}/{uid}", site.base, site.bore));
        assert_eq!(created.header("etag"), site.get(&created.header("location")).header("etag"));
        site.post(path, document).problem(409, "exists");
    }
    let unnamed = site.post(&site.bore, object(kind, "", "")).expect(201).header("location");
    assert_eq!(site.object(&unnamed).attribute("uid").unwrap().len(), 36);
}

#[test]
fn a_document_that_does_not_belong_is_refused_before_any_write() {
    let site = Site::new();
    let rig = object("rig", "r", "");
    site.post(&format!("{}/wellbore/none", site.well), rig.clone()).problem(404, "not-found");
    site.post(
        "/repository",
        rig.replace("<rig ", &format!("<rig uidWell='{}' uidWellbore='none' ", site.uid)),
    )
    .problem(404, "not-found");
    site.post("/repository", rig.clone()).problem(400, "invalid");
    site.post(&format!("{}/log", site.bore), rig.clone()).problem(400, "invalid");
    site.post(&site.bore, rig.replace("<rig ", "<rig uidWellbore='other' "))
        .problem(400, "invalid");
    site.put(&format!("{}/rig/other", site.bore), rig.clone()).problem(400, "invalid");
    site.put(&site.well, rig).problem(400, "invalid");
    site.post(&site.bore, "<realtime><sequence>1</sequence></realtime>").problem(400, "invalid");
    let broken = site.post(&site.bore, "<rig>\n<name></rig>").problem(400, "invalid");
    assert!(broken["detail"].as_str().unwrap().contains("line 2"));
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_file_of_several_objects_tells_what_became_of_each() {
    let (site, kind) = (Site::new(), simple_kind());
    let rigs = |uids: &[&str]| {
        format!(
            "<{kind}s>{}</{kind}s>",
            uids.iter().map(|uid| object(kind, uid, "")).collect::<String>()
        )
    };
    assert_eq!(site.post(&site.bore, rigs(&["1", "2"])).expect(201).links("instance").len(), 2);
    let mixed = site.post(&site.bore, rigs(&["2", "3"])).expect(207);
    assert!(mixed.links("instance")[0].ends_with(&format!("/{kind}/3")));
    let failed = mixed.xml().child("object").unwrap().elements().last().unwrap().clone();
    assert_eq!((failed.value("code"), failed.value("status")), (Some("exists"), Some("409")));
    site.post(&site.bore, rigs(&["1", "3"])).expect(409);
}

#[test]
fn methods_are_listed_and_enforced() {
    let site = Site::new();
    for (path, allowed, refused) in [
        ("/repository".to_owned(), "GET, HEAD, POST, OPTIONS", "DELETE"),
        (format!("{}/wellbore", site.well), "GET, HEAD, POST, OPTIONS", "PUT"),
        (format!("{}/contains", site.well), "GET, HEAD, OPTIONS", "POST"),
        (format!("{}/rig/r", site.bore), "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS", "UPDATE"),
        (format!("{}/log/l/data", site.bore), "GET, HEAD, POST, PUT, DELETE, OPTIONS", "PATCH"),
        (format!("{}/realtime/latest", site.bore), "GET, HEAD, OPTIONS", "PUT"),
    ] {
        if path.contains("realtime") && store_is_1411() {
            continue;
        }
        assert_eq!(site.send("OPTIONS", &path, &[], "").expect(204).header("allow"), allowed);
        assert_eq!(site.send(refused, &path, &[], "").expect(405).header("allow"), allowed);
    }
}

#[test]
fn head_gives_the_headers_of_get() {
    let site = Site::new();
    for path in [site.well.clone(), site.create(log(&rows(0..3)))] {
        let (head, get) = (site.send("HEAD", &path, &[], "").expect(200), site.get(&path));
        assert_eq!((head.header("etag"), head.body.as_str()), (get.header("etag"), ""));
        assert_eq!(head.header("content-type"), "application/witsml+xml");
    }
}

#[test]
fn links_start_with_the_public_url() {
    let site = Site::with(&["--public-url", "https://wells.example/gate/"]);
    let links = site.get(&format!("{}/wellbore", site.well)).links("instance");
    assert_eq!(links, [format!("https://wells.example/gate{}", site.bore)]);
}
