//! ETags, dates, and writers that race.

use crate::harness::{Site, documents::*, known::*, soap::*};

const LONG_AGO: &str = "Sat, 01 Jan 2000 00:00:00 GMT";

#[test]
fn an_unchanged_object_is_304_and_a_changed_one_fails_its_conditions() {
    let (site, kind) = (Site::new(), simple_kind());
    let first = site.get(&site.well);
    let (tag, date) = (first.header("etag"), first.header("last-modified"));
    let read = |name, value: &str| site.send("GET", &site.well, &[(name, value)], "").status;
    assert_eq!(read("if-none-match", &format!("\"other\", W/{tag}")), 304);
    assert_eq!((read("if-modified-since", &date), read("if-modified-since", LONG_AGO)), (304, 200));
    assert_eq!(
        (
            read("if-match", &tag),
            read("if-match", "\"other\""),
            read("if-match", &format!("W/{tag}"))
        ),
        (200, 412, 412)
    );

    let write = |name, value: &str| {
        site.send("PUT", &site.well, &[(name, value)], well("<field>New</field>")).status
    };
    assert_eq!(
        (
            write("if-unmodified-since", LONG_AGO),
            write("if-unmodified-since", "soon"),
            write("if-none-match", "*")
        ),
        (412, 400, 412)
    );
    assert!(site.tap.writes().is_empty());
    assert_eq!(
        (write("if-match", &tag), write("if-match", &tag), read("if-none-match", &tag)),
        (200, 412, 200)
    );
    site.send("DELETE", &site.bore, &[("if-match", &tag)], "").problem(412, "precondition-failed");

    let rig = format!("{}/{kind}/r", site.bore);
    site.send("PUT", &rig, &[("if-match", "*")], object(kind, "r", "")).expect(412);
    site.send("PUT", &rig, &[("if-none-match", "*")], object(kind, "r", "")).expect(201);
}

#[test]
fn a_growing_object_never_looks_unchanged_after_it_grew() {
    let site = Site::new();
    for (kind, document, fragment) in [
        ("log", log(&rows(0..3)), data(&rows(3..4))),
        ("trajectory", trajectory(0..2), station(2)),
        ("mudLog", object("mudLog", "M", &interval("a", 0, 10)), interval("b", 2, 5)),
        ("wellLog", well_log(&["9,1"], &["1,1"]), "<data id='up'>8,1</data>".to_owned()),
    ] {
        if !store_holds(kind) {
            continue;
        }
        let path = site.create(document.clone());
        let tag = site.get(&path).header("etag");
        site.send("GET", &path, &[("if-none-match", &tag)], "").expect(304);
        site.send("POST", &path, &[("if-match", &tag)], fragment.clone()).expect(204);
        let tomorrow = "Fri, 01 Jan 2100 00:00:00 GMT";
        site.send("GET", &path, &[("if-none-match", &tag)], "").expect(200);
        site.send("GET", &path, &[("if-modified-since", tomorrow)], "").expect(200);
        site.send("POST", &path, &[("if-match", &tag)], fragment).expect(412);
        site.send("PUT", &path, &[("if-unmodified-since", tomorrow)], document).expect(412);
    }
}

#[test]
fn a_304_on_a_log_is_one_call_with_no_rows() {
    let site = Site::new();
    let path = site.create(log(&rows(0..3)));
    let tag = site.get(&path).header("etag");
    site.tap.take();
    site.send("GET", &path, &[("if-none-match", &tag)], "").expect(304);
    assert!(matches!(site.tap.take().as_slice(), [call] if !call.asks_for_rows()));
}

#[test]
fn of_writers_with_the_same_tag_one_wins() {
    let site = Site::new();
    let (tag, site) = (&site.get(&site.well).header("etag"), &site);
    let mut statuses: Vec<u16> = std::thread::scope(|scope| {
        let write = |n| {
            scope.spawn(move || {
                site.send(
                    "PUT",
                    &site.well,
                    &[("if-match", tag)],
                    well(&format!("<field>{n}</field>")),
                )
                .status
            })
        };
        (0..6)
            .map(write)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|writer| writer.join().unwrap())
            .collect()
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412, 412]);
}

#[test]
fn a_new_value_in_an_old_row_is_a_new_version() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1", "2,2,2"]));
    let put = |tag: &str, row: &str| {
        site.send("PUT", &path, &[("if-match", tag)], log(&["1,1,1", row])).status
    };
    let (whole, part) =
        (site.get(&path).header("etag"), site.get(&format!("{path}?limit=1")).header("etag"));
    assert_eq!([put(&part, "2,7,7"), put(&whole, "2,8,8"), put(&whole, "2,9,9")], [412, 200, 412]);
}

#[test]
fn if_match_guards_every_write_of_the_soap_door_too() {
    let site = Site::new();
    let soap = Soap::new(&site);
    let (kind, document) = match store_holds("wellLog") {
        true => ("wellLog", well_log(&["9,1"], &["1,1"])),
        false => ("log", log(&["1,1,1"])),
    };
    let change = format!(
        "<t:Put Dialect='{LEVEL_1}'><t:Fragment><t:Expression>{kind}/name/text()</t:Expression><t:Value>N</t:Value></t:Fragment></t:Put>"
    );
    let path = site.create(document);
    let tag = soap.call("Get", &path, "").answer.header("etag");
    assert_eq!(tag, site.get(&path).header("etag"));
    soap.raw(&path, &[("if-match", &tag)], "", &change).expect(200);
    site.tap.take();
    for body in [change, format!("<t:Put>{}</t:Put>", site.object(&path)), "<t:Delete/>".to_owned()]
    {
        Message::of(soap.raw(&path, &[("if-match", &tag)], "", &body))
            .fault(412, "Sender/PreconditionFailed");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_post_to_a_parent_depends_on_the_parent() {
    let site = Site::new();
    let old = site.get(&site.well).header("etag");
    let new = site.put(&site.well, well("<field>F</field>")).expect(200).header("etag");
    let post = |path: &str, tag: &str| site.send("POST", path, &[("if-match", tag)], wellbore());
    post(&site.well, &old).problem(412, "precondition-failed");
    post(&format!("{}/wellbore", site.well), &new).problem(412, "precondition-failed");
    post(&site.well, &new).expect(201);
}

#[test]
fn the_gzip_form_has_a_tag_of_its_own_that_guards_a_write_too() {
    let site = Site::new();
    let path = site.create(log(&rows(0..200)));
    let http = reqwest::blocking::Client::builder()
        .no_proxy()
        .no_gzip()
        .tls_certs_only([])
        .build()
        .unwrap();
    let client = crate::harness::Client { http, ..site.client.clone() };
    let get = |coding: &str, cached: &str| {
        let response = client
            .request("GET", &path)
            .header("accept-encoding", coding)
            .header("if-none-match", cached)
            .send()
            .unwrap();
        let all = |name| {
            response
                .headers()
                .get_all(name)
                .iter()
                .map(|value| value.to_str().unwrap().to_owned())
                .collect::<Vec<_>>()
                .join(", ")
        };
        (response.status().as_u16(), all("etag"), all("vary"))
    };
    let ((_, plain, vary), (_, packed, _)) = (get("identity", "\"none\""), get("gzip", "\"none\""));
    assert!(plain != packed && vary.contains("accept-encoding"));
    assert_eq!(get("gzip", &packed), (304, packed.clone(), vary.clone()));
    assert_eq!(get("identity", &plain), (304, plain.clone(), vary));
    assert_eq!(get("identity", &packed).0, 200);
    for tag in [plain, packed] {
        site.send("PATCH", &path, &[("if-match", &tag)], "{}").expect(200);
    }
}
