//! The objects that a client sends, in either version of WITSML.

use jiff::tz::TimeZone;
use wellgate_resource::{
    ConversionNotes, Detail, ErrorKind, MemoryUse, Result, Selection, invalid, without_holding_up,
};
use wellgate_witsml::{
    Address, Conversion, Draft, Growth, Kind, Lines, Object, Schema, dialect, only_one,
    other_version_of,
};
use wellgate_xml::Element;

use crate::{Context, Zones, zones::ADVICE};

/// The bytes that a row takes as an element, beside its text, while it is converted.
const ELEMENTS_OF_A_ROW: usize = 400;

/// The objects of a client's document, as they were sent.
pub struct Sent(pub(crate) Vec<Draft>);

impl Sent {
    /// The objects in `root`, which are of `schema` unless it says otherwise. `lines` are the rows that
    /// have been split off its only log.
    pub fn of(schema: &'static Schema, root: Element, mut lines: Option<Lines>) -> Result<Self> {
        let objects =
            Object::from_document(other_version_of(&root, schema).unwrap_or(schema), root)?;
        Ok(Self(objects.into_iter().map(|object| Draft { object, lines: lines.take() }).collect()))
    }

    /// All of them in the store's version, to be created in `holder` or where their uids say.
    pub async fn into_drafts(
        self,
        context: &Context,
        holder: Option<&Address>,
    ) -> Result<Vec<Draft>> {
        let (mut zones, mut drafts) = (Zones::default(), Vec::with_capacity(self.0.len()));
        for draft in self.0 {
            drafts.push(match draft.object.kind.schema().is(context.schema) {
                true => draft,
                false => Box::pin(convert(context, &mut zones, holder, draft)).await?.into(),
            });
        }
        Ok(drafts)
    }

    /// The only one.
    pub async fn into_only(self, context: &Context, holder: Option<&Address>) -> Result<Draft> {
        Ok(only_one(self.into_drafts(context, holder).await?)?)
    }

    /// The only one, which is to replace the object at `address`. That would remove whatever is
    /// stored there that the document's version cannot hold, so such a replacement is refused.
    pub async fn into_replacement(self, context: &Context, address: &Address) -> Result<Draft> {
        let version = self.0.first().map(|draft| draft.object.kind.schema());
        let draft = self.into_only(context, Some(address)).await?;
        if let Some(version) = version.filter(|version| !version.is(context.schema)) {
            let has_nodes = matches!(address.kind().growth(), Growth::Nodes { .. });
            let detail = if has_nodes { Detail::Everything } else { Detail::NoRows };
            match context.session.read(address.clone(), Selection::of(detail)).await {
                Err(error) if error.kind == ErrorKind::NotFound => {}
                stored => require_no_loss(stored?.object, version)?,
            }
        }
        Ok(draft)
    }
}

/// Brings stations or intervals that are appended into the version of their object.
pub(crate) struct NodeConversion {
    zone: Option<TimeZone>,
    notes: ConversionNotes,
}

impl NodeConversion {
    pub(crate) fn for_request(context: &Context) -> Self {
        Self { zone: context.session.zone(), notes: context.session.caller.conversions.clone() }
    }

    pub(crate) fn apply(&self, kind: Kind, nodes: Vec<Element>) -> Result<Vec<Element>> {
        let convert = |node: Element| {
            let is_node = kind.growth().elements().contains(&node.local());
            let other = other_version_of(&node, kind.schema()).filter(|_| is_node);
            let Some(from) = other.and_then(|other| other.kind(kind.name())) else {
                return Ok(vec![node]);
            };
            let holder = Object::from_client(
                from,
                Element::new(from.schema().namespace(), from.name()).with_child(node),
            )?;
            let conversion = Conversion::of_part(holder, kind.schema(), self.zone.as_ref())?;
            self.notes.add(conversion.notes.clone());
            Ok(conversion.into_whole()?.element.into_elements().collect())
        };
        Ok(nodes.into_iter().map(convert).collect::<Result<Vec<_>>>()?.concat())
    }
}

async fn convert(
    context: &Context,
    zones: &mut Zones,
    holder: Option<&Address>,
    draft: Draft,
) -> Result<Object> {
    let Draft { mut object, lines } = draft;
    if let Some(lines) = lines {
        let bytes = lines.iter().map(|line| 2 * line.len() + ELEMENTS_OF_A_ROW).sum();
        context.memory().hold_more(MemoryUse::Body, bytes).await?;
        let rows: Vec<Element> =
            lines.iter().map(|line| dialect::new_row(&object.element, None, &line)).collect();
        dialect::put_table(&mut object.element, object.kind.shape(), rows);
    }
    let zone = match context.schema.is_141() {
        true => zones.of_sent(context, holder, &object).await?,
        false => None,
    };
    let lacks_zone = zone.is_none() && context.schema.is_141() && Zones::may_be_needed_by(&object);
    let size = object.element.size_in_memory();
    let conversion =
        without_holding_up(size, || Conversion::of(object, context.schema, zone.as_ref()));
    let conversion = conversion.map_err(|cause| {
        let advice = if lacks_zone { format!(" {}", *ADVICE) } else { String::new() };
        invalid(format!(
            "It cannot be stored as WITSML {}: {cause}.{advice}",
            context.schema.version()
        ))
    })?;
    context.session.caller.conversions.add(conversion.notes.clone());
    Ok(conversion.into_whole()?)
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
