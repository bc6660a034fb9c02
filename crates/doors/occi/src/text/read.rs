use axum::http::HeaderMap;
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::excerpt;

use super::fields::{ATTRIBUTE, CATEGORY, LINK, LOCATION};
use crate::{
    catalogue::{Category, Class},
    message::{Link, Message},
};

const FIELDS: [&str; 4] = [CATEGORY, LINK, ATTRIBUTE, LOCATION];

pub(crate) fn read_headers(headers: &HeaderMap, message: &mut Message) -> Result<()> {
    for (field, value) in FIELDS
        .into_iter()
        .flat_map(|field| headers.get_all(field).iter().map(move |value| (field, value.as_bytes())))
    {
        // What is not UTF-8 is Latin-1, which headers were before there was UTF-8.
        let text = String::from_utf8(value.to_vec())
            .unwrap_or_else(|_| value.iter().copied().map(char::from).collect());
        read_field(field, &text, message)?;
    }
    Ok(())
}

/// Reads lines of fields, or a list of URIs.
pub(crate) fn read_body(text: &str, message: &mut Message) -> Result<()> {
    for line in text
        .lines()
        .map(str::trim)
        .filter(|line| !matches!(*line, "" | "OK") && !line.starts_with('#'))
    {
        let (name, value) = line.split_once(':').unwrap_or_default();
        match FIELDS.into_iter().find(|field| field.eq_ignore_ascii_case(name.trim())) {
            Some(field) => read_field(field, value, message)?,
            None if line.starts_with('/') || value.starts_with("//") => {
                message.locations.push(line.to_owned())
            }
            None => {
                return Err(malformed(
                    line,
                    &format!("a field such as {}, nor a URI", FIELDS.join(", ")),
                ));
            }
        }
    }
    Ok(())
}

fn read_field(field: &str, value: &str, message: &mut Message) -> Result<()> {
    for item in split(value, ',')? {
        match field {
            CATEGORY => message.categories.push(category(item)?),
            ATTRIBUTE => message
                .attributes
                .extend(split(item, ';')?.into_iter().map(pair).collect::<Result<Vec<_>>>()?),
            LOCATION => message.locations.push(item.trim_matches(['<', '>', '"']).to_owned()),
            _ => {
                let parameters =
                    split(item, ';')?.into_iter().skip(1).map(pair).collect::<Result<Vec<_>>>()?;
                let named = |name: &str| {
                    parameters.iter().find(|(own, _)| own == name).map(|(_, value)| value.clone())
                };
                let target =
                    item.split('>').next().unwrap_or_default().trim_start_matches('<').to_owned();
                let category = named("category").or(named("rel")).unwrap_or_default();
                message.links.push(Link { category, target });
            }
        }
    }
    Ok(())
}

fn category(text: &str) -> Result<Category> {
    // The standard's own examples leave out the semicolon before the class.
    let mended =
        text.replacen("#\" class=", "#\"; class=", 1).replacen("#\"class=", "#\"; class=", 1);
    let mut parts = split(&mended, ';')?.into_iter();
    let (mut category, mut has_class) = (
        Category { term: parts.next().unwrap_or_default().to_owned(), ..Category::default() },
        false,
    );
    for part in parts {
        let (name, value) = pair(part)?;
        match name.as_str() {
            "scheme" => category.scheme = value,
            "title" => category.title = value,
            "location" => category.location = Some(value),
            "rel" | "attributes" | "actions" => category.has_more |= !value.is_empty(),
            "class" => {
                let class = [Class::Kind, Class::Mixin, Class::Action]
                    .into_iter()
                    .find(|class| class.name() == value);
                (category.class, has_class) = (class.unwrap_or_default(), class.is_some());
            }
            _ => return Err(malformed(part, "a parameter of a Category")),
        }
    }
    match has_class && !category.scheme.is_empty() {
        true => Ok(category),
        false => Err(malformed(text, r#"a Category such as well; scheme="…#"; class="kind""#)),
    }
}

fn pair(text: &str) -> Result<(String, String)> {
    let (name, value) = text.split_once('=').ok_or_else(|| malformed(text, "name=value"))?;
    let Some(quoted) = value.trim().strip_prefix('"') else {
        return Ok((name.trim().to_owned(), value.trim().to_owned()));
    };
    let (mut value, mut characters) = (String::new(), quoted.chars());
    while let Some(c) = characters.next() {
        match c {
            '"' if characters.as_str().is_empty() => return Ok((name.trim().to_owned(), value)),
            '"' => break,
            // A backslash before anything else is taken as meant, as in a Windows path.
            '\\' if characters.as_str().starts_with(['"', '\\']) => value.extend(characters.next()),
            c => value.push(c),
        }
    }
    Err(malformed(text, "a name with one quoted string"))
}

/// Splits at `separator`, but not inside quotes or angle brackets.
fn split(text: &str, separator: char) -> Result<Vec<&str>> {
    let (mut closer, mut is_escaped) = (None, false);
    let parts = text.split(|c| {
        match (std::mem::take(&mut is_escaped), closer, c) {
            (true, ..) => {}
            (_, Some('"'), '\\') => is_escaped = true,
            (_, Some(wanted), _) => closer = closer.filter(|_| c != wanted),
            (_, None, '"') => closer = Some('"'),
            (_, None, '<') => closer = Some('>'),
            _ => return c == separator,
        }
        false
    });
    let parts = parts.map(str::trim).filter(|part| !part.is_empty()).collect();
    closer.map_or(Ok(parts), |_| Err(malformed(text, "closed by a quote or an angle bracket")))
}

fn malformed(text: &str, expected: &str) -> Error {
    invalid(format!("{} is not {expected}.", excerpt(text.trim())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_quotes_and_the_standards_own_slips_are_read() {
        let mut message = Message::default();
        let text = "category: a; scheme=\"x#\" class=kind;, b;scheme=\"y#\";class=\"mixin\";title=\"t, u\"\r\n\
                    X-OCCI-Attribute: p=\"a \\\"b\\\", c; d\\\\\", q=-1.50\n/occi/well/W\n# a comment";
        read_body(text, &mut message).unwrap();
        assert_eq!(
            (message.ids(Class::Kind), message.ids(Class::Mixin)),
            (vec!["x#a".to_owned()], vec!["y#b".to_owned()])
        );
        assert_eq!(
            message.attributes,
            [("p".into(), "a \"b\", c; d\\".into()), ("q".into(), "-1.50".into())]
        );
        assert_eq!(message.locations, ["/occi/well/W"]);
        for wrong in [
            "Category: a",
            "X-OCCI-Attribute: p=\"open",
            "X-OCCI-Attribute: p=\"a\"b",
            "X-OCCI-Attribute: p=1,5",
            "name=A",
        ] {
            assert!(read_body(wrong, &mut message).is_err(), "{wrong}");
        }
    }
}
