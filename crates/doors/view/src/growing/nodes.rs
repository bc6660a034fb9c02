//! A trajectory or a mud log: a picture, and a table by depth.

use wellgate_format::Sheet;
use wellgate_resource::{Result, Selection};
use wellgate_witsml::Axis;

use super::{
    content::{Content, Request},
    range,
    rows::RowTable,
};
use crate::{
    plot::{Chart, Lithology, Survey},
    words::label,
};

pub(super) async fn fill(request: &Request<'_>, content: &mut Content) -> Result<()> {
    let Request { context, address, parameters, .. } = request;
    let range = range::selection(parameters, Some(Axis::DEPTH))?;
    content.selection = range.clone();
    let is_ranged = range.start.is_some() || range.end.is_some();
    let object = context.session.read(address.clone(), range).await?.object;

    let Sheet { mut columns, parts } = Sheet::of(&object)?;
    columns.iter_mut().for_each(|column| column.mnemonic = label(&column.mnemonic));
    let mut rows = RowTable::new(parameters, &columns, &Vec::from_iter(0..columns.len()), false)?;
    parts.iter().flat_map(|part| &part.rows).for_each(|(_, cells)| rows.add(cells));
    content.table = Some(rows);

    if address.kind().name() == "trajectory" {
        // The place of a station may depend on all that are above it.
        let mut whole = None;
        if is_ranged {
            whole = Some(context.session.read(address.clone(), Selection::default()).await?.object);
            content.notes.push(
                "The charts show every station, and the table those of the range.".to_owned(),
            );
        }
        let survey = Survey::of(&whole.as_ref().unwrap_or(&object).element);
        content.charts = Chart::of_survey(&survey);
        content.notes.extend(survey.notes);
    } else {
        content.lithology = Lithology::of(&object, &mut content.notes);
    }
    content.object = Some(object);
    Ok(())
}
