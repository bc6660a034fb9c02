//! Turns a realtime snapshot into rows of a log.

use std::collections::BTreeMap;

use wellgate_xml::Element;

use crate::{
    Error, Key, Layout, dialect,
    error::{excerpt, refuse},
};

/// One value of a snapshot.
struct Sample<'a> {
    mnemonic: &'a str,
    value: &'a str,
    unit: Option<&'a str>,
    /// The channel or record, which may have a time and depth of its own.
    holder: &'a Element,
}

/// The lines, in `layout`, for the channels and records of a `realtime` element.
///
/// Their index is the channel named like the index curve, else their own `dTim` or `md`, else the
/// snapshot's. Values with the same index share a row.
pub fn realtime_rows(realtime: &Element, layout: &Layout) -> Result<Vec<String>, Error> {
    let samples = samples(realtime)?;
    let axis = layout.axis();
    let index_element = if axis.by_time() { "dTim" } else { "md" };
    let is_index = |sample: &&Sample<'_>| sample.mnemonic.eq_ignore_ascii_case(layout.index_name());
    let index_samples: Vec<&Sample<'_>> = samples.iter().filter(is_index).collect();
    let mut rows: BTreeMap<Key, Vec<&str>> = BTreeMap::new();
    for sample in &samples {
        let beside = index_samples
            .iter()
            .find(|index| index_samples.len() == 1 || std::ptr::eq(index.holder, sample.holder));
        let stamp = sample.holder.child(index_element).or(realtime.child(index_element));
        let index = beside
            .map(|index| (index.value, index.unit))
            .or(stamp.map(|e| (e.text(), e.attribute("uom"))));
        let Some((key, (index, unit))) = index.and_then(|index| Some((axis.key(index.0)?, index)))
        else {
            refuse!(
                "the channel {} has no <{index_element}> that is {}",
                excerpt(sample.mnemonic),
                axis.expectation()
            );
        };
        if !axis.by_time() {
            check_unit(layout.index_name(), unit, layout.index_unit())?;
        }
        let blank_row = || {
            layout
                .curves()
                .iter()
                .map(|c| if c.id == layout.index_name() { index } else { "" })
                .collect()
        };
        let row = rows.entry(key).or_insert_with(blank_row);
        if !is_index(&sample) {
            place(sample, layout, row)?;
        }
    }
    if rows.is_empty() {
        refuse!("the realtime holds no channel or record");
    }
    Ok(rows.into_values().map(|cells| cells.join(",")).collect())
}

fn place<'a>(sample: &Sample<'a>, layout: &Layout, row: &mut [&'a str]) -> Result<(), Error> {
    let name = excerpt(sample.mnemonic);
    let Some(curve) = layout.curve(sample.mnemonic) else {
        refuse!("the log has no curve for the channel {name}; add it to the log first");
    };
    check_unit(sample.mnemonic, sample.unit, curve.unit.as_deref())?;
    if sample.value.contains(',') {
        refuse!("the value of the channel {name} holds a comma, which a row cannot");
    }
    for (_, cell) in layout.curves().iter().zip(row).filter(|(column, _)| column.id == curve.id) {
        if !cell.is_empty() && *cell != sample.value {
            refuse!("the channel {name} has two values at one index");
        }
        *cell = sample.value;
    }
    Ok(())
}

fn check_unit(mnemonic: &str, sent: Option<&str>, stored: Option<&str>) -> Result<(), Error> {
    match sent.zip(stored) {
        Some((sent, stored)) if !sent.eq_ignore_ascii_case(stored) => {
            refuse!(
                "{} is sent in {} but stored in {}; nothing is converted",
                excerpt(mnemonic),
                excerpt(sent),
                excerpt(stored)
            )
        }
        _ => Ok(()),
    }
}

fn samples(realtime: &Element) -> Result<Vec<Sample<'_>>, Error> {
    let mut samples: Vec<Sample<'_>> = (realtime.children("channel"))
        .map(|holder| Sample {
            mnemonic: holder.value("mnemonic").unwrap_or_default(),
            value: holder.value("value").unwrap_or_default(),
            unit: holder.child("value").and_then(|value| value.attribute("uom")),
            holder,
        })
        .collect();
    for holder in realtime.children("record") {
        let id = holder.value("id").unwrap_or_default();
        let mut groups = realtime
            .children("realtimeHeader")
            .flat_map(|header| header.children("groupDefinition"));
        let Some(group) = groups.find(|group| group.value("id") == Some(id)) else {
            refuse!("the record {} needs its groupDefinition in the same realtime", excerpt(id));
        };
        let mut channels: Vec<&Element> = group.children("channelDefinition").collect();
        channels.sort_by_key(|channel| dialect::column_of(channel));
        let values: Vec<&str> = holder.value("value").unwrap_or_default().split(',').collect();
        if values.len() != channels.len() {
            refuse!(
                "the record {} has {} values for {} channels",
                excerpt(id),
                values.len(),
                channels.len()
            );
        }
        samples.extend(channels.into_iter().zip(values).map(|(channel, value)| Sample {
            mnemonic: channel.value("mnemonic").unwrap_or_default(),
            value,
            unit: channel.value("unit"),
            holder,
        }));
    }
    Ok(samples)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::object;

    fn rows(content: &str) -> Result<Vec<String>, Error> {
        let curves = ["GR", "MD", "ROP"].map(|name| {
            format!("<logCurveInfo><mnemonic>{name}</mnemonic><unit>m</unit></logCurveInfo>")
        });
        let log = object(&format!("<log><indexCurve>MD</indexCurve>{}</log>", curves.concat()));
        let realtime = object(&format!("<realtime><md uom='m'>10.0</md>{content}</realtime>"));
        realtime_rows(&realtime.element, &Layout::of_log(&log.element).unwrap())
    }

    #[test]
    fn a_channel_with_its_own_depth_gets_its_own_row() {
        let channels = "<channel><mnemonic>rop</mnemonic><value>5</value></channel>\
                        <channel><mnemonic>GR</mnemonic><md>8</md><value>61.0</value></channel>";
        assert_eq!(rows(channels).unwrap(), ["61.0,8,", ",10.0,5"]);
    }

    #[test]
    fn a_record_is_read_by_its_group() {
        let record = "<realtimeHeader><groupDefinition><id>g</id>\
            <channelDefinition><mnemonic>GR</mnemonic><columnIndex>2</columnIndex></channelDefinition>\
            <channelDefinition><mnemonic>ROP</mnemonic><columnIndex>1</columnIndex></channelDefinition>\
            </groupDefinition></realtimeHeader><record><id>g</id><value>5,61</value></record>";
        assert_eq!(rows(record).unwrap(), ["61,10.0,5"]);
    }

    #[test]
    fn no_value_is_dropped_or_stored_in_the_wrong_unit() {
        assert!(rows("<channel><mnemonic>X</mnemonic><value>1</value></channel>").is_err());
        assert!(
            rows("<channel><mnemonic>GR</mnemonic><value uom='ft'>1</value></channel>").is_err()
        );
    }
}
