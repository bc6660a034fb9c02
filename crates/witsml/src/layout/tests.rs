use super::*;
use crate::document::object;

fn layout(header: &str, columns: &[(&str, usize)]) -> Layout {
    let curves: String = (columns.iter())
            .map(|(name, at)| format!("<logCurveInfo><mnemonic>{name}</mnemonic><columnIndex>{at}</columnIndex></logCurveInfo>"))
            .collect();
    Layout::of_log(
        &object(&format!("<log><indexCurve>MD</indexCurve>{header}{curves}</log>")).element,
    )
    .unwrap()
}

#[test]
fn cells_follow_their_mnemonics() {
    let page = layout("", &[("MD", 2), ("GR", 1)]);
    let map = page.map_to(&layout("", &[("MD", 1), ("ROP", 2), ("GR", 3)]));
    assert_eq!(map.apply(page.row(0, "61.50,100.0").unwrap()).unwrap().line, "100.0,,61.50");
    assert!(map.apply(page.row(0, "61,100,5").unwrap()).is_err());
}

#[test]
fn an_implied_index_does_not_drift() {
    let implied = layout(
        "<startIndex>100</startIndex><stepIncrement>0.1</stepIncrement>",
        &[("MD", 0), ("GR", 1)],
    );
    assert_eq!(implied.index_text(&implied.row(123_457, "5").unwrap()), "12445.7");
}

#[test]
fn a_null_is_a_null_however_it_is_spelled() {
    let log = layout("<nullValue>-999.25</nullValue>", &[("MD", 1), ("GR", 2), ("ROP", 3)]);
    let row = |line| log.row(0, line).unwrap();
    assert!(log.is_null_row(&row("1,-999.250,")));
    assert!(log.same_values(&row("1,-999.25,2.50"), &row("1.0,,2.5")));
    assert!(!log.same_values(&row("1,,2.5"), &row("1,0,2.5")));
}

#[test]
fn a_bad_row_is_named() {
    let log = layout("", &[("MD", 1), ("GR", 2)]);
    let refusal =
        |line| log.checked_rows(["1,2", line].into_iter().enumerate()).unwrap_err().to_string();
    assert_eq!(
        refusal("2,3,4"),
        r#"row 2 ("2,3,4") has 3 cells, but the columns are these 2: MD, GR"#
    );
    assert_eq!(refusal("x,3"), r#"the index "x" of row 2 is not a number"#);
}

#[test]
fn numbers_too_long_for_a_float_are_not_taken_for_each_other() {
    let log = layout("", &[("MD", 1), ("ID", 2)]);
    assert!(!log.same_values(
        &log.row(0, "1,9007199254740993").unwrap(),
        &log.row(0, "1,9007199254740992").unwrap()
    ));
}

#[test]
fn curves_that_share_a_column_take_no_rows() {
    let log = layout("", &[("MD", 1), ("GR", 2), ("ROP", 2)]);
    assert!(
        log.checked_rows(["1,2,3"].into_iter().enumerate())
            .unwrap_err()
            .to_string()
            .contains("columnIndex 2")
    );
}
