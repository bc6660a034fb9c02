//! Each way in which a store's habits once cost data or gave a false answer, as one plain case.

mod reading;
mod unsure;
mod writing;

use crate::harness::{Site, documents::*};

const DEPTH: &str = "<indexType>measured depth</indexType>";
const TIME: &str = "<indexType>date time</indexType>";

fn path(site: &Site) -> String {
    format!("{}/log/L", site.bore)
}

/// Puts a log into the store past all its habits.
fn load(site: &Site, document: &str) -> String {
    site.wrapper().load(&path(site), document);
    path(site)
}

/// The rows that the store really holds.
fn held(site: &Site) -> Vec<String> {
    site.wrapper().stored(&path(site)).unwrap().lines()
}

fn plain(depths: impl IntoIterator<Item = usize>) -> Vec<String> {
    depths.into_iter().map(|depth| format!("{depth},{depth},1")).collect()
}

/// A log with these curves, each with its uid, mnemonic and unit.
fn log_of(curves: &[[&str; 3]], rows: &[&str]) -> String {
    let curve = |([uid, mnemonic, unit], column): (&[&str; 3], usize)| {
        format!(
            "<logCurveInfo uid='{uid}'><mnemonic>{mnemonic}</mnemonic><unit>{unit}</unit><columnIndex>{column}</columnIndex></logCurveInfo>"
        )
    };
    let curves: String = curves.iter().zip(1..).map(curve).collect();
    let index = "<indexCurve columnIndex='1'>MD</indexCurve>";
    object("log", "L", &format!("{DEPTH}{index}{curves}<logData>{}</logData>", data(rows)))
}
