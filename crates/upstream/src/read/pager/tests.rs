//! The pager against a model of every kind of store that has been seen.

use wellgate_witsml::{Object, Schema};

use super::*;

#[derive(Debug, Clone, Copy)]
struct Store {
    cap: usize,
    over_the_cap: OverTheCap,
    honours_count: bool,
    honours_start: bool,
    honours_end: bool,
    rows_before_start: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum OverTheCap {
    CutsSilently,
    SaysPartial,
    Refuses,
}

const LAWFUL: Store = Store {
    cap: 10,
    over_the_cap: OverTheCap::CutsSilently,
    honours_count: true,
    honours_start: true,
    honours_end: true,
    rows_before_start: 0,
};

fn log(indexes: &[i32], decreasing: bool) -> (Element, Layout, Vec<Row>) {
    let sign = if decreasing { -1.0 } else { 1.0 };
    let lines: Vec<String> = indexes
        .iter()
        .enumerate()
        .map(|(n, index)| format!("{:.2},{n}", f64::from(*index) * sign / 4.0))
        .collect();
    let index =
        |line: Option<&String>| line.map_or("", |line| line.split(',').next().unwrap()).to_owned();
    let xml = format!(
        "<log><dataRowCount>{}</dataRowCount><startIndex>{}</startIndex><endIndex>{}</endIndex><direction>{}</direction>\
         <indexCurve>MD</indexCurve><logCurveInfo><mnemonic>MD</mnemonic></logCurveInfo>\
         <logCurveInfo><mnemonic>N</mnemonic></logCurveInfo></log>",
        lines.len(),
        index(lines.first()),
        index(lines.last()),
        if decreasing { "decreasing" } else { "increasing" },
    );
    let header = Object::from_document(Schema::v1311(), wellgate_xml::parse(&xml).unwrap())
        .unwrap()
        .remove(0)
        .element;
    let layout = Layout::of_log(&header).unwrap();
    let rows = lines.iter().map(|line| layout.row(0, line.as_str()).unwrap()).collect();
    (header, layout, rows)
}

fn read(
    store: Store,
    header: &Element,
    layout: &Layout,
    stored: &[Row],
    bounds: Bounds,
) -> Result<Vec<Row>> {
    let mut pager = Pager::new(layout.clone(), header, bounds, true);
    let mut read = Vec::new();
    for _ in 0..5000 {
        let Some(ask) = pager.ask() else { return Ok(read) };
        let key =
            |mark: &Option<Mark>| mark.as_ref().map(|mark| layout.axis().key(&mark.text).unwrap());
        let start = key(&ask.start)
            .filter(|_| store.honours_start)
            .map_or(0, |start| stored.partition_point(|row| row.key < start));
        let end = key(&ask.end).filter(|_| store.honours_end);
        let matching = stored[start.saturating_sub(store.rows_before_start)..]
            .iter()
            .take_while(|row| end.is_none_or(|end| row.key <= end));
        let mut page: Vec<Row> = matching
            .take(if store.honours_count { ask.rows } else { usize::MAX })
            .cloned()
            .collect();
        let cut = page.len() > store.cap;
        page.truncate(store.cap);
        match store.over_the_cap {
            OverTheCap::Refuses if cut => pager.refused(ErrorKind::TooLarge.error(""))?,
            how => read.extend(pager.accept(page, cut && how == OverTheCap::SaysPartial)?),
        }
    }
    panic!("the pager never ends on {store:?}");
}

/// Reads random logs through `store_for`, and returns how many reads failed visibly.
fn failures(
    seed: u64,
    longest_repeat: usize,
    store_for: impl Fn(&mut fastrand::Rng) -> Store,
) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut failures = 0;
    for case in 0..1500 {
        let mut index = rng.i32(-40..40);
        let mut indexes = Vec::new();
        for _ in 0..rng.usize(..40) {
            index += if rng.u8(..10) == 0 { 500 } else { rng.i32(1..4) };
            indexes.extend(std::iter::repeat_n(
                index,
                if rng.u8(..5) == 0 { rng.usize(1..=longest_repeat) } else { 1 },
            ));
        }
        let (header, layout, stored) = log(&indexes, rng.bool());
        let mut pick = |from: usize| {
            stored
                .get(rng.usize(from..=stored.len() * 3))
                .map(|row| Mark::at(layout.axis(), layout.axis().advance(row.key, 0.1)))
        };
        let bounds =
            Bounds { start: pick(0), end: pick(0), limit: rng.bool().then(|| rng.usize(..60)) };
        if bounds
            .start
            .as_ref()
            .zip(bounds.end.as_ref())
            .is_some_and(|(start, end)| start.key > end.key)
        {
            continue;
        }
        let wanted: Vec<Row> = stored
            .iter()
            .filter(|row| bounds.contain(row.key))
            .take(bounds.limit.unwrap_or(usize::MAX))
            .cloned()
            .collect();
        let store = store_for(&mut rng);
        match read(store, &header, &layout, &stored, bounds.clone()) {
            Ok(rows) => assert_eq!(rows, wanted, "case {case}: {store:?} {bounds:?} {indexes:?}"),
            Err(_) => failures += 1,
        }
    }
    failures
}

fn any_cap(rng: &mut fastrand::Rng) -> Store {
    let over_the_cap = rng
        .choice([OverTheCap::CutsSilently, OverTheCap::SaysPartial, OverTheCap::Refuses])
        .unwrap();
    Store { cap: rng.usize(8..30), over_the_cap, honours_count: rng.bool(), ..LAWFUL }
}

#[test]
fn every_row_arrives_once_whatever_the_cap() {
    assert_eq!(failures(1, 3, any_cap), 0);
}

#[test]
fn rows_outside_the_range_are_dropped() {
    let sloppy = |rng: &mut fastrand::Rng| Store {
        honours_end: rng.bool(),
        rows_before_start: rng.usize(..3),
        honours_count: true,
        ..any_cap(rng)
    };
    assert_eq!(failures(2, 3, sloppy), 0);
}

#[test]
fn a_store_with_no_cap_may_ignore_the_range() {
    assert_eq!(
        failures(3, 3, |rng| Store {
            cap: usize::MAX,
            honours_start: false,
            honours_end: false,
            ..any_cap(rng)
        }),
        0
    );
}

#[test]
fn what_cannot_be_read_whole_fails_and_is_never_shortened() {
    assert!(failures(4, 1, |rng| Store { honours_start: false, ..any_cap(rng) }) > 0);
    for indexes in [[&[1][..], &[2; 12], &[3]].concat(), [&[1][..], &[2; 12]].concat()] {
        let (header, layout, stored) = log(&indexes, false);
        let error = read(LAWFUL, &header, &layout, &stored, Bounds::default()).unwrap_err();
        assert!(error.message.contains("share one index"), "{error}");
    }
}
