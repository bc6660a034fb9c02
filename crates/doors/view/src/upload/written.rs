//! Says what an upload has written.

use askama::Template;
use axum::{
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use wellgate_door::{Context, Refused, Warnings, status_of};
use wellgate_resource::Entry;
use wellgate_witsml::Address;

use crate::{
    frame::{Frame, Link, respond},
    route::ROUTE,
    words::{counted, label},
};

#[derive(Default)]
pub(super) struct Written {
    summary: String,
    /// The type of each object that was created or has got rows, and its link.
    objects: Vec<(String, Link)>,
    refused: Vec<Refused>,
    warnings: Vec<String>,
}

#[derive(Template)]
#[template(path = "uploaded.html")]
struct Uploaded {
    frame: Frame,
    written: Written,
}

impl Written {
    pub(super) fn of_rows(
        context: &Context,
        address: &Address,
        name: Option<String>,
        count: usize,
        warnings: &Warnings,
    ) -> Self {
        let name = name.unwrap_or_else(|| address.uid().to_owned());
        Self {
            summary: format!("{} stored", counted(count, "row")),
            objects: vec![link(context, address, name)],
            refused: Vec::new(),
            warnings: warnings.all().to_vec(),
        }
    }

    pub(super) fn of_objects(context: &Context, results: Vec<Result<Entry, Refused>>) -> Self {
        let mut written = Self::default();
        for result in results {
            match result {
                Ok(entry) => written.objects.push(link(context, &entry.address, entry.name)),
                Err(refused) => written.refused.push(refused),
            }
        }
        written.summary =
            format!("{} created, {} refused", written.objects.len(), written.refused.len());
        written
    }

    /// Without `wants_report`, one object about which there is nothing to say is led to at once.
    pub(super) fn into_response(self, context: &Context, wants_report: bool) -> Response {
        let status = match (self.objects.as_slice(), self.refused.first()) {
            ([(_, only)], None) if !wants_report && self.warnings.is_empty() => {
                return Redirect::to(&only.url).into_response();
            }
            ([], Some(first)) => status_of(first.error.kind),
            _ => StatusCode::OK,
        };
        respond(status, &Uploaded { frame: Frame::bare(context, "Upload"), written: self })
    }
}

fn link(context: &Context, address: &Address, name: String) -> (String, Link) {
    (label(address.kind().name()), Link { url: context.path(ROUTE, address), text: name })
}
