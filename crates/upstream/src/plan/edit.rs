//! Decides whether any store could keep what an edit of a part has changed, and what must then be true.

mod lists;
mod rows;

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{
    Content, Diff, Layout, Object, Shape, dialect, dialect::COLUMN_NUMBER, excerpt, is_blank,
    is_maintained, supply_uids,
};
use wellgate_xml::Element;

use self::{lists::List, rows::RowHashes};
use super::curve_uids::settle_curve_uids;
use crate::verify::{EditExpectation, ListOrder, Step, id_of, stores_own_changes};

/// An object as it was before an edit.
pub(crate) struct EditPlanner {
    header: Object,
    rows: RowHashes,
    is_by_position: bool,
}

/// What a comparison of the object before and after has found so far.
#[derive(Default)]
struct Review {
    /// A change that the store will pass over. Beside others, it is taken for a stale copy.
    ignored: Option<String>,
    orders: Vec<ListOrder>,
}

impl EditPlanner {
    pub(crate) fn new(object: &Object, is_by_position: bool) -> Self {
        let items = object.element.elements().filter(|child| !dialect::is_table(child)).cloned();
        let header =
            Object { kind: object.kind, element: object.element.shell().with_children(items) };
        Self { header, rows: RowHashes::of(object), is_by_position }
    }

    /// An empty element stands for no value. In a list it would vanish, and the next take its place.
    pub(crate) fn refuse_empty_items(&self, edited: &Object) -> Result<()> {
        match empty_item(&edited.element, Some(&self.header.element), edited.kind.shape()) {
            Some(item) => Err(invalid(format!(
                "A store keeps no empty <{}>. Give it a value, or delete it.",
                item.name
            ))),
            None => Ok(()),
        }
    }

    /// Gives `edited` the uids that it will have, and refuses it if it would be stored otherwise.
    pub(crate) fn plan(&self, edited: &mut Object) -> Result<EditExpectation> {
        let (before, shape) = (&self.header.element, edited.kind.shape());
        if self.is_by_position {
            lists::lend_uids(&mut edited.element, before, shape);
        }
        require_usable_index(&self.header, edited)?;
        let lost_uid = self.settle_curves(edited);
        supply_uids(edited, Some(before));
        let mut review = Review::default();
        self.compare(&mut Vec::new(), [before, &edited.element], shape, &mut review)?;
        if let Some(cause) = lost_uid {
            return Err(invalid(cause));
        }
        let has_same_rows = self.rows == RowHashes::of(edited);
        if self.is_by_position && !has_same_rows {
            self.rows.require_places_kept(edited)?;
        }
        if let Some(cause) = review.ignored
            && has_same_rows
            && Diff::between(&self.header, edited)?.is_empty()
        {
            return Err(invalid(cause));
        }
        let values = stores_own_changes(before, &edited.element);
        Ok(EditExpectation { values, orders: review.orders })
    }

    /// Whether `now` is as it was, after an edit that was given no rows.
    pub(crate) fn has_had_no_effect(&self, now: &Object) -> bool {
        self.rows.is_empty()
            && dialect::table_in(&now.element).is_none()
            && Diff::between(&self.header, now).is_ok_and(|diff| diff.is_empty())
    }

    /// Gives each curve the uid that it will have. Returns why, if one was given another.
    fn settle_curves(&self, edited: &mut Object) -> Option<String> {
        let uid = |curve: &Element| curve.attribute("uid").map(str::to_owned);
        let given: Vec<_> = edited.element.children("logCurveInfo").map(uid).collect();
        settle_curve_uids(edited, &self.header);
        let mut curves = edited.element.children("logCurveInfo").zip(given);
        let (curve, given) =
            curves.find(|(curve, given)| given.is_some() && uid(curve) != *given)?;
        Some(format!(
            "The curve {} cannot have the uid {}. A store knows a curve by its mnemonic, so a stored \
             one keeps its uid, and one with a new mnemonic needs a new uid.",
            excerpt(curve.value("mnemonic").unwrap_or_default()),
            excerpt(&given?)
        ))
    }

    fn compare(
        &self,
        way: &mut Vec<Step>,
        [before, after]: [&Element; 2],
        shape: &'static Shape,
        review: &mut Review,
    ) -> Result<()> {
        for inner in shape.children.iter().filter(|inner| inner.name != dialect::TABLE) {
            let (old, new) = (before.child(inner.name), after.child(inner.name));
            if let Some(name) = changed_by_the_store_alone(shape, inner, old, new) {
                let cause = format!("The store maintains {name}, so it cannot be changed.");
                review.ignored.get_or_insert(cause);
            }
            let pairs = match (inner.recurring, inner.content) {
                (true, _) => {
                    self.compare_list(way, List::of(shape, inner, [before, after]), review)?
                }
                (false, Content::Elements) => Vec::from_iter(old.zip(new).map(Into::into)),
                (false, _) => Vec::new(),
            };
            for pair @ [old, new] in pairs {
                if old != new {
                    way.push((inner.name, id_of(shape, inner, new).map(str::to_owned)));
                    self.compare(way, pair, inner, review)?;
                    way.pop();
                }
            }
        }
        Ok(())
    }

    /// Returns the items that are in the list both before and after.
    fn compare_list<'a>(
        &self,
        way: &[Step],
        list: Option<List<'a>>,
        review: &mut Review,
    ) -> Result<Vec<[&'a Element; 2]>> {
        // Items without uids are sent as a whole list, which keeps their order.
        let Some(list) = list else { return Ok(Vec::new()) };
        list.require_distinct_uids()?;
        list.require_same_columns()?;
        match list.disorder() {
            Some(cause) if self.is_by_position || list.has_columns() => return Err(invalid(cause)),
            Some(cause) => review.ignored = Some(cause),
            None => {}
        }
        if self.is_by_position {
            list.require_order_of_depth(self.header.kind.growth())?;
            review.orders.extend(list.order_to_expect(way));
        }
        Ok(list.pairs())
    }
}

/// A log's rows hang on its index curve, and an implied one is known only by being named there.
fn require_usable_index(before: &Object, edited: &Object) -> Result<()> {
    let [old, new] = [before, edited].map(|log| log.element.value("indexCurve"));
    let (Ok(layout), true) = (Layout::of_log(&before.element), old != new) else { return Ok(()) };
    Layout::of_log(&edited.element)?;
    match layout.step() {
        Some(_) => Err(invalid(
            "The index is implied, so its curve can be changed only with the whole log.",
        )),
        None => Ok(()),
    }
}

/// The name of a value that only the store may set, if `new` gives it otherwise than `old`.
fn changed_by_the_store_alone(
    parent: &Shape,
    shape: &'static Shape,
    old: Option<&Element>,
    new: Option<&Element>,
) -> Option<&'static str> {
    let new = new?;
    let column = new.attribute(COLUMN_NUMBER).filter(|_| shape.has_attribute(COLUMN_NUMBER));
    if column.is_some() && column != old.and_then(|old| old.attribute(COLUMN_NUMBER)) {
        return Some(COLUMN_NUMBER);
    }
    let is_same = |old: &Element| {
        old.text().trim_ascii() == new.text().trim_ascii() && old.shell() == new.shell()
    };
    (is_maintained(parent.name, shape.name) && !old.is_some_and(is_same)).then_some(shape.name)
}

/// An empty item of a list, or an empty element of a vendor's that is not in `before`.
fn empty_item<'a>(
    edited: &'a Element,
    before: Option<&Element>,
    shape: &Shape,
) -> Option<&'a Element> {
    edited.elements().filter(|child| !dialect::is_table(child)).find_map(|child| {
        let is_standard = ["", edited.name.namespace()].contains(&child.name.namespace());
        match shape.child(child.local()).filter(|_| is_standard) {
            Some(inner) if inner.recurring && is_blank(child) => Some(child),
            Some(inner) if inner.content == Content::Elements => empty_item(child, None, inner),
            Some(_) => None,
            None => {
                let is_new =
                    || before.is_some_and(|before| before.elements().all(|old| old != child));
                (child.nodes.is_empty() && is_blank(child) && is_new()).then_some(child)
            }
        }
    })
}

#[cfg(test)]
mod tests;
