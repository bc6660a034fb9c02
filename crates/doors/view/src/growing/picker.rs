//! Which curves are shown, in which tracks and on which scales.

use wellgate_witsml::{Curve, excerpt};

use crate::{
    parameters::Parameters,
    plot::{Plotted, ScaleChoice},
};

/// How many curves are shown until some are chosen, and at most.
const FIRST_CURVES: usize = 6;
const MAX_CURVES: usize = 24;

#[derive(Default)]
pub(super) struct Picker {
    /// The curves of this log, and then those of each other log that has been chosen.
    pub(super) groups: Vec<CurveGroup>,
    /// The other logs that can be chosen.
    pub(super) logs: Vec<Choice>,
    /// The link that lists them, if they have not been looked for.
    pub(super) other_logs: Option<String>,
    /// Whether the user has followed that link.
    pub(super) shows_logs: bool,
    /// The settings of each plotted curve, as they were typed.
    pub(super) scales: Vec<ScaleFields>,
    /// What is wrong with the form.
    pub(super) mistakes: Vec<String>,
    /// Whether more curves were chosen than can be shown.
    pub(super) is_full: bool,
}

pub(super) struct CurveGroup {
    /// The name of the other log.
    pub(super) title: Option<String>,
    pub(super) choices: Vec<Choice>,
}

pub(super) struct Choice {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) detail: String,
    pub(super) is_chosen: bool,
}

pub(super) struct ScaleFields {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) left: String,
    pub(super) right: String,
    pub(super) scale: String,
    pub(super) joins: String,
    pub(super) is_mistaken: bool,
}

/// The chosen curves of one log.
#[derive(Default)]
pub(super) struct Chosen {
    /// Those that hold single numbers.
    pub(super) plotted: Vec<Plotted>,
    /// The places of them all among the columns.
    pub(super) columns: Vec<usize>,
    /// Their mnemonics, if the user has named them.
    pub(super) named: Vec<String>,
}

impl Picker {
    /// Offers the `columns` of the page's own log, but for its `indexes`.
    pub(super) fn offer_own(
        &mut self,
        parameters: &Parameters,
        columns: &[Curve],
        indexes: &[usize],
    ) -> Chosen {
        let curves: Vec<(usize, &Curve)> =
            columns.iter().enumerate().filter(|(at, _)| !indexes.contains(at)).collect();
        let is_named = |curve: &Curve| parameters.has("mnemonic", &curve.mnemonic);
        if curves.iter().any(|(_, curve)| is_named(curve)) {
            let mut chosen = self.offer(parameters, None, &curves, |_, curve| is_named(curve));
            chosen.named = curves
                .iter()
                .filter(|(_, curve)| is_named(curve))
                .map(|(_, curve)| curve.mnemonic.clone())
                .collect();
            return chosen;
        }
        let mut first = curves.clone();
        first.sort_by_key(|(_, curve)| !is_plottable(curve));
        first.truncate(FIRST_CURVES);
        self.offer(parameters, None, &curves, |at, _| first.iter().any(|(own, _)| *own == at))
    }

    /// Offers the `columns` of the log with this uid and name, the first of which is its index.
    pub(super) fn offer_other(
        &mut self,
        parameters: &Parameters,
        uid: &str,
        name: &str,
        columns: &[Curve],
    ) -> Chosen {
        let curves: Vec<(usize, &Curve)> =
            columns.iter().enumerate().skip(1).filter(|(_, curve)| is_plottable(curve)).collect();
        let is_named =
            |_, curve: &Curve| parameters.has("mnemonic", &format!("{uid}/{}", curve.mnemonic));
        self.offer(parameters, Some((uid, name)), &curves, is_named)
    }

    fn offer(
        &mut self,
        parameters: &Parameters,
        log: Option<(&str, &str)>,
        curves: &[(usize, &Curve)],
        is_wanted: impl Fn(usize, &Curve) -> bool,
    ) -> Chosen {
        let room = MAX_CURVES.saturating_sub(self.chosen_count());
        let (mut chosen, mut choices) = (Chosen::default(), Vec::new());
        for &(column, curve) in curves {
            let (name, title) = match log {
                Some((uid, log)) => {
                    (format!("{uid}/{}", curve.mnemonic), format!("{} · {log}", curve.mnemonic))
                }
                None => (curve.mnemonic.clone(), curve.mnemonic.clone()),
            };
            let is_chosen = is_wanted(column, curve) && chosen.columns.len() < room;
            self.is_full |= is_wanted(column, curve) && !is_chosen;
            if is_chosen {
                chosen.columns.push(column);
            }
            if is_chosen && is_plottable(curve) {
                let (scale, joins) = self.settings(parameters, &name, &title);
                chosen.plotted.push(Plotted {
                    name: name.clone(),
                    title,
                    curve: curve.clone(),
                    column,
                    scale,
                    joins,
                });
            }
            let details = [curve.unit.as_deref(), curve.description.as_deref()];
            let detail = details.into_iter().flatten().collect::<Vec<_>>().join(", ");
            choices.push(Choice { name, text: curve.mnemonic.clone(), detail, is_chosen });
        }
        self.groups.push(CurveGroup { title: log.map(|(_, name)| name.to_owned()), choices });
        chosen
    }

    /// A curve's scale, and the curve whose track it shares. A mistake leaves the scale automatic.
    fn settings(
        &mut self,
        parameters: &Parameters,
        name: &str,
        title: &str,
    ) -> (ScaleChoice, String) {
        let [left, right, scale, joins] = ["min", "max", "scale", "track"]
            .map(|field| parameters.get(&format!("{field}.{name}")).to_owned());
        let choice = scale_choice(&left, &right, &scale);
        if let Err(mistake) = &choice {
            self.mistakes.push(format!("The scale of {title} {mistake}."));
        }
        let (name, title, is_mistaken) = (name.to_owned(), title.to_owned(), choice.is_err());
        self.scales.push(ScaleFields {
            name,
            title,
            left,
            right,
            scale,
            joins: joins.clone(),
            is_mistaken,
        });
        (choice.unwrap_or_default(), joins)
    }

    pub(super) fn count(&self) -> usize {
        self.groups.iter().map(|group| group.choices.len()).sum()
    }

    pub(super) fn chosen_count(&self) -> usize {
        self.groups
            .iter()
            .flat_map(|group| &group.choices)
            .filter(|choice| choice.is_chosen)
            .count()
    }

    /// Whether the user is on the way to a curve of another log.
    pub(super) fn awaits_curves(&self) -> bool {
        self.shows_logs
            || self
                .groups
                .iter()
                .skip(1)
                .any(|group| !group.choices.iter().any(|choice| choice.is_chosen))
    }

    pub(super) fn has_mistaken_scale(&self) -> bool {
        self.scales.iter().any(|fields| fields.is_mistaken)
    }
}

impl Chosen {
    pub(super) fn plotted_columns(&self) -> Vec<usize> {
        self.plotted.iter().map(|plotted| plotted.column).collect()
    }
}

fn is_plottable(curve: &Curve) -> bool {
    curve.array_length.is_none() && !curve.is_text() && !curve.is_time()
}

/// An error is the end of a sentence about the scale.
fn scale_choice(left: &str, right: &str, scale: &str) -> Result<ScaleChoice, String> {
    let end = |text: &str| match text.trim().parse::<f64>() {
        _ if text.is_empty() => Ok(None),
        Ok(number) if number.is_finite() => Ok(Some(number)),
        _ => Err(format!("ends at a number, not at {}", excerpt(text))),
    };
    let (left, right) = (end(left)?, end(right)?);
    let is_logarithmic = match scale {
        "" => None,
        "linear" => Some(false),
        "log" => Some(true),
        _ => return Err(format!("is linear or log, not {}", excerpt(scale))),
    };
    if left.is_some() && left == right {
        return Err("needs two different ends".to_owned());
    }
    if is_logarithmic == Some(true) && [left, right].into_iter().flatten().any(|end| end <= 0.0) {
        return Err("is logarithmic, so its ends must be above 0".to_owned());
    }
    Ok(ScaleChoice { left, right, is_logarithmic })
}
