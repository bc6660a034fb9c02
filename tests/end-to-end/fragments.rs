//! XPath Level 1 and WS-Fragment on stored objects.

use crate::harness::{Call, Meddle, Site, documents::*, known::*, soap::*};

const DATUMS: &str = "<waterDepth uom='m'>10.0</waterDepth><wellDatum uid='a'><name>A</name></wellDatum><wellDatum uid='b'><name>B</name><code>KB</code></wellDatum>";

#[test]
fn get_gives_an_element_a_text_or_an_attribute() {
    let site = Site::new();
    site.put(&site.well, well(DATUMS)).expect(200);
    let get = |expression| Soap::new(&site).fragment("Get", &site.well, expression, "").ok();
    for expression in ["well/name", "/wells/well/name", "/w:wells/w:well[1]/w:name"] {
        assert_eq!(get(expression).text("name"), "Test");
    }
    assert_eq!(get("well/wellDatum/code/text()").text("TextNode"), "KB");
    let attribute = get("well/wellDatum[2]/@uid");
    assert_eq!(
        (
            attribute.text("AttributeNode"),
            attribute.find("AttributeNode").unwrap().attribute("name")
        ),
        ("b", Some("uid"))
    );
    for expression in
        ["well/field", "well/wellDatum[4294967295]", "well/customData/anything", "well/r:name"]
    {
        assert!(get(expression).find("Fragment").unwrap().nodes.is_empty(), "{expression}");
    }
}

#[test]
fn put_and_create_send_only_the_difference() {
    let site = Site::new();
    site.put(&site.well, well(DATUMS)).expect(200);
    let soap = Soap::new(&site);
    for (verb, expression, value, node, expected) in [
        ("Put", "well/name", "<name>1</name>", "name", "1"),
        ("Put", "well/wellDatum[2]/code/text()", "<t:TextNode>DF</t:TextNode>", "TextNode", "DF"),
        (
            "Put",
            "well/waterDepth/@uom",
            "<t:AttributeNode name='uom'>ft</t:AttributeNode>",
            "AttributeNode",
            "ft",
        ),
        ("Create", "well/field", "<w:field>F</w:field>", "field", "F"),
        ("Create", "well/wellDatum[3]", "<wellDatum><name>C</name></wellDatum>", "name", "C"),
        ("Create", "well/customData/r:tag", "<r:tag>T</r:tag>", "tag", "T"),
    ] {
        site.tap.take();
        let reply = soap.fragment(verb, &site.well, expression, value).ok();
        assert!(
            reply.find("wells").is_none()
                && reply.find("ResourceCreated").is_some() == (verb == "Create")
        );
        assert!(
            matches!(site.tap.writes().as_slice(), [call] if !call.document.contains("timeZone")),
            "{expression}"
        );
        assert_eq!(soap.fragment("Get", &site.well, expression, "").ok().text(node), expected);
    }
    soap.fragment("Put", &site.well, "well/country", "<country>C</country>").ok();
    soap.fragment("Delete", &site.well, "well/country", "").ok();
    assert!(site.tap.writes().is_empty());
}

#[test]
fn delete_removes_the_node_or_says_that_it_did_not() {
    let site = Site::new();
    site.put(&site.well, well("<field>F</field>")).expect(200);
    let soap = Soap::new(&site);
    let reply = soap.fragment("Delete", &site.well, "well/field", "");
    let field = if store_removes_by("update") {
        reply.ok();
        None
    } else {
        assert_eq!(reply.fault(400, "Sender/DeleteFault").text("SideEffects"), "false");
        Some("F")
    };
    assert_eq!(site.object(&site.well).value("field"), field);

    let path = site.create(trajectory(0..1));
    soap.fragment("Delete", &path, "trajectory/trajectoryStation[1]", "").ok();
    assert!(site.object(&path).child("trajectoryStation").is_none());
}

#[test]
fn rows_are_fetched_only_by_an_expression_that_enters_them() {
    let site = Site::new();
    let (path, soap) = (site.create(log(&rows(0..5))), Soap::new(&site));
    soap.fragment("Get", &path, "log/logCurveInfo[2]/unit", "").ok();
    soap.fragment("Put", &path, "log/logCurveInfo[2]/unit/text()", "gAPI").ok();
    assert!(!site.tap.take().iter().any(Call::asks_for_rows));

    assert_eq!(
        soap.fragment("Get", &path, "log/logData/data[2]", "").ok().text("data"),
        kept("0.50,1.50,1")
    );
    soap.fragment("Put", &path, "log/logData/data[2]/text()", "0.50,9,9").ok();
    soap.fragment("Delete", &path, "log/logData/data[1]", "").ok();
    soap.fragment("Create", &path, "log/logData/data[2]", "<data>0.75,8,8</data>").ok();
    soap.fragment("Create", &path, "log/logData/data[1]", "<data>99,8,8</data>")
        .fault(400, "Sender/InvalidRepresentation");
    soap.fragment("Put", &path, "log", &site.object(&path).to_string()).ok();
    assert_eq!(
        site.rows(&path),
        [kept_rows(&["0.50,9,9", "0.75,8,8"]), kept_rows(&rows(2..5))].concat()
    );
    soap.fragment("Delete", &path, "log/logData", "").ok();
    assert!(site.rows(&path).is_empty());
}

#[test]
fn what_cannot_be_done_is_the_specified_fault_and_writes_nothing() {
    let site = Site::new();
    site.put(&site.well, well(DATUMS)).expect(200);
    site.tap.take();
    let soap = Soap::new(&site);
    for (expression, detail) in [
        ("well//name", "InvalidExpressionSyntax"),
        ("well/name[0]", "InvalidExpressionSyntax"),
        ("well/x:name", "InvalidExpressionSyntax"),
        ("name", "InvalidExpressionValue"),
        ("/logs/log", "InvalidExpressionValue"),
        ("well/colour", "InvalidExpressionValue"),
        ("well/name/@uom", "InvalidExpressionValue"),
    ] {
        for verb in ["Get", "Put", "Delete", "Create"] {
            let fault =
                soap.fragment(verb, &site.well, expression, "x").fault(400, "Sender/DialectFault");
            assert_eq!(
                fault.find(detail).and_then(|detail| detail.value("Expression")),
                Some(expression)
            );
        }
    }
    for (verb, expression, value) in [
        ("Put", "well/@uid", "other"),
        ("Delete", "well/@uid", ""),
        ("Delete", "well", ""),
        ("Put", "well/name", "bare text"),
        ("Put", "well/name", "<nmae>N</nmae>"),
        ("Put", "well/commonData/dTimLastChange/text()", "2001-01-01T00:00:00Z"),
        ("Create", "well/name", "<name>Second</name>"),
        ("Create", "well/wellDatum[1]", "<wellDatum uid='c'><name>C</name></wellDatum>"),
    ] {
        let codes =
            if verb == "Delete" { "Sender/DeleteFault" } else { "Sender/InvalidRepresentation" };
        assert_eq!(
            soap.fragment(verb, &site.well, expression, value)
                .fault(400, codes)
                .text("SideEffects"),
            "false"
        );
    }
    let other_dialect = soap.send("Delete", &site.bore, "", "<t:Delete Dialect='urn:other'/>");
    assert_eq!(other_dialect.fault(400, "Sender/UnsupportedDialectFault").text("Dialect"), LEVEL_1);
    assert!(site.tap.writes().is_empty());
}

#[test]
fn without_a_dialect_the_children_of_get_and_delete_are_ignored() {
    let site = Site::new();
    let soap = Soap::new(&site);
    assert!(
        soap.call("Get", &site.bore, "<t:Expression>wellbore/name</t:Expression>")
            .ok()
            .find("wellbores")
            .is_some()
    );
    soap.call("Delete", &site.bore, "<t:Expression>wellbore/name</t:Expression>").ok();
    site.get(&site.bore).expect(404);
}

#[test]
fn side_effects_are_admitted() {
    let site = Site::embedded(400, &[]);
    site.put(&site.well, well(DATUMS)).expect(200);
    site.tap.meddle(|call| {
        // The removal of `code` takes; the new name is refused, and so is putting `code` back.
        if call.writes() && !call.document.contains("<code/>") {
            Meddle::Result(-203, "no")
        } else {
            Meddle::Pass
        }
    });
    let fault = Soap::new(&site).fragment(
        "Put",
        &site.well,
        "well/wellDatum[2]",
        "<wellDatum uid='b'><name>Bad</name></wellDatum>",
    );
    assert_eq!(fault.fault(400, "Sender/InvalidRepresentation").text("SideEffects"), "true");
}

#[test]
fn ws_fragment_has_two_languages_and_five_modes() {
    let site = Site::new();
    let (path, soap) = (site.create(trajectory(0..2)), Soap { wst: WST11, ..Soap::new(&site) });
    let get = |language: &str, expression: &str| {
        soap.send("Get", &path, "", &format!("<t:Get Dialect='{WSF}'><f:Expression Language='{WSF}/{language}'>{expression}</f:Expression></t:Get>"))
    };
    let put = |mode: &str, expression: &str, value: &str| {
        let value =
            if value.is_empty() { String::new() } else { format!("<f:Value>{value}</f:Value>") };
        let fragment = format!(
            "<f:Fragment><f:Expression Mode='{WSF}/Modes/{mode}'>{expression}</f:Expression>{value}</f:Fragment>"
        );
        soap.send("Put", &path, "", &format!("<t:Put Dialect='{WSF}'>{fragment}</t:Put>"))
    };
    assert_eq!(get("QName", "w:trajectory").ok().text("name"), "Test");
    assert_eq!(
        get("XPath10", "/trajectorys/trajectory/trajectoryStation")
            .ok()
            .find("Value")
            .unwrap()
            .elements()
            .count(),
        2
    );

    put("Replace", "trajectory/serviceCompany", "<serviceCompany>New</serviceCompany>").ok();
    put("Add", "trajectory", &station(2)).ok();
    put("Add", "trajectory/name", "ed").ok();
    put("InsertBefore", "trajectory/name", "<memory>true</memory>").ok();
    put("InsertAfter", "trajectory/trajectoryStation", &station(3)).ok();
    put("Remove", "trajectory/trajectoryStation[1]", "").ok();
    let stored = site.object(&path);
    assert_eq!(
        ["name", "serviceCompany", "memory"].map(|name| stored.value(name).unwrap()),
        ["Tested", "New", "true"]
    );
    assert_eq!(uids(&stored, "trajectoryStation"), ["s1", "s2", "s3"]);

    assert_eq!(
        get("XPath20", "a").fault(400, "Sender/UnsupportedLanguage").text("Action"),
        format!("{WSF}/fault")
    );
    get("XPath10", "count(//md)").fault(400, "Sender/InvalidExpression");
    put("Shuffle", "trajectory", "x").fault(400, "Sender/UnsupportedMode");
    put("InsertAfter", "trajectory/@uid", "<name>N</name>").fault(400, "Sender/InvalidExpression");
    put("Remove", "trajectory/memory", "x").fault(400, "Sender/InvalidRepresentation");
    put("Replace", "trajectory/mdMx", "<mdMx uom='m'>1</mdMx>").fault(400, "Sender/UpdateDenied");
    soap.send("Delete", &path, "", &format!("<t:Delete Dialect='{WSF}'/>"))
        .fault(400, "Sender/UnknownDialect");
}
