//! Whole resources over WS-Transfer, in each generation.

use crate::harness::{Site, documents::*, known::*, soap::*};

#[test]
fn the_four_operations_work_in_every_combination_of_versions() {
    let (site, kind) = (Site::new(), simple_kind());
    for soap in [SOAP11, SOAP12] {
        for (wst, wsa) in [(WST09, WSA), (WST09, WSA04), (WST11, WSA), (WST04, WSA04)] {
            let client = Soap { client: &site, soap, wsa, wst };
            let created = client.call("Create", &site.bore, &object(kind, "a/b #1", "")).ok();
            assert_eq!(
                (
                    created.envelope.name.namespace(),
                    created.find("Action").unwrap().name.namespace()
                ),
                (soap, wsa)
            );
            assert_eq!(
                (created.text("Action"), created.text("RelatesTo")),
                (format!("{wst}/CreateResponse").as_str(), "urn:test:1")
            );
            assert_eq!(created.find("CreateResponse").is_some(), wst != WST04);

            let address = created.text("Address");
            assert_eq!(
                client
                    .call(
                        "Put",
                        address,
                        &object(kind, "a/b #1", "<commonData><comments>O</comments></commonData>")
                    )
                    .ok()
                    .text("comments"),
                "O"
            );
            let got = client.call("Get", address, "").ok();
            assert_eq!(
                (got.text("comments"), got.find("Representation").is_some()),
                ("O", wst == WST11)
            );
            client.call("Delete", address, "").ok();
            for (verb, content) in [
                ("Get", String::new()),
                ("Delete", String::new()),
                ("Put", object(kind, "a/b #1", "")),
            ] {
                let gone = client.call(verb, address, &content);
                assert!(
                    gone.codes().ends_with(if wst == WST11 {
                        "UnknownResource"
                    } else {
                        "DestinationUnreachable"
                    }),
                    "{}",
                    gone.answer.body
                );
                assert_eq!(gone.answer.status, if soap == SOAP11 { 500 } else { 400 });
            }
        }
    }
}

#[test]
fn the_stored_representation_comes_back_only_when_it_differs() {
    let (site, kind) = (Site::new(), simple_kind());
    let soap = Soap::new(&site);
    let stored = site.get(&site.well).xml().to_string();
    assert!(
        soap.call("Put", &site.well, &stored).ok().find("PutResponse").unwrap().nodes.is_empty()
    );
    assert!(
        soap.call("Put", &site.well, &well("<field>F</field>"))
            .ok()
            .find("dTimLastChange")
            .is_some()
    );
    let dated = object(
        kind,
        "r",
        "<commonData><dTimCreation>2001-01-01T00:00:00Z</dTimCreation></commonData>",
    );
    assert!(!soap.call("Create", &site.bore, &dated).ok().text("dTimCreation").starts_with("2001"));
}

#[test]
fn a_create_without_a_body_makes_an_object_of_defaults() {
    let site = Site::new();
    let soap = Soap::new(&site);
    for kind in
        ["rig", "log", "message", "fluidsReport"].into_iter().filter(|kind| store_holds(kind))
    {
        let created = soap.call("Create", &format!("{}/{kind}", site.bore), "").ok();
        assert_eq!(soap.call("Get", created.text("Address"), "").ok().text("nameWellbore"), "Test");
    }
    soap.call("Create", "/transfer", "").fault(400, "Sender/InvalidRepresentation");
}

#[test]
fn a_collection_is_its_wixp_document_with_addresses_for_this_door() {
    let site = Site::new();
    let soap = Soap::new(&site);
    assert!(soap.call("Get", "/transfer", "").ok().find("repository").is_some());
    for path in [format!("{}/wellbore", site.well), format!("{}/contains", site.well)] {
        let link = soap.call("Get", &path, "").ok().find("link").unwrap().clone();
        assert_eq!(link.attribute("href").unwrap(), site.get(&path).links("instance")[0]);
        soap.call("Get", link.attribute_in("urn:wellgate:resource", "address").unwrap(), "").ok();
        soap.call("Delete", &path, "").fault(400, "Sender/ActionNotSupported");
    }
}

#[test]
fn a_refused_write_says_why_and_that_nothing_changed() {
    let site = Site::new();
    let soap = Soap::new(&site);
    for (verb, path, content, codes, code) in [
        ("Put", &site.well, wellbore(), "Sender/InvalidRepresentation", "invalid"),
        ("Put", &site.well, String::new(), "Sender/InvalidRepresentation", "invalid"),
        (
            "Create",
            &site.well,
            wellbore().replace("<wellbore>", "<wellbore uid='b'>"),
            "Sender/InvalidRepresentation",
            "exists",
        ),
        ("Delete", &site.well, String::new(), "Sender/DeleteFault", "has-children"),
    ] {
        let fault = soap.call(verb, path, &content).fault(400, codes);
        assert_eq!(
            (fault.text("SideEffects"), fault.text("code"), fault.text("Action")),
            ("false", code, format!("{WST09}/fault").as_str())
        );
        assert_eq!(fault.text("requestId"), fault.answer.header("x-request-id"));
    }
    assert!(site.tap.writes().is_empty());
    soap.call("Delete", &format!("{}?cascade=true", site.well), "").ok();
}

#[test]
fn ws_management_names_a_resource_by_uri_and_selectors() {
    let site = Site::new();
    let soap = Soap { client: &site, soap: SOAP12, wsa: WSA04, wst: WST04 };
    let naming = |kind: &str, selectors: &[(&str, &str)]| {
        let selectors: String = selectors
            .iter()
            .map(|(name, uid)| format!("<m:Selector Name='{name}'>{uid}</m:Selector>"))
            .collect();
        format!(
            "<m:ResourceURI s:mustUnderstand='true'>http://www.witsml.org/schemas/131/{kind}</m:ResourceURI><m:SelectorSet>{selectors}</m:SelectorSet>"
        )
    };
    let (well, document) = (
        ("uidWell", site.uid.as_str()),
        wellbore().replace("<wellbore>", &format!("<wellbore uidWell='{}' uid='2'>", site.uid)),
    );
    assert_eq!(
        soap.send("Create", "/transfer", &naming("wellbore", &[]), &document).ok().text("Selector"),
        site.uid
    );
    soap.send("Create", "/transfer", &naming("wellbore", &[]), &document)
        .fault(400, "Sender/AlreadyExists");
    let second = naming("wellbore", &[("uid", "2"), well]);
    assert_eq!(soap.send("Get", "/transfer", &second, "").ok().text("name"), "Test");

    for (headers, codes, detail) in [
        (naming("wellbore", &[("uid", "2")]), "Sender/InvalidSelectors", "InsufficientSelectors"),
        (
            naming("wellbore", &[well, ("uid", "2"), ("colour", "red")]),
            "Sender/InvalidSelectors",
            "UnexpectedSelectors",
        ),
        (
            naming("wellbore", &[well, ("uid", "2"), ("uid", "b")]),
            "Sender/InvalidSelectors",
            "DuplicateSelectors",
        ),
        (naming("wellbore", &[well, ("uid", "")]), "Sender/InvalidSelectors", "InvalidValue"),
        (naming("oil", &[]), "Sender/DestinationUnreachable", "InvalidResourceURI"),
        (
            second.clone() + "<m:FragmentTransfer>wellbore/name</m:FragmentTransfer>",
            "Sender/UnsupportedFeature",
            "FragmentLevelAccess",
        ),
    ] {
        assert!(
            soap.send("Delete", "/transfer", &headers, "")
                .fault(400, codes)
                .text("FaultDetail")
                .ends_with(detail)
        );
    }
    soap.send(
        "Get",
        "/transfer",
        &(second + "<m:MaxEnvelopeSize s:mustUnderstand='true'>500</m:MaxEnvelopeSize>"),
        "",
    )
    .fault(400, "Sender/EncodingLimit");
}

#[test]
fn the_wsdl_and_its_imports_come_from_the_live_address() {
    let site = Site::new();
    let path = site.well.replace("/repository", "/transfer");
    let wsdl = site.get(&format!("{path}?wsdl")).expect(200).body;
    assert_eq!(wsdl.matches(&format!("location=\"{}{path}\"", site.base)).count(), 2);
    let mut documents = vec![wsdl, site.get("/wsdl/transfer-2011.wsdl").expect(200).body];
    while let Some(document) = documents.pop() {
        for import in
            document.split("schemaLocation=\"").skip(1).map(|rest| rest.split('"').next().unwrap())
        {
            assert!(import.starts_with(&site.base));
            documents.push(site.get(import).expect(200).body);
        }
    }
    assert_eq!(site.get(&path).expect(405).header("allow"), "POST, OPTIONS");
}

#[test]
fn a_dialect_attribute_of_another_namespace_is_an_extension() {
    let site = Site::new();
    let reply = Soap::new(&site).send(
        "Get",
        &site.well,
        "",
        "<t:Get xmlns:v='urn:v' v:Dialect='urn:other'/>",
    );
    assert_eq!(reply.ok().text("name"), "Test");
}

#[test]
fn a_document_in_the_namespace_of_the_operation_is_one_without_a_namespace() {
    let site = Site::new();
    let soap = Soap::new(&site);
    soap.call(
        "Put",
        &site.well,
        "<t:wells><t:well><t:name>N</t:name><t:timeZone>Z</t:timeZone></t:well></t:wells>",
    )
    .ok();
    soap.fragment("Create", &site.well, "well/field", "<t:field>F</t:field>").ok();
    let stored = site.object(&site.well);
    assert_eq!((stored.value("name"), stored.value("field")), (Some("N"), Some("F")));
}

#[test]
fn the_reference_to_a_uid_with_a_leading_space_works() {
    let site = Site::embedded(400, &[]);
    for wst in [WST09, WST04] {
        let soap = Soap { wst, ..Soap::new(&site) };
        let created = soap.call("Create", &site.bore, &object("rig", " R", "")).ok();
        let parameters: String = created
            .find("ReferenceParameters")
            .unwrap()
            .elements()
            .map(ToString::to_string)
            .collect();
        let body = |verb: &str| if wst == WST04 { String::new() } else { format!("<t:{verb}/>") };
        soap.send("Get", "/transfer", &parameters, &body("Get")).ok();
        soap.send("Delete", created.text("Address"), &parameters, &body("Delete")).ok();
    }
}
