//! GetFromStore: the embedded store's headers, with rows, ranges and dates put in.

use jiff::{SignedDuration, Timestamp};
use wellgate_xml::Element;

use super::{
    Habit, Habits, Refusal, Series, Stored,
    embedded::root_for,
    nodes,
    paging::{Query, Room, page},
    server::Store,
    spelling::{FOOT, printed},
    stored::{Row, column_name, curve_element, identity, set, shape_of, sorted, without_growth},
};

/// By how many rows a header lags or overstates.
const HEADER_ERROR: usize = 3;

/// A template, or a part of one.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub template: Option<&'a Element>,
    /// Whether `returnElements=all` asks for what the template does not name.
    pub everything: bool,
}

impl Asked<'_> {
    pub fn names(self, name: &str) -> bool {
        self.everything || self.template.is_some_and(|template| template.child(name).is_some())
    }

    fn within(self, name: &str) -> Self {
        Self { template: self.template.and_then(|template| template.child(name)), ..self }
    }
}

impl Store {
    /// The result code and the document.
    pub fn get(
        &mut self,
        template: &Element,
        options: &str,
    ) -> Result<(i32, Option<Element>), Refusal> {
        let habits = &self.habits;
        if habits.has(Habit::NoDocument) {
            return Err(Refusal::Code(1, "No Data Found.".to_owned()));
        }
        let everything = options.contains("returnElements=all");
        let asked = Asked { template: Some(template), everything };
        let (mut root, mut room) = (root_for(template), Room::of(habits));
        for mut reply in self.embedded.get(&header_template(template), options)? {
            if let Some(stored) = self.objects.get(&identity(&reply)) {
                self.misled |= misleads(habits, stored);
                set_dates(habits, stored, &mut reply);
                nodes::show(habits, stored, template, everything, &mut room, &mut reply);
                for series in stored.series() {
                    let shown = Shown { habits, series: &series, rows: stored.rows_of(&series) };
                    shown.show(stored, asked, &mut room, &mut reply)?;
                }
                shape_of(&reply).sort(&mut reply);
            }
            let lacks_rows = reply.local() == "log"
                && asked.names("logData")
                && reply.child("logData").is_none();
            if !(lacks_rows && habits.has(Habit::EmptyRangeDropsLog)) {
                root.push(reply);
            }
        }
        if root.nodes.is_empty() && habits.has(Habit::NoMatchIsError) {
            return Err(Refusal::Code(-204, "nothing matched".to_owned()));
        }
        Ok((room.result(habits)?, Some(root)))
    }
}

/// Asks for all curves, because the choice among them is made here.
fn header_template(template: &Element) -> Element {
    let mut header = without_growth(template);
    if let Some(mut curve) = header.take("logCurveInfo").into_iter().next() {
        curve.attributes.iter_mut().for_each(|attribute| attribute.value.clear());
        set(&mut curve, "mnemonic", "");
        header.push(curve);
    }
    header
}

fn misleads(habits: &Habits, stored: &Stored) -> bool {
    stored.series().iter().any(|series| {
        let rows = stored.rows_of(series);
        let mut indexes = rows.iter().map(|row| row.cell(&series.index));
        (habits.has(Habit::RowsAsStored) && !rows.is_sorted_by_key(|row| row.place))
            || indexes.any(|index| printed(habits, index).parse::<f64>() != index.parse())
    })
}

fn set_dates(habits: &Habits, stored: &Stored, reply: &mut Element) {
    let decimals = if habits.has(Habit::CoarseChangeDate) { 0 } else { 6 };
    let Some(common) = reply.child_mut("commonData") else { return };
    for (name, date) in [("dTimCreation", stored.created), ("dTimLastChange", stored.changed)] {
        if let Some(element) = common.child_mut(name) {
            element.set_text(format!("{date:.decimals$}"));
        }
    }
}

/// One series on its way into a reply.
struct Shown<'a> {
    habits: &'a Habits,
    series: &'a Series,
    rows: &'a [Row],
}

impl Shown<'_> {
    fn show(
        &self,
        stored: &Stored,
        asked: Asked,
        room: &mut Room,
        reply: &mut Element,
    ) -> Result<(), Refusal> {
        let (series, template) = (self.series, asked.template.unwrap());
        let asked_part = Asked { template: series.part_of(template), ..asked };
        if asked_part.template.is_none() && template.child("blockInfo").is_some() {
            return Ok(());
        }
        let limit = asked_part.template.and_then(|part| part.value("dataRowCount")?.parse().ok());
        let query = Query {
            range: series.range_in(self.habits, template)?,
            columns: named_columns(stored, series, template),
            limit: limit.unwrap_or(usize::MAX),
        };
        let mut rows = Vec::new();
        if asked.names("logData") {
            rows = page(self.habits, series, self.rows, &query);
            room.fit(&mut rows);
        }
        let columns = self.columns(&query, &rows);
        self.push_rows(&rows, &columns, reply);
        let mut shape = shape_of(reply);
        let part = if series.block.is_empty() {
            Some(reply)
        } else {
            shape = shape.child("blockInfo").unwrap();
            reply.children_mut("blockInfo").find(|b| b.attribute("uid") == Some(&series.block))
        };
        if let Some(part) = part {
            self.describe_curves(&rows, &columns, asked_part.within(curve_element(part)), part);
            self.describe_extent(&rows, asked_part, part);
            let curve = curve_element(part);
            part.children_mut(curve).for_each(|item| shape.child(curve).unwrap().sort(item));
            shape.sort(part);
        }
        Ok(())
    }

    fn columns(&self, query: &Query, page: &[&Row]) -> Vec<String> {
        let (index, mut columns) = (&self.series.index, self.series.columns.clone());
        columns.retain(|name| name == index || query.columns.contains(name));
        if !page.is_empty() && self.habits.has(Habit::EmptyCurveLeftOut) {
            columns.retain(|name| page.iter().any(|row| self.series.has_value(row, name)));
        }
        if !page.is_empty() && self.habits.has(Habit::IndexColumnLast) {
            columns.sort_by_key(|name| name == index);
        }
        columns
    }

    fn index(&self, row: &Row) -> String {
        printed(self.habits, row.cell(&self.series.index))
    }

    fn push_rows(&self, page: &[&Row], columns: &[String], reply: &mut Element) {
        if !page.is_empty() && reply.child("logData").is_none() {
            reply.push(reply.new_child("logData"));
        }
        let Some(table) = reply.child_mut("logData") else { return };
        for row in page {
            let cell = |name: &String| match *name == self.series.index {
                true => self.index(row),
                false => row.cell(name).to_owned(),
            };
            let cells: Vec<String> = columns.iter().map(cell).collect();
            let mut data = table.new_child("data").with_text(cells.join(","));
            if !self.series.block.is_empty() {
                data.set_attribute("id", &self.series.block);
            }
            table.push(data);
        }
    }

    fn describe_curves(&self, page: &[&Row], columns: &[String], asked: Asked, part: &mut Element) {
        let series = self.series;
        let number = |name: &str| columns.iter().position(|own| own == name).map(|at| at + 1);
        let element = curve_element(part);
        part.retain(|c| c.local() != element || column_name(c).is_none_or(|n| number(n).is_some()));
        if let Some((index, number)) = part.child_mut("indexCurve").zip(number(&series.index)) {
            index.set_attribute("columnIndex", number.to_string());
        }
        let described = if page.is_empty() { sorted(self.rows) } else { sorted(page.to_vec()) };
        let mut names = match series.by_time {
            true => ["minDateTimeIndex", "maxDateTimeIndex"],
            false => ["minIndex", "maxIndex"],
        };
        if series.decreasing {
            names.reverse();
        }
        for curve in part.children_mut(element) {
            let Some(name) = column_name(curve).map(str::to_owned) else { continue };
            if asked.names("columnIndex") {
                set(curve, "columnIndex", &number(&name).unwrap().to_string());
            }
            let mut valued = described.iter().filter(|row| series.has_value(row, &name));
            for (end, row) in names.into_iter().zip([valued.clone().next(), valued.next_back()]) {
                if let Some(row) = row
                    && self.habits.has(Habit::CurveRanges)
                    && asked.names(end)
                {
                    self.set_index(curve, end, &self.index(row), &series.unit);
                }
            }
        }
    }

    /// The count is that of all rows. The range is that of the page, if there is one.
    fn describe_extent(&self, page: &[&Row], asked: Asked, part: &mut Element) {
        let has = |habit| self.habits.has(habit);
        let described = if page.is_empty() { sorted(self.rows) } else { sorted(page.to_vec()) };
        let (Some(first), Some(last)) = (described.first(), described.last()) else { return };
        if asked.names("dataRowCount") {
            let excess = if has(Habit::HeaderOverstates) { HEADER_ERROR } else { 0 };
            set(part, "dataRowCount", &(self.rows.len() + excess).to_string());
        }
        let end = if page.is_empty() && has(Habit::HeaderEndLags) {
            self.index(described[described.len().saturating_sub(1 + HEADER_ERROR)])
        } else if page.is_empty() && has(Habit::HeaderOverstates) {
            self.beyond(&self.index(last))
        } else {
            self.index(last)
        };
        for (name, index) in self.series.range_names().into_iter().zip([self.index(first), end]) {
            if has(Habit::CountWithoutRange) || !asked.names(name) {
                continue;
            }
            match index.parse::<f64>() {
                Ok(feet) if has(Habit::RangeInMetres) && self.series.unit == "ft" => {
                    self.set_index(part, name, &(feet * FOOT).to_string(), "m");
                }
                _ => self.set_index(part, name, &index, &self.series.unit),
            }
        }
    }

    /// An index well past this one, in the same zone.
    fn beyond(&self, index: &str) -> String {
        let sign = if self.series.decreasing { -1 } else { 1 };
        if let Ok(depth) = index.parse::<f64>() {
            return (depth.round() + f64::from(sign * 25)).to_string();
        }
        let clock: Timestamp = format!("{}Z", &index[..19]).parse().unwrap();
        let later = clock + SignedDuration::from_secs(i64::from(sign * 100));
        format!("{}{}", &later.to_string()[..19], &index[19..])
    }

    fn set_index(&self, parent: &mut Element, name: &str, index: &str, unit: &str) {
        let element = set(parent, name, index);
        if !self.series.by_time {
            element.set_attribute("uom", unit);
        }
    }
}

/// The columns that a template names by mnemonic or by uid, or all if it names none.
fn named_columns(stored: &Stored, series: &Series, template: &Element) -> Vec<String> {
    let mut columns = Vec::new();
    for pattern in template.children("logCurveInfo") {
        let uid = pattern.attribute("uid").filter(|uid| !uid.is_empty());
        let curve = match (pattern.value("mnemonic"), uid) {
            (None, None) => return series.columns.clone(),
            (mnemonic, uid) => {
                stored.header.children("logCurveInfo").find(|curve| match mnemonic {
                    Some(name) => {
                        curve.value("mnemonic").is_some_and(|m| m.eq_ignore_ascii_case(name))
                    }
                    None => curve.attribute("uid") == uid,
                })
            }
        };
        columns.extend(curve.and_then(|curve| match series.block.is_empty() {
            true => curve.value("mnemonic").map(str::to_owned),
            false => curve.attribute("uid").map(str::to_owned),
        }));
    }
    if template.child("logCurveInfo").is_none() { series.columns.clone() } else { columns }
}
