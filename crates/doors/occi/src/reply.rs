//! What is answered, whatever the rendering.

use wellgate_resource::Version;

use crate::{catalogue::Category, entity::Entity};

pub(crate) enum Reply {
    Categories(Vec<Category>),
    Entity(Box<Entity>, Option<Version>),
    /// Members, and whether those are links.
    Collection(Vec<Entity>, bool),
    Created(Vec<Entity>),
    Done,
}
