//! The update of a log: first its header, and then its rows.

use wellgate_door::Context;
use wellgate_resource::{
    Addition, Conditions, Detail, Effects, ErrorKind, MemoryUse, Selection, layout_of,
};
use wellgate_witsml::{
    Address, Layout, Object,
    dialect::{self, COLUMN_NUMBER, RANGE_ENDS},
    excerpt,
};
use wellgate_xml::Element;

use crate::{
    cells::Cells,
    checks::{same_name, uid_of},
    code::{Code, Result},
    edit::edit,
    merge::merge,
    stored_log::{StoredLog, require_same_nulls},
    table::{SentTables, Table},
};

const CURVE: &str = "logCurveInfo";

pub(super) fn has_range(log: &Element) -> bool {
    RANGE_ENDS.iter().any(|name| log.value(name).is_some())
}

/// `sent` is the header in the store's version. All is checked before anything is written.
pub(super) async fn update(
    context: &Context,
    address: &Address,
    sent: Element,
    tables: SentTables,
    has_range: bool,
) -> Result<()> {
    if tables.is_empty() && !has_range {
        return edit(context, address, Selection::of(Detail::Header), |log| {
            merge_header(log, sent)
        })
        .await;
    }
    let stored = StoredLog::read(context, address).await?;
    let mut header = stored.header.clone();
    merge_header(&mut header, sent.clone())?;
    let layout = layout_of(&header)?;
    context.memory().hold_more(MemoryUse::Body, tables.memory(layout.curves().len())).await?;
    let tables = tables.checked(&layout, &stored.clock)?;
    check_new_curves(&stored.layout, &layout, &tables, has_range)?;

    let changes_header = header != stored.header;
    if changes_header {
        edit(context, address, Selection::of(Detail::Header), |log| merge_header(log, sent))
            .await?;
    }
    write_rows(context, address, &stored, tables)
        .await
        .map_err(|refusal| refusal.after_a_write(changes_header))
}

/// A curve is found by its uid, or else by its mnemonic. A new one gets the next column.
fn merge_header(log: &mut Object, mut sent: Element) -> Result<()> {
    let before = log.clone();
    for index in sent.children_mut("indexCurve") {
        index.attributes.clear();
    }
    let stored: Vec<&Element> = log.element.children(CURVE).collect();
    let columns =
        stored.iter().filter_map(|curve| curve.value(COLUMN_NUMBER)?.parse::<usize>().ok());
    let mut last_column = columns.max().unwrap_or(0).max(stored.len());
    let shape = log.kind.shape();
    let mut unnamed = Vec::new();
    for curve in sent.children_mut(CURVE) {
        curve.take(COLUMN_NUMBER);
        let has = |own: Option<&str>, sent: Option<&str>| {
            own.zip(sent).is_some_and(|(own, sent)| same_name(own, sent))
        };
        let by_uid = stored.iter().find(|own| has(uid_of(own), uid_of(curve)));
        let by_mnemonic =
            stored.iter().find(|own| has(own.value("mnemonic"), curve.value("mnemonic")));
        let Some(own) = by_uid.or(by_mnemonic) else {
            last_column += 1;
            if let Some(inner) = shape.child(CURVE) {
                dialect::set_column(curve, inner, last_column);
            }
            continue;
        };
        let name = own.value("mnemonic").unwrap_or_default();
        if curve.value("mnemonic").is_none_or(|sent| same_name(sent, name)) {
            curve.take("mnemonic");
        } else if by_mnemonic.is_some() {
            return Err(Code::CurveTwice
                .because(format!("Another curve has the name that {} is to get.", excerpt(name))));
        } else if !log.kind.schema().is_141() || log.element.value("indexCurve") == Some(name) {
            return Err(Code::CannotHold.because(format!(
                "The curve {} cannot be renamed, since the store keeps its values under its mnemonic.",
                excerpt(name)
            )));
        }
        match uid_of(own) {
            Some(uid) => curve.set_attribute("uid", uid),
            None => unnamed.push((
                name.to_owned(),
                std::mem::replace(curve, Element::named(curve.name.clone())),
            )),
        }
    }
    sent.retain(|child| child.local() != CURVE || uid_of(child).is_some());
    // A stored curve that has no uid stays without one.
    for (name, mut curve) in unnamed {
        curve.attributes.clear();
        let own = log.element.children_mut(CURVE).find(|own| own.value("mnemonic") == Some(&name));
        if let Some((own, inner)) = own.zip(shape.child(CURVE)) {
            merge(own, curve, inner)?;
        }
    }
    merge(&mut log.element, sent, shape)?;
    require_same_nulls(&before, log)
}

fn check_new_curves(
    before: &Layout,
    after: &Layout,
    tables: &[Table],
    has_range: bool,
) -> Result<()> {
    let Some(new) = after.curves().iter().find(|curve| before.curve(&curve.mnemonic).is_none())
    else {
        return Ok(());
    };
    if has_range {
        return Err(Code::NewCurveWithRange
            .because(format!("{} is new, and the log has a range.", excerpt(&new.mnemonic))));
    }
    let mut with_values = tables.iter().flat_map(|table| table.mnemonics.iter().skip(1));
    match with_values.find(|name| before.curve(name).is_some()) {
        Some(old) => Err(Code::NewAndOldCurves.because(format!(
            "{} is new, and {} has values.",
            excerpt(&new.mnemonic),
            excerpt(old)
        ))),
        None => Ok(()),
    }
}

/// Rows after the log's end are appended. Others are merged with the stored rows of their range, which is then replaced.
async fn write_rows(
    context: &Context,
    address: &Address,
    stored: &StoredLog,
    tables: Vec<Table>,
) -> Result<()> {
    let rows = || tables.iter().flat_map(|table| &table.rows);
    let Some((first, last)) =
        rows().min_by_key(|(key, _)| *key).zip(rows().max_by_key(|(key, _)| *key))
    else {
        return Ok(());
    };
    let range = Selection {
        start: first.1.first().cloned(),
        end: last.1.first().cloned(),
        ..Selection::default()
    };
    let [_, end] = stored.layout.extent(&stored.header.element);
    if Some(first.0) > end {
        let sent = tables.clone();
        let fit = move |log: &Object| {
            let mut header = log.clone();
            dialect::take_table(&mut header.element);
            Ok(Addition::Elements(merged(&header, &sent)?.into_rows(&log.element)))
        };
        match context
            .session
            .append_series(address.clone(), Box::new(fit), Conditions::default())
            .await
        {
            // The header was stale, or the log has grown since.
            Err(error)
                if error.kind == ErrorKind::DataConflict && error.effects == Effects::None => {}
            appended => return Ok(appended?),
        }
    }
    let change = move |log: &mut Object| {
        merged(log, &tables)?.put_into(log);
        Ok(())
    };
    edit(context, address, range, change).await
}

fn merged(log: &Object, tables: &[Table]) -> wellgate_resource::Result<Cells> {
    let mut cells = Cells::of(log)?;
    for table in tables {
        cells.merge(table)?;
    }
    Ok(cells)
}
