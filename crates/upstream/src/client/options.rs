//! The OptionsIn of a query.

use wellgate_witsml::Schema;

/// Which items a query asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Return {
    /// Those that the template names.
    Requested,
    /// Those and every other, a vendor's too. For a log that always includes rows.
    All,
    /// As `All`, for one log or wellLog, whose rows may come apart from it.
    Rows,
    /// In WITSML 1.4.1, all but what the object grows by. In 1.3.1, as `Requested`.
    Header,
    /// All of a changeLog but its history.
    LatestChange,
}

/// Of these, WITSML 1.3.1 has only the first.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub(crate) items: Return,
    pub(crate) max_nodes: Option<usize>,
    pub(crate) latest_values: Option<usize>,
    /// Whether to ask for the objects that are private to a group, in place of the others. `None` if
    /// it is not known which the object is.
    pub(crate) private: Option<bool>,
}

impl From<Return> for Options {
    fn from(items: Return) -> Self {
        Self { items, max_nodes: None, latest_values: None, private: None }
    }
}

impl Options {
    pub(crate) fn text(&self, schema: &Schema) -> String {
        let items = match self.items {
            Return::All | Return::Rows => Some("all"),
            Return::Header if schema.is_141() => Some("header-only"),
            Return::LatestChange => Some("latest-change-only"),
            Return::Requested | Return::Header => None,
        };
        let mut pairs = Vec::from_iter(items.map(|items| format!("returnElements={items}")));
        if schema.is_141() {
            pairs.extend(self.max_nodes.map(|most| format!("maxReturnNodes={most}")));
            pairs.extend(self.latest_values.map(|count| format!("requestLatestValues={count}")));
            pairs.extend(
                (self.private == Some(true)).then(|| "requestPrivateGroupOnly=true".to_owned()),
            );
        }
        pairs.join(";")
    }
}
