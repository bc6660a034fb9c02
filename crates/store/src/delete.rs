//! DeleteFromStore: a whole object, or the rows, curves, nodes and elements that a template names.

use wellgate_witsml::{Growth, Kind, Row, drop_extents, is_blank, prune};
use wellgate_xml::Element;

use crate::{
    database::Tables,
    nodes,
    refusal::{Code, Refusal},
    series::Series,
    write::{existing, finish, settle_columns},
};

pub(crate) fn delete(tables: &Tables<'_>, kind: Kind, template: &Element) -> Result<(), Refusal> {
    let mut record = existing(tables, kind, template)?;
    if template.elements().next().is_none() {
        let address = record.object.address()?;
        if kind.growth() == Growth::None && tables.has_children(&address)? {
            return Err(Code::HasChildren
                .because(format!("{address} holds other objects; delete those first")));
        }
        return tables.remove(&record);
    }
    if let Growth::Nodes { range, types } = kind.growth()
        && let Some(depths) = nodes::range_in(template, range)?
    {
        record.object.element.retain(|child| nodes::is_inside(child, types, depths) != Some(true));
        return finish(tables, record, true);
    }
    let before = Series::all_in(&record);
    let mut ranged = false;
    for series in &before {
        let span = series.span_in(template)?;
        let mnemonics: Vec<&str> =
            template.children("logCurveInfo").filter_map(|curve| curve.value("mnemonic")).collect();
        if span == [None, None] && template.child("logData").is_none_or(|data| !is_blank(data)) {
            continue;
        }
        ranged |= span != [None, None];
        if mnemonics.is_empty() {
            tables.remove_rows(series.set(), span)?;
        } else {
            series.rewrite(tables, span, |row| Ok(without_cells(series, row, &mnemonics)))?;
        }
        series.measure(tables, &mut record.object.element)?;
    }
    if !ranged {
        let mut parts = template.clone();
        drop_extents(&mut parts);
        // A block whose range was empty is not thereby named for deletion.
        parts.retain(|part| {
            part.elements().next().is_some() || template.elements().any(|named| named == part)
        });
        prune(&mut record.object.element, &parts, kind.shape());
        settle_columns(tables, &mut record, &before)?;
    }
    finish(tables, record, true)
}

fn without_cells(series: &Series, row: Row, mnemonics: &[&str]) -> Row {
    let layout = &series.layout;
    let cells = layout.curves().iter().zip(row.line.split(',')).map(|(curve, cell)| {
        let named = mnemonics.iter().any(|mnemonic| mnemonic.eq_ignore_ascii_case(&curve.mnemonic));
        if named && curve.id != layout.index_name() { "" } else { cell }
    });
    Row { key: row.key, line: cells.collect::<Vec<_>>().join(",") }
}
