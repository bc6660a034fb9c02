//! The range of rows or nodes that a template gives.

use wellgate_witsml::{Unit, excerpt};
use wellgate_xml::Element;

use crate::code::{Code, Result};

#[derive(Debug, Clone, Default)]
pub(crate) struct Range {
    /// Each end, with its unit if it names one.
    ends: [Option<(String, Option<String>)>; 2],
    pub(crate) is_by_time: bool,
}

impl Range {
    /// Takes the values out of the elements with these `names`, which then only ask for them.
    pub(crate) fn take(template: &mut Element, names: [&str; 2]) -> Self {
        let ends = names.map(|name| {
            let end = template.child_mut(name)?;
            let unit = end.attribute("uom").filter(|unit| !unit.is_empty()).map(str::to_owned);
            let text = end.text().trim().to_owned();
            end.nodes.clear();
            (!text.is_empty()).then_some((text, unit))
        });
        Self { ends, is_by_time: names[0].contains("DateTime") }
    }

    /// The same for a log.
    pub(crate) fn take_of_log(log: &mut Element) -> Result<Self> {
        Self::take(log, ["startIndex", "endIndex"])
            .or(Self::take(log, ["startDateTimeIndex", "endDateTimeIndex"]))
    }

    /// The same for a curve, whose range runs from the least to the greatest.
    pub(crate) fn take_of_curve(curve: &mut Element) -> Result<Self> {
        Self::take(curve, ["minIndex", "maxIndex"])
            .or(Self::take(curve, ["minDateTimeIndex", "maxDateTimeIndex"]))
    }

    fn or(self, by_time: Self) -> Result<Self> {
        match (self.is_open(), by_time.is_open()) {
            (false, false) => {
                Err(Code::MixedRange.because("There is a range of depths and one of times."))
            }
            (false, true) => Ok(self),
            (true, _) => Ok(by_time),
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.ends.iter().all(Option::is_none)
    }

    pub(crate) fn reversed(mut self) -> Self {
        self.ends.reverse();
        self
    }

    /// The ends as they were written.
    pub(crate) fn texts(&self) -> [Option<String>; 2] {
        self.ends.clone().map(|end| end.map(|(text, _)| text))
    }

    /// The ends in `unit`. They keep their text where they are in it already.
    pub(crate) fn in_unit(&self, unit: Option<&str>) -> Result<[Option<String>; 2]> {
        let convert = |end: &Option<(String, Option<String>)>| {
            let Some((text, own)) = end else { return Ok(None) };
            let Some(number) = text.parse::<f64>().ok().filter(|number| number.is_finite()) else {
                return Err(Code::Invalid
                    .because(format!("An end of the range, {}, is no number.", excerpt(text))));
            };
            let Some((own, unit)) =
                own.as_deref().zip(unit).filter(|(own, unit)| !Unit::are_same(own, unit))
            else {
                return Ok(Some(text.clone()));
            };
            let Some(converted) = Unit::convert(number, own, unit) else {
                return Err(Code::Invalid.because(format!(
                    "A range in {} cannot be brought into {}.",
                    excerpt(own),
                    excerpt(unit)
                )));
            };
            // Twelve digits keep the noise of the conversion from moving an end past a row.
            Ok(Some(format!("{converted:.11e}").parse::<f64>().unwrap_or(converted).to_string()))
        };
        Ok([convert(&self.ends[0])?, convert(&self.ends[1])?])
    }
}
