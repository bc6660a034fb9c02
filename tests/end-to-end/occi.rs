//! The OCCI door. In a request here, `{W}` is the test's well, and `{K}`, `{A}` and `{S}` are the
//! schemes of the kinds, the action and the item states.

mod conformance;

use crate::{
    harness::{Answer, Client, Site, documents::*, fixture, known::*},
    sign_in::Users,
};

const WELLBORE: &str = "Category: wellbore; scheme=\"{K}\"; class=\"kind\"\n";
const ACTION: &str =
    "Category: setStatus; scheme=\"{A}\"; class=\"action\"\nX-OCCI-Attribute: status=\"drilling\"";
const TAG: &str =
    "Category: t-{W}; scheme=\"urn:test#\"; class=\"mixin\"; location=\"/occi/mine/\"";
const JSON: (&str, &str) = ("accept", "application/occi+json");

fn filled(site: &Site, text: &str) -> String {
    let schemes = [("{K}", "kind"), ("{A}", "action"), ("{S}", "itemState")];
    schemes.iter().fold(text.replace("{W}", &site.uid), |text, (mark, name)| {
        text.replace(mark, &format!("urn:wellgate:occi:{name}#"))
    })
}

/// `line` is a method and a path.
pub fn send(site: &Site, line: &str, headers: &[(&str, &str)], body: &str) -> Answer {
    let (line, values) = (
        filled(site, line),
        headers.iter().map(|(_, value)| filled(site, value)).collect::<Vec<_>>(),
    );
    let headers: Vec<_> =
        headers.iter().zip(&values).map(|((name, _), value)| (*name, value.as_str())).collect();
    let (method, path) = line.split_once(' ').unwrap();
    site.send(
        method,
        path,
        &[&[("content-type", "text/plain")], &headers[..]].concat(),
        filled(site, body),
    )
}

/// A MUST of the specification, a request with a header and a body, its status, and what the answer
/// must hold. After a `!` comes what it must not.
type Must<'a> = (&'a str, &'a str, (&'a str, &'a str), &'a str, u16, &'a [&'a str]);

#[test]
fn every_must_of_the_http_protocol() {
    // Some requests are for every wellbore, which is safe only for a user who is limited to the test's well.
    let mut site = Site::new();
    let users = Users::sharing(site.credentials.clone().unwrap_or(("any".into(), "any".into())));
    users.add("partner", &["--well", &site.uid]);
    let gateways = [&[][..], &["--allow-collection-delete"]]
        .map(|more| site.second_gateway(&[&users.flags(), more].concat()));
    let (owner, [confined, allowed]) = (
        site.client.clone(),
        gateways.each_ref().map(|(_, client)| client.signed_in("partner", "pw-partner")),
    );
    let none = ("x-none", "");
    let (named, titled) = (
        format!(
            "{WELLBORE}X-OCCI-Attribute: witsml.uidWell=\"{{W}}\", witsml.uid=\"d\", occi.core.title=\"D\""
        ),
        format!("{WELLBORE}X-OCCI-Attribute: occi.core.title=\"C\""),
    );
    let well = "Category: well; scheme=\"{K}\"; class=\"kind\"\nX-OCCI-Attribute: witsml.name=\"New\", witsml.timeZone=\"Z\"";
    let pair = r#"{"resources": [{"kind": "{K}wellbore", "id": "wellbore:{W}:e", "title": "E"}, {"kind": "{K}wellbore", "id": "wellbore:{W}:f", "title": "F"}]}"#;
    let (b, c) = (
        "X-OCCI-Location: /occi/wellbore/wellbore:{W}:b",
        "X-OCCI-Location: /occi/wellbore/wellbore:{W}:c",
    );
    #[rustfmt::skip]
    let musts: &[Must<'_>] = &[
        ("4: a location is a string", "GET /-/", JSON, "", 200, &["\"location\": \"/occi/well/\""]),
        ("4: entity is bound to no path", "GET /-/", ("category", "entity; scheme=\"http://schemas.ogf.org/occi/core#\"; class=kind"), "", 200, &["Category: entity;", "!/occi/entity"]),
        ("4: nor is it served", "GET /occi/entity/", none, "", 404, &[]),
        ("5.2: the media type is given", "GET /occi/well/{W}", ("accept", "text/occi"), "", 200, &["content-type: text/occi", "x-occi-attribute: occi.core.id="]),
        ("5.3: a higher version is 501", "GET /-/", ("user-agent", "c/1 OCCI/1.10"), "", 501, &[]),
        ("5.3: a lower one is served", "GET /-/", ("user-agent", "c/9.9 OCCI/1.1"), "", 200, &[]),
        ("5.4: 400", "GET /occi/well/{W}", ("accept", "text/uri-list"), "", 400, &[]),
        ("5.4: 403", "DELETE /occi/rig/", none, "", 403, &["--allow-collection-delete"]),
        ("5.4: 405", "PUT /-/", none, "", 405, &["allow: GET, HEAD, POST, DELETE"]),
        ("5.4: 406", "GET /-/", ("accept", "image/png"), "", 406, &[]),
        ("5.4: 409", "DELETE /occi/well/{W}", none, "", 409, &[]),
        ("7: the query interface", "GET /-/", none, "", 200, &["Category: resource;", "Category: link;", "Category: log;", "witsml.indexType{required}"]),
        ("7: its well-known path", "GET /.well-known/org/ogf/occi/-/", none, "", 200, &["Category: setStatus;"]),
        ("7.1: its filter", "GET /-/", ("category", "well; scheme=\"{K}\"; class=kind"), "", 200, &["Category: well;", "!Category: log;"]),
        ("7.3: POST needs a category", "POST /-/", none, "", 400, &[]),
        ("7.4: so does DELETE", "DELETE /-/", none, "", 400, &[]),
        ("8.1: GET renders an entity", "GET /occi/well/{W}", none, "", 200, &["Category: well;", "witsml.name=\"Test\"", "?action=setStatus>"]),
        ("8.2: PUT needs a rendering", "PUT /occi/wellbore/wellbore:{W}:c", none, "", 400, &[]),
        ("8.2.1: PUT creates, with a location", "PUT /occi/wellbore/wellbore:{W}:c", none, &titled, 201, &["location: http", "wellbore:{W}:c"]),
        ("8.2.2: PUT replaces, and leaves the links", "PUT /occi/well/{W}", none, well, 200, &["witsml.name=\"New\"", "wellbore:{W}:b>", "wellbore:{W}:c>"]),
        ("8.3.1: POST needs a part", "POST /occi/well/{W}", none, "", 400, &[]),
        ("8.3.1: POST updates a part", "POST /occi/well/{W}", none, "X-OCCI-Attribute: witsml.field=\"Ula\"", 200, &["witsml.field=\"Ula\"", "witsml.name=\"New\""]),
        ("8.3.2: an action is named by its term", "POST /occi/well/{W}?action=stop", none, ACTION, 400, &[]),
        ("8.3.2: and needs its rendering", "POST /occi/well/{W}?action=setStatus", none, "", 400, &[]),
        ("8.3.2: and gives the entity", "POST /occi/well/{W}?action=setStatus", none, ACTION, 200, &["witsml.statusWell=\"drilling\""]),
        ("9.3.1: POST needs a whole entity", "POST /occi/wellbore/", none, "X-OCCI-Attribute: witsml.name=\"D\"", 400, &[]),
        ("9.3.1: POST creates, with a location", "POST /occi/wellbore/", none, &named, 201, &["location: http", "wellbore:{W}:d"]),
        ("9.3.1: or several, with their locations", "POST /occi/wellbore/", ("accept", "text/plain"), pair, 201, &["wellbore:{W}:e", "wellbore:{W}:f"]),
        ("8.4: DELETE of an entity", "DELETE /occi/wellbore/wellbore:{W}:f", none, "", 200, &[]),
        ("9.1: GET renders a collection", "GET /occi/wellbore/", ("accept", "text/uri-list"), "", 200, &["wellbore:{W}:e\r\n", "!wellbore:{W}:f"]),
        ("9.1: its filter", "GET /occi/wellbore/", ("x-occi-attribute", "witsml.name=\"d\""), "", 200, &["wellbore:{W}:d", "!wellbore:{W}:c"]),
        ("6: page and number", "GET /occi/wellbore/?page=2;number=1", none, "", 200, &["wellbore:{W}:c", "!wellbore:{W}:b", "!wellbore:{W}:d"]),
        ("6: too many is 413", "GET /occi/wellbore/?page=1&number=1001", none, "", 413, &[]),
        ("6: past the end is empty", "GET /occi/wellbore/?page=9&number=9", JSON, "", 200, &["\"resources\": []"]),
        ("9.2: PUT is for mixins alone", "PUT /occi/wellbore/", none, b, 405, &[]),
        ("9.3.2: so is associating", "POST /occi/wellbore/", none, b, 400, &[]),
        ("9.3.2: which needs a collection", "POST /occi/itemState/plan/", none, "", 400, &[]),
        ("9.3.2: and gives one", "POST /occi/itemState/plan/", none, b, 200, &["wellbore:{W}:b"]),
        ("9.2: PUT replaces the members, and gives them", "PUT /occi/itemState/plan/", none, c, 200, &["wellbore:{W}:c", "!wellbore:{W}:b"]),
        ("9.4.2: DELETE disassociates", "DELETE /occi/itemState/plan/", none, c, 200, &[]),
        ("9.4.2: and deletes nothing", "GET /occi/wellbore/wellbore:{W}:c", none, "", 200, &["!Category: plan"]),
        ("9.3.3: an action on a collection gives it", "POST /occi/wellbore/?action=setStatus", JSON, ACTION, 200, &["\"witsml.statusWellbore\": \"drilling\"", "wellbore:{W}:e"]),
    ];
    let by_owner: &[Must<'_>] = &[
        ("7.3: POST of a mixin", "POST /-/", none, TAG, 200, &["location=\"/occi/mine/\""]),
        ("7.4: DELETE of a mixin", "DELETE /-/", none, TAG, 200, &[]),
    ];
    let by_stranger: &[Must<'_>] =
        &[("10: the sign-in decides", "GET /-/", none, "", 401, &["www-authenticate: Basic"])];
    let by_allowed: &[Must<'_>] = &[
        ("9.4.1: DELETE of a collection", "DELETE /occi/wellbore/", none, "", 200, &[]),
        ("9.4.1: empties it", "GET /occi/wellbore/", none, "", 200, &["!wellbore:"]),
    ];
    for (client, musts) in [
        (&confined, musts),
        (&confined.anonymous(), by_stranger),
        (&allowed, by_allowed),
        (&owner, by_owner),
    ] {
        site.client = client.clone();
        for (must, line, header, body, status, expected) in musts {
            let answer = send(&site, line, &[*header], body);
            let headers = answer.headers.iter().map(|(name, value)| {
                format!("{name}: {}\n", String::from_utf8_lossy(value.as_bytes()))
            });
            let all = headers.collect::<String>() + &answer.body;
            let holds = |text: &&str| {
                text.strip_prefix('!').map_or_else(
                    || all.contains(&filled(&site, text)),
                    |text| !all.contains(&filled(&site, text)),
                )
            };
            assert!(
                answer.status == *status && expected.iter().all(holds),
                "{must}: {} {all}",
                answer.status
            );
            assert!(
                answer.header("server").ends_with(" OCCI/1.2")
                    && answer.headers.contains_key("content-type"),
                "5.2 and 5.3, in {must}"
            );
        }
    }
}

#[test]
fn every_rendering_can_be_put_back_as_no_change() {
    let site = Site::new();
    let rich = "<nameLegal>A \"B\" \\ Ø, C; D</nameLegal><pcInterest uom='%'>-1.50E1</pcInterest><wellDatum uid='a'><name>K</name></wellDatum>\
                <commonData><itemState>plan</itemState><comments>two\nlines</comments></commonData>";
    site.put(&site.well, well(rich)).expect(200);
    site.tap.take();
    let plain = send(&site, "GET /occi/well/{W}", &[], "").expect(200).body;
    assert!(
        plain.contains(r#"witsml.nameLegal="A \"B\" \\ Ø, C; D""#)
            && plain.contains("two␊lines")
            && plain.contains("Category: plan;"),
        "{plain}"
    );
    let json = send(&site, "GET /occi/well/{W}", &[JSON], "").expect(200);
    assert!(
        json.body.contains("\"witsml.pcInterest\": -1.50E1")
            && json.json()["summary"] == "two\nlines"
    );
    for body in [&plain, &json.body] {
        send(&site, "PUT /occi/well/{W}", &[("if-match", &json.header("etag"))], body).expect(200);
    }
    let headers =
        send(&site, "GET /occi/well/{W}", &[("accept", "text/occi")], "").expect(200).headers;
    let fields = headers
        .iter()
        .filter(|(name, _)| ["category", "link", "x-occi-attribute"].contains(&name.as_str()));
    let request =
        site.request("PUT", &filled(&site, "/occi/well/{W}")).header("content-type", "text/occi");
    assert_eq!(
        fields
            .fold(request, |request, (name, value)| request.header(name, value))
            .send()
            .unwrap()
            .status(),
        200
    );
    assert!(site.tap.writes().is_empty());

    let renamed = send(
        &site,
        "PUT /occi/well/{W}",
        &[],
        &plain.replace("occi.core.title=\"Test\"\r", "occi.core.title=\"New\"\r"),
    );
    assert!(renamed.expect(200).body.contains("witsml.name=\"New\""));
    assert_eq!(uids(&site.object(&site.well), "wellDatum"), ["a"]);
}

#[test]
fn a_replace_removes_what_it_lacks_and_leaves_the_rows() {
    let site = Site::embedded(100, &[]);
    let path = site.create(log_with(
        "<description>old</description><indexType>measured depth</indexType>",
        &rows(0..250),
    ));
    let got = send(&site, "GET /occi/log/log:{W}:b:L", &[], "").expect(200).body;
    let without: Vec<&str> =
        got.lines().filter(|line| !line.contains("witsml.description")).collect();
    send(&site, "PUT /occi/log/log:{W}:b:L", &[], &without.join("\n")).expect(200);
    assert!(site.object(&path).child("description").is_none() && site.rows(&path) == rows(0..250));
    for wrong in [
        "witsml.colour=\"red\"",
        "witsml.uid=\"M\"",
        "occi.core.id=\"x\"",
        "witsml.dataRowCount=1",
        "name=\"N\"",
    ] {
        send(&site, "POST /occi/log/log:{W}:b:L", &[("x-occi-attribute", wrong)], "")
            .problem(400, "invalid");
    }
}

#[test]
fn containment_is_a_link_that_can_be_followed() {
    let (site, kind) = (Site::new(), simple_kind());
    site.create(object(kind, "a/b:c", ""));
    let bore = send(&site, "GET /occi/wellbore/wellbore:{W}:b", &[JSON], "").expect(200).json();
    let rig = site
        .send("GET", bore["links"][0]["target"]["location"].as_str().unwrap(), &[JSON], "")
        .expect(200)
        .json();
    assert_eq!(
        (&rig["id"], &rig["attributes"]["witsml.uid"]),
        (&filled(&site, &format!("{kind}:{{W}}:b:a~2Fb~3Ac")).into(), &"a/b:c".into())
    );
    let link = format!("/occi/contains/{}", bore["links"][0]["id"].as_str().unwrap());
    assert_eq!(site.send("GET", &link, &[JSON], "").expect(200).json(), bore["links"][0]);
    site.delete(&link).problem(405, "not-allowed");
    let listed = send(
        &site,
        "GET /occi/wellbore/",
        &[JSON, ("x-occi-attribute", "witsml.uidWell=\"{W}\"")],
        "",
    )
    .expect(200)
    .json();
    assert_eq!(listed["resources"], serde_json::json!([bore]));
}

#[test]
fn a_tag_marks_its_members_and_survives_a_restart() {
    let site = Site::new();
    let path = site.create(log_with("<indexType>measured depth</indexType><customData><v:x xmlns:v='urn:v'>kept</v:x></customData>", &["1,1,1"]));
    let members = |client: &Client| {
        client
            .send("GET", "/occi/mine/", &[("accept", "text/uri-list")], "")
            .expect(200)
            .body
            .lines()
            .count()
    };
    send(&site, "POST /occi/well/{W}", &[], TAG).problem(400, "invalid");
    send(&site, "POST /-/", &[], TAG).expect(200);
    send(&site, "POST /-/", &[], TAG).problem(409, "exists");
    send(&site, "POST /occi/mine/", &[], "/occi/well/{W}\n/occi/well/no-{W}")
        .problem(404, "not-found");
    assert!(site.tap.writes().is_empty());

    send(&site, "POST /occi/mine/", &[], "/occi/log/log:{W}:b:L").expect(200);
    send(&site, "POST /occi/well/{W}", &[], TAG).expect(200);
    assert!(site.get(&path).body.contains("urn:test#t-"));
    assert_eq!(members(&site.second_gateway(&[]).1), 2);
    send(&site, "DELETE /occi/mine/", &[], "/occi/well/{W}").expect(200);
    assert_eq!(members(&site), 1);

    send(&site, "DELETE /-/", &[], TAG).expect(200);
    let stored = site.get(&path).body;
    assert!(!stored.contains("urn:test#") && stored.contains(">kept<") && stored.contains("1,1,1"));
    site.get("/occi/mine/").expect(404);
}

#[test]
fn tags_obey_the_gate_and_a_file_of_format_1_opens() {
    let site =
        Site::empty(&["--read-only", "--tags", fixture("tags-format-1.toml").to_str().unwrap()]);
    assert!(
        site.get("/-/")
            .body
            .contains("title=\"To be audited in 2025\"; location=\"/occi/tag/audit/\"")
    );
    send(&site, "POST /-/", &[], TAG).problem(403, "forbidden");

    let (_gateway, open) = site.second_gateway(&[]);
    for (category, status) in [
        ("well; scheme=\"urn:wellgate:occi:kind#\"; class=kind", 403),
        ("a; scheme=\"urn:t#\"; class=mixin; location=\"/occi/log/\"", 400),
    ] {
        open.send("POST", "/-/", &[("category", category)], "").expect(status);
    }
    let file = site.folder.path().join("wellgate-tags.toml");
    std::fs::write(&file, "format = 2").unwrap();
    open.send("POST", "/-/", &[], filled(&site, TAG)).problem(500, "internal");
    assert_eq!(std::fs::read_to_string(file).unwrap(), "format = 2");
}

#[test]
fn a_change_to_a_collection_reaches_only_what_the_request_selects() {
    let mut site = Site::new();
    let users = Users::sharing(site.credentials.clone().unwrap_or(("any".into(), "any".into())));
    users.add("partner", &["--well", &site.uid]);
    let (_gateway, client) =
        site.second_gateway(&[&users.flags()[..], &["--allow-collection-delete"]].concat());
    site.client = client.signed_in("partner", "pw-partner");
    let (bore, plans) = ("/occi/wellbore/wellbore:{W}:b", "/occi/itemState/plan/");
    send(&site, &format!("POST {plans}"), &[], &format!("X-OCCI-Location: {bore}")).expect(200);
    assert_eq!(site.tap.writes().len(), 1);
    let act = "POST /occi/wellbore/?action=setStatus";
    let (all, leave) = ("DELETE /occi/wellbore/", &format!("DELETE {plans}"));
    for (line, body, status) in [
        (act, format!("{ACTION}\nCategory: model; scheme=\"{{S}}\"; class=mixin").as_str(), 200),
        (
            act,
            r#"{"action": "{A}setStatus", "attributes": {"status": "sold"}, "resources": []}"#,
            200,
        ),
        (act, &format!("{ACTION}\nX-OCCI-Location: {bore}, {bore}x"), 404),
        (all, r#"{"resources": []}"#, 200),
        (all, "# none", 200),
        (all, &format!("Link: <{bore}>; rel=\"{{K}}wellbore\""), 400),
        (leave, r#"{"resources": []}"#, 200),
        (leave, "Category: log; scheme=\"{K}\"; class=kind", 400),
        (&format!("PUT {plans}"), WELLBORE, 400),
    ] {
        send(&site, line, &[], body).expect(status);
        assert!(site.tap.writes().is_empty(), "{line} {body}");
    }
    let links =
        |filter| send(&site, "GET /occi/link/", &[], filter).expect(200).body.lines().count();
    assert_eq!(
        [links("X-OCCI-Attribute: occi.core.source=\"/occi/well/{W}\""), links(WELLBORE)],
        [1, 0]
    );

    send(
        &site,
        &format!("PUT {bore}"),
        &[],
        &format!("{WELLBORE}X-OCCI-Attribute: occi.core.title=\"B\", witsml.nameWell=\"Test\""),
    )
    .expect(200);
    send(&site, &format!("POST {bore}"), &[], r#"{"summary": "a\nb"}"#).expect(200);
    send(&site, &format!("POST {bore}"), &[], "X-OCCI-Attribute: occi.core.summary=\"aa␊b\"")
        .expect(200);
    let stored = site.object(&site.bore);
    let common = stored.child("commonData").unwrap();
    assert_eq!(
        [common.value("itemState"), common.value("comments")],
        [Some("unknown"), Some("aa\nb")]
    );
}
