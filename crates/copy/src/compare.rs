//! Sets an object beside what the target holds, item by item and row by row.

use wellgate_resource::Result;
use wellgate_upstream::Likeness;

use crate::{job::Job, source::Original, table::Table, target::Stored};

/// How many paths a message names.
const NAMED: usize = 5;

pub(crate) struct Comparison {
    pub(crate) likeness: Likeness,
    /// Where the rows first differ, in words. If they do not, those that the target lacks are left in the original.
    pub(crate) rows_differ: Option<String>,
    /// How many rows without a value the target does not show.
    empty_rows_lost: u64,
}

impl Comparison {
    /// Goes as far as the target has rows.
    pub(crate) async fn of(
        job: &Job,
        original: &mut Original<'_>,
        mut stored: Stored,
    ) -> Result<Self> {
        let likeness = Likeness::of(&original.object, &stored.object, job.to.session.zone());
        let mut comparison = Self { likeness, rows_differ: None, empty_rows_lost: 0 };
        for table in &mut original.tables {
            let twin = stored.tables.iter_mut().find(|twin| twin.block == table.block);
            if let Some(twin) = twin.filter(|_| comparison.rows_differ.is_none()) {
                comparison.rows_differ = comparison.walk(table, twin).await?;
            }
        }
        Ok(comparison)
    }

    async fn walk(
        &mut self,
        original: &mut Table<'_>,
        copy: &mut Table<'_>,
    ) -> Result<Option<String>> {
        let (layout, map, mut last) =
            (original.layout.clone(), copy.layout.map_to(&original.layout), None);
        while let Some(stored) = copy.peek().await?.is_some().then(|| copy.take()).flatten() {
            let stored = map.apply(stored)?;
            let index = || layout.index_text(&stored);
            loop {
                let Some(wanted) = original.peek().await? else {
                    return Ok(Some(format!("the source ends before the row at {}", index())));
                };
                let is_here = self.likeness.same_index(&layout, wanted, &stored);
                if is_here && self.likeness.same_values(&layout, wanted, &stored) {
                    last = original.take().map(|row| row.key);
                    break;
                }
                if !Likeness::is_empty_row(&layout, wanted) || wanted.key > stored.key {
                    return Ok(Some(match is_here {
                        true => format!("the row at {} has other values", index()),
                        false => format!(
                            "it has a row at {} where the source has one at {}",
                            index(),
                            layout.index_text(wanted)
                        ),
                    }));
                }
                self.empty_rows_lost += 1;
                original.take();
            }
        }
        // No store appends a row at the index that it has last.
        let twin = original.peek().await?.filter(|next| Some(next.key) == last);
        Ok(twin.map(|row| format!("the source has more rows at {}", layout.index_text(row))))
    }

    /// Looks at the rows of `table` that the target lacks, up to the `count` that it should have. Tells of the first with a value.
    pub(crate) async fn first_lacking(
        &mut self,
        table: &mut Table<'_>,
        count: u64,
    ) -> Result<Option<String>> {
        while table.taken < count
            && table.peek().await?.is_some()
            && let Some(row) = table.take()
        {
            if !Likeness::is_empty_row(&table.layout, &row) {
                return Ok(Some(format!(
                    "The target lacks the rows from {} on.",
                    table.layout.index_text(&row)
                )));
            }
            self.empty_rows_lost += 1;
        }
        Ok(None)
    }

    /// Whether anything but the rows differs, other than by what the target lacks of curves and nodes.
    pub(crate) fn header_differs(&self) -> bool {
        !(self.likeness.differing.is_empty() && self.likeness.surplus.is_empty())
    }

    /// How the target differs, in words, if it does.
    pub(crate) fn difference(&self) -> Option<String> {
        let Likeness { differing, surplus, .. } = &self.likeness;
        let ways = [
            some_of(differing).map(|paths| format!("in {paths}")),
            some_of(surplus).map(|paths| format!("it also has {paths}")),
            self.rows_differ.clone(),
        ];
        let ways: Vec<String> = ways.into_iter().flatten().collect();
        (!ways.is_empty()).then(|| format!("The target differs: {}.", ways.join("; ")))
    }

    /// What the target has not kept as it was, each in words.
    pub(crate) fn losses(&self) -> impl Iterator<Item = String> {
        let empty_rows = (self.empty_rows_lost > 0).then(|| {
            format!(
                "The target does not show {} rows that have an index and no value.",
                self.empty_rows_lost
            )
        });
        self.alterations().chain(empty_rows)
    }

    pub(crate) fn alterations(&self) -> impl Iterator<Item = String> {
        self.likeness.alterations().map(|words| {
            format!("Some values are not exactly the source's, as if the target {words}.")
        })
    }

    pub(crate) fn remarks(&self) -> impl Iterator<Item = String> {
        self.likeness.remarks().map(|words| format!("The target {words}."))
    }
}

/// The first few of `paths`, if there are any.
pub(crate) fn some_of(paths: &[String]) -> Option<String> {
    let named = paths.get(..NAMED).unwrap_or(paths).join(", ");
    match paths.len().checked_sub(NAMED + 1) {
        Some(more) => Some(format!("{named} and {} more", more + 1)),
        None => Some(named).filter(|named| !named.is_empty()),
    }
}
