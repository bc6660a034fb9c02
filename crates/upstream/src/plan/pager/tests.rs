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
    /// How far past a query's start it looks, if not all the way.
    span: Option<f64>,
    /// The width of its chunks, of which it opens one for each query.
    chunk: Option<f64>,
    /// Whether its header gives a range, and by how much that and its count overstate.
    gives_range: bool,
    overstates: usize,
    /// Whether some rows were stored late, and come last.
    is_unsorted: bool,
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
    span: None,
    chunk: None,
    gives_range: true,
    overstates: 0,
    is_unsorted: false,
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

impl Store {
    fn header(self, true_header: &Element, layout: &Layout, stored: &[Row]) -> Element {
        let mut header = true_header.clone();
        header
            .child_mut("dataRowCount")
            .unwrap()
            .set_text((stored.len() + self.overstates).to_string());
        if let Some((end, last)) = header.child_mut("endIndex").zip(stored.last()) {
            end.set_text(
                layout.axis().text(layout.axis().advance(last.key, self.overstates as f64)),
            );
        }
        header.retain(|item| self.gives_range || !item.local().ends_with("Index"));
        header
    }

    fn answer(self, layout: &Layout, stored: &[Row], ask: &Ask) -> Result<Reply> {
        let axis = layout.axis();
        let key = |mark: &Option<Mark>| mark.as_ref().map(|mark| axis.key(&mark.text).unwrap());
        let (start, end) = (
            key(&ask.start).filter(|_| self.honours_start),
            key(&ask.end).filter(|_| self.honours_end),
        );
        let from = stored.partition_point(|row| Some(row.key) < start);
        let chunk = |row: &Row| self.chunk.map(|width| (axis.value(row.key) / width).floor());
        let is_in_reach = |row: &&Row| {
            let distance = axis.distance(start.unwrap_or(stored[0].key), row.key);
            self.span.is_none_or(|span| distance <= span)
                && (self.chunk.is_none() || chunk(row) == chunk(&stored[from]))
        };
        let matching = stored[from.saturating_sub(self.rows_before_start)..]
            .iter()
            .take_while(|row| end.is_none_or(|end| row.key <= end));
        let mut rows: Vec<Row> = matching.take_while(is_in_reach).cloned().collect();
        rows.sort_by_key(|row| self.is_unsorted && row.line.ends_with('7'));
        rows.truncate(if self.honours_count { ask.rows } else { usize::MAX });
        let is_cut = rows.len() > self.cap;
        rows.truncate(self.cap);
        match self.over_the_cap {
            OverTheCap::Refuses if is_cut => Err(ErrorKind::TooLarge.error("")),
            how => {
                Ok(Reply { rows, partial: is_cut && how == OverTheCap::SaysPartial, count: None })
            }
        }
    }
}

/// Reads as the cursor does: with the recounts, and once more without trust in the order if they fail.
fn read(
    store: Store,
    header: &Element,
    layout: &Layout,
    stored: &[Row],
    bounds: Bounds,
) -> Result<Vec<Row>> {
    let (header, clock) =
        (store.header(header, layout, stored), Clock::of(layout.axis(), header, None));
    for distrusts_order in [false, true] {
        let mut pager = Pager::new(layout.clone(), false, &header, clock.clone(), bounds.clone());
        if distrusts_order {
            pager.distrust_order();
        }
        let (mut read, mut calls) = (Vec::new(), 0..20_000);
        while let Some(ask) = pager.ask() {
            assert!(calls.next().is_some(), "the pager never ends on {store:?}");
            match store.answer(layout, stored, &ask) {
                Ok(reply) => read.extend(pager.accept(reply)?),
                Err(error) => pager.failed(error)?,
            }
        }
        let finds_more = |recount: &Recount| {
            store
                .answer(layout, stored, &recount.ask)
                .is_ok_and(|reply| recount.finds_more(layout, &reply.rows))
        };
        if !pager.take_recounts().iter().any(finds_more) {
            return Ok(read);
        }
        assert!(store.is_unsorted, "a false alarm on {store:?}");
    }
    Err(incomplete("rows were passed over"))
}

/// Reads random logs through `store_for`, and returns how many reads failed visibly.
fn failures(
    seed: u64,
    longest_repeat: usize,
    store_for: impl Fn(&mut fastrand::Rng) -> Store,
) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut failures = 0;
    for case in 0..600 {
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
        let clock = Clock::of(layout.axis(), &header, None);
        let mut pick = |from: usize| {
            stored
                .get(rng.usize(from..=stored.len() * 3))
                .map(|row| clock.mark(layout.axis().advance(row.key, 0.1)))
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
            Err(error) if store.honours_start => {
                panic!("case {case}: {store:?} {bounds:?} {indexes:?}: {error}")
            }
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

#[test]
fn a_reply_that_ends_at_a_chunk_or_a_span_is_not_the_end() {
    let limited = |rng: &mut fastrand::Rng| Store {
        span: rng.bool().then(|| f64::from(rng.u8(2..40))),
        chunk: rng.bool().then(|| f64::from(rng.u8(1..9))),
        honours_count: true,
        ..any_cap(rng)
    };
    assert_eq!(failures(5, 1, limited), 0);
}

#[test]
fn a_header_that_overstates_or_has_no_range_fails_no_read() {
    let stale = |rng: &mut fastrand::Rng| Store {
        overstates: rng.usize(..500),
        gives_range: rng.bool(),
        chunk: rng.bool().then_some(3.0),
        honours_count: true,
        ..any_cap(rng)
    };
    assert_eq!(failures(6, 2, stale), 0);
}

#[test]
fn rows_that_were_stored_late_are_not_passed_over() {
    assert_eq!(failures(7, 1, |rng| Store { is_unsorted: true, ..any_cap(rng) }), 0);
}
