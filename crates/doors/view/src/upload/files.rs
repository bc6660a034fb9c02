//! What the files of a form stand for, and the writing of that.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use axum::extract::Request;
use wellgate_door::{Context, NewLog, Payload, Query, RowUpload, create_each};
use wellgate_format::Purpose;
use wellgate_resource::{Addition, Conditions, Fit, Result, invalid};
use wellgate_witsml::{Address, Draft, Path};

use super::written::Written;
use crate::{
    parameters::Parameters,
    upload_form::{Outcome, Takes},
    words::label,
};

pub(super) struct Files {
    files: Vec<Payload>,
    pub(super) fields: Parameters,
}

pub(super) enum Upload {
    /// For the object at this address.
    Rows(Address, RowUpload),
    /// In the wellbore at this address.
    Log(Address, Box<NewLog>),
    Objects(Vec<Draft>),
}

impl Files {
    pub(super) async fn receive(context: &Context, request: Request) -> Result<Self> {
        let (request, body) = request.into_parts();
        let parts =
            Payload::receive(context, &request.headers, body).await?.into_parts(context).await?;
        let (mut files, mut fields) = (Vec::new(), Vec::new());
        for part in parts {
            if part.is_file {
                files.push(part.payload);
            } else if !part.payload.is_empty() {
                fields.push((part.name, part.payload.text()?.into_owned()));
            }
        }
        Ok(Self { files, fields: Parameters::of(&Query(fields)) })
    }

    pub(super) async fn understand(
        mut self,
        context: &Context,
        path: &Path,
        takes: &Takes,
    ) -> Result<Upload> {
        match takes {
            _ if self.files.is_empty() => Err(invalid("No file was chosen.")),
            Takes::Rows(address) => {
                Ok(Upload::Rows(address.clone(), self.only_table(context).await?))
            }
            Takes::ObjectsOrLog(wellbore) if self.files.iter().any(Payload::is_table) => {
                let table = self.only_table(context).await?;
                let log = table
                    .into_new_log(context, wellbore, None, self.fields.query().single("name")?)
                    .await?;
                Ok(Upload::Log(wellbore.clone(), Box::new(log)))
            }
            _ => {
                let mut objects = Vec::new();
                for file in self.files {
                    objects.extend(file.into_drafts(context, path).await?);
                }
                // Parents first, in whatever order the files were picked.
                objects.sort_by_key(|draft| {
                    (draft.object.kind.ancestors().count(), draft.object.kind.name())
                });
                Ok(Upload::Objects(objects))
            }
        }
    }

    async fn only_table(&mut self, context: &Context) -> Result<RowUpload> {
        let file = self.files.pop().filter(|_| self.files.is_empty());
        let file = file.ok_or_else(|| invalid("Tables are taken one file at a time."))?;
        let mut options = self.fields.query().table_options()?;
        for (name, mnemonic) in &self.fields.query().0 {
            if let Some(column) =
                name.strip_prefix("map.").filter(|column| !self.fields.has("ignore", column))
            {
                options.map.push((column.to_owned(), mnemonic.trim().to_owned()));
            }
        }
        file.into_upload(context, options).await
    }
}

impl Upload {
    pub(super) async fn dry_run(self, context: &Context, path: &Path) -> Result<Outcome> {
        let names = |draft: &Draft| {
            let element = &draft.object.element;
            let name = element.value("name").or(element.attribute("uid")).unwrap_or_default();
            (label(draft.object.kind.name()), name.to_owned())
        };
        match self {
            Self::Rows(address, rows) => {
                rows.dry_run(context, address, Purpose::Append).await.map(Outcome::Table)
            }
            Self::Log(_, log) => log.report().map(Outcome::Table),
            Self::Objects(drafts) => {
                // The others may belong in the first.
                if let Some((first, holder)) = drafts.first().zip(path.holder())
                    && !first.object.kind.ancestors().any(|kind| kind == holder.kind())
                {
                    return Err(invalid(format!(
                        "A {} does not belong in a {}.",
                        first.object.kind,
                        holder.kind()
                    )));
                }
                Ok(Outcome::Objects(drafts.iter().map(names).collect()))
            }
        }
    }

    pub(super) async fn write(self, context: &Context, path: &Path) -> Result<Written> {
        match self {
            Self::Rows(address, rows) => {
                let (fit, warnings) = rows.into_fit(Purpose::Append);
                let count = Arc::new(AtomicUsize::new(0));
                let fit = counting(fit, Arc::clone(&count));
                context.session.append_series(address.clone(), fit, Conditions::default()).await?;
                Ok(Written::of_rows(
                    context,
                    &address,
                    None,
                    count.load(Ordering::Relaxed),
                    &warnings,
                ))
            }
            Self::Log(wellbore, log) => {
                let (draft, warnings) = log.into_draft();
                let count = draft.lines.as_ref().map_or(0, |lines| lines.iter().len());
                let name = draft.object.element.value("name").map(str::to_owned);
                let written = context.session.create(Path::Object(wellbore), draft).await?;
                Ok(Written::of_rows(context, &written.address, name, count, &warnings))
            }
            Self::Objects(drafts) => {
                Ok(Written::of_objects(context, create_each(&context.session, path, drafts).await?))
            }
        }
    }
}

/// The same, which also tells `count` how many rows there are.
fn counting(mut fit: Fit, count: Arc<AtomicUsize>) -> Fit {
    Box::new(move |stored| {
        let addition = fit(stored)?;
        let rows = match &addition {
            Addition::Lines(lines) => lines.iter().len(),
            Addition::Elements(elements) => elements.len(),
        };
        count.store(rows, Ordering::Relaxed);
        Ok(addition)
    })
}
