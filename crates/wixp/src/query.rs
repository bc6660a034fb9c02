//! Query parameters. One that is not understood is refused, because ignoring `?start=` on a DELETE
//! would delete the whole log.

use wellgate_resource::{Detail, Error, ErrorKind, Result, Selection};

const SELECTION: [&str; 5] = ["start", "end", "limit", "mnemonic", "data"];

pub(crate) struct Query(Vec<(String, String)>);

impl Query {
    pub(crate) fn parse(query: Option<&str>) -> Self {
        Self(form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned().collect())
    }

    pub(crate) fn require_none(&self) -> Result<()> {
        self.require_known(&[])
    }

    /// Refuses an address that shows only part of an object, as the target of a replace.
    pub(crate) fn require_whole(&self) -> Result<()> {
        match self.0.iter().find(|(name, _)| SELECTION.contains(&name.as_str())) {
            Some((name, _)) => Err(invalid(format!(
                "A PUT replaces the whole object, so its address cannot be narrowed by {name}."
            ))),
            None => self.require_none(),
        }
    }

    pub(crate) fn cascade(&self) -> Result<bool> {
        self.require_known(&["cascade"])?;
        Ok(self.flag("cascade")?.unwrap_or(false))
    }

    pub(crate) fn selection(&self) -> Result<Selection> {
        self.require_known(&SELECTION)?;
        // An index holds no space, so one that does was a plus sign, as in a zone's +02:00.
        let index = |name: &str| {
            Ok::<_, Error>(self.single(name)?.map(|text| text.trim().replace(' ', "+")))
        };
        let limit = self.single("limit")?.map(|text| {
            text.parse().map_err(|_| invalid(format!("The limit {text:?} is not a whole number.")))
        });
        Ok(Selection {
            detail: if self.flag("data")? == Some(false) {
                Detail::Header
            } else {
                Detail::Everything
            },
            start: index("start")?,
            end: index("end")?,
            limit: limit.transpose()?,
            mnemonics: self.values("mnemonic").map(str::to_owned).collect(),
        })
    }

    fn require_known(&self, known: &[&str]) -> Result<()> {
        let Some((name, _)) = self.0.iter().find(|(name, _)| !known.contains(&name.as_str()))
        else {
            return Ok(());
        };
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        Err(invalid(format!("The parameter {name:?} is not known. This request takes: {known}.")))
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn single(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self.values(name);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(invalid(format!("The parameter {name} is given more than once."))),
        }
    }

    fn flag(&self, name: &str) -> Result<Option<bool>> {
        let parse = |text: &str| {
            text.to_ascii_lowercase().parse().map_err(|_| {
                invalid(format!("The parameter {name} is true or false, not {text:?}."))
            })
        };
        self.single(name)?.map(parse).transpose()
    }
}

fn invalid(message: String) -> Error {
    ErrorKind::Invalid.error(message)
}
