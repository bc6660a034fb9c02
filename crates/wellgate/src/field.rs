//! The sample field: Havørn, an invented oil field in the northern North Sea.
//!
//! One column of rock and one path for each wellbore drive everything, so the surveys, logs, mud
//! logs and formation tops agree with each other. The same field comes out every time.

mod equipment;
mod geology;
mod logs;
mod path;
mod rig;

use anyhow::{Context, Result};
use wellgate_witsml::{Object, Schema};

use self::{
    path::{Plan, Station},
    rig::Rig,
};

/// From the rotary table to the seabed, in metres.
const AIR_GAP: f64 = 48.0;
const WATER_DEPTH: f64 = 132.0;

struct Well {
    uid: &'static str,
    name: &'static str,
    purpose: &'static str,
    status: &'static str,
    spud: &'static str,
    position: [&'static str; 2],
    wellbores: &'static [Wellbore],
}

struct Wellbore {
    uid: &'static str,
    /// What follows the well's name.
    suffix: &'static str,
    /// The depth at which a sidetrack leaves the first wellbore.
    window: Option<f64>,
    plan: Plan,
}

const WELLS: [Well; 4] = [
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

/// One wellbore with its survey, as the objects in it are written.
struct Hole<'a> {
    well: &'a Well,
    bore: &'a Wellbore,
    survey: Vec<Station>,
    rng: fastrand::Rng,
}

/// Every object of the field, parents first, and the rig on the well that is being drilled.
pub(crate) fn sample_field() -> Result<(Vec<Object>, Rig)> {
    let (mut documents, mut drilling) = (Vec::new(), None);
    for (well, seed) in WELLS.iter().zip(1..) {
        documents.push(well.document());
        for bore in well.wellbores {
            let mut hole = Hole {
                well,
                bore,
                survey: bore.plan.survey(seed),
                rng: fastrand::Rng::with_seed(seed),
            };
            documents.extend([
                hole.wellbore(),
                hole.trajectory(),
                hole.depth_log(),
                hole.mud_log(),
                hole.rig(),
                hole.assembly(),
                hole.casing(),
            ]);
            documents.extend(hole.formation_tops());
            if well.status == "drilling" {
                let (log, rig) = hole.time_log()?;
                documents.push(log);
                drilling = Some(rig);
            }
        }
    }
    let object = |xml: &String| {
        Ok::<_, anyhow::Error>(Object::only_one_in(Schema::v1311(), wellgate_xml::parse(xml)?)?)
    };
    let objects = documents
        .iter()
        .map(object)
        .collect::<Result<_>>()
        .context("the sample field is damaged")?;
    Ok((objects, drilling.context("no well of the sample field is being drilled")?))
}

fn noise(rng: &mut fastrand::Rng, amplitude: f64) -> f64 {
    (rng.f64() - rng.f64()) * amplitude
}

impl Well {
    fn document(&self) -> String {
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

impl Hole<'_> {
    /// An object in this wellbore.
    fn object(&self, kind: &str, uid: &str, name: &str, content: &str) -> String {
        let (well, bore) = (self.well, self.bore);
        format!(
            "<{kind} uidWell='{}' uidWellbore='{}' uid='{uid}'><nameWell>{2}</nameWell><nameWellbore>{2}{3}</nameWellbore>
             <name>{name}</name>{content}</{kind}>",
            well.uid, bore.uid, well.name, bore.suffix
        )
    }

    fn total_depth(&self) -> f64 {
        self.bore.plan.total_depth
    }

    fn vertical_depth(&self, md: f64) -> f64 {
        path::vertical_depth(&self.survey, md)
    }

    fn wellbore(&self) -> String {
        let (Well { uid: uid_well, name, status, .. }, Wellbore { uid, suffix, .. }) =
            (self.well, self.bore);
        let (md, tvd) = (self.total_depth(), self.vertical_depth(self.total_depth()));
        let origin = match self.bore.window {
            Some(window) => format!(
                "<parentWellbore uidRef='main'>{name}</parentWellbore><typeWellbore>sidetrack</typeWellbore><mdKickoff uom='m'>{window}</mdKickoff>"
            ),
            None => "<typeWellbore>initial</typeWellbore>".to_owned(),
        };
        let shape = match self.survey.last().map_or(0.0, |station| station.inclination) {
            ..5.0 => "vertical",
            80.0.. => "horizontal",
            _ => "build and hold",
        };
        let sidetracked = self.bore.window.is_none() && self.well.wellbores.len() > 1;
        let status = if sidetracked { "plugged and abandoned" } else { status };
        format!(
            "<wellbore uidWell='{uid_well}' uid='{uid}'><nameWell>{name}</nameWell><name>{name}{suffix}</name>{origin}<shape>{shape}</shape>
             <statusWellbore>{status}</statusWellbore><mdCurrent uom='m'>{md}</mdCurrent><tvdCurrent uom='m'>{tvd:.1}</tvdCurrent></wellbore>"
        )
    }

    fn trajectory(&self) -> String {
        let stations = self.survey.iter().filter(|station| station.md >= self.bore.window.unwrap_or(0.0)).enumerate().map(|(nth, station)| {
            let Station { md, inclination, azimuth, tvd, north, east, dogleg } = station;
            let kind = if nth == 0 { "tie in point" } else { "magnetic MWD" };
            format!(
                "<trajectoryStation uid='s{nth}'><typeTrajStation>{kind}</typeTrajStation><md uom='m'>{md:.1}</md><tvd uom='m'>{tvd:.2}</tvd>
                 <incl uom='dega'>{inclination:.2}</incl><azi uom='dega'>{azimuth:.2}</azi><dispNs uom='m'>{north:.2}</dispNs>
                 <dispEw uom='m'>{east:.2}</dispEw><dls uom='dega/30m'>{dogleg:.2}</dls></trajectoryStation>"
            )
        });
        let header = "<definitive>true</definitive><aziRef>grid north</aziRef>".to_owned();
        self.object(
            "trajectory",
            "survey",
            "Definitive survey",
            &(header + &stations.collect::<String>()),
        )
    }
}
