//! WS-Security's UsernameToken, with a password in text.

use wellgate_resource::Credentials;
use wellgate_witsml::parse_instant;
use wellgate_xml::{Element, Name, Parser, decode};

use crate::failure::Failure;

pub(crate) const NAMESPACE: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";

pub(crate) fn understands(name: &Name) -> bool {
    name.is(NAMESPACE, "Security")
}

/// The credentials in a Security header, if there is one.
pub(crate) fn credentials(headers: &[Element]) -> Result<Option<Credentials>, Failure> {
    let refuse =
        |subcode: &'static str, message: &str| Err(Failure::Security(subcode, message.to_owned()));
    let parts: Vec<&Element> = headers
        .iter()
        .filter(|block| understands(&block.name))
        .flat_map(Element::elements)
        .collect();
    // To pass over a signature would let its sender believe that it had been checked.
    if let Some(other) =
        parts.iter().find(|part| !matches!(part.local(), "UsernameToken" | "Timestamp"))
    {
        return refuse(
            "UnsupportedSecurityToken",
            &format!("Only UsernameToken and Timestamp are supported, not {}.", other.local()),
        );
    }
    if parts
        .iter()
        .filter_map(|part| parse_instant(part.value("Expires")?))
        .any(|expires| expires < jiff::Timestamp::now())
    {
        return refuse("MessageExpired", "The message's Timestamp has expired.");
    }
    let mut tokens = parts.iter().filter(|part| part.local() == "UsernameToken");
    let Some(token) = tokens.next() else { return Ok(None) };
    match (token.value("Username"), token.child("Password"), tokens.next()) {
        (Some(_), Some(password), None)
            if password.attribute("Type").is_some_and(|kind| !kind.ends_with("#PasswordText")) =>
        {
            refuse(
                "UnsupportedSecurityToken",
                "Only PasswordText is supported, since a digest can be neither checked nor passed on.",
            )
        }
        (Some(user), Some(password), None) if !user.contains(':') => {
            Ok(Some(Credentials::new(user, password.text())))
        }
        _ => refuse(
            "InvalidSecurityToken",
            "Send one UsernameToken, with a Password and a Username that has no colon.",
        ),
    }
}

/// The credentials in the start of a message, if that holds its whole Header.
pub(crate) fn credentials_in_start(start: &[u8], parser: Parser) -> Option<Credentials> {
    // The start may end inside a character.
    let text =
        (0..4).find_map(|cut| decode(start.get(..start.len().checked_sub(cut)?)?, None).ok());
    let text = text.unwrap_or_else(|| String::from_utf8_lossy(start));
    let is_called = |tag: &str, local: &str| tag.rsplit(':').next() == Some(local);
    let mut names =
        text.split('<').filter_map(|tag| tag.split([' ', '\t', '\r', '\n', '>']).next());
    let envelope = names.find(|name| is_called(name, "Envelope"))?;
    let header = names.find(|name| is_called(name, "Header"))?;
    let (before, _) = text.split_once(&format!("</{header}"))?;
    let root = parser.document(&format!("{before}</{header}></{envelope}>")).ok()?;
    let blocks: Vec<Element> = root.child("Header")?.elements().cloned().collect();
    credentials(&blocks).ok()?
}
