//! The gateway's own schemes under a URL, for clients that take no URN. Requests and replies are
//! translated as they come and go, so all else knows only the URNs.

use crate::{
    catalogue::{ACTIONS, Category, KINDS, OWN, STATES},
    entity::Entity,
    message::Message,
    reply::Reply,
};

/// Each URN with the URL that stands for it. None, if the URNs are shown.
#[derive(Debug, Clone, Default)]
pub(crate) struct Schemes(Vec<[String; 2]>);

impl Schemes {
    pub(crate) fn under(base: &str) -> Self {
        let base = format!("{}/", base.trim_end_matches('/'));
        Self(
            [KINDS, STATES, ACTIONS]
                .map(|urn| [urn.to_owned(), urn.replacen(OWN, &base, 1)])
                .into(),
        )
    }

    pub(crate) fn read(&self, message: &mut Message) {
        let schemes = message.categories.iter_mut().map(|category| &mut category.scheme);
        let links = message.links.iter_mut().map(|link| &mut link.category);
        let ends = message
            .attributes
            .iter_mut()
            .filter(|(name, _)| name.starts_with("occi.core.") && name.ends_with(".kind"));
        for id in schemes.chain(links).chain(ends.map(|(_, kind)| kind)) {
            self.0.iter().for_each(|[urn, url]| replace_start(id, url, urn));
        }
        message.entities.iter_mut().for_each(|entity| self.read(entity));
    }

    pub(crate) fn show(&self, reply: &mut Reply) {
        match reply {
            Reply::Categories(all) => {
                all.iter_mut().for_each(|category| self.show_category(category))
            }
            Reply::Entity(entity, _) => self.show_entity(entity),
            Reply::Collection(all, _) | Reply::Created(all) => {
                all.iter_mut().for_each(|entity| self.show_entity(entity))
            }
            Reply::Done => {}
        }
    }

    fn show_category(&self, Category { scheme, parent, actions, .. }: &mut Category) {
        self.show_ids([scheme].into_iter().chain(parent).chain(actions));
    }

    fn show_entity(&self, Entity { kind, mixins, actions, links, ends, .. }: &mut Entity) {
        let ends = ends.iter_mut().flatten().map(|end| &mut end.kind);
        self.show_ids([kind].into_iter().chain(mixins).chain(actions).chain(ends));
        links.iter_mut().for_each(|link| self.show_entity(link));
    }

    fn show_ids<'a>(&self, ids: impl Iterator<Item = &'a mut String>) {
        for id in ids {
            self.0.iter().for_each(|[urn, url]| replace_start(id, urn, url));
        }
    }
}

fn replace_start(id: &mut String, old: &str, new: &str) {
    if id.starts_with(old) {
        id.replace_range(..old.len(), new);
    }
}
