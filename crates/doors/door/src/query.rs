//! The pairs of a query or a form. One that is not understood is refused, because ignoring
//! `?start=` on a DELETE would delete the whole log.

use std::str::FromStr;

use percent_encoding::percent_decode_str;
use wellgate_format::{DecimalMark, TableOptions};
use wellgate_resource::{Result, invalid};
use wellgate_witsml::excerpt;

/// Names with values, in order.
#[derive(Debug, Default, Clone)]
pub struct Query(pub Vec<(String, String)>);

/// One page of a list.
#[derive(Debug, Clone, Copy)]
pub struct Page {
    /// Which, from 1.
    pub page: usize,
    /// How many items a page has.
    pub number: usize,
}

impl Query {
    /// Decodes pairs. Bytes that are not UTF-8 are refused, not replaced.
    pub fn parse(query: Option<&str>) -> Result<Self> {
        let decode = |text: &str| {
            let decoded =
                percent_decode_str(&text.replace('+', " ")).decode_utf8().map(String::from);
            decoded.map_err(|_| invalid(format!("{} is not percent-encoded UTF-8.", excerpt(text))))
        };
        let pairs =
            query.unwrap_or_default().split('&').filter(|pair| !pair.is_empty()).map(|pair| {
                let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
                Ok((decode(name)?, decode(value)?))
            });
        pairs.collect::<Result<_>>().map(Self)
    }

    /// Refuses any name but these.
    pub fn require_known(&self, known: &[&str]) -> Result<()> {
        let Some((name, _)) = self.0.iter().find(|(name, _)| !known.contains(&name.as_str()))
        else {
            return Ok(());
        };
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        Err(invalid(format!(
            "The parameter {} is not known. This request takes: {known}.",
            excerpt(name)
        )))
    }

    /// Every value of a parameter.
    pub fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The value of a parameter that may be given once.
    pub fn single(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self.values(name);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(invalid(format!("The parameter {name} is given more than once."))),
        }
    }

    /// The value of a parameter as a `T`, which `expectation` describes.
    pub fn parsed<T: FromStr>(&self, name: &str, expectation: &str) -> Result<Option<T>> {
        let parse = |text: &str| {
            let value = text.trim().to_ascii_lowercase().parse();
            value.map_err(|_| {
                invalid(format!("The parameter {name} is {expectation}, not {}.", excerpt(text)))
            })
        };
        self.single(name)?.map(parse).transpose()
    }

    /// The value of a parameter that is true or false, in any spelling of XML Schema's boolean.
    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        match self.single(name)?.map(str::trim) {
            Some("0") => Ok(Some(false)),
            Some("1") => Ok(Some(true)),
            _ => self.parsed(name, "true or false"),
        }
    }

    /// The decimal mark of a CSV file, if `decimal` names it.
    pub fn decimal_mark(&self) -> Result<Option<DecimalMark>> {
        self.parsed("decimal", "point or comma")
    }

    /// What the parameters say of how to read a table. One that is empty says nothing, as in a form.
    pub fn table_options(&self) -> Result<TableOptions> {
        let given =
            Self(self.0.iter().filter(|(_, value)| !value.trim().is_empty()).cloned().collect());
        let zone = |name: &str| {
            // A plus sign in a query stands for a space.
            TableOptions::zone_called(&name.trim_end().replace(' ', "+")).ok_or_else(|| {
                invalid(format!("The parameter zone is a name such as UTC or Europe/Oslo, or an offset, not {}.", excerpt(name)))
            })
        };
        let mapping = |pair: &str| match pair
            .rsplit_once(':')
            .filter(|(_, mnemonic)| !mnemonic.trim().is_empty())
        {
            Some((column, mnemonic)) => Ok((column.to_owned(), mnemonic.trim().to_owned())),
            None => Err(invalid(format!(
                "The parameter map is COLUMN:MNEMONIC, not {}.",
                excerpt(pair)
            ))),
        };
        let mut options = TableOptions::default();
        options.decimal_mark = given.decimal_mark()?;
        options.dates = given.parsed("dates", "dmy, mdy or ymd")?;
        options.zone = given.single("zone")?.map(zone).transpose()?;
        options.charset = given.single("charset")?.map(str::to_owned);
        options.sheet = given.single("sheet")?.map(str::to_owned);
        options.ignore = given.values("ignore").map(str::to_owned).collect();
        options.map = given.values("map").map(mapping).collect::<Result<_>>()?;
        Ok(options)
    }

    /// An index or a time. A space after a date stands for the T, as people type it. Any other was a
    /// plus sign, as in a zone's +02:00.
    pub fn index(&self, name: &str) -> Result<Option<String>> {
        let Some(text) = self.single(name)?.map(str::trim) else { return Ok(None) };
        let is_date = |date: &str| date.len() == 10 && date.split('-').map(str::len).eq([4, 2, 2]);
        let text = match text.split_once(' ') {
            Some((date, time)) if is_date(date) => format!("{date}T{}", time.trim_start()),
            _ => text.to_owned(),
        };
        Ok(Some(text.replace(" -", "-").replace(" +", "+").replace("  ", "+").replace(' ', "+")))
    }

    /// The page that `page` and `number` ask for, if either is given.
    pub fn page(&self) -> Result<Option<Page>> {
        let count = |name| self.parsed::<std::num::NonZeroUsize>(name, "a whole number from 1");
        Ok(match (count("page")?, count("number")?) {
            (None, None) => None,
            (page, number) => Some(Page {
                page: page.map_or(1, Into::into),
                number: number.map_or(100, Into::into),
            }),
        })
    }

    /// `url` with these pairs, among which `name` has this one value.
    pub fn link(&self, url: &str, name: &str, value: &str) -> String {
        let others = self.0.iter().filter(|(own, _)| own != name);
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!("{url}?{}", query.extend_pairs(others).append_pair(name, value).finish())
    }
}

impl Page {
    /// Keeps this page of `items`, and tells whether more follow.
    pub fn cut<T>(self, items: &mut Vec<T>) -> bool {
        items.drain(..self.page.saturating_sub(1).saturating_mul(self.number).min(items.len()));
        let has_more = items.len() > self.number;
        items.truncate(self.number);
        has_more
    }
}
