//! The Web3S door.

use wellgate_xml::Element;

use crate::harness::{Answer, Client, Site, documents::*, known::*};

const PAGED: (&str, &str) = ("accept", "Application/Web3S+xml, Application/Web3SDefPage+xml");

/// The Web3S address for a WIXP path, followed by the steps in `inside`, which have no prefix.
pub fn at(path: &str, inside: &str) -> String {
    let segments: Vec<&str> = path.split('/').skip(2).collect();
    let objects = segments.chunks(2).map(|pair| format!("{}({})", pair[0], pair[1]));
    let steps = objects.chain(inside.split_terminator('/').map(str::to_owned));
    steps.fold("/web3s/org.witsml.repository".to_owned(), |url, step| {
        format!("{url}/org.witsml.{step}")
    })
}

/// Sends `xml`, whose first element gets the namespaces. `s:` is Web3S's own.
pub fn send(
    client: &Client,
    method: &str,
    url: &str,
    headers: &[(&str, &str)],
    xml: &str,
) -> Answer {
    let end = xml.find(['>', '/']).unwrap();
    let content_type = (
        "content-type",
        if method == "UPDATE" { "Application/Web3SDelta+xml" } else { "Application/Web3S+xml" },
    );
    let body =
        format!("{} xmlns='Web3SBase:org.witsml' xmlns:s='Web3S:'{}", &xml[..end], &xml[end..]);
    client.send(method, url, &[&[content_type], headers].concat(), body)
}

fn command<'a>(element: &'a Element, local: &str) -> Option<&'a str> {
    element.elements().find(|child| child.name.is("Web3S:", local)).map(Element::text)
}

fn ids(element: &Element, name: &str) -> Vec<String> {
    element.children(name).map(|child| command(child, "ID").unwrap().to_owned()).collect()
}

#[test]
fn every_element_has_an_address() {
    let site = Site::new();
    let path = site.create(log(&["1.50,7,8", "2.0,9,9"]));
    let unit = site.get(&at(&path, "logCurveInfo(GR)/unit")).expect(200);
    assert_eq!((unit.xml().text(), unit.xml().name.namespace()), ("m", "Web3SBase:org.witsml"));
    assert_eq!(unit.header("content-type"), "Application/Web3S+xml");
    assert_eq!(
        site.send("HEAD", &at(&path, "name"), &[], "").expect(200).header("etag"),
        unit.header("etag")
    );
    assert!(
        site.get(&at(&path, "logData/data(1.50)"))
            .expect(200)
            .body
            .contains(&format!(">1.5</Web3S:ID>{}<", kept("1.50,7,8")))
    );
    let whole = site.get(&at(&site.well, "")).expect(200).xml();
    assert_eq!(
        ids(
            whole.child("wellbore").unwrap().child("log").unwrap().child("logData").unwrap(),
            "data"
        ),
        ["1.5", "2"]
    );
    for (inside, status) in [
        ("description", 404),
        ("colour", 404),
        ("logData/data(3)", 404),
        ("logCurveInfo", 400),
        ("name(1)", 400),
        ("logCurveInfo(GR", 400),
    ] {
        site.get(&at(&path, inside)).expect(status);
    }
    site.send("GET", &at(&path, ""), &[("accept", "application/json")], "")
        .problem(406, "not-acceptable");
    site.send("PATCH", &at(&path, ""), &[], "").problem(405, "not-allowed");
}

#[test]
fn what_is_got_can_be_put_back_or_put_elsewhere() {
    let site = Site::new();
    let more = "<logParam index='1' uom='m'>b</logParam><logParam index='2'>a</logParam><customData><v:x xmlns:v='urn:v' a='1'>é</v:x></customData>";
    let path = site.create(log_with(
        &format!("<indexType>measured depth</indexType>{more}"),
        &["1.0,1,1", if store_keeps_twins() { "1.0,2,2" } else { "1.5,2,2" }, "2,3,3"],
    ));
    let (got, copy) =
        (site.get(&at(&path, "")).expect(200).body, format!("{}/log/copy", site.bore));
    site.send("PUT", &at(&path, ""), &[], got.clone()).expect(200);
    assert!(site.tap.writes().is_empty());
    site.send("PUT", &at(&copy, ""), &[], got.replacen("<Web3S:ID>L</Web3S:ID>", "", 1))
        .expect(201);
    assert_eq!(values(&site.object(&copy).with_attribute("uid", "L")), values(&site.object(&path)));
}

#[test]
fn a_put_merges_and_ignores_what_it_does_not_know() {
    let site = Site::new();
    site.put(&site.well, well("<field>Ula</field><waterDepth uom='m'>70</waterDepth><wellDatum uid='KB'><name>K</name></wellDatum>")).expect(200);
    let source = "<well><country><n:hint xmlns:n='urn:n'>x</n:hint>Norway</country><colour>red</colour><e:name xmlns:e='Web3SBase:org.example'>E</e:name>\
                  <waterDepth ignored='1'><value>71.50</value></waterDepth><wellDatum><s:ID>SL</s:ID><name>Sea</name></wellDatum></well>";
    send(&site, "PUT", &at(&site.well, ""), &[], source).expect(200);
    send(&site, "PUT", &at(&site.well, "wellDatum(KB)/code"), &[], "<code>KB</code>").expect(200);
    let stored = values(&site.object(&site.well)).join("; ");
    let expected = "/country = Norway; /field = Ula; /name = Test; /timeZone = Z; /waterDepth = 71.50; /waterDepth/@uom = m; /wellDatum/@uid = KB; \
                    /wellDatum/@uid = SL; /wellDatum/code = KB; /wellDatum/name = K; /wellDatum/name = Sea";
    assert!(stored.ends_with(expected), "{stored}");

    site.tap.take();
    for (inside, body, status) in [
        ("wellDatum(none)/code", "<code>KB</code>", 404),
        ("field", "<country>X</country>", 400),
        ("wellDatum(KB)", "<wellDatum><s:ID>other</s:ID></wellDatum>", 400),
        ("waterDepth", "<waterDepth>5</waterDepth>", 400),
        ("groundElevation", "<groundElevation><value>5</value></groundElevation>", 400),
        ("", "<well><wellDatum><s:ID/></wellDatum></well>", 400),
        ("", "<well><name>A</name><name>B</name></well>", 400),
        ("", "<well><s:delete><field/></s:delete></well>", 400),
    ] {
        send(&site, "PUT", &at(&site.well, inside), &[], body).expect(status);
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_post_makes_an_object_an_element_or_a_row_and_says_where() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1"]));
    for (parent, body, value) in [
        (at(&site.well, ""), "<wellbore><s:ID/><name>Side</name></wellbore>", "<nameWell>Test<"),
        (at(&site.well, ""), "<wellDatum><s:ID/><name>Deck</name></wellDatum>", ">Deck<"),
        (
            at(&path, ""),
            "<logParam><s:ID/><value>7</value><index>1</index></logParam>",
            if store_is_1411() { ">7<" } else { ">~1<" },
        ),
        (at(&path, "logData"), "<data><s:ID/>2.50,2,2</data>", &format!(">{}<", kept("2.50,2,2"))),
    ] {
        let created = send(&site, "POST", &parent, &[], body).expect(201);
        let fetched = site.get(&created.header("location")).expect(200);
        assert!(
            fetched.body.contains(value) && fetched.body == created.body,
            "{}\n{}",
            fetched.body,
            created.body
        );
        assert_eq!(fetched.header("etag"), created.header("etag"));
    }
    for wrong in ["<wellDatum><s:ID>mine</s:ID></wellDatum>", "<field><s:ID/>F</field>"] {
        send(&site, "POST", &at(&site.well, ""), &[], wrong).problem(400, "invalid");
    }
}

#[test]
fn rows_are_changed_and_deleted_by_their_index() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1", "2.50,2,2", "3,3,3", "4,4,4"]));
    send(&site, "PUT", &at(&path, "logData/data(2.50)"), &[], "<data>2.50,7,7</data>").expect(200);
    send(&site, "PUT", &at(&path, "logData/data(3)"), &[], "<data>9,7,7</data>")
        .problem(400, "invalid");
    site.delete(&at(&path, "logData/data(3)")).expect(200);
    send(&site, "UPDATE", &at(&path, ""), &[], "<log><name>New</name><logData><s:delete><data><s:ID>1</s:ID></data></s:delete><data><s:ID/>5,5,5</data></logData></log>").expect(200);
    assert_eq!(site.rows(&path), kept_rows(&["2.50,7,7", "4,4,4", "5,5,5"]));
    site.delete(&at(&site.bore, "")).problem(409, "has-children");
    assert!(site.delete(&at(&path, "")).expect(200).headers.get("etag").is_none());
    site.get(&path).expect(404);
}

#[test]
fn an_update_changes_one_object_wholly_or_not_at_all() {
    let site = Site::new();
    site.put(&site.well, well("<field>Ula</field>")).expect(200);
    let update = send(
        &site,
        "UPDATE",
        &at(&site.well, ""),
        &[],
        "<well><s:delete><field/></s:delete><country>Norway</country></well>",
    );
    let stored = site.object(&site.well);
    let expected = match store_removes_by("update") {
        true => (200, None, Some("Norway")),
        false => (409, Some("Ula"), None),
    };
    assert_eq!(
        (update.status, stored.value("field"), stored.value("country")),
        expected,
        "{update:?}"
    );

    site.tap.take();
    let bore = "<wellbore><s:ID>b</s:ID><number>7</number></wellbore>";
    let problem = send(
        &site,
        "UPDATE",
        &at(&site.well, ""),
        &[],
        &format!("<well><state>S</state>{bore}</well>"),
    )
    .problem(400, "invalid");
    assert!(problem["objects"].as_array().unwrap().len() == 2 && site.tap.writes().is_empty());
    send(
        &site,
        "UPDATE",
        &at("/repository", ""),
        &[],
        &format!("<repository><well><s:ID>{}</s:ID>{bore}</well></repository>", site.uid),
    )
    .expect(200);
    assert_eq!(site.object(&site.bore).value("number"), Some("7"));
    send(
        &site,
        "UPDATE",
        &at(&site.well, ""),
        &[],
        "<well><s:delete><wellbore><s:ID>b</s:ID></wellbore></s:delete></well>",
    )
    .expect(200);
    site.get(&site.bore).expect(404);
}

#[test]
fn an_element_is_deleted_at_any_depth() {
    let site = Site::embedded(100, &["--removal", "delete"]);
    site.put(&site.well, well("<field>F</field><wellDatum uid='a'><name>A</name><code>KB</code></wellDatum><wellDatum uid='b'><name>B</name></wellDatum>")).expect(200);
    for inside in ["wellDatum(a)/code", "wellDatum(b)"] {
        site.delete(&at(&site.well, inside)).expect(200);
        site.delete(&at(&site.well, inside)).expect(404);
    }
    send(&site, "PUT", &at(&site.well, "field"), &[], "<field/>").expect(200);
    assert!(
        values(&site.object(&site.well))
            .join("; ")
            .ends_with("/name = Test; /timeZone = Z; /wellDatum/@uid = a; /wellDatum/name = A")
    );
}

#[test]
fn objects_are_deferred_and_long_lists_are_paged() {
    let site = Site::new();
    let twins = if store_keeps_twins() { 3 } else { 1 };
    let all: Vec<String> = (0..1300).map(|n| format!("{},{n},1", n / twins)).collect();
    let (rows_path, stations_path) = (site.create(log(&all)), site.create(trajectory(0..600)));
    let bore = site.send("GET", &at(&site.bore, ""), &[PAGED], "").expect(200);
    assert!(
        bore.header("content-type").contains("DefPage")
            && command(bore.xml().child("log").unwrap(), "DeferredContent").is_some()
    );

    let follow = |mut page: Element, name: &str| {
        let mut found = ids(&page, name);
        while let Some(url) = command(&page, "PagingContent").map(str::to_owned) {
            page = site.get(&url).expect(200).xml();
            found.extend(ids(&page, name));
        }
        found
    };
    let first = |path: &str| site.send("GET", &at(path, ""), &[PAGED], "").expect(200).xml();
    let expected = (0..1300).map(|n| {
        if n % twins == 0 {
            format!("{}", n / twins)
        } else {
            format!("{};{}", n / twins, n % twins + 1)
        }
    });
    assert_eq!(
        follow(first(&rows_path).take("logData").remove(0), "data"),
        expected.collect::<Vec<_>>()
    );
    assert_eq!(follow(first(&stations_path), "trajectoryStation").len(), 600);
}

#[test]
fn too_much_for_a_client_that_takes_no_pages_is_511() {
    let site = Site::embedded(100, &[]);
    site.post(
        &site.bore,
        format!(
            "<rigs>{}</rigs>",
            (0..51).map(|n| object("rig", &n.to_string(), "")).collect::<String>()
        ),
    )
    .expect(201);
    site.get(&at(&site.well, "")).problem(511, "too-large");
    let mut line = [0; 31];
    std::io::Read::read_exact(
        &mut site.raw(&format!("GET {} HTTP/1.1\r\nHost: a\r\n\r\n", at(&site.bore, ""))),
        &mut line,
    )
    .unwrap();
    assert_eq!(&line, b"HTTP/1.1 511 Response Too Large");
    assert_eq!(
        ids(&site.send("GET", &at(&site.bore, ""), &[PAGED], "").expect(200).xml(), "rig").len(),
        51
    );
}

#[test]
fn children_are_sorted_by_the_keys_that_apply() {
    let site = Site::new();
    let name = wellbore_depth();
    for (uid, depth) in [("c", "100"), ("d", "20"), ("e", "3e1")] {
        send(&site, "PUT", &at(&site.well, &format!("wellbore({uid})")), &[], &format!("<wellbore><name>N</name><{name}><value>{depth}</value><uom>m</uom></{name}></wellbore>")).expect(201);
    }
    let sorted = site
        .send(
            "GET",
            &(at(&site.well, "")
                + &format!("?com.live.web3s.sort=org.witsml.{name},%20org.example.other")),
            &[PAGED],
            "",
        )
        .expect(200);
    assert_eq!(
        (ids(&sorted.xml(), "wellbore").concat(), sorted.header("web3ssorted")),
        ("bdec".to_owned(), format!("org.witsml.{name}"))
    );
}

#[test]
fn a_tag_is_good_for_everything_below_its_element() {
    let site = Site::new();
    let path = site.create(log(&["1,1,1"]));
    let tag = || site.send("GET", &at(&site.well, ""), &[PAGED], "").header("etag");
    let rename = |tag: &str, path: &str, name: &str| {
        send(&site, "PUT", &at(path, "name"), &[("if-match", tag)], &format!("<name>{name}</name>"))
    };

    let old = tag();
    site.send("GET", &at(&site.well, ""), &[PAGED, ("if-none-match", &old)], "").expect(304);
    rename(&old, &path, "Once").expect(200);
    rename(&old, &site.well, "Twice").problem(412, "precondition-failed");
    let old = tag();
    site.post(&path, data(&["2,2,2"])).expect(204);
    site.send("GET", &at(&site.well, ""), &[PAGED, ("if-none-match", &old)], "").expect(200);

    let own = rename(&tag(), &site.well, "Mine").expect(200).header("etag");
    rename(&own, &site.well, "Again").expect(200);
    rename(&own, &site.well, "Stale").expect(412);
    send(
        &site,
        "PUT",
        &at(&site.well, ""),
        &[("if-none-match", "*")],
        "<well><name>X</name></well>",
    )
    .expect(412);
}

#[test]
fn a_request_that_would_move_or_drop_other_values_changes_nothing() {
    let site = Site::new();
    let path = site.create(log_with(
        "<indexType>measured depth</indexType><description>d</description>",
        &["1,10,100", "2,20,200"],
    ));
    let swap = "<s:delete><logCurveInfo><s:ID>GR</s:ID></logCurveInfo></s:delete><logCurveInfo><s:ID>Z</s:ID><mnemonic>Z</mnemonic></logCurveInfo>";
    for (content, status) in [
        (format!("{swap}<logData><data><s:ID/>3,300,7</data></logData>").as_str(), 400),
        ("<logData>9,9,9</logData>", 400),
        ("<description><colour>1</colour></description>", 200),
        ("<description><s:delete><colour/></s:delete></description>", 200),
        ("<customData><v:b xmlns:v='urn:v'>2</v:b></customData>", 400),
        ("<stepIncrement uom='ft'><value>3</value></stepIncrement>", 400),
        ("<s:delete><commonData><sourceName/></commonData></s:delete>", 400),
        ("<logParam><s:ID>~9</s:ID><index>1</index><value>v</value></logParam>", 400),
    ] {
        send(&site, "UPDATE", &at(&path, ""), &[], &format!("<log>{content}</log>")).expect(status);
        assert!(site.tap.writes().is_empty(), "{content}");
    }
}

#[test]
fn a_row_of_a_log_whose_times_have_no_zone_has_an_address() {
    let site = Site::embedded(400, &["--store-zone", "Europe/Oslo"]);
    let lines = ["2024-05-01T10:00:00,1,1", "2024-05-01T12:00:00,2,2"];
    let path = site.create(log_with("<indexType>date time</indexType>", &lines));
    let row = at(&path, "logData/data(2024-05-01T10:00:00Z)");
    assert!(site.get(&row).expect(200).body.contains(lines[0]));
    site.delete(&row).expect(200);
    assert_eq!(site.rows(&path), lines[1..]);
}
