use wellgate_witsml::Schema;

use super::*;

fn log(index_type: &str) -> Object {
    let curve = |(name, more): (&str, &str), column: usize| {
        format!(
            "<logCurveInfo><mnemonic>{name}</mnemonic><columnIndex>{column}</columnIndex>{more}</logCurveInfo>"
        )
    };
    let curves = [
        ("GR", "<unit>gAPI</unit>"),
        ("MD", "<unit>m</unit>"),
        ("NOTE", "<typeLogData>string</typeLogData>"),
    ];
    let curves: String =
        curves.into_iter().zip(1..).map(|(info, column)| curve(info, column)).collect();
    let xml = format!(
        "<log><indexType>{index_type}</indexType><endDateTimeIndex>2024-01-01T00:00:00Z</endDateTimeIndex>\
         <indexCurve>MD</indexCurve><nullValue>-999.25</nullValue>{curves}</log>"
    );
    Object::only_one_in(Schema::v1311(), wellgate_xml::parse(&xml).unwrap()).unwrap()
}

fn fit(
    stored: &Object,
    text: &str,
    decimal_mark: Option<DecimalMark>,
) -> std::result::Result<String, String> {
    let options = TableOptions { decimal_mark, ..TableOptions::default() };
    match TableFile::open(text.to_owned().into(), None, options, usize::MAX)
        .and_then(|file| file.fit(stored, Purpose::Append))
    {
        Ok((Addition::Lines(lines), _)) => {
            Ok(lines.iter().map(String::from).collect::<Vec<_>>().join(" | "))
        }
        other => Err(other.unwrap_err().message),
    }
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_rows() {
    for text in [
        "MD,GR,NOTE\n1200.50,-7.10,'=a\n1201,,\n",
        "note,gr,md\r\n=a,-7.10,1200.50\r\n\r\n,,\r\n,NaN,1201",
        "sep=;\nMD;GR;NOTE;;\n1200,50;-7,10;=a;;\n1201\n",
        "Run 7, night shift\n\nMD\tGR\tNOTE\nm\t[GAPI]\t\n1 200,50\t\u{2212}7,10\t=a\n1201\t\t\n",
        "\"MD (m)\", GR [gAPI] ,NOTE\n\"1,200.50\", -7.10 ,=a\n1201,,\n\u{1a}",
        r#"{"curves": [{"mnemonic": "md", "unit": "m"}, "GR", "NOTE"], "rows": [[1200.50, -7.10, "=a"], [1201, null, null]]}"#,
        r#"[{"NOTE": "=a", "MD": 1200.50, "GR": "-7.10"}, {"MD": 1201}]"#,
    ] {
        assert_eq!(
            fit(&log("measured depth"), text, None).unwrap(),
            "-7.10,1200.50,=a | -999.25,1201,-999.25",
            "{text}"
        );
    }
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_with_its_place() {
    for (text, cause) in [
        ("MD;GR\n1;1,234\n", "line 2, GR has \"1,234\", which is ambiguous"),
        ("MD;GR\n1;1.234\n", "ambiguous"),
        ("MD\tGR\n1\t1,234\n", "ambiguous"),
        ("MD;GR\n1,5;1.234\n", "ambiguous"),
        ("MD;GR\n1,5;2.5\n", "another decimal mark"),
        ("MD,GR\n1,5,2,5\n", "line 2, column 3 has \"2\""),
        ("MD\tGR\n1.001\t7\n", "ambiguous"),
        ("MD,GR\r\n1,1\r\n\r\nx,1\r\n", "line 4"),
        ("MD,GR\r1,1\rx,1\r", "line 3"),
        ("MD,GR\n1,\"3\n3,4\n", "not closed"),
        ("MD,NOTE\n1,\"abc", "not closed"),
        ("1,2\nMD,GR\n3,4\n", "above the header"),
        ("MD (m),GR\nft,gAPI\n1,2\n", "converts no units"),
        ("ft,gAPI\nMD,GR\n1,2\n", "converts no units"),
        ("MD,NOTE (mPa)\nm,MPa\n1,2\n", "converts no units"),
        ("MD,GR\n7 m,\n", "line 2"),
        ("MD,GR\nft,gAPI\n1,2\n", "converts no units"),
        ("MD,GR,gr\n", "given twice"),
        ("MD,RT\n", "no curve \"RT\""),
        ("GR\n1\n", "lacks the index"),
        ("1,2\n3,4\n", "header row"),
        ("1,2,3\nMD,GR\n", "above the header"),
        ("MD,GR\n1,#DIV/0!\n", "spreadsheet's error"),
        ("MD,GR\n1,2\nTotal,2\n", "line 3"),
        ("MD,GR\n1,\"1,2,3\"\n", "cannot hold a comma"),
        ("MD,NOTE\n1,\"a\n2,b\n", "line break"),
        (r#"{"curves": ["MD", "GR"], "rows": [[1]]}"#, "Row 1 has 1 cells"),
        (r#"{"curves": ["MD", "GR"], "rows": [[1, [2]]]}"#, "axisDefinition"),
    ] {
        let message = fit(&log("measured depth"), text, None).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_named_decimal_mark_settles_it() {
    let with = |mark| fit(&log("measured depth"), "MD;GR\n1.200;1,234\n", Some(mark)).unwrap();
    assert_eq!(with(DecimalMark::Comma), "1.234,1200,-999.25");
    assert_eq!(with(DecimalMark::Point), "1234,1.200,-999.25");
}

#[test]
fn a_time_needs_its_zone_and_an_order_of_day_and_month() {
    let time = |cell: &str| fit(&log("date time"), &format!("MD,GR\n{cell},1\n"), None);
    assert_eq!(time("2024-05-01 12:30+02:00").unwrap(), "1,2024-05-01T12:30:00+02:00,-999.25");
    assert!(time("2024-05-01 12:30:00").unwrap_err().contains("ambiguous"));
    assert_eq!(time("2024-05-01T12:30:00+0200"), time("2024-05-01 12:30+02"));
    assert!(time("01/05/2024 12:30Z").unwrap_err().contains("dates=dmy"));
    assert!(time("2024-05-01 12Z").unwrap_err().contains("not a time"));
}

#[test]
fn what_is_no_number_is_never_made_one() {
    for cell in ["\u{2013}3.5", "<5", "1/2", "1:30", "12%", "100 200", "(5)", "$1.5"] {
        assert_eq!(
            fit(&log("measured depth"), &format!("MD,GR\n1,{cell}\n"), None).unwrap(),
            format!("{cell},1,-999.25")
        );
    }
}

#[test]
fn text_with_a_comma_goes_in_quotes() {
    let rows = fit(&log("measured depth"), "MD,NOTE\n1,\"sand, grey\"\n", None);
    assert_eq!(rows.unwrap(), "-999.25,1,\"sand, grey\"");
}
