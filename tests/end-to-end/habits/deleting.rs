//! DeleteFromStore.

use jiff::Timestamp;
use wellgate_witsml::Function;
use wellgate_xml::Element;

use super::{
    Habit, Refusal, Series, Stored,
    embedded::bare,
    nodes, rows,
    server::Store,
    stored::{identity, without_growth},
};

impl Store {
    /// `text` is the template as it was sent, since one habit goes by how an element is closed.
    pub fn delete(&mut self, template: &Element, text: &str) -> Result<(), Refusal> {
        let before = self.existing(template)?;
        let mut after = before.clone();
        let is_whole = template.elements().next().is_none()
            || (self.habits.has(Habit::SelfClosingDelete) && has_fatal_tag(text, template.local()));
        if is_whole || !self.delete_parts(&mut after, template)? {
            self.embedded.write(Function::DeleteFromStore, &bare(template))?;
            self.objects.remove(&identity(template));
            return Ok(());
        }
        after.header = self.embedded.header(template)?;
        let remaining = after.series();
        after.rows.retain(|block, _| remaining.iter().any(|series| series.block == *block));
        for series in remaining {
            let rows = after.rows.entry(series.block.clone()).or_default();
            for row in rows.iter_mut() {
                row.cells.retain(|name, _| series.columns.contains(name));
            }
            rows::drop_emptied(&self.habits, &series, before.rows_of(&series), rows);
        }
        after.changed = Timestamp::now();
        self.objects.insert(identity(template), after);
        Ok(())
    }

    /// Deletes what the template names. False if the store understands none of it.
    fn delete_parts(&self, stored: &mut Stored, template: &Element) -> Result<bool, Refusal> {
        let habits = &self.habits;
        let curves = || template.children("logCurveInfo");
        let mnemonics: Vec<&str> = curves().filter_map(|curve| curve.value("mnemonic")).collect();
        let keeps_curves = habits.has(Habit::CurveDeleteByUid) && template.local() == "log";
        let mut understood = nodes::delete(habits, stored, template);
        let mut has_range = false;
        for series in stored.series() {
            let range = series.range_in(habits, template)?;
            let cleared = cleared_columns(&series, &mnemonics)?;
            let rows = stored.rows.entry(series.block.clone()).or_default();
            if range.is_given() && mnemonics.is_empty() {
                rows.retain(|row| !range.contains(row.place));
            }
            for row in rows.iter_mut().filter(|row| range.contains(row.place)) {
                row.cells.retain(|name, _| !cleared.contains(name));
            }
            has_range |= range.is_given();
        }
        understood |= has_range || !mnemonics.is_empty();

        let mut rest = without_growth(template);
        rest.retain(|item| match item.local() {
            "logCurveInfo" if item.value("mnemonic").is_some() => !keeps_curves && !has_range,
            "logCurveInfo" if keeps_curves && item.elements().next().is_none() => true,
            _ => !has_range && !habits.has(Habit::DeleteTakesWholeObject),
        });
        if rest.elements().next().is_some() {
            self.embedded.write(Function::DeleteFromStore, &rest)?;
            return Ok(true);
        }
        if understood || habits.has(Habit::DeleteTakesWholeObject) {
            return Ok(understood);
        }
        if template.child("logData").is_some() {
            stored.rows.clear();
        }
        Ok(true)
    }
}

fn cleared_columns(series: &Series, mnemonics: &[&str]) -> Result<Vec<String>, Refusal> {
    let columns: Vec<String> = mnemonics.iter().filter_map(|m| series.column(m)).cloned().collect();
    if columns.contains(&series.index) {
        return Err(Refusal::unmappable("the index curve cannot be deleted"));
    }
    Ok(columns)
}

/// Whether a self-closing element begins with a letter of the type's name.
fn has_fatal_tag(text: &str, kind: &str) -> bool {
    let mut tags = text.split('<').filter(|tag| tag.trim_end().ends_with("/>"));
    tags.any(|tag| {
        kind.chars().any(|letter| tag.to_lowercase().starts_with(letter.to_ascii_lowercase()))
    })
}
