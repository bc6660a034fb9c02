use futures_util::stream;
use wellgate_resource::{MemoryShare, Result, invalid};

use crate::{
    context::{Context, Limits},
    payload::Payload,
};

/// More than any form has. Each part may cost a decompression.
const MAX_PARTS: usize = 1000;

/// One part of a `multipart/form-data` body.
#[derive(Debug)]
pub struct FormPart {
    /// The name of its field.
    pub name: String,
    /// Whether it is a file.
    pub is_file: bool,
    /// What it holds.
    pub payload: Payload,
}

impl Payload {
    /// The parts of a multipart body, which together keep within the limit on its size.
    pub async fn into_parts(self, context: &Context) -> Result<Vec<FormPart>> {
        self.parts_within(context.limits, context.memory()).await
    }

    pub(crate) async fn parts_within(
        self,
        limits: Limits,
        memory: &MemoryShare,
    ) -> Result<Vec<FormPart>> {
        let unusable = |error: multer::Error| {
            invalid(format!("The body is not usable multipart/form-data: {error}."))
        };
        let boundary = self
            .parameter("boundary")
            .ok_or(multer::Error::NoBoundary)
            .map_err(unusable)?
            .to_owned();
        let mut form =
            multer::Multipart::new(stream::iter([Ok::<_, multer::Error>(self.bytes)]), boundary);
        let (mut parts, mut room) = (Vec::new(), limits.max_body_bytes);
        while let Some(field) = form.next_field().await.map_err(unusable)? {
            let (name, file) =
                (field.name().unwrap_or_default().to_owned(), field.file_name().map(str::to_owned));
            let media_type = field.content_type().cloned();
            let payload =
                Self::unpacked(field.bytes().await.map_err(unusable)?, media_type, room, memory)
                    .await?;
            room = room.saturating_sub(payload.bytes.len());
            if parts.len() >= MAX_PARTS {
                return Err(invalid(format!("The form has more than {MAX_PARTS} parts.")));
            }
            // A browser sends this for a field in which no file was chosen.
            if file.as_deref() != Some("") || !payload.bytes.is_empty() {
                parts.push(FormPart { name, is_file: file.is_some(), payload });
            }
        }
        Ok(parts)
    }
}
