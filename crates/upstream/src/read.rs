//! Reads objects whole, however the store cuts its replies.

mod ahead;
mod blocks;
mod cursor;
mod listing;
mod log;
mod narrow;
mod nodes;
mod page;

pub(crate) use cursor::{Cursor, Polled, RowReader};
pub(crate) use listing::Unnamed;
pub(crate) use narrow::contains_node;
use wellgate_resource::{
    Conditions, Detail, Error, ErrorKind, Read, Reading, Result, Selection, Version,
};
use wellgate_witsml::{Address, Growth, Object, Template};

use crate::{
    client::{Found, Return, pick},
    plan::incomplete::incomplete,
    rewrites::Watch,
    session::StoreSession,
};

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

impl StoreSession {
    pub(crate) async fn read(
        &self,
        address: &Address,
        selection: &Selection,
        conditions: &Conditions,
    ) -> Result<Read> {
        narrow::check(address.kind(), selection)?;
        // An object that does not grow is read in one call, which is not worth two more to Redis.
        let grows = address.kind().growth() != Growth::None;
        let leases = self.shared.settings.leases.as_ref().filter(|_| grows);
        // Nothing has been answered yet, so a read that meets a rewrite can begin again after it.
        // It then keeps the next one waiting, or a stream of them could starve it.
        let mut retries = 0..2;
        loop {
            let (watch, quiet) = self.shared.rewrites.watch(address, leases).await?;
            let _quiet = (retries.start > 0).then_some(quiet);
            match self.read_once(address, selection, conditions, &watch).await {
                Err(_) if watch.require_whole().await.is_err() && retries.next().is_some() => {}
                outcome => return outcome,
            }
        }
    }

    async fn read_once(
        &self,
        address: &Address,
        selection: &Selection,
        conditions: &Conditions,
        watch: &Watch,
    ) -> Result<Read> {
        let is_log = address.kind().growth() == Growth::Rows;
        // A log's version is in its header, so a 304 costs no rows.
        let detail = if is_log { Detail::NoRows } else { selection.detail };
        let Loaded { address, mut object, mut version, .. } = self.require(address, detail).await?;
        if selection.is_narrowed() {
            version.tag.push_str(Version::PART);
        }
        if !conditions.wants_read(&version)? {
            return Ok(Read::Unchanged(version));
        }
        let mut rows = None;
        if is_log {
            rows = Box::pin(self.open_log(&address, &mut object, selection, watch.clone())).await?;
        } else {
            narrow::apply(&mut object, selection, self.shared.settings.zone.as_ref())?;
        }
        match rows {
            Some(_) => watch.require_undisturbed()?,
            None => watch.require_whole().await?,
        }
        Ok(Read::Found(Box::new(Reading { object, version, rows })))
    }

    pub(crate) async fn require(&self, address: &Address, detail: Detail) -> Result<Loaded> {
        self.load(address, detail).await?.ok_or_else(|| Error::not_found(address))
    }

    pub(crate) async fn load(&self, address: &Address, detail: Detail) -> Result<Option<Loaded>> {
        let found = match address.kind().growth() {
            Growth::None => self.whole(address).await?,
            Growth::Nodes { range, types } => {
                Box::pin(self.with_nodes(address, range, types)).await?
            }
            Growth::Blocks if detail != Detail::NoRows => {
                Box::pin(self.with_blocks(address)).await?
            }
            Growth::Rows | Growth::Blocks => self.header(address).await?,
        };
        let Some(mut object) = found else { return Ok(None) };
        let (address, version) = (object.address()?, Version::of(&object));
        if address.kind().growth() == Growth::Rows && detail != Detail::NoRows {
            Box::pin(self.complete_header(&address, &mut object, &Selection::of(Detail::Header)))
                .await?;
        }
        Ok(Some(Loaded { address, object, version, detail }))
    }

    /// The address of an object as the store spells it, if the object exists.
    pub(crate) async fn locate(&self, address: &Address) -> Result<Option<Address>> {
        let template = Template::summary(address.kind(), address.uids());
        let (found, _) = self.find(address, template, Return::Requested).await?;
        Ok(found.and_then(|object| object.address().ok()))
    }

    async fn whole(&self, address: &Address) -> Result<Option<Object>> {
        match self.find(address, Template::whole(address), Return::All).await? {
            (Some(_), true) => Err(incomplete("it sent only part of the object")),
            (found, _) => Ok(found),
        }
    }

    /// A growing object without what it grows by. Its range then describes all that is stored.
    async fn header(&self, address: &Address) -> Result<Option<Object>> {
        let (mut found, _) =
            self.find(address, Template::header(address), Return::Requested).await?;
        found.iter_mut().for_each(narrow::drop_growth);
        Ok(found)
    }

    /// Runs a query for one object. Also tells whether the store called its reply partial.
    async fn find(
        &self,
        address: &Address,
        template: Template,
        items: Return,
    ) -> Result<(Option<Object>, bool)> {
        let Found { objects, partial, .. } = self.query(address, template, items).await?;
        Ok((pick(objects, address), partial))
    }

    async fn query(&self, address: &Address, template: Template, items: Return) -> Result<Found> {
        match self.get(template, items).await {
            Err(error)
                if error.kind == ErrorKind::StoreFailed
                    && Box::pin(self.is_surely_absent(address)).await =>
            {
                Ok(Found::default())
            }
            found => found,
        }
    }

    /// Whether a list shows that the object, or one that would hold it, does not exist. Some stores
    /// have only a vague code for that.
    async fn is_surely_absent(&self, address: &Address) -> bool {
        for step in address.ancestors().iter().chain([address]) {
            let parent = step.parent();
            let siblings =
                Template::summary(step.kind(), parent.as_ref().map_or(&[], Address::uids));
            match self.get(siblings, Return::Requested).await {
                Ok(Found { objects, partial: false, .. }) => match pick(objects, step) {
                    Some(_) => {}
                    None => return true,
                },
                _ => return false,
            }
        }
        false
    }
}
