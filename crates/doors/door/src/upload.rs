//! Rows in a request's body: an XML fragment, or a table in any format.

use std::sync::{Arc, OnceLock};

use axum::http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use wellgate_format::{Json, Purpose, TableFile, TableOptions, Understanding};
use wellgate_resource::{
    Addition, Detail, ErrorKind, Fit, MemoryUse, Result, Selection, invalid, without_holding_up,
};
use wellgate_witsml::{Address, Draft, Growth, Lines, Object, dialect};
use wellgate_xml::Element;

use crate::{
    context::Context, cost, creation::name_parents, payload::Payload, sent::NodeConversion,
};

const WARNING: HeaderName = HeaderName::from_static("wellgate-warning");
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');

/// A proxy takes only so many bytes of headers.
const MAX_WARNING_BYTES: usize = 3000;

/// What a new log is called if neither its file nor the request names it.
const DEFAULT_NAME: &str = "Imported log";

/// Rows or nodes that have not been fitted to an object yet.
pub struct RowUpload(Rows);

enum Rows {
    Table(Box<TableFile>),
    Lines(Lines),
    Elements(Vec<Element>, NodeConversion),
}

/// What was assumed or changed in reading an upload. It is known once the upload has been fitted.
#[derive(Clone, Default)]
pub struct Warnings(Arc<OnceLock<Vec<String>>>);

/// A log that has been made of a table, and is not stored yet.
pub struct NewLog {
    log: Object,
    rows: Addition,
    understanding: Understanding,
}

impl Payload {
    /// Whether it is a table, and not the form that curl labels every body as.
    pub fn is_table(&self) -> bool {
        let mut lines = self.bytes.trim_ascii().split(|byte| matches!(byte, b'\n' | b'\r'));
        let first = lines.next().unwrap_or_default();
        let has_no_fields = !first.contains(&b'=') || first.starts_with(b"sep=");
        !self.is_xml()
            && !self.is_json()
            && ((has_no_fields && lines.next().is_some())
                || TableFile::is_workbook_or_las(&self.bytes))
    }

    /// The body as rows or nodes.
    pub async fn into_upload(self, context: &Context, options: TableOptions) -> Result<RowUpload> {
        let memory = context.memory();
        if self.is_xml() {
            let text = self.shared_text()?;
            let Some(lines) = without_holding_up(text.len(), || Lines::of_fragment(&text)) else {
                let elements = self.xml_fragment(context).await?;
                return Ok(RowUpload(Rows::Elements(
                    elements,
                    NodeConversion::for_request(context),
                )));
            };
            memory.hold_more(MemoryUse::Body, cost::of_rows(lines.iter().len())).await?;
            return Ok(RowUpload(Rows::Lines(lines)));
        }
        let (label, limit) =
            (self.parameter("charset").map(str::to_owned), context.limits.max_body_bytes);
        // A small workbook may take long to unpack.
        let is_packed = TableFile::is_workbook_or_las(&self.bytes);
        let (bytes, work) = (self.bytes.clone(), if is_packed { limit } else { self.bytes.len() });
        drop(self);
        memory
            .hold_more(
                MemoryUse::Body,
                without_holding_up(work, || TableFile::memory_to_open(&bytes, limit))?,
            )
            .await?;
        let counted = cost::of_fields(&bytes);
        let file =
            without_holding_up(work, || TableFile::open(bytes, label.as_deref(), options, limit))?;
        let more_lines = cost::of_fields(file.text().as_bytes()).saturating_sub(counted);
        memory
            .hold_more(MemoryUse::Body, cost::of_table(file.text()).saturating_add(more_lines))
            .await?;
        Ok(RowUpload(Rows::Table(Box::new(file))))
    }
}

impl RowUpload {
    /// For an append or a splice.
    pub fn into_fit(self, purpose: Purpose) -> (Fit, Warnings) {
        let (mut rows, warnings) = (Some(self.0), Warnings::default());
        let noted = warnings.clone();
        let fit = move |stored: &Object| {
            // Only stations are fitted twice. Any other file goes now, before the calls take their memory.
            let is_last = !matches!(stored.kind.growth(), Growth::Nodes { .. });
            let mut own =
                rows.take().ok_or_else(|| ErrorKind::Internal.error("Rows were fitted twice."))?;
            let fitted = own.fit(stored, purpose);
            rows = (!is_last).then_some(own);
            let (addition, understanding) = fitted?;
            noted.0.get_or_init(|| understanding.warnings().to_vec());
            Ok(addition)
        };
        (Box::new(fit), warnings)
    }

    /// What it would come to for the object at `address`. Nothing is written.
    pub async fn dry_run(
        mut self,
        context: &Context,
        address: Address,
        purpose: Purpose,
    ) -> Result<Json> {
        // A table's stations are fitted to the stored ones.
        let detail = if matches!(address.kind().growth(), Growth::Nodes { .. }) {
            Detail::Everything
        } else {
            Detail::NoRows
        };
        let stored = context.session.read(address, Selection::of(detail)).await?.object;
        let (rows, understanding) = self.0.fit(&stored, purpose)?;
        understanding.report(&stored, rows, purpose == Purpose::Append)
    }

    /// The log that a table stands for, in `wellbore`.
    pub async fn into_new_log(
        self,
        context: &Context,
        wellbore: &Address,
        uid: Option<&str>,
        name: Option<&str>,
    ) -> Result<NewLog> {
        let kind = context.schema.kinds().find(|kind| kind.growth() == Growth::Rows);
        let (Rows::Table(file), Some(kind)) = (self.0, kind) else {
            return Err(invalid("Only a table makes a log. XML must be a whole document."));
        };
        let (mut log, rows, understanding) =
            without_holding_up(file.text().len(), || file.to_new_log(kind))?;
        drop(file);
        let name = name.or(log.element.value("name")).or(uid).unwrap_or(DEFAULT_NAME);
        let name = log.element.new_child("name").with_text(name);
        kind.shape().put(&mut log.element, "name", [name]);
        log.element.set_attribute("uid", uid.unwrap_or_default());
        name_parents(&context.session, wellbore, &mut log).await?;
        Ok(NewLog { log: Object::from_client(kind, log.element)?, rows, understanding })
    }
}

impl Rows {
    fn fit(&mut self, stored: &Object, purpose: Purpose) -> Result<(Addition, Understanding)> {
        let addition = match (self, stored.kind.growth()) {
            (Self::Table(_), Growth::None) => {
                return Err(invalid(format!("A {} has no rows.", stored.kind)));
            }
            (Self::Table(file), _) => {
                return without_holding_up(file.text().len(), || file.fit(stored, purpose));
            }
            // One row is enough for the error that names what the object grows by.
            (Self::Lines(_), Growth::Nodes { .. }) => {
                Addition::Elements(vec![Element::new("", dialect::ROW)])
            }
            (Self::Lines(lines), _) => Addition::Lines(std::mem::take(lines)),
            (Self::Elements(elements, conversion), Growth::Nodes { .. }) => {
                Addition::Elements(conversion.apply(stored.kind, elements.clone())?)
            }
            (Self::Elements(elements, _), _) => Addition::Elements(std::mem::take(elements)),
        };
        Ok((addition, Understanding::default()))
    }
}

impl NewLog {
    /// The answer to a dry run.
    pub fn report(self) -> Result<Json> {
        self.understanding.report(&self.log, self.rows, false)
    }

    /// What is to be created.
    pub fn into_draft(self) -> (Draft, Warnings) {
        let (mut object, warnings) =
            (self.log, Warnings(Arc::new(self.understanding.warnings().to_vec().into())));
        let (lines, elements) = match self.rows {
            Addition::Lines(lines) => (Some(lines), Vec::new()),
            Addition::Elements(elements) => (None, elements),
        };
        dialect::put_table(&mut object.element, object.kind.shape(), elements);
        (Draft { object, lines }, warnings)
    }
}

impl Warnings {
    /// Each, as a sentence.
    pub fn all(&self) -> &[String] {
        self.0.get().map_or(&[], Vec::as_slice)
    }

    /// A `Wellgate-Warning` for each, with what is not ASCII percent-encoded.
    pub fn headers(&self) -> HeaderMap {
        let mut room = MAX_WARNING_BYTES;
        let texts =
            self.all().iter().map(|warning| utf8_percent_encode(warning, ESCAPED).to_string());
        let fitting =
            texts.filter(|text| room.checked_sub(text.len()).map(|left| room = left).is_some());
        fitting.filter_map(|text| Some((WARNING, HeaderValue::try_from(text).ok()?))).collect()
    }
}
