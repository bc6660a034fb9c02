//! Random rows and nodes, and random changes to them.

use std::ops::Range;

use fastrand::Rng;

use super::model::{CURVES, DENSE, Item, Model, NULL, TEXT};
use crate::habits::{Habit, Habits};

pub struct Values {
    pub rng: Rng,
    takes_quotes: bool,
    /// Makes each value and uid differ from all others. So a cell in the wrong place always shows,
    /// and no change is a mere respelling.
    serial: u32,
}

impl Values {
    pub fn new(rng: Rng, habits: &Habits) -> Self {
        Self { rng, takes_quotes: habits.has(Habit::QuotedText), serial: 0 }
    }

    pub fn one_in(&mut self, n: u32) -> bool {
        self.rng.u32(..n) == 0
    }

    pub fn next_serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    fn value(&mut self, curve: &str) -> String {
        let n = self.next_serial();
        match (curve == TEXT, self.rng.u8(..12)) {
            (true, 0..=2) if self.takes_quotes => format!("\"sand, grey {n}\""),
            (true, 3) if self.takes_quotes => format!("\"shale {n}\""),
            (true, 4) => format!("{n}\" bit"),
            (true, _) => format!("fine sand {n}"),
            (false, 0) => format!("{n}.9143999999999999"),
            (false, 1) => format!("{n}.5e3"),
            (false, 2) => format!("-{n}.125"),
            (false, 3..=6) => format!("{n}.50"),
            (false, _) => n.to_string(),
        }
    }

    fn blank(&mut self) -> String {
        self.rng.choice(["", NULL]).unwrap().to_owned()
    }

    /// Every other tick from `first` on, which leaves room for rows between. There may be a long pause.
    pub fn ticks(&mut self, first: i64, count: usize) -> Vec<i64> {
        let pause_at = if self.one_in(3) { self.rng.usize(..count) } else { count };
        let pause = self.rng.i64(50..200);
        (0..count).map(|n| first + 2 * n as i64 + if n >= pause_at { pause } else { 0 }).collect()
    }

    pub fn items(&mut self, model: &Model, group: &'static str, ticks: &[i64]) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::new();
        for tick in ticks {
            let uid =
                if model.has_rows() { String::new() } else { format!("n{}", self.next_serial()) };
            items.push(Item { group, tick: *tick, uid, cells: Default::default() });
        }
        for curve in &model.curves {
            self.fill(model.has_rows(), &mut items, curve);
        }
        if model.has_rows() && !items.is_empty() && self.one_in(3) {
            for _ in 0..self.rng.usize(1..=3) {
                let (at, blank) = (self.position(items.len()), self.blank());
                items[at].cells.values_mut().for_each(|cell| cell.clone_from(&blank));
            }
        }
        items
    }

    /// Gives a curve its cells. It may begin late, pause or end early.
    fn fill(&mut self, are_rows: bool, items: &mut [Item], curve: &'static str) {
        let (a, b) = (self.rng.usize(..=items.len()), self.rng.usize(..=items.len()));
        let gap: Range<usize> = match self.rng.u8(..5) {
            _ if !are_rows || curve == DENSE => 0..0,
            0 => 0..a.max(b),
            1 => a.min(b)..a.max(b),
            2 => a.min(b)..items.len(),
            _ => 0..0,
        };
        let blank = self.blank();
        for (at, item) in items.iter_mut().enumerate() {
            let cell = match self.rng.u8(..40) {
                _ if gap.contains(&at) => blank.clone(),
                0 if are_rows && curve != TEXT => "NaN".to_owned(),
                1 if are_rows => self.blank(),
                _ => self.value(curve),
            };
            item.cells.insert(curve, cell);
        }
    }

    /// The first and the last are where stores go wrong, so they are picked often.
    fn position(&mut self, count: usize) -> usize {
        match self.rng.u8(..4) {
            0 => 0,
            1 => count - 1,
            _ => self.rng.usize(..count),
        }
    }

    /// Makes one change to the rows or nodes of one group, and says which.
    pub fn change_items(&mut self, model: &mut Model) -> &'static str {
        let group = *self.rng.choice(&model.groups).unwrap();
        let mut own: Vec<Item> = model.items.extract_if(.., |item| item.group == group).collect();
        let (count, curve) = (own.len(), *self.rng.choice(&model.curves).unwrap());
        // A document without nodes is a header, so one always stays.
        let least = usize::from(!model.has_rows() || !self.one_in(8));
        let change = match self.rng.u8(..12) {
            _ if count < 4 => {
                let first = own.last().map_or(0, |item| item.tick + 2);
                let ticks = self.ticks(first, 20);
                own.extend(self.items(model, group, &ticks));
                "many added"
            }
            0..=2 if model.has_rows() => {
                let at = self.position(count);
                own[at].cells.insert(curve, self.blank());
                "a cell blanked"
            }
            3 if model.has_rows() => {
                let at = self.position(count);
                own[at].cells.values_mut().for_each(String::clear);
                "a row blanked"
            }
            4 if model.has_rows() && curve != DENSE => {
                self.fill(true, &mut own, curve);
                "a curve rewritten"
            }
            0..=6 => {
                let at = self.position(count);
                own[at].cells.insert(curve, self.value(curve));
                "a cell changed"
            }
            7 | 8 => {
                let near = own[self.position(count)].tick;
                let mut ticks: Vec<i64> = (near - 3..=near + 3).collect();
                ticks.retain(|tick| own.iter().all(|item| item.tick != *tick));
                own.extend(self.items(model, group, &ticks));
                "some added"
            }
            9 => {
                let from = self.position(count);
                own.drain(from..count.min(from + self.rng.usize(1..=count / 2)));
                "some removed"
            }
            10 => {
                let every = self.rng.usize(2..=3);
                own = own.into_iter().skip(self.rng.usize(..2)).step_by(every).collect();
                "thinned"
            }
            _ => {
                own.truncate(self.rng.usize(1..=count / 2) * least);
                "fewer"
            }
        };
        model.insert(own);
        change
    }

    pub fn add_curve(&mut self, model: &mut Model, with_values: bool) {
        let unused = CURVES.iter().filter(|(curve, _)| !model.curves.contains(curve));
        let Some((curve, _)) = self.rng.choice(unused.collect::<Vec<_>>()) else { return };
        model.curves.insert(self.rng.usize(..=model.curves.len()), curve);
        if with_values {
            self.fill(true, &mut model.items, curve);
        }
    }

    pub fn drop_curve(&mut self, model: &mut Model) {
        let droppable = model.curves.iter().copied().filter(|curve| *curve != DENSE);
        let Some(curve) = self.rng.choice(droppable.collect::<Vec<_>>()) else { return };
        model.curves.retain(|own| *own != curve);
        for item in &mut model.items {
            item.cells.remove(curve);
        }
    }

    /// Adds, changes or removes children of `customData`, whose names repeat.
    pub fn change_custom_data(&mut self, model: &mut Model) {
        let (count, text) = (model.custom.len(), format!("Ann {}", self.next_serial()));
        match self.rng.u8(..6) {
            _ if count == 0 => model.custom = vec![("crew", text), ("crew", "Bo".to_owned())],
            0 | 1 => model.custom.push(("crew", text)),
            2 => model.custom.push(("shift", text)),
            3 => model.custom[self.rng.usize(..count)].1 = text,
            4 => drop(model.custom.remove(self.rng.usize(..count))),
            _ => model.custom.clear(),
        }
    }
}
