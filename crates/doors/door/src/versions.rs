//! Objects in the other version of WITSML than the store's: those that are sent, and those that are asked for.

use axum::http::{HeaderMap, HeaderName, HeaderValue};
use futures_util::{StreamExt, TryStreamExt, stream};
use jiff::tz::TimeZone;
use wellgate_resource::{
    Batch, Detail, Error, ErrorKind, Result, Selection, Series, Setting, invalid,
};
use wellgate_witsml::{
    Address, Conversion, Draft, Growth, Lines, Notes, Object, RowConversion, Schema, excerpt,
    only_one, other_version_of,
};
use wellgate_xml::Element;

use crate::{context::Context, query::Query, zones::Zones};

const LEFT_OUT: HeaderName = HeaderName::from_static("wellgate-left-out");
const SUPPLIED: HeaderName = HeaderName::from_static("wellgate-supplied");

/// The objects of a client's document, in the store's version.
pub struct Sent {
    pub(crate) drafts: Vec<Draft>,
    /// The version that they were sent in, if that is the other one.
    pub(crate) other_version: Option<&'static Schema>,
}

impl Sent {
    /// The objects in `root`. `lines` are the rows that have been split off its only log.
    pub fn of(schema: &'static Schema, root: Element, mut lines: Option<Lines>) -> Result<Self> {
        let other_version = other_version_of(&root, schema);
        let mut objects = Object::from_document(other_version.unwrap_or(schema), root)?;
        if other_version.is_some() {
            if lines.is_some() {
                return Err(invalid(
                    "The logData has no mnemonicList, so its columns are not known.",
                ));
            }
            let convert = |object| Conversion::of(object, schema, None)?.into_whole();
            objects = objects.into_iter().map(convert).collect::<std::result::Result<_, _>>()?;
        }
        let drafts = objects.into_iter().map(|object| Draft { object, lines: lines.take() });
        Ok(Self { drafts: drafts.collect(), other_version })
    }

    /// The only one, which is to be created.
    pub fn into_only(self) -> Result<Draft> {
        Ok(only_one(self.drafts)?)
    }

    /// The only one, which is to replace the object at `address`. That would remove whatever is
    /// stored there that the document's version cannot hold, so such a replacement is refused.
    pub async fn into_replacement(self, context: &Context, address: &Address) -> Result<Draft> {
        if let Some(version) = self.other_version {
            let has_nodes = matches!(address.kind().growth(), Growth::Nodes { .. });
            let detail = if has_nodes { Detail::Everything } else { Detail::NoRows };
            match context.session.read(address.clone(), Selection::of(detail)).await {
                Err(error) if error.kind == ErrorKind::NotFound => {}
                stored => require_no_loss(stored?.object, version)?,
            }
        }
        self.into_only()
    }
}

fn require_no_loss(stored: Object, version: &'static Schema) -> Result<()> {
    let (kind, own) = (stored.kind, stored.kind.schema().version());
    // Any zone will do for finding out what is left out.
    let Some(losses) = Conversion::of(stored, version, Some(&TimeZone::UTC))?.notes.losses() else {
        return Ok(());
    };
    Err(ErrorKind::DataConflict.error(format!(
        "The stored {kind} has {losses}, which a WITSML {} document cannot hold, and so would remove. Send it as {own}, or change only a part.",
        version.version()
    )))
}

/// The version that `?version=` asks for, unless that is the store's own.
pub fn version_asked(context: &Context, query: &Query) -> Result<Option<&'static Schema>> {
    let Some(asked) = query.single("version")? else { return Ok(None) };
    let Some(schema) = Schema::all().into_iter().find(|schema| schema.accepts(asked)) else {
        let known = Schema::all().map(Schema::version).join(" or ");
        return Err(invalid(format!("The parameter version is {known}, not {}.", excerpt(asked))));
    };
    Ok(Some(schema).filter(|schema| !schema.is(context.schema)))
}

/// What has been read at `address` in the version `to`, and the headers that tell what that has left out and supplied.
pub async fn in_version(
    context: &Context,
    address: &Address,
    mut series: Series,
    to: &'static Schema,
) -> Result<(Series, HeaderMap)> {
    let zone = Zones::default().of(&context.session, address, &series.object).await?;
    let lacks_zone =
        zone.is_none() && (Conversion::may_need_zone(&series.object) || address.parent().is_none());
    let refusal = move |cause: wellgate_witsml::Error| {
        let setting = Setting::named("store-zone");
        let advice = if lacks_zone {
            format!(" A zone comes from {setting}, or from the well's timeZone.")
        } else {
            String::new()
        };
        ErrorKind::NotAcceptable
            .error(format!("It cannot be given as WITSML {}: {cause}.{advice}", to.version()))
    };
    let is_log = address.kind().growth() == Growth::Rows;
    let Some(block) = series.blocks.first().filter(|_| is_log) else {
        let conversion = Conversion::of(series.object, to, zone.as_ref()).map_err(refusal)?;
        series.object = conversion.object;
        return Ok((series, headers(&conversion.notes)));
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
    series.object = conversion.object;
    Ok((series, headers(&conversion.notes)))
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

fn headers(notes: &Notes) -> HeaderMap {
    let lists =
        [(LEFT_OUT, notes.left_out().collect::<Vec<_>>()), (SUPPLIED, notes.supplied().collect())];
    let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
    // The items are names from the schema tables, which any header can hold.
    lists
        .filter_map(|(name, items)| Some((name, HeaderValue::try_from(items.join(", ")).ok()?)))
        .collect()
}
