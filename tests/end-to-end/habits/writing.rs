//! AddToStore and UpdateInStore.

use std::collections::HashSet;

use jiff::Timestamp;
use wellgate_witsml::Function;
use wellgate_xml::Element;

use super::{
    Habit, Habits, Refusal, Series, Stored, nodes, rows,
    server::Store,
    stored::{identity, set, shape_of, without_growth},
};

impl Store {
    pub fn add(&mut self, mut object: Element) -> Result<(), Refusal> {
        let habits = &self.habits;
        check_size(habits, &object)?;
        if object.local() == "log" {
            if habits.has(Habit::FixedDirection) && object.value("direction").is_none() {
                set(&mut object, "direction", "increasing");
            }
            if habits.has(Habit::OwnObjectGrowing) {
                set(&mut object, "objectGrowing", "false");
            }
            for curve in object.children_mut("logCurveInfo") {
                if habits.has(Habit::CurvesByUid) && curve.attribute("uid").is_none() {
                    curve.set_attribute("uid", curve.value("mnemonic").unwrap_or("").to_owned());
                }
            }
            shape_of(&object).sort(&mut object);
        }
        let mut stored = Stored::of(habits, &object)?;
        self.embedded.write(Function::AddToStore, &stored.header)?;
        stored.header = self.embedded.header(&object)?;
        self.objects.insert(identity(&object), stored);
        Ok(())
    }

    pub fn existing(&self, object: &Element) -> Result<Stored, Refusal> {
        let stored = self.objects.get(&identity(object)).cloned();
        stored.ok_or_else(|| Refusal::Code(-204, "no such object".to_owned()))
    }

    pub fn update(&mut self, mut sent: Element) -> Result<(), Refusal> {
        let before = self.existing(&sent)?;
        check_size(&self.habits, &sent)?;
        adjust(&self.habits, &before.header, &mut sent);
        match self.updated(&before, &sent) {
            Ok(after) => {
                self.objects.insert(identity(&sent), after);
                Ok(())
            }
            Err(refusal) => {
                if self.embedded.header(&sent)? != before.header {
                    self.embedded.overwrite(&before.header)?;
                }
                Err(refusal)
            }
        }
    }

    /// The object after an update. If that is refused, the header may have to be put back.
    fn updated(&self, before: &Stored, sent: &Element) -> Result<Stored, Refusal> {
        let (habits, is_log) = (&self.habits, sent.local() == "log");
        if is_log && habits.has(Habit::CurvesByUid) {
            let renamed = rename_curves(&before.header, sent)?;
            if renamed != before.header {
                self.embedded.overwrite(&renamed)?;
            }
        }
        self.embedded.write(Function::UpdateInStore, &without_growth(sent))?;
        let mut after = Stored { header: self.embedded.header(sent)?, ..before.clone() };
        let mut replaces = nodes::update(habits, &mut after, sent);
        for series in after.series() {
            let old = before.series().into_iter().find(|old| old.block == series.block);
            let stored = after.rows.entry(series.block.clone()).or_default();
            let axis = |series: &Series| (series.index.clone(), series.by_time, series.decreasing);
            if !stored.is_empty() && old.as_ref().map(axis) != Some(axis(&series)) {
                return Err(Refusal::unmappable("the index of stored rows cannot be changed"));
            }
            let adds_curve = old.is_some_and(|old| old.columns.len() < series.columns.len());
            let (new, range) = (rows::sent(habits, &series, sent)?, series.range_in(habits, sent)?);
            let last = stored.iter().map(|row| row.place).max();
            let grows = new.iter().any(|row| Some(row.place) > last);
            rows::update(habits, &series, stored, new, range, adds_curve);
            replaces |= range.is_given();
            if grows && is_log && habits.has(Habit::OwnObjectGrowing) {
                let mut growing = sent.shell();
                set(&mut growing, "objectGrowing", "true");
                self.embedded.write(Function::UpdateInStore, &growing)?;
                after.header = self.embedded.header(sent)?;
            }
        }
        // The date stands still while an object grows.
        if item_count(sent) == 0 || (replaces && !habits.has(Habit::CoarseChangeDate)) {
            after.changed = Timestamp::now();
        }
        Ok(after)
    }
}

fn item_count(object: &Element) -> usize {
    object.children("logData").flat_map(Element::elements).count() + nodes::nodes_in(object).count()
}

fn check_size(habits: &Habits, object: &Element) -> Result<(), Refusal> {
    if habits.has(Habit::WriteCap) && item_count(object) > habits.cap {
        return Err(Refusal::Code(-205, "the document is over the limit".to_owned()));
    }
    Ok(())
}

/// Turns an update into the one that has the same effect on a store without habits.
fn adjust(habits: &Habits, header: &Element, sent: &mut Element) {
    if habits.has(Habit::EmptyElementIgnored) {
        drop_empty_elements(sent);
    }
    if sent.local() == "log" && habits.has(Habit::FixedDirection) {
        sent.take("direction");
    }
    if sent.local() == "log" && habits.has(Habit::OwnObjectGrowing) {
        sent.take("objectGrowing");
    }
    if habits.has(Habit::CustomDataMerged)
        && let Some((kept, new)) = header.child("customData").zip(sent.child_mut("customData"))
        && new.elements().next().is_some()
    {
        let mut merged: Vec<Element> = kept.elements().cloned().collect();
        for item in new.elements() {
            match kept.elements().position(|old| old.local() == item.local()) {
                Some(first) => merged[first] = item.clone(),
                None => merged.push(item.clone()),
            }
        }
        *new = new.shell().with_children(merged);
    }
}

fn drop_empty_elements(parent: &mut Element) {
    parent
        .elements_mut()
        .filter(|child| child.local() != "customData")
        .for_each(drop_empty_elements);
    parent.retain(|child| {
        child.has_text() || child.elements().next().is_some() || child.attribute("uid").is_some()
    });
}

/// The header in which each curve has the mnemonic that the update gives under its uid.
fn rename_curves(header: &Element, sent: &Element) -> Result<Element, Refusal> {
    let (mut header, mut uids, mut added) = (header.clone(), HashSet::new(), Vec::new());
    for curve in sent.children("logCurveInfo") {
        let uid = curve.attribute("uid").unwrap_or_default();
        if uid.is_empty() || !uids.insert(uid) {
            return Err(Refusal::Code(-103, "every curve must have its own uid".to_owned()));
        }
        let Some(mnemonic) = curve.value("mnemonic") else { continue };
        match header.children_mut("logCurveInfo").find(|own| own.attribute("uid") == Some(uid)) {
            Some(known) => known.child_mut("mnemonic").unwrap().set_text(mnemonic),
            None => added.push(mnemonic),
        }
    }
    let kept = header.children("logCurveInfo").filter_map(|curve| curve.value("mnemonic"));
    let mnemonics: Vec<&str> = kept.chain(added).collect();
    if mnemonics.iter().collect::<HashSet<_>>().len() < mnemonics.len() {
        return Err(Refusal::unmappable("a mnemonic would be used twice"));
    }
    if header.value("indexCurve").is_some_and(|index| !mnemonics.contains(&index)) {
        return Err(Refusal::unmappable("the index curve would be gone"));
    }
    Ok(header)
}
