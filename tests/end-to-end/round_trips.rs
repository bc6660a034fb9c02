//! What goes in comes out, for every type, by WIXP and by WS-Transfer.

use std::{collections::HashSet, io::Write, path::PathBuf, process::Stdio};

use wellgate_witsml::{Address, Content, Kind, Schema, Shape};
use wellgate_xml::Element;

use crate::harness::{Site, documents::*, known::*, soap::Soap};

/// The values of `sent`, as the store under test keeps them.
fn as_kept(sent: &Element) -> Vec<String> {
    let mut all = values(sent);
    if sent.local() != "log" {
        return all;
    }
    const ROW: &str = "/logData/data = ";
    let rows: Vec<String> = all
        .extract_if(.., |value| value.starts_with(ROW))
        .map(|row| row[ROW.len()..].to_owned())
        .collect();
    all.extend(kept_rows(&rows).iter().map(|row| format!("{ROW}{row}")));
    if store_has("fixed-direction") && sent.child("direction").is_none() {
        all.push("/direction = increasing".to_owned());
    }
    all.sort();
    all
}

/// Checks that a stored object has the values of `sent`, and that putting it back, as XML or as JSON,
/// writes nothing.
fn check(site: &Site, path: &str, sent: &Element) -> String {
    let document = site.get(path).expect(200);
    let owns_growing =
        store_is_1411() || (sent.local() == "log" && store_has("own-object-growing"));
    let [stored, sent] = [values(&document.object()), as_kept(sent)].map(|mut values| {
        values.retain(|value| !(owns_growing && value.starts_with("/objectGrowing =")));
        values
    });
    let is_spelling = |value: &str| value.contains("List = ") || value.contains("/typeLogData = ");
    let lost: Vec<&String> =
        sent.iter().filter(|value| stored.binary_search(value).is_err()).collect();
    assert!(lost.is_empty(), "{path} lost {lost:#?}");
    let is_supplied = |value: &str| {
        value.contains("/@uid") || value.contains("/@id") || (store_is_1411() && is_spelling(value))
    };
    let gained =
        stored.iter().filter(|value| sent.binary_search(value).is_err() && !is_supplied(value));
    assert_eq!(gained.collect::<Vec<_>>(), [""; 0], "{path}");
    let count_rows = |values: &[String]| {
        values.iter().filter(|value| value.starts_with("/logData/data =")).count()
    };
    assert_eq!(count_rows(&stored), count_rows(&sent), "{path}");

    let soap = Soap::new(site).call("Get", path, "").ok();
    assert_eq!(soap.find(document.xml().local()), Some(&document.xml()), "{path}");
    site.tap.take();
    site.put(path, document.body.clone()).expect(200);
    site.send_json("PUT", path, &site.get(&format!("{path}?format=json")).expect(200).body)
        .expect(200);
    assert!(site.tap.writes().is_empty(), "{path}");
    document.body
}

/// Fills in every element and attribute that the schema table has.
fn fill(element: &mut Element, shape: &Shape, counter: &mut usize) {
    let value = |content: Content, counter: &mut usize| {
        *counter += 1;
        match content {
            Content::Number => format!("{counter}.10"),
            Content::Integer => counter.to_string(),
            Content::Boolean => "true".to_owned(),
            Content::Timestamp => "2024-05-01T12:00:00.250+02:00".to_owned(),
            _ => format!("ø<{counter}>&"),
        }
    };
    for inner in shape.children.iter().filter(|inner| inner.name != "logData") {
        for _ in 0..if inner.recurring { 2 } else { 1 } {
            let mut child = element.new_child(inner.name);
            inner.attributes.iter().for_each(|attribute| {
                child.set_attribute(attribute.name, value(attribute.content, counter))
            });
            match inner.content {
                Content::Elements => fill(&mut child, inner, counter),
                Content::Any => child.push(
                    Element::new("urn:vendor", "v:note").with_attribute("a", "b").with_text("kept"),
                ),
                content => child.set_text(value(content, counter)),
            }
            element.push(child);
        }
    }
}

#[test]
fn every_value_of_every_type_survives() {
    let site = Site::empty(&[]);
    let mut kinds: Vec<Kind> = store_schema()
        .kinds()
        .filter(|kind| !kind.is_snapshot() && site.supports(kind.name()))
        .collect();
    kinds.sort_by_key(|kind| kind.ancestors().count());
    assert!(kinds.len() > 2);
    for kind in kinds {
        let uids = [site.uid.as_str(), "x", "x", "x"].map(str::to_owned)
            [..=kind.ancestors().count()]
            .to_vec();
        let mut element = Address::new(kind, uids).unwrap().element();
        fill(&mut element, kind.shape(), &mut 0);
        let created = site.post("/repository", element.to_string()).expect(201);
        let location = created.header("location");
        check(&site, &location, &element);
        if kind.parent().is_none() && !kind.is_container() {
            site.delete(&location).expect(200);
        }
    }
}

#[test]
fn logs_with_rows_survive() {
    let site = Site::new();
    for document in
        [log(&["1,-999.25,-999.25", "2,,1e3", "3,a b c,0.10"]), well_log(&["9,1", "8,2"], &["1,1"])]
    {
        let sent = wellgate_xml::parse(&document).unwrap();
        if store_holds(sent.local()) {
            check(&site, &site.create(document), &sent);
        }
    }
}

/// The samples that break their standard, why, and whether that is refused even if the store does not check.
const FLAWED: [(&str, &str, bool); 5] = [
    ("energistics-1.4.1.1/log.xml", "unitList", true),
    ("energistics-1.4.1.1/opsReport.xml", "-464", false),
    ("energistics-1.4.1.1/stimJob.xml", "-464", false),
    ("energistics-1.4.1.1/toolErrorModel.xml", "-464", false),
    ("energistics-1.4.1.1/toolErrorTermSet.xml", "-464", false),
];

/// Each file of the store's version in the folders under `WELLGATE_TEST_SAMPLES`. One that is valid against the
/// XSDs in `WELLGATE_TEST_XSDS` must come back valid.
#[test]
#[ignore = "needs WELLGATE_TEST_SAMPLES, WELLGATE_TEST_XSDS and xmllint"]
fn sample_files_survive() {
    let folders = std::fs::read_dir(std::env::var("WELLGATE_TEST_SAMPLES").unwrap()).unwrap();
    let files: Vec<PathBuf> = folders
        .flat_map(|folder| folder.unwrap().path().read_dir().unwrap())
        .map(|file| file.unwrap().path())
        .collect();
    let mut checked = 0;
    for file in files {
        let bytes = std::fs::read(&file).unwrap();
        if !String::from_utf8_lossy(&bytes).contains(store_schema().namespace()) {
            continue;
        }
        let (site, text) = (Site::empty(&[]), String::from_utf8(bytes).unwrap());
        let root = wellgate_xml::parse(&text).unwrap();
        let kind = store_schema().kind(root.local().strip_suffix('s').unwrap());
        let Some(kind) = kind.filter(|kind| !kind.is_snapshot() && site.supports(kind.name()))
        else {
            continue;
        };
        // Each file gets a well of its own, so that the test can be run again on the same store.
        let mut document = wellgate_xml::parse(&text).unwrap();
        let prefix = &site.uid[..20];
        let (mut wells, mut parents) = (Vec::new(), HashSet::new());
        for object in document.children_mut(kind.name()) {
            let name = kind.identifiers().next().unwrap();
            object.set_attribute(name, format!("{prefix}{}", object.attribute(name).unwrap()));
            let address = Address::of(kind, object).unwrap();
            for parent in address.ancestors() {
                let mut filler =
                    wellgate_witsml::Object::with_defaults(parent.kind(), "2024-05-01T12:00:00Z")
                        .element;
                parent.stamp(&mut filler);
                if parents.insert(parent.to_string()) {
                    site.post("/repository", filler.to_string()).expect(201);
                }
            }
            wells.push(address.uids()[0].clone());
        }
        let answer = site.post("/repository", document.to_string());
        let name = file.strip_prefix(file.ancestors().nth(2).unwrap()).unwrap().to_str().unwrap();
        let cause = FLAWED.iter().find(|(own, _, is_for_all)| {
            *own == name && (*is_for_all || store_has("checks-values"))
        });
        match cause {
            Some((_, cause, _)) => assert!(
                answer.status != 201 && answer.body.contains(cause),
                "{name}: {}",
                answer.body
            ),
            None => assert_eq!(answer.status, 201, "{name}: {}", answer.body),
        }
        for object in document.children(kind.name()).filter(|_| cause.is_none()) {
            let stored = check(
                &site,
                &format!("/repository/{}", Address::of(kind, object).unwrap()),
                object,
            );
            let stored = stored.replace(prefix, "");
            assert!(
                is_valid(kind, &stored) || !is_valid(kind, &text),
                "{} came back invalid",
                file.display()
            );
            checked += 1;
        }
        let outermost = kind.ancestors().next().unwrap_or(kind);
        wells.iter().for_each(|uid| {
            drop(site.delete(&format!("/repository/{outermost}/{uid}?cascade=true")))
        });
    }
    assert!(checked > 0);
}

#[test]
#[ignore = "needs WELLGATE_TEST_XSDS and xmllint"]
fn the_sample_field_is_valid() {
    let demo = crate::harness::Process::start(&["demo"]);
    let client = crate::harness::Client::new(&demo.url);
    let mut checked = 0;
    for kind in Schema::v1311().kinds() {
        for link in client.get(&format!("/repository/{kind}")).links("instance") {
            assert!(is_valid(kind, &client.get(&link).body), "{link}");
            checked += 1;
        }
    }
    assert!(checked > 50);
}

pub fn is_valid(kind: Kind, document: &str) -> bool {
    let is_old = kind.schema().is(Schema::v1311());
    let folder =
        std::env::var(if is_old { "WELLGATE_TEST_XSDS" } else { "WELLGATE_TEST_XSDS_1411" });
    let xsd = format!("{}/obj_{kind}.xsd", folder.unwrap());
    let mut xmllint = std::process::Command::new("xmllint")
        .args(["--noout", "--schema", &xsd, "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    xmllint.stdin.take().unwrap().write_all(document.as_bytes()).unwrap();
    xmllint.wait().unwrap().success()
}
