//! Released items that others have superseded.

use wellgate_xml::Element;

use crate::{
    dialect::split::SplitDocument,
    lines::{Line, Lines},
};

impl Lines {
    /// Parses a document of one log without its rows, and gives those apart. `None` if it must be
    /// parsed whole.
    #[deprecated(note = "use `SplitDocument`, which also takes a wellLog")]
    pub fn lift(text: &Line, parse: impl Fn(&str) -> Option<Element>) -> Option<(Element, Self)> {
        let split = SplitDocument::of(text)?;
        let mut root = parse(split.without_rows())?;
        let is_log = root.local() == "log" || root.child("log").is_some();
        let lines = split.rows_of(&mut root).filter(|_| is_log)?;
        Some((root, lines))
    }
}
