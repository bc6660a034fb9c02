//! A table of objects of one type, which can be searched and sorted.

mod column;

use std::cmp::Ordering;

use askama::Template;
use wellgate_door::Context;
use wellgate_resource::Entry;

pub(crate) use self::column::ITEMS;
use self::column::{COLUMNS, Cell, Column, folded};
use crate::{parameters::Parameters, route::ROUTE, words::label};

#[derive(Template)]
#[template(path = "group.html")]
pub(crate) struct Group {
    pub(crate) title: String,
    headings: Vec<Heading>,
    pub(crate) rows: Vec<Row>,
}

struct Heading {
    column: Column,
    /// The link that sorts by it.
    url: Option<String>,
    /// `ascending` or `descending`, if the rows are sorted by it.
    order: Option<&'static str>,
}

pub(crate) struct Row {
    url: String,
    cells: Vec<Cell>,
}

impl Group {
    /// The entries in their order, with the columns that any of them fills. With `names_parents`, those
    /// include the well and the wellbore.
    pub(crate) fn of(context: &Context, entries: &[Entry], names_parents: bool) -> Self {
        let columns: Vec<Column> = COLUMNS
            .into_iter()
            .filter(|column| names_parents || !column.names_parent())
            .filter(|column| entries.iter().any(|entry| !column.cell(entry).text.is_empty()))
            .collect();
        let row = |entry: &Entry| Row {
            url: context.path(ROUTE, &entry.address),
            cells: columns.iter().map(|column| column.cell(entry)).collect(),
        };
        Self {
            title: entries
                .first()
                .map(|entry| label(&entry.address.kind().plural()))
                .unwrap_or_default(),
            rows: entries.iter().map(row).collect(),
            headings: columns
                .into_iter()
                .map(|column| Heading { column, url: None, order: None })
                .collect(),
        }
    }

    /// Keeps the rows that have every word of `search`, whatever its case and accents.
    pub(crate) fn search(&mut self, search: &str) {
        let search = folded(search);
        self.rows.retain(|row| {
            search
                .split_whitespace()
                .all(|word| row.cells.iter().any(|cell| cell.folded.contains(word)))
        });
    }

    /// Sorts by the column that `sort` names. Without one, markers go by depth and all else by name.
    pub(crate) fn sort(&mut self, parameters: &Parameters) {
        let place_of =
            |name: &str| self.headings.iter().position(|heading| heading.column.name() == name);
        let asked = place_of(parameters.get("sort"));
        let is_descending = asked.is_some() && parameters.has("order", "descending");
        let sorted = asked.or(place_of("mdTopSample")).unwrap_or(0);
        self.rows.sort_by(|a, b| {
            a.compare(b, sorted, is_descending).then_with(|| a.compare(b, 0, false))
        });
        for (place, heading) in self.headings.iter_mut().enumerate() {
            let mut link =
                parameters.without(&["page", "order"]).with("sort", heading.column.name());
            if place == sorted {
                heading.order = Some(if is_descending { "descending" } else { "ascending" });
                if !is_descending {
                    link = link.and("order", "descending");
                }
            }
            heading.url = Some(link.link());
        }
    }
}

impl Row {
    /// Empty cells come last in either order.
    fn compare(&self, other: &Self, column: usize, is_descending: bool) -> Ordering {
        let Some((own, other)) = self.cells.get(column).zip(other.cells.get(column)) else {
            return Ordering::Equal;
        };
        let order = if is_descending { other.compare(own) } else { own.compare(other) };
        own.text.is_empty().cmp(&other.text.is_empty()).then(order)
    }
}
