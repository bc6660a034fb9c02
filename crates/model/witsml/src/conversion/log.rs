//! The columns of a log. In 1.3.1 each curve has a number, and in 1.4.1 the table lists their names.

use jiff::tz::TimeZone;
use wellgate_xml::Element;

use super::{
    notes::Notes,
    rows::{RowConversion, columns},
};
use crate::{
    Error, Layout, Unit, cell_for_text, cells, curve_uid,
    dialect::{
        self, COLUMN_NUMBER, ROW, TABLE, column_of, entries,
        names::{DELIMITER, LISTS},
    },
    error::{excerpt, refuse},
};

const CURVE: &str = "logCurveInfo";

/// Takes the numbers out of a 1.3.1 log, whose curves are put in their order, and its table, which
/// it returns as 1.4.1 spells it.
pub(super) fn name_columns(
    log: &mut Element,
    zone: Option<&TimeZone>,
    notes: &mut Notes,
) -> Result<Option<Element>, Error> {
    // An empty table stays, since in a write it means that there are to be no rows.
    let rows = dialect::take_table(log);
    let layout = match Layout::of_log(log) {
        Err(_) if rows.iter().all(|table| table.child(ROW).is_none()) => None,
        layout => Some(layout?),
    };
    let mut curves = log.take(CURVE);
    curves.sort_by_key(|curve| column_of(curve).unwrap_or(usize::MAX));
    for curve in &mut curves {
        curve.take(COLUMN_NUMBER);
    }
    if let Some(layout) = &layout {
        describe_index(log, &mut curves, layout, notes);
    }
    curves.into_iter().for_each(|curve| log.push(curve));
    for index in log.children_mut("indexCurve") {
        index.attributes.retain(|attribute| !attribute.name.is("", COLUMN_NUMBER));
    }

    let Some((rows, layout)) = rows.zip(layout) else { return Ok(None) };
    let (conversion, mut table) = (RowConversion::new(&layout, zone), empty_table(log, &layout)?);
    for (position, row) in rows.children(ROW).enumerate() {
        let line = conversion.line(&layout.row(position, row.text().trim_ascii())?, notes)?;
        table.push(dialect::new_row(log, None, &line));
    }
    Ok(Some(table))
}

/// Makes the index the first of the `curves`, with a type, and gives every range its unit.
fn describe_index(
    log: &mut Element,
    curves: &mut Vec<Element>,
    layout: &Layout,
    notes: &mut Notes,
) {
    let name = &layout.index_curve().mnemonic;
    let mut index = match curves.iter().position(|curve| curve.value("mnemonic") == Some(name)) {
        Some(place) => curves.remove(place),
        None => {
            notes.supply(CURVE.to_owned());
            let unit = layout.index_unit().map(|unit| log.new_child("unit").with_text(unit));
            log.new_child(CURVE)
                .with_attribute("uid", curve_uid(name))
                .with_value("mnemonic", name)
                .with_children(unit)
        }
    };
    if index.child("typeLogData").is_none() {
        notes.supply(format!("{CURVE}/typeLogData"));
        index = index.with_value(
            "typeLogData",
            if layout.axis().by_time() { "date time" } else { "double" },
        );
    }
    curves.insert(0, index);

    let Some(unit) = layout.index_unit() else { return };
    let mut give_unit = |holder: &mut Element, path: &str, name: &str| {
        for end in holder.children_mut(name).filter(|end| end.attribute("uom").is_none()) {
            end.set_attribute("uom", unit);
            notes.supply(format!("{path}{name}/@uom"));
        }
    };
    ["startIndex", "endIndex"].into_iter().for_each(|name| give_unit(log, "", name));
    for curve in curves {
        ["minIndex", "maxIndex"]
            .into_iter()
            .for_each(|name| give_unit(curve, "logCurveInfo/", name));
    }
}

/// A 1.4.1 table in the namespace of `log` that names the columns of `layout`.
pub(super) fn empty_table(log: &Element, layout: &Layout) -> Result<Element, Error> {
    let mnemonics: Vec<&str> = columns(layout).map(|curve| curve.mnemonic.as_str()).collect();
    let units: Vec<&str> =
        columns(layout).map(|curve| curve.unit.as_deref().unwrap_or_default()).collect();
    let mut table = log.new_child(TABLE);
    for (name, entries) in LISTS.into_iter().zip([mnemonics, units]) {
        if let Some(entry) = entries.iter().find(|entry| entry.contains(',')) {
            refuse!("{} has a comma, so it cannot be in a {name}", excerpt(entry));
        }
        table.push(log.new_child(name).with_text(entries.join(",")));
    }
    Ok(table)
}

/// Numbers the curves of a 1.4.1 log, and takes out its tables, which it returns as 1.3.1 spells one.
pub(super) fn number_columns(log: &mut Element) -> Result<Option<Element>, Error> {
    let (tables, mut curves) = (log.take(TABLE), log.take(CURVE));
    let delimiter =
        log.take(DELIMITER).pop().map(Element::into_text).filter(|text| !text.is_empty());
    let index = log.value("indexCurve").unwrap_or_default().to_owned();
    let is_called = |curve: &Element, name: &str| {
        curve.value("mnemonic").is_some_and(|own| own.eq_ignore_ascii_case(name))
    };

    let mut order = Vec::new();
    for (name, unit) in listed_columns(&tables)? {
        let mut free = curves.iter_mut().enumerate().filter(|(place, _)| !order.contains(place));
        let Some((place, curve)) = free.find(|(_, curve)| is_called(curve, name)) else {
            refuse!("the mnemonicList has {}, which no {CURVE} describes", excerpt(name));
        };
        require_unit(curve, name, unit)?;
        order.push(place);
    }
    let listed = order.len();
    let mut others: Vec<(usize, &Element)> =
        curves.iter().enumerate().filter(|(place, _)| !order.contains(place)).collect();
    others.sort_by_key(|(_, curve)| !is_called(curve, &index));
    order.extend(others.into_iter().map(|(place, _)| place));

    let mut index_column = None;
    for (place, column) in order.into_iter().zip(1..) {
        let Some(curve) = curves.get_mut(place) else { continue };
        index_column = index_column.or(is_called(curve, &index).then_some(column));
        curve.push(log.new_child(COLUMN_NUMBER).with_text(column.to_string()));
    }
    for index in log.children_mut("indexCurve") {
        index.set_attribute(COLUMN_NUMBER, index_column.unwrap_or(1).to_string());
    }
    let padding = ",".repeat(curves.len() - listed);
    curves.into_iter().for_each(|curve| log.push(curve));

    let mut table = log.new_child(TABLE);
    for row in tables.iter().flat_map(|table| table.children(ROW)) {
        let line = with_commas(row.text(), delimiter.as_deref().unwrap_or(","), listed)?;
        table.push(dialect::new_row(log, None, &(line + &padding)));
    }
    Ok((!tables.is_empty()).then_some(table))
}

/// The mnemonic and the unit of each column. A table without a unitList gives no units.
fn listed_columns(tables: &[Element]) -> Result<Vec<(&str, &str)>, Error> {
    let Some(first) = tables.first() else { return Ok(Vec::new()) };
    if let Some(other) = tables
        .iter()
        .flat_map(Element::elements)
        .find(|child| !LISTS.contains(&child.local()) && child.local() != ROW)
    {
        refuse!("<{TABLE}> holds <{}>, which is no row", other.name);
    }
    if tables
        .iter()
        .any(|table| LISTS.iter().any(|list| entries(table, list) != entries(first, list)))
    {
        refuse!(
            "WITSML 1.3.1 has one {TABLE}, so several must have the same mnemonicList and unitList"
        );
    }
    let [mnemonics, units] = LISTS.map(|list| entries(first, list));
    if mnemonics.is_empty() && tables.iter().any(|table| table.child(ROW).is_some()) {
        refuse!("the {TABLE} has no mnemonicList, so its columns are not known");
    }
    if !units.is_empty() && units.len() != mnemonics.len() {
        refuse!("the unitList has {} entries for {} mnemonics", units.len(), mnemonics.len());
    }
    Ok(mnemonics.into_iter().zip(units.into_iter().chain(std::iter::repeat(""))).collect())
}

/// 1.3.1 has a curve's unit only in its header, so the two must agree.
fn require_unit(curve: &mut Element, name: &str, listed: &str) -> Result<(), Error> {
    match curve.value("unit") {
        _ if listed.is_empty() => {}
        None => curve.push(curve.new_child("unit").with_text(listed)),
        Some(own) if Unit::are_same(own, listed) => {}
        Some(own) => refuse!(
            "{} is in {} by its {CURVE}, and in {} by the unitList",
            excerpt(name),
            excerpt(own),
            excerpt(listed)
        ),
    }
    Ok(())
}

/// A row of `width` cells, with commas between them.
fn with_commas(line: &str, delimiter: &str, width: usize) -> Result<String, Error> {
    let cells: Vec<_> = match delimiter {
        "," => cells::split(line, width).map(Into::into).collect(),
        _ => line.split(delimiter).map(cell_for_text).collect(),
    };
    if cells.len() != width {
        refuse!("the row {} has {} cells for {width} mnemonics", excerpt(line), cells.len());
    }
    Ok(cells.join(","))
}
