use wellgate_witsml::{Layout, Row, Schema};

use super::*;
use crate::LogTable;

/// A log whose index is its second column, beside a text curve with a null of its own and an array.
fn log(lines: &[&str]) -> (Object, LogTable, Vec<Row>) {
    let curve = |name: &str, column: u8, more: &str| {
        format!(
            "<logCurveInfo><mnemonic>{name}</mnemonic><columnIndex>{column}</columnIndex>{more}</logCurveInfo>"
        )
    };
    let xml = format!(
        "<log><nameWell>A\n~B</nameWell><indexCurve>MD</indexCurve><nullValue>-999.25</nullValue>{}{}{}{}</log>",
        curve("GR", 1, ""),
        curve("MD", 2, "<unit>m</unit>"),
        curve("=NOTE", 3, "<nullValue>none</nullValue><typeLogData>string</typeLogData>"),
        curve("T2", 4, "<axisDefinition><count>2</count></axisDefinition>"),
    );
    let log = Object::only_one_in(Schema::v1311(), wellgate_xml::parse(&xml).unwrap()).unwrap();
    let layout = Layout::of_log(&log.element).unwrap();
    let rows = lines.iter().map(|line| layout.row(0, *line).unwrap()).collect();
    (log, LogTable::new(layout), rows)
}

const LINES: [&str; 4] =
    ["-1.50,1.0,=1+1,-1 -999.25", "-999.250,1.5,none", "NaN,2.0,007,", ".5,2.5,a \"b\";c,+1 2"];

fn written(mut writer: Writer, table: &LogTable, rows: &[Row]) -> String {
    let mut out = writer.head();
    table.each_row(rows, |key, cells| writer.row(Some(key), cells, &mut out)).unwrap();
    out + writer.tail()
}

#[test]
fn json_has_the_index_first_nulls_and_arrays() {
    let (_, table, rows) = log(&LINES);
    let text = written(Writer::json(table.columns()), &table, &rows);
    assert_eq!(
        crate::Json::parse(&text).unwrap().get("rows").unwrap().to_string(),
        r#"[[1.0,-1.50,"=1+1",[-1,null]],[1.5,null,null,null],[2.0,null,"007",null],[2.5,0.5,"a \"b\";c",[1,2]]]"#
    );
}

#[test]
fn csv_guards_formulas_and_leaves_negative_numbers() {
    let (_, table, rows) = log(&LINES);
    assert_eq!(
        written(Writer::csv(table.columns()), &table, &rows),
        "MD,GR,'=NOTE,T2\n1.0,-1.50,'=1+1,\"[-1,null]\"\n1.5,,,\n2.0,,007,\n2.5,.5,\"a \"\"b\"\";c\",\"[1,2]\"\n"
    );
}

#[test]
fn las_has_an_exact_range_and_one_column_for_each_value() {
    let (log, table, rows) = log(&LINES);
    let range = LasRange::of(Axis::DEPTH, rows.iter());
    let text = written(Writer::las(table.columns(), &log, Axis::DEPTH, &range), &table, &rows);
    let text = text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    for expected in [
        "STOP .m 2.5 :",
        "STEP .m 0.5 :",
        "WELL . A ~B :",
        "T2[2] .",
        "~ASCII\n1.0 -1.50 \"=1+1\" -1 -9999999999.25\n",
    ] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}

#[test]
fn a_row_with_too_many_cells_is_named() {
    let (_, table, rows) = log(&["1,7.5,a,1 2,surplus"]);
    assert!(table.each_row(&rows, |_, _| {}).unwrap_err().message.contains("index 7.5"));
}

#[test]
fn the_shortcut_for_plain_rows_writes_what_a_look_at_each_cell_does() {
    let mut rng = fastrand::Rng::with_seed(10);
    let cells = [
        "1", "-0.50", "-999.25", "-999.250", "-999.251", "-999", "-999.0", "-9990", "0", "0.0", "",
        "01", "1.", "1-2", "-", "1e3", "NaN",
    ];
    for null in ["", "-999.25", "-999.2500", "-999", "-999.00", "0", "1e3", "NaN"] {
        let curves: String = ["MD", "A", "B"]
            .map(|name| format!("<logCurveInfo><mnemonic>{name}</mnemonic></logCurveInfo>"))
            .concat();
        let header = wellgate_xml::parse(&format!(
            "<log><indexCurve>MD</indexCurve><nullValue>{null}</nullValue>{curves}</log>"
        ))
        .unwrap();
        let table = LogTable::new(Layout::of_log(&header).unwrap());
        let mut line = || {
            [
                rng.choice(["-999.25", "1"]).unwrap(),
                rng.choice(cells).unwrap(),
                rng.choice(cells).unwrap(),
            ][..rng.usize(2..=3)]
                .join(",")
        };
        let rows: Vec<Row> = (0..1000).map(|_| table.layout().row(0, line()).unwrap()).collect();
        for writer in [Writer::csv, Writer::json] {
            let mut quick = writer(table.columns());
            assert_eq!(
                quick.head() + &quick.page(&table, &rows).unwrap() + quick.tail(),
                written(writer(table.columns()), &table, &rows),
                "{null}"
            );
        }
    }
}
