//! The bytes of a body, as they arrive and are decompressed.

use std::{io::Read, time::Duration};

use axum::body::{Body, BodyDataStream};
use bytes::Bytes;
use flate2::read::MultiGzDecoder;
use futures_util::{StreamExt, stream};
use tokio::time::{Instant, timeout_at};
use wellgate_resource::{Error, ErrorKind, MemoryShare, MemoryUse, Result, Setting, invalid};

use crate::context::Limits;

const SLOWEST_BYTES_PER_SECOND: u64 = 1024;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// How much is decompressed between two turns of the other requests.
const PIECE: usize = 256 << 10;

/// How much of a body is read before its sender is known, and the most that is parsed for a stranger.
const START: usize = 64 << 10;
const SMALL: usize = 8 << 10;

/// The first bytes of a body, which are enough to tell whether it is small and to find credentials in.
#[derive(Debug)]
pub struct BodyStart(Bytes);

/// A body that is arriving.
struct Chunks {
    stream: BodyDataStream,
    began: Instant,
    received: usize,
    timeout: Duration,
}

impl BodyStart {
    /// Reads the start of `body`, and gives the whole body back.
    pub async fn read(body: Body, limits: Limits) -> Result<(Self, Body)> {
        let (mut chunks, mut start) = (Chunks::new(body, limits), Vec::new());
        while start.len() < START {
            let Some(chunk) = chunks.next().await? else {
                let whole = Bytes::from(start);
                return Ok((Self(whole.clone()), whole.into()));
            };
            start.extend_from_slice(&chunk);
        }
        let start = Bytes::from(start);
        let whole = stream::iter([Ok(start.clone())]).chain(chunks.stream);
        Ok((Self(start), Body::from_stream(whole)))
    }

    /// Whether the body has arrived and costs little to parse. Gzip, even in a part of a form, may not.
    pub fn is_small_body(&self) -> bool {
        self.0.len() <= SMALL && memchr::memmem::find(&self.0, &GZIP_MAGIC).is_none()
    }

    /// The bytes, decompressed if need be. They may end anywhere.
    pub fn unpacked(&self) -> Vec<u8> {
        if !is_gzip(&self.0) {
            return self.0.iter().take(START).copied().collect();
        }
        let mut bytes = Vec::new();
        // The stream is cut off, so its end is an error. What came before that is kept.
        let _ = MultiGzDecoder::new(&*self.0).take(START as u64).read_to_end(&mut bytes);
        bytes
    }
}

impl Chunks {
    fn new(body: Body, limits: Limits) -> Self {
        Self {
            stream: body.into_data_stream(),
            began: Instant::now(),
            received: 0,
            timeout: limits.body_timeout,
        }
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        // A trickle would hold a place for ever, so the body must also keep up a least average speed.
        let earned = Duration::from_secs(self.received as u64 / SLOWEST_BYTES_PER_SECOND);
        let deadline = Instant::now().min(self.began + earned) + self.timeout;
        let Ok(chunk) = timeout_at(deadline, self.stream.next()).await else {
            let (setting, timeout) = (Setting::named("body-timeout"), self.timeout);
            return Err(ErrorKind::ClientTooSlow
                .error(format!("The body stalled for longer than {setting}, {timeout:?}.")));
        };
        let chunk = chunk.transpose().map_err(|_| invalid("The body broke off before its end."))?;
        self.received += chunk.as_ref().map_or(0, Bytes::len);
        Ok(chunk)
    }
}

pub(crate) async fn receive(
    body: Body,
    announced: usize,
    limits: Limits,
    memory: &MemoryShare,
) -> Result<Vec<u8>> {
    let (mut chunks, mut bytes) = (Chunks::new(body, limits), Vec::new());
    while let Some(chunk) = chunks.next().await? {
        if chunks.received > limits.max_body_bytes {
            return Err(too_large(limits.max_body_bytes));
        }
        // Growing by halves would copy a long body, and for a moment hold it twice.
        let expected =
            if bytes.len() > 1 << 20 { announced.max(chunks.received) } else { chunks.received };
        memory.hold(MemoryUse::Body, expected).await?;
        if expected == announced {
            bytes.reserve_exact(announced - bytes.len());
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&GZIP_MAGIC)
}

pub(crate) async fn decompress(
    compressed: &[u8],
    limit: usize,
    memory: &MemoryShare,
) -> Result<Vec<u8>> {
    let (mut decoder, mut bytes) = (MultiGzDecoder::new(compressed), Vec::new());
    loop {
        let read = (&mut decoder).take(PIECE as u64).read_to_end(&mut bytes);
        let read =
            read.map_err(|error| invalid(format!("The body is not valid gzip: {error}.")))?;
        if bytes.len() > limit {
            return Err(too_large(limit));
        }
        memory.hold_more(MemoryUse::Body, read).await?;
        if read < PIECE {
            return Ok(bytes);
        }
        tokio::task::yield_now().await;
    }
}

pub(crate) fn too_large(limit: usize) -> Error {
    let setting = Setting::named("max-body");
    ErrorKind::TooLarge.error(format!("The body is larger than {setting}, {limit} bytes."))
}
