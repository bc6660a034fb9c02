//! Loads an object, as a read begins and as a write does before and after its calls.

use wellgate_resource::{Detail, Error, Result, Selection, Version};
use wellgate_witsml::{Address, Growth, Object};

use super::{
    blocks::with_blocks,
    log::complete_header,
    nodes::with_nodes,
    query::{read_header, read_whole},
};
use crate::session::StoreSession;

/// An object as the store has it: a log's header, or all of any other type.
#[derive(Clone)]
pub(crate) struct Loaded {
    /// Its address as the store spells it.
    pub(crate) address: Address,
    pub(crate) object: Object,
    pub(crate) version: Version,
    /// What was asked for, so that it can be read back alike.
    pub(crate) detail: Detail,
}

pub(crate) async fn require(
    store: &StoreSession,
    address: &Address,
    detail: Detail,
) -> Result<Loaded> {
    load(store, address, detail).await?.ok_or_else(|| Error::not_found(address))
}

/// The same object again, in as much detail.
pub(crate) async fn reload(store: &StoreSession, stored: &Loaded) -> Result<Loaded> {
    require(store, &stored.address, stored.detail).await
}

pub(crate) async fn load(
    store: &StoreSession,
    address: &Address,
    detail: Detail,
) -> Result<Option<Loaded>> {
    let found = match address.kind().growth() {
        Growth::None => read_whole(store, address).await?,
        Growth::Nodes { range, types } => {
            Box::pin(with_nodes(store, address, range, types)).await?
        }
        Growth::Blocks if detail != Detail::NoRows => Box::pin(with_blocks(store, address)).await?,
        Growth::Rows | Growth::Blocks => read_header(store, address).await?,
    };
    let Some(mut object) = found else { return Ok(None) };
    let (address, version) = (object.address()?, Version::of(&object));
    if address.kind().growth() == Growth::Rows && detail != Detail::NoRows {
        Box::pin(complete_header(store, &address, &mut object, &Selection::of(Detail::Header)))
            .await?;
    }
    Ok(Some(Loaded { address, object, version, detail }))
}
