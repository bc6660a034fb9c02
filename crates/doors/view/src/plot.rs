//! Plots as SVG. Each is worked out here as numbers and path data, and drawn by its template.

mod chart;
mod reduction;
mod scale;
mod survey;
mod tracks;

pub(crate) use chart::Chart;
pub(crate) use reduction::Reduction;
pub(crate) use survey::Survey;
pub(crate) use tracks::Tracks;
