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

fn curves(infos: &[(&str, &str)], header: &str) -> (Element, Layout) {
    let info = |((uid, mnemonic), column): (&(&str, &str), usize)| {
        format!(
            "<logCurveInfo uid='{uid}'><mnemonic>{mnemonic}</mnemonic><unit>FT</unit><columnIndex>{column}</columnIndex></logCurveInfo>"
        )
    };
    let infos: String = infos.iter().zip(1..).map(info).collect();
    let log = object(&format!("<log>{header}<indexCurve>MD</indexCurve>{infos}</log>")).element;
    let layout = Layout::of_log(&log).unwrap();
    (log, layout)
}

#[test]
fn two_curves_with_one_mnemonic_each_keep_their_cells() {
    let moved = |page: &[(&str, &str)], whole: &[(&str, &str)], line| {
        let (page, whole) = (curves(page, "").1, curves(whole, "").1);
        page.map_to(&whole).apply(page.row(0, line).unwrap()).map(|row| row.line.to_string())
    };
    let named = [("d", "MD"), ("a", "GR"), ("b", "GR"), ("r", "RT")];
    assert_eq!(moved(&named[..3], &named, "1,2,3").unwrap(), "1,2,3,");
    assert_eq!(moved(&[named[0], named[2]], &named, "1,3").unwrap(), "1,,3,");
    assert_eq!(
        moved(&[named[0], named[2], named[1], named[3]], &named, "1,3,2,4").unwrap(),
        "1,2,3,4"
    );
    let bare = named.map(|(_, mnemonic)| ("", mnemonic));
    assert_eq!(moved(&bare[..3], &bare, "1,2,3").unwrap(), "1,2,3,");
    assert!(moved(&bare[..2], &bare, "1,2").unwrap_err().to_string().contains("told apart"));
}

#[test]
fn the_unit_of_the_index_curve_governs() {
    let range = "<startIndex uom='m'>304.8</startIndex><endIndex uom='m'>609.6</endIndex>";
    let (header, layout) = curves(&[("d", "MD")], range);
    assert_eq!(layout.index_unit(), Some("ft"));
    assert_eq!(layout.extent(&header), ["1000", "2000"].map(|feet| layout.axis().key(feet)));
}
