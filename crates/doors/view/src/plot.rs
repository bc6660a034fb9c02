//! Plots as SVG. Each is worked out here as numbers and path data, and drawn by its template.

mod chart;
mod fit;
mod index;
mod joins;
mod lithology;
mod reduction;
mod scale;
mod survey;
mod trace;
mod tracks;

pub(crate) use chart::Chart;
pub(crate) use fit::ScaleChoice;
pub(crate) use lithology::Lithology;
pub(crate) use reduction::Reduction;
pub(crate) use survey::Survey;
pub(crate) use trace::{Plotted, Source};
pub(crate) use tracks::{Gap, Tracks};
