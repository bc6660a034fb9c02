//! The examples of the 2009 draft's appendix A, the Level 1 cases of Apache CXF's tests, and laws.

use wellgate_xml::parse;

use super::*;
use crate::expression::holder;

fn show(items: &[Item]) -> String {
    let show = |item: &Item| match item {
        Item::Element(element) => element.to_string(),
        Item::Attribute(name, value) => format!("@{name}={value}"),
        Item::Text(text) => text.clone(),
    };
    items.iter().map(show).collect()
}

/// An element, `@name=value` or text.
fn items(value: &str) -> Vec<Item> {
    match value.strip_prefix('@').and_then(|attribute| attribute.split_once('=')) {
        Some((name, value)) => vec![Item::Attribute(Name::new("", name), value.to_owned())],
        None if value.starts_with('<') => vec![Item::Element(parse(value).unwrap())],
        None if value.is_empty() => Vec::new(),
        None => vec![Item::Text(value.to_owned())],
    }
}

fn read(document: &str, expression: &str, matches: Matches) -> String {
    show(&get(
        &parse(document).unwrap(),
        &Expression::parse_xpath(&holder(expression)).unwrap(),
        matches,
    ))
}

fn changed(document: &str, expression: &str, matches: Matches, mode: Mode, value: &str) -> String {
    let mut root = parse(document).unwrap();
    match change(
        &mut root,
        &Expression::parse_xpath(&holder(expression)).unwrap(),
        matches,
        mode,
        items(value),
    ) {
        Ok(()) => root.to_string(),
        Err(Refusal::Expression(_)) => "InvalidExpression".to_owned(),
        Err(Refusal::Value(_)) => "InvalidRepresentation".to_owned(),
    }
}

#[test]
fn appendix_a2() {
    let document = r#"<a><b><c d="30"> 20 </c></b><e><f n="1"/><f n="2"/></e></a>"#;
    for (expression, expected) in [
        ("/a", document),
        ("/a/b", r#"<b><c d="30"> 20 </c></b>"#),
        ("b", r#"<b><c d="30"> 20 </c></b>"#),
        ("/a/b/c", r#"<c d="30"> 20 </c>"#),
        ("b/c", r#"<c d="30"> 20 </c>"#),
        ("/a/e/f[2]", r#"<f n="2"/>"#),
        ("/a/e/f", r#"<f n="1"/>"#),
        ("b/c/text()", "20"),
        ("/a/b/c/@d", "@d=30"),
        ("/b", ""),
        ("a", ""),
        ("e/f[4294967295]", ""),
    ] {
        assert_eq!(read(document, expression, Matches::First), expected, "{expression}");
    }
    let qualified = r#"<a xmlns="urn:ns"><b xmlns="http://example.org/sample"><c xmlns="urn:any">1</c></b></a>"#;
    assert_eq!(read(qualified, "/ns:a/d:b/c/text()", Matches::First), "1");
    assert_eq!(read(qualified, "/ns:a/ns:b/c/text()", Matches::First), "");
}

#[test]
fn appendix_a3() {
    let volume = |drive: &str| {
        format!("<Volume><Drive>{drive}:</Drive><Label>MyDrive-{drive}</Label></Volume>")
    };
    let disk = format!(
        "<Disk xmlns='http://example.org/sample'>{}</Disk>",
        ["C", "D", "E"].map(volume).concat()
    );
    assert_eq!(
        read(&disk, "\n d:Volume[1]/d:Label\n", Matches::First),
        r#"<Label xmlns="http://example.org/sample">MyDrive-C</Label>"#
    );
}

#[test]
fn the_first_match_may_lie_under_a_later_parent() {
    assert_eq!(
        read("<a><b/><b><c>1</c></b><b><c>2</c></b></a>", "b/c", Matches::Siblings),
        "<c>1</c>"
    );
}

#[test]
fn cxf_get() {
    let by_qname = |document, name| {
        Expression::parse_qname(&holder(name))
            .map(|e| show(&get(&parse(document).unwrap(), &e, Matches::Siblings)))
    };
    let nested = "<root><a><b attr1='value1'>Text</b></a></root>";
    let prefixed = "<ns:root xmlns:ns='urn:ns'><ns:a><ns:b ns:attr1='value1'/></ns:a></ns:root>";
    assert_eq!(by_qname(nested, "a").unwrap(), r#"<a><b attr1="value1">Text</b></a>"#);
    assert_eq!(by_qname(nested, "c").unwrap(), "");
    assert_eq!(by_qname("<root><b/><b/><b/></root>", "b").unwrap(), "<b/><b/><b/>");
    assert!(by_qname(nested, "//b").is_err());
    assert!(by_qname(prefixed, "ns:a").unwrap().starts_with(r#"<ns:a xmlns:ns="urn:ns">"#));
    assert_eq!(read(nested, "/root/a/b", Matches::Siblings), r#"<b attr1="value1">Text</b>"#);
    assert_eq!(read(nested, "/root/a/b/@attr1", Matches::Siblings), "@attr1=value1");
    assert_eq!(
        read(prefixed, "/ns:root/ns:a/ns:b", Matches::Siblings),
        r#"<ns:b xmlns:ns="urn:ns" ns:attr1="value1"/>"#
    );
    assert_eq!(
        read(prefixed, "/ns:root/ns:a/ns:b/@ns:attr1", Matches::Siblings),
        "@ns:attr1=value1"
    );
}

#[test]
fn cxf_put() {
    use Mode::{Add, InsertAfter, InsertBefore, Remove, ReplaceOrAdd as Replace};
    for (document, expression, mode, value, expected) in [
        ("<a>f</a>", "/a", Add, "oo", "<a>foo</a>"),
        ("<a/>", "/a", Add, "@foo=1", r#"<a foo="1"/>"#),
        ("<a foo='1'/>", "/a", Add, "@foo=2", "InvalidRepresentation"),
        ("<a><b/></a>", "/a", Add, "<c/>", "<a><b/><c/></a>"),
        ("<a/>", "/", InsertBefore, "<b/>", "InvalidExpression"),
        ("<a/>", "/", InsertAfter, "<b/>", "InvalidExpression"),
        ("<a><b/><c/></a>", "/a/b", InsertBefore, "<d/>", "<a><d/><b/><c/></a>"),
        ("<a><b/><c/></a>", "/a/b", InsertAfter, "<d/>", "<a><b/><d/><c/></a>"),
        ("<a><b/><b/></a>", "/a/b[1]", InsertBefore, "<c/>", "<a><c/><b/><b/></a>"),
        ("<a><b/><b/></a>", "/a/b[2]", InsertAfter, "<c/>", "<a><b/><b/><c/></a>"),
        ("<a><b/><b/></a>", "/a/b", InsertAfter, "<c/>", "<a><b/><b/><c/></a>"),
        ("<a foo='1'/>", "/a/@foo", InsertAfter, "<b/>", "InvalidExpression"),
        ("<a foo='1'/>", "/a/@f", InsertBefore, "<b/>", "InvalidExpression"),
        ("<a foo='1'/>", "/a/@foo", Remove, "", "<a/>"),
        ("<a><b/></a>", "/a/b", Remove, "", "<a/>"),
        ("<a><b/><b/></a>", "/a/b[1]", Remove, "", "<a><b/></a>"),
        ("<root><a>Text</a></root>", "/root/a", Replace, "<b/>", "<root><b/></root>"),
        ("<root><a>Text</a></root>", "/root/a/text()", Replace, "New", "<root><a>New</a></root>"),
        (
            "<root><a foo='1'>Text</a></root>",
            "/root/a/@foo",
            Replace,
            "@bar=2",
            r#"<root><a bar="2">Text</a></root>"#,
        ),
        ("<a/>", "/", Replace, "<b/>", "<b/>"),
        ("<a/>", "/*", Replace, "<b/>", "<b/>"),
        ("<a/>", "/a", Replace, "<b/>", "<b/>"),
        ("<a><b/><b/></a>", "/a/b[1]", Replace, "<c/>", "<a><c/><b/></a>"),
        ("<a><b/><b/></a>", "/a/b", Replace, "<c/>", "<a><c/></a>"),
        ("<a/>", "/a/b", Replace, "<b/>", "<a><b/></a>"),
    ] {
        assert_eq!(
            changed(document, expression, Matches::Siblings, mode, value),
            expected,
            "{mode:?} {expression} in {document}"
        );
    }
}

#[test]
fn the_drafts_put_delete_and_create() {
    for (expression, mode, value, expected) in [
        ("b", Mode::Replace, "<c/>", "<a><c/><b>2</b></a>"),
        ("c", Mode::Replace, "<c/>", "<a><b>1</b><b>2</b></a>"),
        ("b", Mode::Replace, "text", "InvalidRepresentation"),
        ("b", Mode::Remove, "", "<a><b>2</b></a>"),
        ("b[3]", Mode::Remove, "", "<a><b>1</b><b>2</b></a>"),
        ("b[2]", Mode::Create, "<b/>", "<a><b>1</b><b/><b>2</b></a>"),
        ("c/d/@e", Mode::Create, "f", r#"<a><b>1</b><b>2</b><c><d e="f"/></c></a>"#),
        ("b[4]", Mode::Create, "<b/>", "InvalidRepresentation"),
        ("b[3]", Mode::Create, "<c/>", "InvalidRepresentation"),
        ("b/text()", Mode::Create, "x", "InvalidRepresentation"),
    ] {
        assert_eq!(
            changed("<a><b>1</b><b>2</b></a>", expression, Matches::First, mode, value),
            expected,
            "{mode:?} {expression}"
        );
    }
}

fn random_tree(rng: &mut fastrand::Rng, name: &str, depth: u8) -> Element {
    let element = if rng.bool() {
        Element::new("", name).with_attribute("x", "old")
    } else {
        Element::new("", name)
    };
    if depth == 0 {
        return element.with_text("old");
    }
    let names: Vec<&str> = (0..rng.usize(..4)).map(|_| rng.choice(["a", "b"]).unwrap()).collect();
    element.with_children(names.into_iter().map(|name| random_tree(rng, name, depth - 1)))
}

#[test]
fn get_gives_what_put_or_create_wrote() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut written = 0;
    for _ in 0..3000 {
        let before = random_tree(&mut rng, "r", 2);
        let names: Vec<&str> =
            (0..rng.usize(1..=2)).map(|_| rng.choice(["a", "b"]).unwrap()).collect();
        let path: Vec<String> = names
            .iter()
            .map(|name| format!("{name}{}", rng.choice(["", "[1]", "[2]"]).unwrap()))
            .collect();
        let last = names.last().unwrap();
        let (leaf, value) = rng
            .choice([
                ("", format!("<{last}>new</{last}>")),
                ("/@x", "@x=new".into()),
                ("/text()", "new".into()),
            ])
            .unwrap();
        let expression = Expression::parse(&holder(&(path.join("/") + leaf))).unwrap();
        let mode = if rng.bool() { Mode::Replace } else { Mode::Create };

        let mut after = before.clone();
        let outcome = change(&mut after, &expression, Matches::First, mode, items(&value));
        if mode == Mode::Replace && get(&before, &expression, Matches::First).is_empty() {
            assert_eq!((outcome, after), (Ok(()), before));
        } else if mode == Mode::Replace || outcome.is_ok() {
            assert_eq!(
                show(&get(&after, &expression, Matches::First)),
                value,
                "{mode:?} {expression:?} in {before}"
            );
            written += 1;
        }
    }
    assert!(written > 500);
}
