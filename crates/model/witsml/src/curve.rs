//! One column of rows, and what its cells mean.

use wellgate_xml::Element;

use crate::row::same_cell;

/// One column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Curve {
    /// The name that stays the same between documents: a mnemonic, or in a block a `curveId`.
    pub id: String,
    /// Its mnemonic.
    pub mnemonic: String,
    /// Its unit.
    pub unit: Option<String>,
    /// What it measures, for people.
    pub description: Option<String>,
    /// Its `typeLogData`, such as `double` or `string`.
    pub data_type: Option<String>,
    /// How many values each cell holds, if the cells are arrays.
    pub array_length: Option<usize>,
    /// What stands for a missing value, beside an empty cell.
    pub null: Option<String>,
}

impl Curve {
    /// The curve that a `logCurveInfo` describes. `shared_null` is that of its log or block.
    pub(crate) fn described(id: &str, info: Option<&Element>, shared_null: Option<&str>) -> Self {
        let value = |name: &str| info.and_then(|info| info.value(name));
        let axes = info.into_iter().flat_map(|info| info.children("axisDefinition"));
        let counts = axes.map(|axis| axis.value("count").and_then(|n| n.parse().ok()).unwrap_or(1));
        Self {
            id: id.to_owned(),
            mnemonic: value("mnemonic").unwrap_or(id).to_owned(),
            unit: value("unit").map(str::to_owned),
            description: value("curveDescription").map(str::to_owned),
            data_type: value("typeLogData").map(str::to_ascii_lowercase),
            array_length: counts.reduce(usize::saturating_mul),
            null: value("nullValue").or(shared_null).map(str::to_owned),
        }
    }

    /// Whether its cells are declared to be text, even those that look like numbers.
    pub fn is_text(&self) -> bool {
        self.data_type.as_deref() == Some("string")
    }

    /// Whether its cells are declared to be times.
    pub fn is_time(&self) -> bool {
        self.data_type.as_deref() == Some("date time")
    }

    /// Whether its cells are declared to be numbers.
    pub fn is_numeric(&self) -> bool {
        matches!(self.data_type.as_deref(), Some("double" | "float" | "long" | "int" | "short"))
    }

    /// Whether a cell of this curve is empty or its null value, however that number is spelled.
    pub fn is_null(&self, cell: &str) -> bool {
        let cell = cell.trim_ascii();
        // Two spellings of a number share their sign and first digit, which spares most cells a parse.
        let lead = |text: &str| text.bytes().find(|byte| !matches!(byte, b'+' | b'0' | b'.'));
        let may_equal = |null: &str| {
            !null.bytes().any(|byte| matches!(byte, b'1'..=b'9')) || lead(null) == lead(cell)
        };
        cell.is_empty()
            || self.null.as_deref().is_some_and(|null| may_equal(null) && same_cell(null, cell))
    }

    /// Whether a cell holds no value: it is null, or `NaN` where that is no text.
    pub fn is_missing(&self, cell: &str) -> bool {
        self.is_null(cell) || (cell.trim_ascii().eq_ignore_ascii_case("nan") && !self.is_text())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_null_is_known_in_any_spelling() {
        let curve = |null: &str| Curve { null: Some(null.to_owned()), ..Curve::default() };
        for cell in ["", " ", "-999.25", "-999.250", "-9.9925E2", " -0999.25", "NaN"] {
            assert!(curve("-999.25").is_missing(cell), "{cell}");
        }
        for cell in ["999.25", "-999.251", "0", "nano"] {
            assert!(!curve("-999.25").is_missing(cell), "{cell}");
        }
        assert!(curve("0").is_null("-0.0") && curve("9999").is_null("+9999.0"));
        assert!(curve("none").is_null("none"));
    }
}
