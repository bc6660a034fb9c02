//! One wellbore, as the objects in it are written.

use crate::{
    path::{self, Station},
    wells::{Well, Wellbore},
};

/// One wellbore with its survey, as the objects in it are written.
pub(crate) struct Hole<'a> {
    pub(crate) well: &'a Well,
    pub(crate) bore: &'a Wellbore,
    pub(crate) survey: Vec<Station>,
    pub(crate) rng: fastrand::Rng,
}

pub(crate) fn noise(rng: &mut fastrand::Rng, amplitude: f64) -> f64 {
    (rng.f64() - rng.f64()) * amplitude
}

impl Hole<'_> {
    /// An object in this wellbore.
    pub(crate) fn object(&self, kind: &str, uid: &str, name: &str, content: &str) -> String {
        let (well, bore) = (self.well, self.bore);
        format!(
            "<{kind} uidWell='{}' uidWellbore='{}' uid='{uid}'><nameWell>{2}</nameWell><nameWellbore>{2}{3}</nameWellbore>
             <name>{name}</name>{content}</{kind}>",
            well.uid, bore.uid, well.name, bore.suffix
        )
    }

    pub(crate) fn total_depth(&self) -> f64 {
        self.bore.plan.total_depth
    }

    pub(crate) fn vertical_depth(&self, md: f64) -> f64 {
        path::vertical_depth(&self.survey, md)
    }

    pub(crate) fn wellbore(&self) -> String {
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

    pub(crate) fn trajectory(&self) -> String {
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
