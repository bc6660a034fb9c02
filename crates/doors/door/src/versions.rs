//! Reads an object in the other version of WITSML than the store's.

use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_resource::{Batch, Block, Error, ErrorKind, Result, Series, invalid};
use wellgate_witsml::{Address, Conversion, Growth, Layout, Notes, RowConversion, Schema, excerpt};

use crate::{Context, Query, Zones, zones::ADVICE};

/// The version that `?version=` asks for, unless that is the store's own.
pub fn version_asked(context: &Context, query: &Query) -> Result<Option<&'static Schema>> {
    let Some(asked) = query.single("version")? else { return Ok(None) };
    let Some(schema) = Schema::named(asked) else {
        let known = Schema::all().map(Schema::version).join(" or ");
        return Err(invalid(format!("The parameter version is {known}, not {}.", excerpt(asked))));
    };
    Ok(Some(schema).filter(|schema| !schema.is(context.schema)))
}

/// What has been read at `address` in the version `to`. The response will tell what that has left out and supplied.
pub async fn in_version(
    context: &Context,
    address: &Address,
    mut series: Series,
    to: &'static Schema,
) -> Result<Series> {
    let zone = match to.is_141() {
        true => Zones::default().of(&context.session, address, &series.object).await?,
        false => None,
    };
    let lacks_zone = to.is_141() && zone.is_none() && Zones::may_be_needed_by(&series.object);
    let refusal = move |cause: wellgate_witsml::Error| {
        let advice = if lacks_zone { format!(" {}", *ADVICE) } else { String::new() };
        ErrorKind::NotAcceptable
            .error(format!("It cannot be given as WITSML {}: {cause}.{advice}", to.version()))
    };
    let is_log = address.kind().growth() == Growth::Rows;
    let Some(block) = series.blocks.first().filter(|_| is_log) else {
        let conversion = Conversion::of(series.object, to, zone.as_ref()).map_err(refusal)?;
        series.object = conversion.object;
        context.session.caller.conversions.add(conversion.notes);
        return Ok(series);
    };

    let (mut conversion, rows) =
        Conversion::of_header(series.object, &block.layout, to, zone.as_ref()).map_err(refusal)?;
    // The first rows are converted before the answer begins, so that its headers can tell of them.
    let mut first = series.batches.try_next().await?;
    if let Some(batch) = &mut first {
        convert_rows(&rows, batch, &mut conversion.notes).map_err(refusal)?;
    }
    let rest = series.batches.map(move |batch| {
        let mut batch = batch?;
        convert_rows(&rows, &mut batch, &mut Notes::default()).map_err(refusal)?;
        Ok::<_, Error>(batch)
    });
    series.batches = stream::iter(first.map(Ok)).chain(rest).boxed();
    series.blocks =
        vec![Block::new(None, Layout::of_log(&conversion.object.element).map_err(refusal)?)];
    series.object = conversion.object;
    context.session.caller.conversions.add(conversion.notes);
    Ok(series)
}

fn convert_rows(
    rows: &RowConversion,
    (_, batch): &mut Batch,
    notes: &mut Notes,
) -> std::result::Result<(), wellgate_witsml::Error> {
    for row in batch {
        row.line = rows.line(row, notes)?;
    }
    Ok(())
}
