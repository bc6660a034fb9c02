//! The sample field: Havørn, an invented oil field in the northern North Sea.
//!
//! One column of rock and one path for each wellbore drive everything, so the surveys, logs, mud
//! logs and formation tops agree with each other. The same field comes out every time.

mod equipment;
mod geology;
mod hole;
mod logs;
mod path;
mod rig;
mod wells;

use anyhow::{Context, Result};
use wellgate_witsml::{Object, Schema};

pub use self::rig::Rig;
use self::{hole::Hole, wells::WELLS};

/// Every object of the field, parents first, and the rig on the well that is being drilled.
pub fn sample_field() -> Result<(Vec<Object>, Rig)> {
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
