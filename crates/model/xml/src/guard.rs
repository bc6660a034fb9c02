//! A quick pass that refuses what would cost the real parser unbounded stack or quadratic time.

use quick_xml::{Reader, events::Event};

use crate::Error;

/// The parser compares each attribute with the others, and copies the namespaces in scope.
const MAX_ATTRIBUTES: usize = 256;
const MAX_NAMESPACES_IN_SCOPE: usize = 128;

pub(crate) fn check(text: &str, max_depth: usize) -> Result<(), Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    reader.config_mut().allow_dangling_amp = true;
    // For each open element, the number of namespace declarations in scope.
    let mut open: Vec<usize> = Vec::new();
    loop {
        let at = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        let refuse = |cause: String| Err(Error::after(text.get(..at).unwrap_or(text), cause));
        let (tag, stays_open) = match reader.read_event() {
            Ok(Event::Start(tag)) => (tag, true),
            Ok(Event::Empty(tag)) => (tag, false),
            Ok(Event::End(_)) => {
                open.pop();
                continue;
            }
            Ok(Event::DocType(_)) => return refuse("a DOCTYPE is not allowed".to_owned()),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => continue,
            Err(error) => return refuse(error.to_string()),
        };
        if open.len() >= max_depth {
            return refuse(format!("elements are nested more than {max_depth} deep"));
        }
        let mut namespaces = open.last().copied().unwrap_or(0);
        for (count, attribute) in tag.attributes().with_checks(false).flatten().enumerate() {
            namespaces += usize::from(attribute.key.as_namespace_binding().is_some());
            if count >= MAX_ATTRIBUTES {
                return refuse(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
            }
        }
        if namespaces > MAX_NAMESPACES_IN_SCOPE {
            return refuse(format!("more than {MAX_NAMESPACES_IN_SCOPE} namespaces are in scope"));
        }
        if stays_open {
            open.push(namespaces);
        }
    }
}
