//! Numbers as text. None is ever parsed and printed again, so each keeps its digits.

/// The parts of a number as XML Schema and spreadsheets write it: `+1.`, `.5`, `007`, `1E3`.
pub(crate) struct Spelling<'a> {
    sign: &'a str,
    whole: &'a str,
    /// With its point.
    fraction: &'a str,
    exponent: &'a str,
}

impl<'a> Spelling<'a> {
    pub(crate) fn of(text: &'a str) -> Option<Self> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let (sign, rest) = text.split_at_checked(usize::from(text.starts_with(['+', '-'])))?;
        let (whole, rest) = rest.split_at_checked(digits(rest))?;
        let (fraction, exponent) =
            rest.split_at_checked(rest.strip_prefix('.').map_or(0, |rest| digits(rest) + 1))?;
        let power = exponent
            .strip_prefix(['e', 'E'])
            .map(|power| power.strip_prefix(['+', '-']).unwrap_or(power));
        let is_power = exponent.is_empty()
            || power.is_some_and(|power| !power.is_empty() && digits(power) == power.len());
        (is_power && (!whole.is_empty() || fraction.len() > 1)).then_some(Self {
            sign,
            whole,
            fraction,
            exponent,
        })
    }

    /// Whether it has zeros in front, as a code may and a measurement does not.
    pub(crate) fn is_padded(&self) -> bool {
        self.whole.len() > 1 && self.whole.starts_with('0')
    }

    /// Whether JSON can hold it as it stands.
    pub(crate) fn is_json(&self) -> bool {
        self.sign != "+" && !self.whole.is_empty() && !self.is_padded() && self.fraction != "."
    }

    /// Appends the nearest spelling that JSON allows. No significant digit changes.
    pub(crate) fn push_json(&self, out: &mut String) {
        let whole = self.whole.trim_start_matches('0');
        let fraction = if self.fraction == "." { "" } else { self.fraction };
        out.extend([
            self.sign.trim_matches('+'),
            if whole.is_empty() { "0" } else { whole },
            fraction,
            self.exponent,
        ]);
    }
}

pub(crate) fn is_number(text: &str) -> bool {
    Spelling::of(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_json_spelling_of_any_number_is_valid_and_has_its_value() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..20_000 {
            let text: String = (0..rng.usize(..7))
                .map(|_| rng.choice("0017.+-eE".chars().collect::<Vec<_>>()).unwrap())
                .collect();
            let (spelling, value) = (Spelling::of(&text), text.parse::<f64>().ok());
            assert_eq!(spelling.is_some(), value.is_some(), "{text}");
            let Some(spelling) = spelling else { continue };
            let mut json = String::new();
            spelling.push_json(&mut json);
            assert!(serde_json::from_str::<&serde_json::value::RawValue>(&json).is_ok(), "{json}");
            assert_eq!((json.parse().ok(), json == text), (value, spelling.is_json()), "{text}");
        }
    }
}
