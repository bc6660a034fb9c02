//! The state of a page, which is all in its address.

use wellgate_door::Query;

/// The pairs of a query or a form. One that is empty says nothing, so it is left out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Parameters(Query);

impl Parameters {
    pub(crate) fn of(query: &Query) -> Self {
        let given = query.0.iter().filter(|(_, value)| !value.trim().is_empty());
        Self(Query(given.cloned().collect()))
    }

    pub(crate) fn query(&self) -> &Query {
        &self.0
    }

    /// The last value of a parameter, or an empty text.
    pub(crate) fn get(&self, name: &str) -> &str {
        self.0.values(name).last().unwrap_or_default()
    }

    pub(crate) fn has(&self, name: &str, value: &str) -> bool {
        self.0.values(name).any(|own| own == value)
    }

    pub(crate) fn without(&self, names: &[&str]) -> Self {
        let others = self.0.0.iter().filter(|(name, _)| !names.contains(&name.as_str()));
        Self(Query(others.cloned().collect()))
    }

    /// With one more pair, unless its value is empty.
    pub(crate) fn and(mut self, name: &str, value: impl ToString) -> Self {
        let value = value.to_string();
        if !value.is_empty() {
            self.0.0.push((name.to_owned(), value));
        }
        self
    }

    /// With `value` in place of what `name` had.
    pub(crate) fn with(&self, name: &str, value: impl ToString) -> Self {
        self.without(&[name]).and(name, value)
    }

    /// A link to the same page in this state.
    pub(crate) fn link(&self) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!("?{}", query.extend_pairs(&self.0.0).finish())
    }
}
