//! What a delete takes of a log: rows, the cells of some curves in a range, or whole curves.

use wellgate_door::Context;
use wellgate_resource::{Addition, Conditions, Detail, Selection};
use wellgate_witsml::{
    Address, Object,
    dialect::{COLUMN_NUMBER, RANGE_ENDS, TABLE},
    excerpt, is_maintained,
};
use wellgate_xml::Element;

use crate::{
    cells::Cells,
    checks::{same_name, uid_of},
    code::{Code, Result},
    edit::edit,
    prune::prune,
    range::Range,
    stored_log::{StoredLog, require_same_nulls},
};

const CURVE: &str = "logCurveInfo";

pub(super) struct Removal {
    range: Range,
    curves: Vec<NamedCurve>,
}

/// A curve that is named by its mnemonic, or by nothing but its uid.
struct NamedCurve {
    mnemonic: Option<String>,
    uid: Option<String>,
    range: Range,
}

impl Removal {
    /// Takes the range and the curves out of `template`, and leaves the items of the header that are to go.
    pub(super) fn take(template: &mut Element) -> Result<Self> {
        if template.child(TABLE).is_some() {
            return Err(Code::TableInDelete
                .because("Rows are deleted by a range, and curves by logCurveInfo."));
        }
        let range = Range::take_of_log(template)?;
        template.retain(|child| !RANGE_ENDS.contains(&child.local()));
        let mut curves = Vec::new();
        for mut curve in template.take(CURVE) {
            let own_range = Range::take_of_curve(&mut curve)?;
            let items = curve.elements().count();
            curve.retain(|child| !is_maintained(CURVE, child.local()));
            // To pass over an empty end would leave the name of the curve, which deletes all of it.
            if curve.elements().count() < items && own_range.is_open() && range.is_open() {
                return Err(Code::DeletesMandatory.because("The store maintains the range of a curve. Give it values to delete cells, or leave it out to delete the curve."));
            }
            let (mnemonic, uid) =
                (curve.value("mnemonic").map(str::to_owned), uid_of(&curve).map(str::to_owned));
            if mnemonic.is_some() {
                curve.take("mnemonic");
            }
            // With other items in it, it names those and not the curve.
            if curve.elements().next().is_some() || (mnemonic.is_none() && uid.is_none()) {
                if !(range.is_open() && own_range.is_open()) {
                    return Err(Code::Invalid.because(
                        "Beside a range, a logCurveInfo may have only its uid and its mnemonic.",
                    ));
                }
                template.push(curve);
            } else {
                curves.push(NamedCurve { mnemonic, uid, range: own_range });
            }
        }
        Ok(Self { range, curves })
    }

    /// `template` is the rest of the delete, in the store's version.
    pub(super) async fn apply(
        self,
        context: &Context,
        address: &Address,
        mut template: Element,
    ) -> Result<()> {
        for curve in template.children_mut(CURVE) {
            curve.take(COLUMN_NUMBER);
        }
        let log = StoredLog::read(context, address).await?;
        let index = &log.layout.index_curve().mnemonic;
        // Curves that share a range are cleared together.
        let (mut whole, mut cleared) = (Vec::new(), Vec::<(Selection, Vec<String>)>::new());
        for curve in &self.curves {
            let Some(mnemonic) = curve.find_in(&log.header)? else { continue };
            let range = match curve.range.clone() {
                own if own.is_open() => self.range.clone(),
                own if log.layout.axis().is_decreasing() => own.reversed(),
                own => own,
            };
            if range.is_open() {
                whole.push(mnemonic);
                continue;
            }
            let selection = log.selection(&range)?;
            match cleared
                .iter_mut()
                .find(|(own, _)| (&own.start, &own.end) == (&selection.start, &selection.end))
            {
                Some((_, mnemonics)) => mnemonics.push(mnemonic),
                None => cleared.push((selection, vec![mnemonic])),
            }
        }
        if self.curves.is_empty() && !self.range.is_open() {
            cleared.push((log.selection(&self.range)?, Vec::new()));
        }
        if whole.contains(index) {
            return Err(Code::DeletesMandatory
                .because(format!("{} is the index, and goes only with the log.", excerpt(index))));
        }

        if !self.curves.is_empty() {
            // A row goes by itself with its last value, so the index is never a reason to take other curves' cells.
            for (_, mnemonics) in &mut cleared {
                mnemonics.retain(|name| name != index);
                if mnemonics.is_empty() {
                    return Err(Code::DeletesMandatory.because(
                        "The index has no cells to clear. A range alone deletes whole rows.",
                    ));
                }
            }
        }
        if log.layout.step().is_some() && !cleared.is_empty() {
            return Err(Code::CannotHold.because(
                "The stored log's index is implied, so a range of it cannot be changed.",
            ));
        }

        // The header goes first, since that is what a store may be unable to change.
        let mut has_written = !whole.is_empty() || template.elements().next().is_some();
        if has_written {
            let change = move |log: &mut Object| {
                let before = log.clone();
                let is_named = |curve: &Element| {
                    whole.iter().any(|name| curve.value("mnemonic") == Some(name))
                };
                log.element.retain(|child| child.local() != CURVE || !is_named(child));
                prune(&mut log.element, &template);
                require_same_nulls(&before, log)
            };
            edit(context, address, Selection::of(Detail::Header), change).await?;
        }
        for (range, mnemonics) in cleared {
            let outcome = if self.curves.is_empty() {
                let nothing = Box::new(|_: &Object| Ok(Addition::Elements(Vec::new())));
                let ends = [range.start, range.end];
                context
                    .session
                    .splice(address.clone(), ends, nothing, Conditions::default())
                    .await
                    .map_err(Into::into)
            } else {
                edit(context, address, range, move |log| clear(log, &mnemonics)).await
            };
            outcome.map_err(|refusal| refusal.after_a_write(has_written))?;
            has_written = true;
        }
        Ok(())
    }
}

impl NamedCurve {
    /// Its mnemonic in the stored log, if it is there.
    fn find_in(&self, log: &Object) -> Result<Option<String>> {
        let is_named = |curve: &&Element| match (&self.mnemonic, &self.uid) {
            (Some(name), _) => curve.value("mnemonic").is_some_and(|own| same_name(own, name)),
            (None, uid) => {
                uid_of(curve).zip(uid.as_ref()).is_some_and(|(own, uid)| same_name(own, uid))
            }
        };
        let Some(mnemonic) =
            log.element.children(CURVE).find(is_named).and_then(|curve| curve.value("mnemonic"))
        else {
            return Ok(None);
        };
        let namesakes = log
            .element
            .children(CURVE)
            .filter_map(|curve| curve.value("mnemonic"))
            .filter(|own| same_name(own, mnemonic));
        if namesakes.count() > 1 {
            return Err(Code::CannotHold
                .because(format!("The stored log has several curves {}.", excerpt(mnemonic))));
        }
        Ok(Some(mnemonic.to_owned()))
    }
}

/// `log` holds just the rows of the range.
fn clear(log: &mut Object, mnemonics: &[String]) -> Result<()> {
    let mut cells = Cells::of(log)?;
    for mnemonic in mnemonics {
        cells.clear(cells.column(mnemonic)?, ..);
    }
    cells.put_into(log);
    Ok(())
}
