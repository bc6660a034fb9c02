//! A log as drillers read it: the index runs down, and the curves are in tracks beside it.

use askama::Template;
use serde_json::{Value, json};
use wellgate_witsml::Curve;

use super::{
    fit::fit,
    index::IndexAxis,
    scale::{SIZE, Scale, span},
    trace::{Member, Source, Trace},
};

/// How many colours the style sheet has for curves.
const COLOURS: usize = 8;

#[derive(Template)]
#[template(path = "tracks.html")]
pub(crate) struct Tracks {
    pub(crate) block: String,
    pub(crate) rows: usize,
    axis: IndexAxis,
    tracks: Vec<Track>,
    /// What the script needs to know, as JSON.
    data: String,
}

/// A range in which a curve has no value, or the log no row.
pub(crate) struct Gap {
    /// The name of the curve. `None` for the index.
    pub(crate) curve: Option<String>,
    pub(crate) ends: [f64; 2],
}

struct Track {
    /// Each with the number of its colour.
    traces: Vec<(usize, Trace)>,
    grid: String,
    gaps: String,
}

impl Tracks {
    /// `index` is that of the first source. `None` if there are no rows.
    pub(crate) fn of(index: &Curve, sources: &[Source], gaps: &[Gap]) -> Option<Self> {
        let own = &sources.first()?.reduction;
        let ends =
            sources.iter().filter_map(|source| source.reduction.span()).flat_map(<[f64; 2]>::from);
        let axis =
            IndexAxis::new(&index.mnemonic, index.unit.as_deref(), own.axis.by_time(), span(ends)?);
        let mut colours = (0..COLOURS).cycle();
        let tracks: Vec<Track> = arrange(sources)
            .iter()
            .map(|members| Track::of(members, &axis, gaps, &mut colours))
            .collect();
        let traces =
            tracks.iter().flat_map(|track| &track.traces).map(|(_, trace)| trace.data.clone());
        let data = axis.describe(sources.iter().map(describe).collect(), traces.collect());
        Some(Self { block: String::new(), rows: own.rows, axis, tracks, data })
    }

    fn has_gaps(&self) -> bool {
        self.tracks.iter().any(|track| !track.gaps.is_empty())
    }
}

impl Track {
    fn of(
        members: &[Member<'_>],
        axis: &IndexAxis,
        gaps: &[Gap],
        colours: impl Iterator<Item = usize>,
    ) -> Self {
        let scales: Vec<Scale> = members.iter().map(|member| scale_of(member, members)).collect();
        let traces =
            members.iter().zip(&scales).map(|(member, scale)| Trace::of(*member, *scale, axis));
        let ticks = scales.first().map(|scale| scale.ticks(6.0)).unwrap_or_default();
        let is_here = |gap: &&Gap| {
            members.iter().any(|member| match &gap.curve {
                Some(name) => *name == member.plotted.name,
                None => member.source == 0,
            })
        };
        let band = |gap: &Gap| {
            let [top, bottom] = [gap.ends[0].min(gap.ends[1]), gap.ends[0].max(gap.ends[1])]
                .map(|end| axis.place(end));
            format!("M0 {top:.1}H{SIZE}V{bottom:.1}H0Z")
        };
        Self {
            traces: traces.zip(colours).map(|(trace, colour)| (colour, trace)).collect(),
            grid: ticks.iter().map(|tick| format!("M{:.0} -1e6V1e6", tick.at * SIZE)).collect(),
            gaps: gaps.iter().filter(is_here).map(band).collect(),
        }
    }
}

/// The curves of each track.
fn arrange(sources: &[Source]) -> Vec<Vec<Member<'_>>> {
    let mut members = Vec::new();
    for (source, Source { reduction, curves }) in sources.iter().enumerate() {
        members.extend(curves.iter().enumerate().map(|(nth, plotted)| Member {
            plotted,
            reduction,
            source,
            nth,
        }));
    }
    let mut tracks: Vec<Vec<Member<'_>>> = members.iter().map(|member| vec![*member]).collect();
    for Member { plotted, .. } in members {
        let track_of = |name: &str| {
            tracks.iter().position(|track| track.iter().any(|member| member.plotted.name == name))
        };
        let Some((own, other)) = track_of(&plotted.name).zip(track_of(&plotted.joins)) else {
            continue;
        };
        if let Ok([own, other]) = tracks.get_disjoint_mut([own, other]) {
            other.append(own);
        }
    }
    tracks.retain(|track| !track.is_empty());
    tracks
}

/// The curves of a track that have one unit, and the same settings, share a scale so that they can be compared.
fn scale_of(member: &Member<'_>, track: &[Member<'_>]) -> Scale {
    let own = member.plotted;
    let shares = |other: &&Member<'_>| {
        let other = other.plotted;
        other.name == own.name
            || (own.curve.unit.is_some()
                && other.curve.unit == own.curve.unit
                && other.scale == own.scale)
    };
    let values = track.iter().filter(shares).flat_map(|other| other.reduction.drawn(other.nth));
    fit(&own.curve, values.collect(), own.scale)
}

fn describe(source: &Source) -> Value {
    let stretches = source.reduction.stretches.iter();
    let rows = stretches.map(|stretch| json!({ "at": stretch.first, "cells": stretch.cells }));
    json!({ "rows": rows.collect::<Vec<_>>() })
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::Axis;

    use super::*;
    use crate::plot::{Plotted, Reduction};

    fn trace(axis: Axis, rows: &[(&str, &str)]) -> Trace {
        let mut reduction = Reduction::new(axis, 0, vec![1]);
        rows.iter()
            .for_each(|(index, value)| reduction.add(axis.key(index).unwrap(), &[index, value]));
        let source = Source { reduction, curves: vec![Plotted::default()] };
        Tracks::of(&Curve::default(), &[source], &[]).unwrap().tracks.remove(0).traces.remove(0).1
    }

    #[test]
    fn a_value_between_nulls_is_a_dot() {
        let rows = [("0", "0"), ("1", "10"), ("2", "10"), ("3", ""), ("4", "5")];
        let trace = trace(Axis::DEPTH, &rows);
        assert_eq!(trace.line, "M0 0.0L1000 250.0L1000 500.0M500 1000.0");
        assert_eq!(trace.dots, "M500 1000.0h0");
    }

    #[test]
    fn depth_runs_down_in_a_log_that_was_recorded_upwards() {
        let upwards =
            Axis::of(&wellgate_xml::parse("<log><direction>decreasing</direction></log>").unwrap());
        assert_eq!(trace(upwards, &[("9", "0"), ("8", "10")]).line, "M0 1000.0L1000 0.0");
    }

    #[test]
    fn a_spike_is_marked_at_the_edge() {
        let texts: Vec<String> = (0..=10).map(|n| n.to_string()).collect();
        let rows: Vec<(&str, &str)> =
            texts.iter().map(|n| (n.as_str(), if n == "4" { "1e9" } else { n })).collect();
        let trace = trace(Axis::DEPTH, &rows);
        assert_eq!((trace.right.as_str(), trace.clips.as_str()), ("10", "M1000 400.0h0"));
    }

    #[test]
    fn curves_that_name_each_other_share_one_track() {
        let curve = |name: &str, joins: &str| Plotted {
            name: name.into(),
            joins: joins.into(),
            ..Plotted::default()
        };
        let curves = vec![curve("A", "C"), curve("B", "gone"), curve("C", "A"), curve("D", "A")];
        let sources = [Source { reduction: Reduction::new(Axis::DEPTH, 0, Vec::new()), curves }];
        let names = |track: &Vec<Member<'_>>| {
            track.iter().map(|member| member.plotted.name.as_str()).collect()
        };
        assert_eq!(arrange(&sources).iter().map(names).collect::<Vec<String>>(), ["B", "CAD"]);
    }
}
