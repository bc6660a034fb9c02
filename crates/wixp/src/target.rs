use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Address, Growth, Path, Schema};

use crate::ROUTE;

/// What a request's path names.
pub(crate) enum Target {
    Path(Path),
    /// The objects that a well, wellbore or trajectory holds.
    Contents(Address),
}

impl Target {
    pub(crate) fn parse(schema: &'static Schema, path: &str) -> Result<Self> {
        let path = path.trim_start_matches('/').strip_prefix(ROUTE).unwrap_or(path);
        match Path::holder_in(schema, path) {
            Some(address) => Ok(Self::Contents(address)),
            None => Path::parse(schema, path)
                .map(Self::Path)
                .map_err(|cause| Error::caused_by(ErrorKind::NotFound, cause)),
        }
    }

    pub(crate) fn allowed_methods(&self) -> Vec<&'static str> {
        let writes: &[&str] = match self {
            Self::Contents(_) => &[],
            Self::Path(Path::Collection(collection)) if collection.kind.is_snapshot() => &[],
            Self::Path(Path::Root | Path::Collection(_)) => &["POST"],
            Self::Path(Path::Object(address)) => match address.kind() {
                kind if kind.is_snapshot() => &[],
                kind if kind.is_container() || kind.growth() != Growth::None => {
                    &["POST", "PUT", "DELETE"]
                }
                _ => &["PUT", "DELETE"],
            },
        };
        [&["GET", "HEAD"], writes, &["OPTIONS"]].concat()
    }
}
