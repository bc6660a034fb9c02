//! GetFromStore.

use wellgate_witsml::{
    Address, Growth, Kind, Object, graft_vendor_content, is_maintained, select, spell_out,
};
use wellgate_xml::Element;

use crate::{
    budget::Budget,
    database::{Record, Tables},
    nodes,
    refusal::{Code, Refusal},
    series::{self, Series},
};

/// The elements that the templates select, and whether the row limit cut them short.
pub(crate) fn run(
    tables: &Tables<'_>,
    kind: Kind,
    templates: Vec<Element>,
    everything: bool,
    max_rows: usize,
) -> Result<(Vec<Element>, bool), Refusal> {
    let (mut found, mut budget) = (Vec::new(), Budget { left: max_rows, exceeded: false });
    for mut template in templates {
        if let Some(unknown) =
            template.elements().find(|item| kind.shape().of(&template, item).is_none())
        {
            return Err(Code::Unmappable.because(format!("a {kind} has no <{}>", unknown.name)));
        }
        if everything {
            spell_out(&mut template, kind.shape());
        }
        let mut filter = template.clone();
        blank_ranges(&mut filter);
        filter.take("logData");
        for mut record in candidates(tables, kind, &template)? {
            // Rows are costly, so an object that the filters reject gets none.
            if select(&filter, &record.object.element, kind.shape()).is_none() {
                continue;
            }
            let rows = match kind.growth() {
                Growth::None => None,
                Growth::Nodes { range, types } => {
                    nodes::view(&mut record.object, &template, range, types, &mut budget)
                        .map(|()| None)?
                }
                Growth::Rows | Growth::Blocks => {
                    series::view(tables, &mut record, &template, &mut budget)?
                }
            };
            if let Some(mut reply) = select(&filter, &record.object.element, kind.shape()) {
                if everything {
                    graft_vendor_content(&mut reply, &record.object.element, kind.shape());
                }
                kind.shape().put(&mut reply, "logData", rows);
                found.push(reply);
            }
        }
    }
    Ok((found, budget.exceeded))
}

/// Empties the values that choose rows, nodes and curves, which are no filters on the object.
fn blank_ranges(template: &mut Element) {
    let parent = template.local().to_owned();
    for item in template.elements_mut().filter(|item| item.local() != "commonData") {
        if is_maintained(&parent, item.local())
            || (parent == "logCurveInfo" && item.local() == "mnemonic")
        {
            item.nodes.clear();
        }
        if item.local() == "logCurveInfo" && item.attribute("uid").is_some() {
            item.set_attribute("uid", "");
        }
        blank_ranges(item);
    }
}

/// The objects that the template's outer uids leave in question.
fn candidates(tables: &Tables<'_>, kind: Kind, template: &Element) -> Result<Vec<Record>, Refusal> {
    let given: Vec<String> = kind
        .identifiers()
        .map_while(|name| template.attribute(name).filter(|uid| !uid.is_empty()))
        .map(str::to_owned)
        .collect();
    let named =
        given.len().checked_sub(1).and_then(|depth| kind.ancestors().chain([kind]).nth(depth));
    let named = named
        .map(|kind| Address::new(kind, given))
        .transpose()
        .map_err(|error| Code::BadSelection.because(error))?;
    match named {
        Some(address) if address.kind() == kind => Ok(tables.find(&address)?.into_iter().collect()),
        holder if kind.is_snapshot() => snapshots(tables, kind, holder.as_ref()),
        holder => tables.list(kind, holder.as_ref()),
    }
}

/// Nothing is stored as realtime. A wellbore's snapshot is the last row of its first growing log.
fn snapshots(
    tables: &Tables<'_>,
    kind: Kind,
    holder: Option<&Address>,
) -> Result<Vec<Record>, Refusal> {
    let mut found: Vec<Record> = Vec::new();
    let logs = kind
        .schema()
        .kind("log")
        .map(|log| tables.list(log, holder))
        .transpose()?
        .unwrap_or_default();
    for log in logs
        .iter()
        .filter(|log| matches!(log.object.element.value("objectGrowing"), Some("true" | "1")))
    {
        let (header, wellbore) = (&log.object.element, log.object.address()?.parent());
        let Some(Series { layout, .. }) = Series::all_in(log).pop() else { continue };
        let Some(row) = tables.last_row(series::set_of(log.id, header))? else { continue };
        let mut element = Element::new(kind.schema().namespace(), kind.name());
        kind.identifiers()
            .zip(wellbore.iter().flat_map(Address::uids))
            .for_each(|(name, uid)| element.set_attribute(name, uid));
        let mut index = element
            .new_child(if layout.axis().by_time() { "dTim" } else { "md" })
            .with_text(layout.index_text(&row));
        layout
            .index_unit()
            .filter(|_| !layout.axis().by_time())
            .into_iter()
            .for_each(|unit| index.set_attribute("uom", unit));
        let cells = layout
            .curves()
            .iter()
            .zip(layout.cells(&row))
            .filter(|(curve, cell)| curve.id != layout.index_name() && !curve.is_null(cell));
        let channel = element.new_child("channel").with_value("id", "1");
        let channels = cells.map(|(curve, cell)| {
            channel.clone().with_value("mnemonic", &curve.mnemonic).with_value("value", cell)
        });
        let element = element
            .with_child(index)
            .with_value("sequence", header.value("dataRowCount").unwrap_or("1"))
            .with_children(channels);
        if found.last().is_none_or(|last| last.object.element.attributes != element.attributes) {
            found.push(Record { id: log.id, object: Object { kind, element } });
        }
    }
    Ok(found)
}
