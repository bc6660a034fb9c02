//! The requests of a sequence. None is one that the docs say is refused.

use super::{
    axis::without_zone,
    model::{Item, Model, TEXT},
    values::Values,
};
use crate::habits::{Habit, Habits, Stored, spelling};

pub enum Step {
    Read(Read),
    Write(Box<Write>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xml,
    Csv,
    Json,
}

pub struct Read {
    pub format: Format,
    pub start: Option<String>,
    pub end: Option<String>,
    pub limit: Option<usize>,
    pub mnemonics: Vec<&'static str>,
}

pub struct Write {
    pub label: String,
    pub request: Request,
    /// The object as it should be afterwards.
    pub wanted: Model,
    /// Whether the store cannot do this by any means, so that the gateway may refuse it.
    pub is_impossible: bool,
}

pub struct Request {
    pub method: &'static str,
    /// What follows the object's path.
    pub suffix: String,
    pub content_type: &'static str,
    pub body: String,
}

impl Request {
    pub fn bare(method: &'static str, suffix: String) -> Self {
        Self { method, suffix, content_type: "", body: String::new() }
    }
}

impl Read {
    pub fn whole(format: Format) -> Self {
        Self { format, start: None, end: None, limit: None, mnemonics: Vec::new() }
    }

    pub fn request(&self) -> Request {
        let (route, format) = match self.format {
            Format::Xml => ("", None),
            Format::Csv => ("/data", Some("csv".to_owned())),
            Format::Json => ("/data", Some("json".to_owned())),
        };
        let mut parameters = vec![
            ("format", format),
            ("start", self.start.clone()),
            ("end", self.end.clone()),
            ("limit", self.limit.map(|limit| limit.to_string())),
        ];
        parameters.extend(self.mnemonics.iter().map(|name| ("mnemonic", Some((*name).to_owned()))));
        Request::bare("GET", route.to_owned() + &query(&parameters))
    }
}

fn query(parameters: &[(&str, Option<String>)]) -> String {
    let mut query = String::new();
    for (name, value) in parameters {
        if let Some(value) = value {
            query.push(if query.is_empty() { '?' } else { '&' });
            query += &format!("{name}={}", value.replace('+', "%2B"));
        }
    }
    query
}

/// Makes each step from the object as the client last wrote it.
pub struct Steps<'a> {
    pub values: Values,
    pub habits: &'a Habits,
    pub uid: &'a str,
}

impl Steps<'_> {
    pub fn create(&mut self, mut model: Model) -> Write {
        for group in model.groups.clone() {
            let most = if self.values.one_in(5) { 150 } else { 50 };
            let count = self.values.rng.usize(20..=most) / model.groups.len();
            let first = self.values.rng.i64(0..10);
            let ticks = self.values.ticks(first, count);
            model.insert(self.values.items(&model, group, &ticks));
        }
        if self.values.one_in(3) {
            self.values.change_custom_data(&mut model);
        }
        self.put("create", model, true)
    }

    pub fn next(&mut self, model: &Model, stored: &Stored) -> Step {
        // A range does not say which of several units it means.
        let takes_ranges = model.kind != "mudLog" && !model.mixes_units;
        Step::Write(Box::new(match self.values.rng.u8(..20) {
            0 => self.put("PUT the same", model.clone(), true),
            1..=4 => self.change_items(model.clone()),
            5..=7 => self.append(model.clone(), stored),
            8 | 9 if takes_ranges => self.replace_range(model.clone()),
            10 if takes_ranges => self.delete_range(model.clone()),
            11..=13 if model.kind == "log" => self.change_curves(model.clone()),
            14 => self.change_custom_data(model),
            _ => return Step::Read(self.read(model)),
        }))
    }

    fn put(&self, label: &str, wanted: Model, with_items: bool) -> Write {
        let request = Request {
            content_type: "application/witsml+xml",
            body: if with_items { wanted.document(self.uid) } else { wanted.header(self.uid) },
            ..Request::bare("PUT", String::new())
        };
        let label = if with_items { label.to_owned() } else { format!("{label}, header only") };
        Write { label, request, wanted, is_impossible: false }
    }

    fn change_items(&mut self, mut model: Model) -> Write {
        let count = self.values.rng.usize(1..=3);
        let changes: Vec<&str> = (0..count).map(|_| self.values.change_items(&mut model)).collect();
        if self.values.one_in(5) {
            model.name = format!("Test {}", self.values.next_serial());
        }
        self.put(&format!("PUT changed ({})", changes.join(", ")), model, true)
    }

    fn change_curves(&mut self, mut model: Model) -> Write {
        let with_rows = !self.values.one_in(3);
        let label = match self.values.rng.u8(..6) {
            0 | 1 => {
                self.values.add_curve(&mut model, with_rows);
                "add a curve"
            }
            2 | 3 => {
                self.values.drop_curve(&mut model);
                "drop a curve"
            }
            4 if with_rows => {
                self.values.add_curve(&mut model, true);
                self.values.drop_curve(&mut model);
                "add a curve and drop one"
            }
            _ => {
                self.values.rng.shuffle(&mut model.curves);
                "reorder the curves"
            }
        };
        self.put(label, model, with_rows)
    }

    fn change_custom_data(&mut self, old: &Model) -> Write {
        let mut new = old.clone();
        self.values.change_custom_data(&mut new);
        // Only an empty element removes customData, since `--removal` allows no partial delete. That
        // is needed to end up with none, and to get round a merge that cannot give the new children.
        let needs_removal = new.custom.is_empty()
            || (self.habits.has(Habit::CustomDataMerged) && !merge_can_reach(old, &new));
        let is_impossible = needs_removal && self.habits.has(Habit::EmptyElementIgnored);
        let with_items = self.values.rng.bool();
        Write { is_impossible, ..self.put("change customData", new, with_items) }
    }

    fn append(&mut self, mut model: Model, stored: &Stored) -> Write {
        let group = *self.values.rng.choice(&model.groups).unwrap();
        let old: Vec<Item> = model.items.iter().filter(|i| i.group == group).cloned().collect();
        let series = stored.series().into_iter().find(|series| series.block == group);
        let mut first = old.last().map_or(0, |item| item.tick + 2);
        // The store may hold a later row than the client knows of: one with no value, which it hides.
        if let Some(series) = &series {
            let last = stored.rows_of(series).iter().map(|row| row.place).max();
            let place =
                |tick| series.place_of(&spelling::kept(self.habits, &model.axis.index(tick)));
            while place(first).ok() <= last {
                first += 1;
            }
        }
        let count = *self.values.rng.choice(&[1, 2, 5, 12, 30]).unwrap();
        let ticks = self.values.ticks(first, count);
        let mut sent = self.values.items(&model, group, &ticks);
        let is_impossible = self.values.one_in(6) && self.spoil(&model, &old, &mut sent[count / 2]);
        model.insert(sent.clone());
        let mut label = if is_impossible { "append what the store cannot hold" } else { "append" };
        if !is_impossible && self.values.one_in(4) {
            sent.splice(..0, old[old.len().saturating_sub(4)..].iter().cloned());
            label = "append, beginning with what is stored";
        }
        let columns = series.map(|series| series.columns).unwrap_or_default();
        let request = Request {
            content_type: "application/xml",
            body: model.fragment(&sent, &columns.iter().map(String::as_str).collect::<Vec<_>>()),
            ..Request::bare("POST", String::new())
        };
        Write { label: label.to_owned(), request, wanted: model, is_impossible }
    }

    /// Makes an item one that the store cannot hold beside the old ones, if its habits allow that:
    /// a row with an open quote, or a node whose uid differs from a stored one only in case.
    fn spoil(&self, model: &Model, old: &[Item], item: &mut Item) -> bool {
        if self.habits.has(Habit::BadQuoteDropped) && model.curves.contains(&TEXT) {
            item.cells.insert(TEXT, "\"open".to_owned());
            return true;
        }
        if self.habits.has(Habit::NodeUidsIgnoreCase) && !model.has_rows() && !old.is_empty() {
            item.uid = old[0].uid.to_uppercase();
            return true;
        }
        false
    }

    /// The first and last tick of a range, which may reach beyond the items, and its bounds. One of
    /// those may be open.
    fn range(&mut self, model: &Model) -> ([i64; 2], [Option<String>; 2]) {
        let rng = &mut self.values.rng;
        let mut ticks = [(); 2].map(|()| {
            let near = rng.choice(&model.items).map_or(0, |item| item.tick);
            near + rng.choice([0, 0, 0, 0, 1, -1, 12, -12]).unwrap()
        });
        ticks.sort_unstable();
        let mut bounds = [(0, -1), (1, 1)]
            .map(|(end, side)| Some(model.axis.bound(rng, self.habits, ticks[end], side)));
        if let Some(open) = bounds.get_mut(rng.usize(..6)) {
            *open = None;
        }
        (ticks, bounds)
    }

    /// Takes the items of a range out of the model.
    fn cut_range(&mut self, model: &mut Model) -> ([i64; 2], [Option<String>; 2]) {
        let ([first, last], [start, end]) = self.range(model);
        model.items.retain(|item| {
            (start.is_some() && item.tick < first) || (end.is_some() && item.tick > last)
        });
        ([first, last], [start, end])
    }

    fn sometimes_without_zone(&mut self, bounds: [Option<String>; 2]) -> [Option<String>; 2] {
        if self.values.one_in(4) { bounds.map(|bound| bound.map(without_zone)) } else { bounds }
    }

    fn delete_range(&mut self, mut model: Model) -> Write {
        let (_, bounds) = self.cut_range(&mut model);
        let [start, end] = self.sometimes_without_zone(bounds);
        let suffix = format!("/data{}", query(&[("start", start), ("end", end)]));
        let request = Request::bare("DELETE", suffix);
        Write { label: "delete a range".to_owned(), request, wanted: model, is_impossible: false }
    }

    fn replace_range(&mut self, mut model: Model) -> Write {
        let old = model.items.clone();
        let ([first, last], [start, end]) = self.cut_range(&mut model);
        let mut sent = Vec::new();
        for group in model.groups.clone() {
            let every = self.values.rng.usize(1..=4);
            let ticks: Vec<i64> = (first..=last).step_by(every).take(40).collect();
            for new in self.values.items(&model, group, &ticks) {
                // Some stay as they are, so that there is something to lose.
                let twin = old.iter().find(|old| (old.group, old.tick) == (group, new.tick));
                sent.push(twin.filter(|_| self.values.rng.bool()).cloned().unwrap_or(new));
            }
        }
        // A table takes no comma in a cell, and has quotes of its own.
        for cell in sent.iter_mut().flat_map(|item| item.cells.values_mut()) {
            *cell = cell.replace(['"', ','], "").replace("NaN", "");
        }
        let (headings, lines) = model.table(self.habits, &sent);
        model.insert(sent);
        let (content_type, decimal, body) = if model.has_rows() && self.values.rng.bool() {
            let table = serde_json::json!({ "curves": headings, "rows": lines });
            ("application/json", None, table.to_string().replace("\"\"", "null"))
        } else {
            let lines = [headings].into_iter().chain(lines).map(|cells| cells.join(",") + "\n");
            ("text/csv", Some("point".to_owned()), lines.collect())
        };
        let suffix =
            format!("/data{}", query(&[("start", start), ("end", end), ("decimal", decimal)]));
        let request = Request { method: "PUT", suffix, content_type, body };
        Write { label: "replace a range".to_owned(), request, wanted: model, is_impossible: false }
    }

    fn read(&mut self, model: &Model) -> Read {
        let format = self.values.rng.choice([Format::Xml, Format::Xml, Format::Csv, Format::Json]);
        let mut read =
            Read::whole(format.filter(|_| model.kind != "mudLog").unwrap_or(Format::Xml));
        if !model.mixes_units && self.values.rng.bool() {
            let (_, bounds) = self.range(model);
            [read.start, read.end] = self.sometimes_without_zone(bounds);
        }
        if self.values.one_in(4) {
            read.limit = Some(self.values.rng.usize(1..40));
        }
        if model.has_rows() && self.values.rng.bool() {
            let count = self.values.rng.usize(1..=2);
            read.mnemonics = self.values.rng.choose_multiple(model.curves.iter().copied(), count);
        }
        read
    }
}

/// A merge can change the first child of each name, and add children with new names.
fn merge_can_reach(old: &Model, new: &Model) -> bool {
    let first_of = |name| old.custom.iter().position(|(own, _)| *own == name);
    new.custom.len() >= old.custom.len()
        && new.custom.iter().enumerate().all(|(at, child)| match old.custom.get(at) {
            Some(kept) => kept == child || first_of(child.0) == Some(at),
            None => first_of(child.0).is_none(),
        })
}
