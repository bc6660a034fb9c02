//! The wells of the field, and their wellbores.

use crate::path::Plan;

/// From the rotary table to the seabed, in metres.
pub(crate) const AIR_GAP: f64 = 48.0;
pub(crate) const WATER_DEPTH: f64 = 132.0;

pub(crate) struct Well {
    pub(crate) uid: &'static str,
    pub(crate) name: &'static str,
    pub(crate) purpose: &'static str,
    pub(crate) status: &'static str,
    pub(crate) spud: &'static str,
    pub(crate) position: [&'static str; 2],
    pub(crate) wellbores: &'static [Wellbore],
}

pub(crate) struct Wellbore {
    pub(crate) uid: &'static str,
    /// What follows the well's name.
    pub(crate) suffix: &'static str,
    /// The depth at which a sidetrack leaves the first wellbore.
    pub(crate) window: Option<f64>,
    pub(crate) plan: Plan,
}

pub(crate) const WELLS: [Well; 4] = [
    Well {
        uid: "A-1",
        name: "Havørn A-1",
        purpose: "development -- producer",
        status: "active -- producing",
        spud: "2023-02-11T06:00:00Z",
        position: ["61.20417", "2.91833"],
        wellbores: &[Wellbore {
            uid: "main",
            suffix: "",
            window: None,
            plan: Plan { total_depth: 3480.0, turns: &[(600.0, 38.0, 64.0)] },
        }],
    },
    Well {
        uid: "A-2",
        name: "Havørn A-2",
        purpose: "development -- producer",
        status: "active -- producing",
        spud: "2023-08-03T14:30:00Z",
        position: ["61.20419", "2.91838"],
        wellbores: &[
            Wellbore {
                uid: "main",
                suffix: "",
                window: None,
                plan: Plan { total_depth: 3240.0, turns: &[(750.0, 31.0, 212.0)] },
            },
            Wellbore {
                uid: "T2",
                suffix: " T2",
                window: Some(2400.0),
                plan: Plan {
                    total_depth: 4350.0,
                    turns: &[(750.0, 31.0, 212.0), (2400.0, 44.0, 236.0), (2850.0, 89.0, 248.0)],
                },
            },
        ],
    },
    Well {
        uid: "A-3",
        name: "Havørn A-3",
        purpose: "development -- injector",
        status: "drilling",
        spud: "2024-04-19T22:15:00Z",
        position: ["61.20421", "2.91843"],
        wellbores: &[Wellbore {
            uid: "main",
            suffix: "",
            window: None,
            plan: Plan { total_depth: 2760.0, turns: &[(540.0, 46.0, 331.0)] },
        }],
    },
    Well {
        uid: "X-1",
        name: "Blåskjær X-1",
        purpose: "exploration -- new-field wildcat",
        status: "plugged and abandoned",
        spud: "2019-06-07T03:45:00Z",
        position: ["61.23650", "2.87210"],
        wellbores: &[Wellbore {
            uid: "main",
            suffix: "",
            window: None,
            plan: Plan { total_depth: 3060.0, turns: &[] },
        }],
    },
];

impl Well {
    pub(crate) fn document(&self) -> String {
        let Self { uid, name, purpose, status, spud, position: [latitude, longitude], .. } = self;
        format!(
            "<well uid='{uid}'><name>{name}</name><field>Havørn</field><country>Norway</country><region>North Sea</region>
             <timeZone>+01:00</timeZone><operator>Skjærgård Energi</operator><statusWell>{status}</statusWell>
             <purposeWell>{purpose}</purposeWell><dTimSpud>{spud}</dTimSpud>
             <wellDatum uid='RKB'><name>Rotary table</name><code>RT</code><elevation uom='m' datum='MSL'>{AIR_GAP}</elevation></wellDatum>
             <wellDatum uid='MSL'><name>Mean sea level</name><code>SL</code></wellDatum>
             <waterDepth uom='m'>{WATER_DEPTH}</waterDepth>
             <wellLocation uid='surface'><latitude uom='dega'>{latitude}</latitude><longitude uom='dega'>{longitude}</longitude></wellLocation></well>"
        )
    }
}
