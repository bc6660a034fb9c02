//! Loads an object, as a read begins and as a write does before and after its calls.

use wellgate_resource::{Detail, Error, Result, Selection, Version};
use wellgate_witsml::{Address, Growth, Object};

use super::{
    blocks::{complete_blocks, is_paged, open_blocks},
    held_blocks::with_blocks,
    hidden_curves::add_hidden_curves,
    log::complete_header,
    nodes::with_nodes,
    query::{read_header, read_whole},
};
use crate::session::StoreSession;

/// How much of a log or wellLog to load. Any other object is loaded whole.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// Its header, in one call.
    Bare,
    /// What its version rests on: the header, or all of a wellLog that the store cannot page.
    Versioned,
    /// That, and the vendor's elements, which a store sends only with rows.
    Full,
}

/// An object as the store has it.
#[derive(Clone)]
pub(crate) struct Loaded {
    /// Its address as the store spells it.
    pub(crate) address: Address,
    pub(crate) object: Object,
    pub(crate) version: Version,
    /// What was asked for, so that it can be read back alike.
    pub(crate) scope: Scope,
    /// Whether it is a wellLog with its rows in `object`.
    pub(crate) holds_rows: bool,
}

impl From<Detail> for Scope {
    fn from(detail: Detail) -> Self {
        if detail == Detail::NoRows { Self::Bare } else { Self::Full }
    }
}

impl Loaded {
    /// Whether it is a log or wellLog whose rows are left in the store.
    pub(crate) fn lacks_rows(&self) -> bool {
        matches!(self.object.kind.growth(), Growth::Rows | Growth::Blocks) && !self.holds_rows
    }
}

pub(crate) async fn require(
    store: &StoreSession,
    address: &Address,
    scope: Scope,
) -> Result<Loaded> {
    load(store, address, scope).await?.ok_or_else(|| Error::not_found(address))
}

/// The same object again, in as much detail.
pub(crate) async fn reload(store: &StoreSession, stored: &Loaded) -> Result<Loaded> {
    require(store, &stored.address, stored.scope).await
}

pub(crate) async fn load(
    store: &StoreSession,
    address: &Address,
    scope: Scope,
) -> Result<Option<Loaded>> {
    let growth = address.kind().growth();
    let found = match growth {
        Growth::None => read_whole(store, address).await?,
        Growth::Nodes { range, types } => {
            Box::pin(with_nodes(store, address, range, types)).await?
        }
        Growth::Rows | Growth::Blocks => read_header(store, address).await?,
    };
    let Some(mut object) = found else { return Ok(None) };
    let address = object.address()?;
    let holds_rows = growth == Growth::Blocks
        && scope != Scope::Bare
        && !Box::pin(is_paged(store, &address, &object)).await?;
    if holds_rows {
        object = Box::pin(with_blocks(store, &address, &object)).await?;
    }
    let (version, all) = (Version::of(&object), Selection::of(Detail::Header));
    if growth == Growth::Rows && address.kind().schema().is_141() {
        Box::pin(add_hidden_curves(store, &address, &mut object)).await?;
    }
    match growth {
        _ if scope != Scope::Full || holds_rows => {}
        Growth::Rows => Box::pin(complete_header(store, &address, &mut object, &all)).await?,
        Growth::Blocks => _ = Box::pin(complete_blocks(store, &address, &mut object, &all)).await?,
        Growth::None | Growth::Nodes { .. } => {}
    }
    Ok(Some(Loaded { address, object, version, scope, holds_rows }))
}

/// Puts the rows into a wellLog that was loaded without them.
pub(crate) async fn with_rows(store: &StoreSession, mut loaded: Loaded) -> Result<Loaded> {
    if loaded.object.kind.growth() != Growth::Blocks
        || loaded.holds_rows
        || loaded.scope == Scope::Bare
    {
        return Ok(loaded);
    }
    let rows =
        open_blocks(store, &loaded.address, &mut loaded.object, &Selection::default()).await?;
    let series = rows.into_series(loaded.object, loaded.version.clone(), None);
    Ok(Loaded { object: series.into_object(store.memory()).await?, holds_rows: true, ..loaded })
}
