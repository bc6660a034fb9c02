//! WS-Addressing, and SOAP's own processing rules.

use crate::harness::{Meddle, Site, Tap, documents::*, eventually, known::*, soap::*};

#[test]
fn a_resource_is_named_by_url_by_to_or_by_parameters() {
    let (site, kind) = (Site::new(), simple_kind());
    let soap = Soap::new(&site);
    let created = soap
        .call(
            "Create",
            "/transfer",
            &object(kind, "r", "").replace(
                &format!("<{kind} "),
                &format!("<{kind} uidWell='{}' uidWellbore='b' ", site.uid),
            ),
        )
        .ok();
    let (address, parameters) = (
        created.text("Address"),
        created
            .find("ReferenceParameters")
            .unwrap()
            .elements()
            .map(ToString::to_string)
            .collect::<String>(),
    );
    let marked = parameters
        .replace(" xmlns:wg", " a:IsReferenceParameter='true' s:mustUnderstand='true' xmlns:wg");
    let behind_proxy = address.replace(&site.base, "https://proxy.example/gate");
    for (url, to, headers) in [
        (address, "urn:logical", ""),
        ("/transfer", &behind_proxy, ""),
        ("/transfer", "urn:logical", &parameters),
        (address, address, &marked),
    ] {
        assert!(
            Message::of(soap.raw(url, &[], &(soap.addressing("Get", to) + headers), "<t:Get/>"))
                .ok()
                .find(&format!("{kind}s"))
                .is_some()
        );
    }
    let collection = format!(
        "<r:Type>{kind}</r:Type><r:UidWell>{}</r:UidWell><r:UidWellbore>b</r:UidWellbore>",
        site.uid
    );
    soap.send("Create", "/transfer", &collection, "<t:Create/>").ok();

    site.tap.take();
    for (url, headers) in [
        (site.bore.as_str(), parameters.clone()),
        ("/transfer", collection + "<r:Uid/>"),
        ("/transfer", "<r:Uid>r</r:Uid>".into()),
        (&format!("{address}?start=1"), String::new()),
    ] {
        soap.send("Delete", url, &headers, "<t:Delete/>")
            .fault(400, "Sender/DestinationUnreachable");
    }
    assert!(site.tap.take().is_empty());
}

#[test]
fn a_client_without_addressing_is_served_by_its_action_or_its_body() {
    let site = Site::new();
    let (soap, action) = (Soap { soap: SOAP11, ..Soap::new(&site) }, format!("\"{WST09}/Get\""));
    for http in [&[("soapaction", action.as_str())][..], &[("soapaction", "\"\"")], &[]] {
        let reply = Message::of(soap.raw(&site.well, http, "", "<t:Get/>")).ok();
        assert!(reply.find("wells").is_some() && reply.find("Header").is_none());
    }
    Message::of(soap.raw(&site.bore, &[("soapaction", &action)], "", "<t:Delete/>"))
        .fault(500, "Client");
}

#[test]
fn each_addressing_fault_has_its_codes_in_each_version() {
    let site = Site::new();
    let soap = Soap::new(&site);
    let usual = soap.addressing("Delete", "urn:logical");
    let reply_to = |content: &str| format!("{usual}<a:ReplyTo>{content}</a:ReplyTo>");
    let invalid = |cause: &str| format!("InvalidAddressingHeader/{cause}");
    for (headers, http_action, codes, problem) in [
        (format!("{usual}<a:To>urn:logical</a:To>"), "", invalid("InvalidCardinality"), "wsa:To"),
        (usual.clone(), "urn:other", invalid("ActionMismatch"), "wsa:Action"),
        (reply_to(""), "", invalid("MissingAddressInEPR"), "wsa:ReplyTo"),
        (reply_to("<a:Address>no uri</a:Address>"), "", invalid("InvalidAddress"), "wsa:ReplyTo"),
        (
            reply_to(
                "<a:Address>urn:x</a:Address><a:ReferenceParameters><a:Action/></a:ReferenceParameters>",
            ),
            "",
            invalid("InvalidEPR"),
            "wsa:ReplyTo",
        ),
        (
            reply_to(&format!("<a:Address>{}</a:Address>", site.tap.url)),
            "",
            invalid("OnlyAnonymousAddressSupported"),
            "wsa:ReplyTo",
        ),
        (
            "<a:MessageID>urn:test:1</a:MessageID>".into(),
            "",
            "MessageAddressingHeaderRequired".into(),
            "wsa:Action",
        ),
        (
            usual.replace("<a:MessageID>urn:test:1</a:MessageID>", ""),
            "",
            "MessageAddressingHeaderRequired".into(),
            "wsa:MessageID",
        ),
    ] {
        let send = |client: Soap<'_>| {
            Message::of(client.raw(
                &site.bore,
                &[("soapaction", http_action)],
                &headers,
                "<t:Delete/>",
            ))
        };
        let fault = send(soap).fault(400, &format!("Sender/{codes}"));
        assert_eq!(
            (fault.text("ProblemHeaderQName"), fault.text("Action")),
            (problem, format!("{WSA}/fault").as_str())
        );
        let old_soap =
            send(Soap { soap: SOAP11, ..soap }).fault(500, codes.rsplit('/').next().unwrap());
        assert!(
            old_soap.find("Fault").unwrap().elements().count() == 2
                && old_soap.find("FaultDetail").unwrap().value("ProblemHeaderQName")
                    == Some(problem)
        );
        if problem != "wsa:MessageID" {
            let old_name = if codes.starts_with("Invalid") {
                "InvalidMessageInformationHeader"
            } else {
                "MessageInformationHeaderRequired"
            };
            assert_eq!(
                send(Soap { wsa: WSA04, ..soap })
                    .fault(400, &format!("Sender/{old_name}"))
                    .text("RelatesTo"),
                "urn:test:1"
            );
        }
    }
    let unknown = soap.send("Shred", &site.bore, "", "").fault(400, "Sender/ActionNotSupported");
    assert_eq!(
        unknown.find("ProblemAction").unwrap().value("Action"),
        Some(format!("{WST09}/Shred").as_str())
    );
    assert!(site.tap.take().is_empty());

    site.tap.meddle(|_| Meddle::DropBefore);
    assert_eq!(
        soap.call("Get", &site.well, "")
            .fault(500, "Receiver/EndpointUnavailable")
            .text("RetryAfter"),
        "1000"
    );
}

#[test]
fn headers_that_a_client_writes_twice_over_are_taken_once() {
    let site = Site::new();
    let soap = Soap::new(&site);
    let twice = soap.addressing("Get", "urn:logical")
        + &soap.addressing("Get", "urn:logical").replace("test:1", "test:2");
    assert_eq!(
        Message::of(soap.raw(&site.well, &[], &twice, "<t:Get/>")).ok().text("RelatesTo"),
        "urn:test:1"
    );
}

#[test]
fn a_mandatory_header_is_understood_or_nothing_is_done() {
    let site = Site::new();
    let soap = Soap::new(&site);
    let header =
        |attributes: &str| format!("<x:Audit xmlns:x='urn:x' s:mustUnderstand='1' {attributes}/>");
    let fault = soap
        .send("Delete", &site.bore, &header(&format!("s:role='{SOAP12}/role/next'")), "<t:Delete/>")
        .fault(500, "MustUnderstand");
    let named = fault.find("NotUnderstood").unwrap();
    assert_eq!(
        (named.attribute("qname"), named.resolve_prefix("q"), fault.text("Action")),
        (Some("q:Audit"), Some("urn:x"), format!("{WSA}/soap/fault").as_str())
    );
    Soap { soap: SOAP11, ..soap }
        .send("Delete", &site.bore, &header(""), "<t:Delete/>")
        .fault(500, "MustUnderstand");
    assert!(site.tap.take().is_empty());
    soap.send("Get", &site.bore, &header(&format!("s:role='{SOAP12}/role/none'")), "<t:Get/>").ok();
    Soap { soap: SOAP11, ..soap }
        .send("Get", &site.bore, &header("s:actor='urn:elsewhere'"), "<t:Get/>")
        .ok();
}

#[test]
fn what_is_not_soap_is_told_so() {
    let site = Site::new();
    let mismatch = Soap { soap: "urn:soap:9", ..Soap::new(&site) }
        .call("Get", &site.well, "")
        .fault(500, "VersionMismatch");
    assert_eq!(mismatch.find("Upgrade").unwrap().elements().count(), 2);
    Message::of(site.post("/transfer", "<unclosed>")).fault(400, "Client");
    Message::of(site.send(
        "POST",
        "/transfer",
        &[("content-type", "multipart/related; boundary=b")],
        "--b",
    ))
    .fault(415, "Client");
}

#[test]
fn replies_go_where_they_are_asked_for_if_that_is_allowed() {
    let hook = Tap::start("");
    hook.meddle(|_| Meddle::Http(307, "text/plain", String::new()));
    let site = Site::with(&["--allow-callback", &hook.url]);
    let soap = Soap::new(&site);
    let endpoint = |header: &str, address: &str| {
        format!(
            "<a:{header}><a:Address>{address}</a:Address><a:ReferenceParameters><x:Job xmlns:x='urn:x'>{header}</x:Job></a:ReferenceParameters></a:{header}>"
        )
    };
    let send = |verb: &str, path: &str, headers: &str| {
        soap.raw(
            path,
            &[],
            &(soap.addressing(verb, "urn:logical") + headers),
            &format!("<t:{verb}/>"),
        )
    };
    let missing = format!("{}/rig/none", site.bore);

    let echoed =
        Message::of(send("Get", &site.well, &endpoint("ReplyTo", &format!("{WSA}/anonymous"))))
            .ok();
    assert_eq!(echoed.find("Job").unwrap().attribute_in(WSA, "IsReferenceParameter"), Some("true"));
    Message::of(send("Get", &site.well, &endpoint("FaultTo", &hook.url))).ok();
    for (path, header, content) in [
        (&site.well, "ReplyTo", "GetResponse"),
        (&missing, "ReplyTo", "Fault"),
        (&missing, "FaultTo", "Fault"),
    ] {
        assert_eq!(send("Get", path, &endpoint(header, &hook.url)).expect(202).body, "");
        let calls = eventually(|| Some(hook.take()).filter(|calls| !calls.is_empty()));
        // A second call would be the redirect, followed.
        assert!(calls.len() == 1 && !calls[0].headers.contains_key("authorization"));
        assert!(
            [content, &format!(">{header}<"), "urn:test:1", &hook.url]
                .iter()
                .all(|part| calls[0].body.contains(part)),
            "{}",
            calls[0].body
        );
    }
    send("Delete", &site.bore, &endpoint("ReplyTo", &format!("{WSA}/none"))).expect(202);
    site.get(&site.bore).expect(404);
    assert!(hook.take().is_empty());
}
