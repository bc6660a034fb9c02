use percent_encoding::percent_decode_str;
use wellgate_format::Sheet;
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Address, Growth, Path, Property, Schema};

use crate::{route::ROUTE, routes::Place};

/// What a request's path names.
pub(crate) enum Target {
    Path(Path),
    /// The objects that a well, wellbore or trajectory holds.
    Contents(Address),
    /// The rows, stations or intervals of a growing object.
    Data(Address),
    /// The report on a log's quality.
    Quality(Address),
    Property(Address, Property),
}

impl Target {
    pub(crate) fn parse(schema: &'static Schema, path: &str) -> Result<Self> {
        let path = path.trim_start_matches('/').strip_prefix(ROUTE).unwrap_or(path);
        let missing = |cause| Error::caused_by(ErrorKind::NotFound, cause);
        if let Some((address, name)) = Path::split_at(schema, path, "property") {
            let property = address
                .kind()
                .property(&percent_decode_str(name).decode_utf8_lossy())
                .map_err(missing)?;
            return Ok(Self::Property(address, property));
        }
        match Path::split_at(schema, path, "quality") {
            Some((address, "")) if address.kind().growth() == Growth::Rows => {
                return Ok(Self::Quality(address));
            }
            Some(_) => return Err(ErrorKind::NotFound.error("Only a log has …/quality.")),
            None => {}
        }
        match (Path::split_at(schema, path, "data"), Path::holder_in(schema, path)) {
            (Some((address, "")), _) if Sheet::exists_for(address.kind()) => {
                Ok(Self::Data(address))
            }
            (Some(_), _) => Err(ErrorKind::NotFound
                .error("Only a log, a wellLog, a trajectory and a mudLog have …/data.")),
            (_, Some(address)) => Ok(Self::Contents(address)),
            _ => Path::parse(schema, path).map(Self::Path).map_err(missing),
        }
    }

    pub(crate) fn place(&self) -> Place {
        match self {
            Self::Path(Path::Root) => Place::Root,
            Self::Path(Path::Collection(all)) if all.parent.is_none() => Place::All(all.kind),
            Self::Path(Path::Collection(members)) => Place::Members(members.kind),
            Self::Path(Path::Object(address)) => Place::Object(address.kind()),
            Self::Contents(address) => Place::Contents(address.kind()),
            Self::Data(address) => Place::Data(address.kind()),
            Self::Quality(address) => Place::Quality(address.kind()),
            Self::Property(address, _) => Place::Property(address.kind()),
        }
    }

    /// What stands in the path for each of [`Place::variables`].
    pub(crate) fn values(&self) -> Vec<&str> {
        let (address, name) = match self {
            Self::Path(path) => (path.holder(), None),
            Self::Contents(address) | Self::Data(address) | Self::Quality(address) => {
                (Some(address), None)
            }
            Self::Property(address, property) => (Some(address), Some(property.name())),
        };
        let uids = address
            .into_iter()
            .flat_map(|address| address.uids().iter().take(address.kind().identifiers().count()));
        uids.map(String::as_str).chain(name).collect()
    }
}
