//! DeleteFromStore: a whole object, or the rows, curves, nodes and elements that a template names.

use wellgate_witsml::{Growth, Kind, Row, drop_extents, is_blank, prune};
use wellgate_xml::Element;

use crate::{
    database::{Record, Tables},
    mandatory::require_mandatory_kept,
    nodes,
    refusal::{Code, Refusal},
    selection::take_selection,
    series::Series,
    spelling::align,
    write::{existing, finish, settle_columns},
};

pub(crate) fn delete(
    tables: &Tables<'_>,
    kind: Kind,
    mut template: Element,
) -> Result<(), Refusal> {
    let mut record = existing(tables, kind, &template)?;
    take_selection(&mut template, &record.object)?;
    if template.elements().next().is_none() {
        let address = record.object.address()?;
        if kind.growth() == Growth::None && tables.has_children(&address)? {
            return Err(Code::HasChildren
                .because(format!("{address} holds other objects; delete those first")));
        }
        return tables.remove(&record);
    }
    align(&mut template, &record.object.element, kind.shape())?;
    if template.child("logData").is_some_and(|data| !is_blank(data)) {
        return Err(
            Code::BadSelection.because("rows are deleted by their range, not by their content")
        );
    }
    if !delete_range(tables, &mut record, &template)? {
        delete_elements(tables, &mut record, template)?;
    }
    finish(tables, record, true)
}

/// Deletes the nodes, rows or cells in the template's range. False if it gives no range.
fn delete_range(
    tables: &Tables<'_>,
    record: &mut Record,
    template: &Element,
) -> Result<bool, Refusal> {
    let mut beside_range = template.clone();
    drop_extents(&mut beside_range);
    let is_understood = |item: &Element| match item.local() {
        "logCurveInfo" => item.value("mnemonic").is_some(),
        "blockInfo" | "logData" => item.elements().all(|inner| inner.local() == "data"),
        _ => false,
    };
    // To pass over it could delete more than was meant.
    let refuse_others = || match beside_range.elements().find(|item| !is_understood(item)) {
        Some(other) => Err(Code::BadSelection
            .because(format!("a delete with a range cannot also name this <{}>", other.name))),
        None => Ok(()),
    };
    if let Growth::Nodes { range, types } = record.object.kind.growth() {
        let Some(depths) = nodes::range_to_change(template, &record.object.element, range)? else {
            return Ok(false);
        };
        refuse_others()?;
        record.object.element.retain(|child| nodes::is_inside(child, types, depths) != Some(true));
        return Ok(true);
    }
    let mnemonics: Vec<&str> =
        template.children("logCurveInfo").filter_map(|curve| curve.value("mnemonic")).collect();
    let mut ranged = false;
    for series in Series::all_in(record) {
        let span = series.span_in(template)?;
        if span == [None, None] {
            continue;
        }
        refuse_others()?;
        match mnemonics.is_empty() {
            true => tables.remove_rows(series.set(), span)?,
            false => {
                series.rewrite(tables, span, |row| Ok(without_cells(&series, row, &mnemonics)))?
            }
        }
        series.measure(tables, &mut record.object.element)?;
        ranged = true;
    }
    Ok(ranged)
}

/// Deletes the curves, blocks, nodes and ordinary elements that the template names.
fn delete_elements(
    tables: &Tables<'_>,
    record: &mut Record,
    mut template: Element,
) -> Result<(), Refusal> {
    let before = Series::all_in(record);
    // Beside a curve or a block, `logData` means the rows of that, which go with it anyway.
    if !template.take("logData").is_empty() && template.elements().next().is_none() {
        for series in &before {
            tables.remove_rows(series.set(), [None, None])?;
            series.measure(tables, &mut record.object.element)?;
        }
    }
    let whole = record.object.clone();
    prune(&mut record.object.element, &template, record.object.kind.shape());
    require_mandatory_kept(&whole, &record.object)?;
    settle_columns(tables, record, &before)?;
    // The template may have named a range or a count, which are the store's to keep.
    Series::all_in(record)
        .iter()
        .try_for_each(|series| series.measure(tables, &mut record.object.element))
}

fn without_cells(series: &Series, row: Row, mnemonics: &[&str]) -> Row {
    let layout = &series.layout;
    let cells = layout.curves().iter().zip(layout.cells(&row)).map(|(curve, cell)| {
        let named = mnemonics.iter().any(|mnemonic| mnemonic.eq_ignore_ascii_case(&curve.mnemonic));
        if named && curve.id != layout.index_name() { "" } else { cell }
    });
    Row { key: row.key, line: cells.collect::<Vec<_>>().join(",").into() }
}
