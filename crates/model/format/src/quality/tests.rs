use super::*;

fn header(more: &str) -> Element {
    let curve = |(name, at)| {
        format!(
            "<logCurveInfo><mnemonic>{name}</mnemonic><columnIndex>{at}</columnIndex></logCurveInfo>"
        )
    };
    let curves = [("MD", 1), ("GR", 2)].map(curve).concat();
    wellgate_xml::parse(&format!("<log><indexCurve>MD</indexCurve>{more}{curves}</log>")).unwrap()
}

fn report(headers: &[&Element], lines: &[impl AsRef<str>], gap: Option<f64>) -> Report {
    let layout = Layout::of_log(headers[0]).unwrap();
    let rows: Vec<Row> = lines.iter().map(|line| layout.row(0, line.as_ref()).unwrap()).collect();
    let mut quality = Quality::new(layout, &[], gap).unwrap();
    rows.chunks(7).for_each(|rows| quality.add(rows));
    quality.finish(headers, None)
}

fn kinds(report: &Report) -> Vec<&str> {
    report.findings.iter().map(|finding| finding.kind.code()).collect()
}

#[test]
fn every_gap_is_listed_or_counted() {
    let mut rng = fastrand::Rng::with_seed(15);
    for share in [0, 1, 30] {
        let (mut depth, mut gaps, mut lines) = (18_000_000, 0, Vec::new());
        for _ in 0..3000 {
            // Ten steps are no gap yet, and eleven are.
            let steps = if rng.u8(..100) < share { rng.u32(9..13) } else { 1 };
            gaps += usize::from(steps > 10 && !lines.is_empty());
            depth += steps * 1524;
            lines.push(format!("{}.{:04},1", depth / 10_000, depth % 10_000));
        }
        for gap in [None, Some(1.524)] {
            let report = report(&[&header("")], &lines, gap);
            assert_eq!(report.findings.len() + report.more_findings, 2 * gaps);
            assert_eq!(report.findings.len(), MAX_FINDINGS.min(2 * gaps));
            assert_eq!(report.index.step.as_deref(), Some("0.1524"));
        }
    }
}

#[test]
fn a_curve_that_is_sampled_less_often_has_a_step_of_its_own() {
    let lines: Vec<String> =
        (0..500).map(|at| format!("{at},{}", if at % 50 == 0 { "7" } else { "" })).collect();
    let report = report(&[&header("")], &lines, None);
    assert_eq!((kinds(&report), report.curves[0].count, report.curves[0].nulls), (vec![], 10, 490));
}

#[test]
fn a_curve_without_a_type_has_bad_cells_only_if_most_are_numbers() {
    assert_eq!(
        kinds(&report(&[&header("")], &["1,5", "2,x", "3,y", "4,6", "5,7"], None)),
        ["bad-cell"]
    );
    assert!(kinds(&report(&[&header("")], &["1,sand", "2,shale", "3,6"], None)).is_empty());
}

#[test]
fn a_header_may_round_or_be_overtaken_but_not_be_wrong() {
    let ending = |end: &str, count: u8| {
        header(&format!(
            "<dataRowCount>{count}</dataRowCount><startIndex>1</startIndex><endIndex>{end}</endIndex>"
        ))
    };
    let lines = ["1,1", "2,1", "3.1256,1"];
    assert!(kinds(&report(&[&ending("3.13", 3)], &lines, None)).is_empty());
    assert!(kinds(&report(&[&ending("2", 2), &ending("4", 4)], &lines, None)).is_empty());
    assert_eq!(kinds(&report(&[&ending("3", 2)], &lines, None)), ["header-range", "row-count"]);
    assert_eq!(kinds(&report(&[&ending("9", 3)], &lines, None)), ["header-range"]);
}
