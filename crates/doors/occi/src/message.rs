//! What a request says, whatever the rendering.

use wellgate_resource::{Result, invalid};

use crate::catalogue::{Category, Class};

/// The fields of a request.
#[derive(Debug, Clone, Default)]
pub(crate) struct Message {
    pub(crate) categories: Vec<Category>,
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) links: Vec<Link>,
    pub(crate) locations: Vec<String>,
    /// The members of a collection in JSON.
    pub(crate) entities: Vec<Message>,
    /// Whether it is a list of entities. An empty list means none, and no list means all.
    pub(crate) is_list: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    /// The identifier of its category.
    pub(crate) category: String,
    /// The location that it leads to.
    pub(crate) target: String,
}

impl Message {
    /// Whether it has no field at all.
    pub(crate) fn is_empty(&self) -> bool {
        self.categories.is_empty()
            && self.attributes.is_empty()
            && self.links.is_empty()
            && !self.is_list
    }

    /// The identifiers of its categories of one class.
    pub(crate) fn ids(&self, class: Class) -> Vec<String> {
        self.categories
            .iter()
            .filter(|category| category.class == class)
            .map(Category::id)
            .collect()
    }

    /// The value of an attribute, which may be given twice only alike.
    pub(crate) fn attribute(&self, name: &str) -> Result<Option<&str>> {
        let mut values =
            self.attributes.iter().filter(|(own, _)| own == name).map(|(_, value)| value.as_str());
        let first = values.next();
        match values.all(|other| Some(other) == first) {
            true => Ok(first),
            false => {
                Err(invalid(format!("The attribute {name} is given twice, with different values.")))
            }
        }
    }
}
