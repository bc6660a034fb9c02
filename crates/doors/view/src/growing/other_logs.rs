//! Curves from other logs of the wellbore, which have the same kind of index.

use futures_util::TryStreamExt;
use wellgate_door::Context;
use wellgate_format::LogTable;
use wellgate_resource::{Detail, Entry, ErrorKind, Listing, Result, Selection, layout_of};
use wellgate_witsml::{Address, Axis, Collection, Layout, Unit};
use wellgate_xml::Element;

use super::{
    content::{Content, Request},
    picker::{Choice, Chosen},
};
use crate::plot::{Reduction, Source};

const MAX_OTHER_LOGS: usize = 4;

pub(super) struct OtherLog {
    address: Address,
    name: String,
    table: LogTable,
    /// What brings its index into the unit of the plot.
    factor: f64,
    chosen: Chosen,
}

/// Offers the other logs, and the curves of those that `with` names. `own` is the layout of the page's log.
pub(super) async fn offer(
    request: &Request<'_>,
    own: &Layout,
    content: &mut Content,
) -> Result<Vec<OtherLog>> {
    let Request { context, address, header, parameters } = request;
    let logs = Listing::Members(Collection { kind: address.kind(), parent: address.parent() });
    let mut entries = match context.session.list(logs, vec!["indexType"]).await {
        Err(error) if error.kind != ErrorKind::NotSignedIn => {
            content.notes.push(format!("The other logs of the wellbore cannot be listed. {error}"));
            Vec::new()
        }
        entries => entries?,
    };
    let own_uid = header.element.attribute("uid").unwrap_or(address.uid());
    entries.retain(|entry| {
        entry.address.uid() != own_uid && index_type(&entry.summary) == index_type(&header.element)
    });
    entries.sort_by(|a, b| alphanumeric_sort::compare_str(&a.name, &b.name));

    content.picker.shows_logs = !parameters.get("others").is_empty();
    let mut others = Vec::new();
    for Entry { address, name, .. } in entries {
        let uid = address.uid().to_owned();
        let is_chosen = parameters.has("with", &uid) && others.len() < MAX_OTHER_LOGS;
        content.picker.logs.push(Choice {
            name: uid.clone(),
            text: name.clone(),
            detail: String::new(),
            is_chosen,
        });
        if !is_chosen {
            continue;
        }
        let header =
            context.session.read(address.clone(), Selection::of(Detail::NoRows)).await?.object;
        let Ok(table) = layout_of(&header).map(LogTable::new) else {
            content.notes.push(format!("{name} is not drawn, since it names no index."));
            continue;
        };
        if let Some(factor) = factor(table.layout(), own, &name, &mut content.notes) {
            let chosen = content.picker.offer_other(parameters, &uid, &name, table.columns());
            others.push(OtherLog { address, name, table, factor, chosen });
        }
    }
    Ok(others)
}

impl OtherLog {
    /// Its chosen curves within `range`, which is along `axis`. `None` if none is chosen, or it cannot be read.
    pub(super) async fn read(
        self,
        context: &Context,
        axis: Axis,
        range: &Selection,
        notes: &mut Vec<String>,
    ) -> Result<Option<Source>> {
        if self.chosen.plotted.is_empty() {
            return Ok(None);
        }
        match self.reduce(context, axis, range).await {
            Err(error) if error.kind != ErrorKind::NotSignedIn => {
                notes.push(format!("{} is not drawn. {error}", self.name));
                Ok(None)
            }
            reduction => Ok(Some(Source { reduction: reduction?, curves: self.chosen.plotted })),
        }
    }

    async fn reduce(&self, context: &Context, axis: Axis, range: &Selection) -> Result<Reduction> {
        let own_axis = self.table.layout().axis();
        let converted = |end: &Option<String>| match end.as_deref()?.parse::<f64>() {
            Ok(depth) => Some((depth / self.factor).to_string()),
            Err(_) => end.clone(),
        };
        let mut ends = [converted(&range.start), converted(&range.end)];
        if own_axis.is_decreasing() != axis.is_decreasing() {
            ends.reverse();
        }
        let [start, end] = ends;
        let selection = Selection { start, end, ..Selection::default() };
        let mut series = context.session.read_series(self.address.clone(), selection).await?;
        let into_table = series.log_layout()?.map_to(self.table.layout());
        let mut reduction =
            Reduction::new(own_axis, 0, self.chosen.plotted_columns()).converting(self.factor);
        while let Some((_, rows)) = series.batches.try_next().await? {
            for row in rows {
                self.table
                    .each_row(&[into_table.apply(row)?], |key, cells| reduction.add(key, cells))?;
            }
        }
        Ok(reduction)
    }
}

fn index_type(header: &Element) -> Option<String> {
    header.value("indexType").map(str::to_lowercase)
}

/// What the index of `other` is multiplied by to be in the unit of `own`, if that is known.
fn factor(other: &Layout, own: &Layout, name: &str, notes: &mut Vec<String>) -> Option<f64> {
    match (other.index_unit(), own.index_unit()) {
        _ if own.axis().by_time() => Some(1.0),
        (Some(from), Some(to)) => {
            let factor = Unit::convert(1.0, from, to);
            if factor.is_none() {
                notes.push(format!(
                    "{name} is not drawn, since its index is in {from} and this one in {to}."
                ));
            }
            factor
        }
        _ => {
            notes.push(format!(
                "An index has no unit, so that of {name} is taken to be in the same as this one."
            ));
            Some(1.0)
        }
    }
}
