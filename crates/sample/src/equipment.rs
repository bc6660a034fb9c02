//! The rig, the drill string and the casing.

use crate::{
    hole::Hole,
    wells::{AIR_GAP, WATER_DEPTH},
};

/// From the bit up: the type, a description, the inner and outer diameter in inches, and metres.
const ASSEMBLY: [(&str, &str, f64, f64, f64); 7] = [
    ("bit PDC fixed cutter", "6 blades, 16 mm cutters", 3.0, 12.25, 0.38),
    ("rotary steering tool", "Point-the-bit, with gamma ray", 3.0, 9.0, 5.4),
    ("logging while drilling tool", "Resistivity, density and neutron", 2.81, 8.25, 17.1),
    ("MWD pulser", "Direction and inclination", 2.81, 8.25, 8.6),
    ("drill collar", "Three joints, spiral", 2.81, 8.0, 28.2),
    ("jar", "Hydraulic, double acting", 3.0, 8.0, 9.8),
    ("heavy weight drill pipe", "Twelve joints", 4.0, 5.875, 112.5),
];

/// The outer and inner diameter in inches, and the depth of the shoe in metres.
const CASING: [(f64, f64, f64); 3] =
    [(30.0, 28.0, 260.0), (20.0, 18.73, 780.0), (13.375, 12.415, 1800.0)];

impl Hole<'_> {
    pub(crate) fn rig(&self) -> String {
        let pumps = (1..=3).map(|number| {
            format!(
                "<pump uid='pump-{number}'><index>{number}</index><typePump>triplex</typePump><numCyl>3</numCyl><idLiner uom='in'>6.5</idLiner>
                 <lenStroke uom='in'>14</lenStroke><presMx uom='bar'>517</presMx><displacement uom='L'>22.8</displacement></pump>"
            )
        });
        let content = format!(
            "<owner>Værøy Drilling</owner><typeRig>jackup</typeRig><ratingDrillDepth uom='m'>10000</ratingDrillDepth>
             <ratingWaterDepth uom='m'>150</ratingWaterDepth><isOffshore>true</isOffshore><airGap uom='m'>{AIR_GAP}</airGap>{}",
            pumps.collect::<String>()
        );
        self.object("rig", "rig", "Sjøormen", &content)
    }

    pub(crate) fn assembly(&self) -> String {
        let pipe = (
            "drill pipe",
            "S-135, to surface",
            5.045,
            5.875,
            self.total_depth() - ASSEMBLY.iter().map(|part| part.4).sum::<f64>(),
        );
        let components = ASSEMBLY.into_iter().chain([pipe]).zip(1..).map(|((kind, description, inner, outer, length), sequence)| {
            format!(
                "<tubularComponent uid='c{sequence}'><typeTubularComp>{kind}</typeTubularComp><sequence>{sequence}</sequence>
                 <description>{description}</description><id uom='in'>{inner}</id><od uom='in'>{outer}</od><len uom='m'>{length:.2}</len></tubularComponent>"
            )
        });
        let header = "<typeTubularAssy>directional drilling</typeTubularAssy><diaHoleAssy uom='in'>12.25</diaHoleAssy>".to_owned();
        self.object(
            "tubular",
            "bha",
            "12¼ in rotary steerable assembly",
            &(header + &components.collect::<String>()),
        )
    }

    pub(crate) fn casing(&self) -> String {
        let seabed = AIR_GAP + WATER_DEPTH;
        let sections = CASING.into_iter().map(|(outer, inner, shoe)| {
            format!(
                "<wbGeometrySection uid='casing-{outer}'><typeHoleCasing>casing</typeHoleCasing><mdTop uom='m'>{seabed}</mdTop>
                 <mdBottom uom='m'>{shoe}</mdBottom><idSection uom='in'>{inner}</idSection><odSection uom='in'>{outer}</odSection></wbGeometrySection>"
            )
        });
        let header = format!("<dTimReport>{}</dTimReport>", self.well.spud);
        self.object(
            "wbGeometry",
            "casing",
            "Casing programme",
            &(header + &sections.collect::<String>()),
        )
    }
}
