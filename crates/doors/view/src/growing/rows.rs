//! One page of a table, which is picked out while all rows pass.

use std::collections::VecDeque;

use askama::Template;
use wellgate_resource::Result;
use wellgate_witsml::Curve;

use crate::parameters::Parameters;

const PAGE_SIZE: usize = 50;

#[derive(Template)]
#[template(path = "rows.html")]
pub(super) struct RowTable {
    /// The columns that are shown, each with its place among all.
    pub(super) columns: Vec<(usize, Curve)>,
    /// What the links to other pages are made of.
    pub(super) parameters: Parameters,
    /// From 1. `None` stands for the last rows, whichever pages they are on.
    page: Option<usize>,
    rows: VecDeque<Vec<String>>,
    /// How many rows have passed.
    pub(super) count: usize,
}

impl RowTable {
    /// Unless `parameters` name a page, it shows the first, or with `shows_end` the last rows.
    pub(super) fn new(
        parameters: &Parameters,
        all: &[Curve],
        shown: &[usize],
        shows_end: bool,
    ) -> Result<Self> {
        let page = parameters.query().page()?.map(|page| page.page);
        Ok(Self {
            columns: shown.iter().filter_map(|at| Some((*at, all.get(*at)?.clone()))).collect(),
            parameters: parameters.clone(),
            page: if shows_end { page } else { page.or(Some(1)) },
            rows: VecDeque::new(),
            count: 0,
        })
    }

    pub(super) fn add(&mut self, cells: &[impl AsRef<str>]) {
        if self.page.is_none_or(|page| self.count / PAGE_SIZE + 1 == page) {
            let cell = |at: usize| cells.get(at).map_or("", AsRef::as_ref).to_owned();
            self.rows.push_back(self.columns.iter().map(|(at, _)| cell(*at)).collect());
        }
        if self.rows.len() > PAGE_SIZE {
            self.rows.pop_front();
        }
        self.count += 1;
    }

    fn caption(&self) -> String {
        match self.page {
            None => "The latest rows".to_owned(),
            Some(_) if self.rows.is_empty() => "This page is past the last".to_owned(),
            Some(page) => {
                let before = (page - 1) * PAGE_SIZE;
                format!("Rows {} to {}", before + 1, before + self.rows.len())
            }
        }
    }

    /// The text and the address of each link to another page.
    fn links(&self) -> Vec<(&'static str, String)> {
        let last = self.count.div_ceil(PAGE_SIZE);
        let page = self.page.unwrap_or(last);
        let mut pages = Vec::new();
        if page > 1 {
            pages.extend([("First", 1), ("Previous", (page - 1).min(last))]);
        }
        if page < last {
            pages.extend([("Next", page + 1), ("Last", last)]);
        }
        pages
            .into_iter()
            .map(|(text, page)| (text, self.parameters.with("page", page).link()))
            .collect()
    }
}
