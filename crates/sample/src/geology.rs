//! The rock, and what the geologists wrote down about it.

use crate::{
    hole::Hole,
    wells::{AIR_GAP, WATER_DEPTH},
};

pub(crate) struct Formation {
    name: &'static str,
    /// True vertical depth, in metres.
    top: f64,
    lithology: &'static str,
    description: &'static str,
    /// Typical gamma ray (gAPI), resistivity (ohm.m), density (g/cm3), porosity and drilling rate (m/h).
    pub(crate) readings: [f64; 5],
}

const fn formation(
    name: &'static str,
    top: f64,
    lithology: &'static str,
    description: &'static str,
    readings: [f64; 5],
) -> Formation {
    Formation { name, top, lithology, description, readings }
}

#[rustfmt::skip]
static COLUMN: [Formation; 9] = [
    formation("Nordland", AIR_GAP + WATER_DEPTH, "clay", "Clay, olive grey, soft, sticky, with shell fragments", [62.0, 1.3, 1.98, 0.47, 65.0]),
    formation("Utsira", 820.0, "sand", "Sand, clear, fine to medium, loose, glauconitic", [32.0, 0.6, 2.05, 0.37, 85.0]),
    formation("Hordaland", 1010.0, "claystone", "Claystone, greenish grey, soft to firm, limestone stringers", [74.0, 0.9, 2.08, 0.43, 48.0]),
    formation("Balder", 1720.0, "tuff", "Tuff, bluish grey, speckled, firm", [48.0, 1.4, 2.21, 0.36, 34.0]),
    formation("Lista", 1795.0, "claystone", "Claystone, reddish brown to grey, firm, blocky", [86.0, 1.1, 2.24, 0.38, 31.0]),
    formation("Shetland", 1960.0, "limestone", "Limestone, off white, chalky, hard, grading to marl", [24.0, 5.5, 2.55, 0.12, 14.0]),
    formation("Draupne", 2640.0, "shale", "Shale, brownish black, fissile, organic rich", [165.0, 7.0, 2.28, 0.34, 19.0]),
    formation("Brent", 2730.0, "sandstone", "Sandstone, light brown, fine to coarse, friable, even oil stain", [38.0, 42.0, 2.26, 0.23, 28.0]),
    formation("Dunlin", 2915.0, "siltstone", "Siltstone, dark grey, micaceous, firm", [92.0, 2.4, 2.48, 0.26, 16.0]),
];

pub(crate) fn formation_at(tvd: f64) -> &'static Formation {
    COLUMN.iter().rfind(|formation| formation.top <= tvd).unwrap_or(&COLUMN[0])
}

impl Hole<'_> {
    /// Each formation that the hole passes through, with the measured depths of its top and base.
    fn intervals(&self) -> Vec<(&'static Formation, f64, f64)> {
        let start = self.bore.window.unwrap_or(AIR_GAP + WATER_DEPTH);
        let mut intervals: Vec<(&Formation, f64, f64)> = Vec::new();
        for md in (start as u32..self.total_depth() as u32).map(f64::from) {
            let formation = formation_at(self.vertical_depth(md));
            match intervals.last_mut() {
                Some((last, _, base)) if last.name == formation.name => *base = md + 1.0,
                _ => intervals.push((formation, md, md + 1.0)),
            }
        }
        intervals
    }

    pub(crate) fn mud_log(&self) -> String {
        let entries = self.intervals().into_iter().map(|(Formation { name, top: tvd, lithology, description, readings }, top, base)| {
            let (rate, weight) = (readings[4], 1.08 + tvd / 6500.0);
            format!(
                "<parameter uid='mud-{name}'><type>mud data comment</type><mdTop uom='m'>{top}</mdTop><mdBottom uom='m'>{base}</mdBottom>
                 <text>Mud weight {weight:.2} sg</text></parameter>
                 <geologyInterval uid='{name}'><typeLithology>interpreted</typeLithology><mdTop uom='m'>{top}</mdTop><mdBottom uom='m'>{base}</mdBottom>
                 <ropAv uom='m/h'>{rate}</ropAv><nameFormation>{name}</nameFormation><lithology uid='{lithology}'><type>{lithology}</type>
                 <lithPc uom='%'>100</lithPc><description>{description}</description></lithology></geologyInterval>"
            )
        });
        self.object("mudLog", "lithology", "Lithology log", &entries.collect::<String>())
    }

    pub(crate) fn formation_tops(&self) -> Vec<String> {
        let marker = |(formation, top, _): (&Formation, f64, f64)| {
            let depths = format!(
                "<mdTopSample uom='m'>{top}</mdTopSample><tvdTopSample uom='m'>{:.1}</tvdTopSample>",
                self.vertical_depth(top)
            );
            self.object(
                "formationMarker",
                formation.name,
                &format!("Top {}", formation.name),
                &depths,
            )
        };
        self.intervals().into_iter().skip(1).map(marker).collect()
    }
}
