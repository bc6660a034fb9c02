//! What outside clients and test tools expect of the OCCI door.

use wellgate_witsml::Function;

use super::{JSON, WELLBORE, send};
use crate::harness::{Meddle, Site};

#[test]
fn the_same_put_twice_keeps_the_names_of_the_parents() {
    let (site, kind) = (Site::embedded(400, &[]), "rig");
    let rendering = format!(
        "Category: {kind}; scheme=\"{{K}}\"; class=\"kind\"\nX-OCCI-Attribute: occi.core.title=\"R\""
    );
    for status in [201, 200] {
        send(&site, &format!("PUT /occi/{kind}/{kind}:{{W}}:b:R"), &[], &rendering).expect(status);
    }
    assert_eq!(site.object(&format!("{}/{kind}/R", site.bore)).value("nameWell"), Some("Test"));
}

#[test]
fn a_link_may_be_repeated_but_not_added() {
    let site = Site::new();
    let update = |uid: &str| {
        let link = format!(
            "Link: </occi/wellbore/wellbore:{{W}}:{uid}>; rel=\"{{K}}wellbore\"; category=\"{{K}}contains\""
        );
        send(
            &site,
            "POST /occi/well/{W}",
            &[],
            &format!("{link}\nX-OCCI-Attribute: witsml.field=\"{uid}\""),
        )
    };
    update("b").expect(200);
    update("new").problem(400, "invalid");
    assert_eq!(site.object(&site.well).value("field"), Some("b"));
}

#[test]
fn an_entity_is_unchanged_until_it_or_its_links_or_the_rendering_changes() {
    let site = Site::new();
    let tag = send(&site, "GET /occi/well/{W}", &[], "").header("etag");
    let cached = ("if-none-match", tag.as_str());
    assert_eq!(send(&site, "GET /occi/well/{W}", &[cached], "").expect(304).header("etag"), tag);
    send(&site, "GET /occi/well/{W}", &[cached, JSON], "").expect(200);
    site.delete(&site.bore).expect(200);
    send(&site, "GET /occi/well/{W}", &[cached], "").expect(200);
}

#[test]
fn every_entity_that_is_created_has_its_location() {
    let site = Site::new();
    let entity =
        |uid| format!(r#"{{"kind": "{{K}}wellbore", "id": "wellbore:{{W}}:{uid}", "title": "T"}}"#);
    let created = send(
        &site,
        "POST /occi/wellbore/",
        &[],
        &format!(r#"{{"resources": [{}, {}]}}"#, entity("c"), entity("d")),
    );
    let locations = created.expect(201).header("x-occi-location");
    let endings: Vec<_> =
        locations.split(", ").map(|location| location.rsplit(':').next().unwrap()).collect();
    assert_eq!(endings, ["c", "d"]);
}

#[test]
fn an_empty_request_is_called_that() {
    let site = Site::new();
    for line in ["POST /occi/well/", "PUT /occi/well/{W}", "POST /occi/well/{W}", "POST /-/"] {
        let problem = send(&site, line, &[], "").problem(400, "invalid");
        assert!(problem["detail"].as_str().unwrap().starts_with("The body is empty"), "{line}");
    }
}

#[test]
fn a_kind_that_the_store_lacks_has_no_location() {
    let site = Site::embedded(400, &[]);
    site.tap.meddle(|call| match call.is(Function::GetCap) {
        true => Meddle::EditReply(Box::new(|reply| reply.replace("rig", "other"))),
        false if call.document.contains("<rigs") => Meddle::Result(-101, "no such type"),
        false => Meddle::Pass,
    });
    let (_gateway, client) = site.second_gateway(&[]);
    for path in ["/occi/rig/".to_owned(), format!("/occi/rig/rig:{}:b:R", site.uid)] {
        client.get(&path).problem(404, "not-found");
    }
}

#[test]
fn the_schemes_may_be_urls_and_the_urns_are_still_understood() {
    let site = Site::with(&["--occi-scheme", "https://wells.example/occi"]);
    for line in ["GET /-/", "GET /occi/well/{W}", "GET /occi/wellbore/wellbore:{W}:b"] {
        for headers in [&[JSON][..], &[]] {
            let body = send(&site, line, headers, "").expect(200).body;
            assert!(
                body.contains("https://wells.example/occi/kind#") && !body.contains("urn:wellgate"),
                "{body}"
            );
        }
    }
    for (uid, scheme) in [("c", "{K}"), ("d", "https://wells.example/occi/kind#")] {
        let rendering = WELLBORE.replace("{K}", scheme) + "X-OCCI-Attribute: occi.core.title=\"T\"";
        send(&site, &format!("PUT /occi/wellbore/wellbore:{{W}}:{uid}"), &[], &rendering)
            .expect(201);
    }
    let got = send(&site, "GET /occi/well/{W}", &[JSON], "").body;
    site.tap.take();
    send(&site, "PUT /occi/well/{W}", &[], &got).expect(200);
    assert!(site.tap.writes().is_empty());
}
