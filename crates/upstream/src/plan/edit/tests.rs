use wellgate_witsml::Schema;

use super::*;

fn object(xml: &str) -> Object {
    Object::only_one_in(Schema::v1311(), wellgate_xml::parse(xml).unwrap()).unwrap()
}

/// Plans the edit that replaces `old` by `new` in the text of a document.
fn plan(
    xml: &str,
    old: &str,
    new: &str,
    is_by_position: bool,
) -> Result<(Object, EditExpectation)> {
    assert!(xml.contains(old));
    let before = object(xml);
    let planner = EditPlanner::new(&before, is_by_position);
    let element = wellgate_xml::parse(&xml.replacen(old, new, 1)).unwrap();
    planner.refuse_empty_items(&Object { kind: before.kind, element: element.clone() })?;
    let mut edited = Object::from_client(before.kind, element)?;
    planner.plan(&mut edited).map(|expectation| (edited, expectation))
}

#[track_caller]
fn refusal(xml: &str, old: &str, new: &str, is_by_position: bool) -> String {
    plan(xml, old, new, is_by_position).err().unwrap().message
}

const A: &str = "<wellDatum uid='a'><name>A</name></wellDatum>";
const B: &str = "<wellDatum uid='b'><name>B</name></wellDatum>";

fn log(first_column: usize, rows: &str) -> String {
    let curve = |(name, column)| {
        format!(
            "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><maxIndex uom='m'>3</maxIndex><columnIndex>{column}</columnIndex></logCurveInfo>"
        )
    };
    let curves: String = ["MD", "GR", "RT"].into_iter().zip(first_column..).map(curve).collect();
    let rows: String = rows.split(' ').map(|row| format!("<data>{row}</data>")).collect();
    format!(
        "<log><indexType>measured depth</indexType><startIndex uom='m'>1</startIndex><stepIncrement uom='m'>1</stepIncrement>\
         <indexCurve columnIndex='{first_column}'>MD</indexCurve>{curves}<logData>{rows}</logData></log>"
    )
}

#[test]
fn a_maintained_value_is_passed_over_only_beside_a_real_change() {
    let log = log(1, "1,1,1");
    assert!(refusal(&log, ">3</maxIndex>", ">4</maxIndex>", false).contains("maxIndex"));
    assert!(refusal(&log, "columnIndex='1'", "columnIndex='2'", false).contains("columnIndex"));
    plan(&log, ">3</maxIndex>", ">4</maxIndex><unit>m</unit>", false).unwrap();
    plan(&log, "<maxIndex uom='m'>3</maxIndex>", "", false).unwrap();
    assert!(
        refusal(&log, ">2</columnIndex>", ">3</columnIndex><unit>m</unit>", false)
            .contains("columnIndex")
    );
}

#[test]
fn an_order_that_a_store_would_not_keep_is_refused_where_it_is_what_was_asked() {
    let well = format!("<well>{A}{B}</well>");
    let (swapped, with_first) = (format!("{B}{A}"), A.replace("'a'", "'c'") + A);
    assert!(refusal(&well, &format!("{A}{B}"), &swapped, false).contains("order"));
    assert!(refusal(&well, A, &with_first, true).contains("wellDatum[3]"));
    plan(&well, A, &with_first, false).unwrap();
    assert!(refusal(&log(1, "1,1,1"), ">GR<", ">G2<", false).contains("last"));
}

#[test]
fn an_item_without_a_uid_keeps_the_place_that_it_is_put_in() {
    let (edited, _) =
        plan(&format!("<well>{A}{B}</well>"), A, "<wellDatum><name>Z</name></wellDatum>", true)
            .unwrap();
    assert_eq!(edited, object(&format!("<well>{}{B}</well>", A.replace(">A<", ">Z<"))));
}

#[test]
fn rows_under_an_implied_index_come_and_go_only_at_the_end() {
    let log = log(0, "1,1 2,2 3,3");
    assert!(refusal(&log, "<data>2,2</data>", "", true).contains("implied"));
    assert!(refusal(&log, "<data>1,1", "<data>0,0</data><data>1,1", true).contains("implied"));
    plan(&log, "<data>3,3</data>", "", true).unwrap();
    plan(&log, "2,2", "9,9", true).unwrap();
}

#[test]
fn an_empty_item_of_a_list_is_refused() {
    let well = "<well><field>F</field><wellDatum uid='a'><kind>k</kind></wellDatum></well>";
    assert!(refusal(well, "<kind>", "<kind/><kind>", false).contains("<kind>"));
    assert!(refusal(well, "<field>", "<v:x xmlns:v='urn:v'/><field>", false).contains("<v:x>"));
    plan(well, "<field>F</field>", "<field/>", false).unwrap();
}

#[test]
fn a_new_item_and_a_value_that_stores_may_set_must_be_read_back() {
    let (edited, expectation) =
        plan(&format!("<well>{A}</well>"), A, &format!("{A}{B}"), true).unwrap();
    assert!(expectation.check(&edited).holds());
    assert!(!expectation.check(&object(&format!("<well>{B}{A}</well>"))).holds());

    let log = "<log><objectGrowing>false</objectGrowing></log>";
    let (_, expectation) = plan(log, "false", "true", false).unwrap();
    assert!(expectation.check(&object(&log.replace("false", "1"))).holds());
    assert!(expectation.check(&object(log)).names("objectGrowing"));
}
