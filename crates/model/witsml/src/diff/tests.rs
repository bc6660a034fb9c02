use super::*;
use crate::{Kind, Schema, document::object, merge, prune, supply_uids};

fn text(children: &[Element]) -> String {
    children
        .iter()
        .map(Element::to_string)
        .collect::<String>()
        .replace(r#" xmlns="http://www.witsml.org/schemas/131""#, "")
}

fn diff(stored: &str, wanted: &str) -> Diff {
    Diff::between(&object(stored), &object(wanted)).unwrap()
}

#[test]
fn a_range_never_reaches_an_update() {
    let diff = diff(
        "<log><name>a</name><startIndex>1</startIndex><commonData><dTimLastChange>1</dTimLastChange></commonData></log>",
        "<log><name>b</name><startIndex>2</startIndex><logData><data>2</data></logData></log>",
    );
    assert_eq!(text(&diff.update), "<name>b</name>");
    assert!(diff.removals.is_empty());
}

#[test]
fn emptying_a_child_cannot_be_read_as_emptying_its_container() {
    let diff = diff(
        "<well><commonData><itemState>plan</itemState><comments>x</comments></commonData></well>",
        "<well><commonData><itemState>plan</itemState></commonData></well>",
    );
    assert_eq!(
        text(&diff.emptying),
        "<commonData><itemState>plan</itemState><comments/></commonData>"
    );
    assert_eq!(text(&diff.deleting), "<commonData><comments></comments></commonData>");
}

#[test]
fn deleting_part_of_a_curve_cannot_be_read_as_deleting_the_curve() {
    let diff = diff(
        "<log><logCurveInfo uid='c'><mnemonic>GR</mnemonic><unit>api</unit></logCurveInfo></log>",
        "<log><logCurveInfo uid='c'><mnemonic>GR</mnemonic></logCurveInfo></log>",
    );
    assert_eq!(text(&diff.deleting), r#"<logCurveInfo uid="c"><unit></unit></logCurveInfo>"#);
}

#[test]
fn children_that_share_a_uid_may_stay_but_not_change() {
    let report = |name: &str| {
        object(&format!(
            "<opsReport><dayCost uid='1'><numAFE>a</numAFE></dayCost><dayCost uid='1'><numAFE>{name}</numAFE></dayCost></opsReport>"
        ))
    };
    assert!(Diff::between(&report("b"), &report("b")).unwrap().is_empty());
    assert!(Diff::between(&report("b"), &report("c")).is_err());
}

fn random(rng: &mut fastrand::Rng, element: &mut Element, shape: &Shape) {
    for inner in shape.children.iter().filter(|inner| inner.name != "logData") {
        for nth in 0..if inner.recurring { 2 } else { 1 } {
            if rng.bool() && inner.name != "mnemonic" {
                continue;
            }
            let mut child = element.new_child(inner.name);
            if inner.has_attribute("uid") {
                child.set_attribute("uid", format!("u{nth}"));
            }
            match inner.content {
                Content::Elements => random(rng, &mut child, inner),
                Content::Any => {
                    child.push(Element::new("urn:v", "v:x").with_text(rng.u8(..2).to_string()))
                }
                _ if inner.name == "mnemonic" => {
                    child.set_text(element.attribute("uid").unwrap_or("m"))
                }
                _ => child.set_text(rng.u8(..2).to_string()),
            }
            element.push(child);
        }
    }
}

fn random_object(rng: &mut fastrand::Rng, kind: Kind) -> Object {
    let mut element = Element::new(kind.schema().namespace(), kind.name());
    random(rng, &mut element, kind.shape());
    let mut object = Object::from_client(kind, element).unwrap();
    supply_uids(&mut object, None);
    object
}

#[test]
fn applying_a_diff_leaves_no_difference_for_any_type() {
    let mut rng = fastrand::Rng::with_seed(4);
    for kind in Schema::v1311().kinds() {
        for _ in 0..12 {
            let (mut stored, wanted) =
                (random_object(&mut rng, kind), random_object(&mut rng, kind));
            let diff = Diff::between(&stored, &wanted).unwrap();
            let document = |children: Vec<Element>| wanted.element.shell().with_children(children);
            prune(&mut stored.element, &document(diff.deleting), kind.shape());
            prune(&mut stored.element, &document(diff.standard_deletes), kind.shape());
            merge(&mut stored.element, document(diff.update), kind.shape());
            let stored = Object::from_client(kind, stored.element).unwrap();
            let left = Diff::between(&stored, &wanted).unwrap();
            assert!(left.is_empty(), "{kind}: {:?} {:?}", left.changes, left.removals);
        }
    }
}
