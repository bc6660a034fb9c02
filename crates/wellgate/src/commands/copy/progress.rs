//! Shows how a copy goes: a bar on a terminal, and plain lines anywhere else.

use std::{
    cell::Cell,
    time::{Duration, Instant},
};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use wellgate_copy::{Entry, Outcome, Progress};

use crate::commands::announce;

/// For the time that is left, an object counts as much as so many rows.
const ROWS_FOR_AN_OBJECT: u64 = 1000;

/// Without a terminal, how often a long log gets a line.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Display {
    bar: ProgressBar,
    /// How many objects are done, and how many there are.
    objects: Cell<(usize, usize)>,
    rows: Cell<u64>,
    last_line: Cell<Instant>,
}

impl Display {
    pub(super) fn new() -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("{prefix:9} {wide_bar} {msg}, {eta} left")?;
        let bar = ProgressBar::new(0).with_style(style).with_prefix("Listing");
        bar.enable_steady_tick(Duration::from_millis(250));
        Ok(Self {
            bar,
            objects: Cell::default(),
            rows: Cell::default(),
            last_line: Instant::now().into(),
        })
    }

    pub(super) fn end(&self) {
        self.bar.finish_and_clear();
    }

    fn begin(&self, stage: &'static str, objects: usize, rows: u64) {
        self.objects.set((0, objects));
        self.rows.set(0);
        self.bar.reset();
        self.bar.set_length(rows.saturating_add(objects as u64 * ROWS_FOR_AN_OBJECT));
        self.bar.set_prefix(stage);
        self.line(&format!("{stage} {objects} objects"));
    }

    fn advance(&self, objects: usize, rows: u64) {
        let ((done, all), read) = (self.objects.get(), self.rows.get() + rows);
        let (done, all) = (done + objects, all.max(done + objects));
        self.objects.set((done, all));
        self.rows.set(read);
        self.bar.set_position(read + done as u64 * ROWS_FOR_AN_OBJECT);
        // A header need not count its rows.
        let least = read + all as u64 * ROWS_FOR_AN_OBJECT;
        self.bar.set_length(self.bar.length().map_or(least, |length| length.max(least)));
        let rate = read as f64 / self.bar.elapsed().as_secs_f64().max(0.001);
        let message = format!(
            "{done}/{all} objects, {} rows, {} rows/s",
            HumanCount(read),
            HumanCount(rate as u64)
        );
        if self.last_line.get().elapsed() > LINE_INTERVAL {
            self.line(&message);
        }
        self.bar.set_message(message);
    }

    fn line(&self, text: &str) {
        self.last_line.set(Instant::now());
        if self.bar.is_hidden() {
            announce(&format!("{text}\n"));
        }
    }
}

impl Progress for Display {
    fn planned(&self, objects: usize, rows: u64) {
        self.begin("Reading", objects, rows);
    }

    fn read(&self, rows: usize) {
        self.advance(0, rows as u64);
    }

    fn finished(&self, entry: &Entry) {
        self.advance(1, 0);
        if entry.outcome != Outcome::Unchanged {
            let ((done, all), rows) = (
                self.objects.get(),
                if entry.rows > 0 { format!(", {} rows", entry.rows) } else { String::new() },
            );
            self.line(&format!("{done}/{all} {}{rows}", entry.path));
        }
    }

    fn comparing(&self, objects: usize, rows: u64) {
        if objects > 0 {
            self.begin("Comparing", objects, rows);
        }
    }

    fn compared(&self) {
        self.advance(1, 0);
    }
}
