//! Released items that others have superseded.

use axum::{body::Body, http::HeaderMap};
use futures_util::FutureExt;
use wellgate_format::{DecimalMark, Purpose, TableOptions};
use wellgate_resource::{ErrorKind, MemoryShare, Reading, Result, RowSource, Series};
use wellgate_witsml::{Draft, Kind};
use wellgate_xml::Element;

use crate::{
    context::{Context, Limits},
    document::series_body,
    multipart::FormPart,
    payload::Payload,
};

impl Payload {
    /// Reads a body to its end.
    #[deprecated(note = "use `Payload::receive`, which keeps within the memory budget")]
    pub async fn read(headers: &HeaderMap, body: Body, limits: Limits) -> Result<Self> {
        Self::receive_within(headers, body, limits, &MemoryShare::default()).await
    }

    /// The parts of a multipart body.
    #[deprecated(note = "use `Payload::into_parts`, which keeps within the memory budget")]
    pub async fn parts(self, limits: Limits) -> Result<Vec<FormPart>> {
        self.parts_within(limits, &MemoryShare::default()).await
    }

    /// The objects in an XML or JSON document.
    #[deprecated(note = "use `Payload::into_drafts`, which waits for memory")]
    pub fn drafts(self, context: &Context, expected: Option<Kind>) -> Result<Vec<Draft>> {
        without_waiting(async {
            self.into_sent(context, expected).await?.into_drafts(context, None).await
        })
    }

    /// Rows or nodes for a growing object.
    #[deprecated(note = "use `Payload::into_upload`, which waits for memory")]
    pub fn rows(
        self,
        context: &Context,
        purpose: Purpose,
        decimal_mark: Option<DecimalMark>,
    ) -> Result<RowSource> {
        let mut options = TableOptions::default();
        options.decimal_mark = decimal_mark;
        Ok(without_waiting(self.into_upload(context, options))?.into_fit(purpose).0)
    }
}

/// The document for a reading as one tree, rows and all.
#[deprecated(note = "use `Series::into_object`, which keeps within the memory budget")]
pub async fn whole_document(reading: Reading) -> Result<Element> {
    Ok(Series::from(reading).into_object(&MemoryShare::default()).await?.into_document())
}

/// The document for a reading, inside whatever `wrap` puts round it.
#[deprecated(note = "use `series_body`, which streams a wellLog too")]
pub fn document_body(reading: Reading, wrap: impl FnOnce(Element) -> Element) -> Body {
    series_body(reading.into(), wrap)
}

fn without_waiting<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    work.now_or_never()
        .unwrap_or_else(|| Err(ErrorKind::Busy.error("Other requests are using the memory.")))
}
