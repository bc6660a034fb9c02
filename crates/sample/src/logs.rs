//! A depth log from the tools behind the bit, and a time log from the rig floor.

use crate::{geology::formation_at, hole::Hole, path::STAND, rig::Rig};

/// Half a foot, the usual sampling of a depth log, in metres.
const SAMPLING: f64 = 0.1524;

/// How far behind the bit the gamma ray, resistivity, density and neutron sensors sit, in metres.
const SENSOR_OFFSETS: [f64; 4] = [4.5, 7.0, 19.0, 21.5];

/// A mnemonic, a unit and a description.
type Curve = [&'static str; 3];

impl Hole<'_> {
    pub(crate) fn depth_log(&mut self) -> String {
        let curves = [
            ["DEPTH", "m", "Measured depth"],
            ["GR", "gAPI", "Gamma ray"],
            ["RT", "ohm.m", "Deep resistivity"],
            ["RHOB", "g/cm3", "Bulk density"],
            ["NPHI", "m3/m3", "Neutron porosity"],
            ["ROP", "m/h", "Rate of penetration"],
        ];
        let (top, bottom) = (self.bore.window.unwrap_or(1800.0), self.total_depth());
        // Tools see an average of the rock round them, and thin beds make all readings drift together.
        let (mut seen, mut bed) = (formation_at(self.vertical_depth(top)).readings, 0.0);
        let depths =
            (0..).map(|nth| top + f64::from(nth) * SAMPLING).take_while(|md| *md <= bottom);
        let rows = depths.map(|md| {
            bed = bed * 0.96 + self.noise(0.07);
            let typical = formation_at(self.vertical_depth(md)).readings;
            seen.iter_mut()
                .zip(typical)
                .for_each(|(seen, typical)| *seen += (typical - *seen) * 0.15);
            let [gamma, resistivity, density, porosity, rate] = seen;
            let measured = [
                format!("{:.2}", gamma * (1.0 + bed + self.noise(0.04))),
                format!("{:.3}", resistivity * (-2.0 * bed).exp()),
                format!("{:.3}", density + 0.2 * bed + self.noise(0.012)),
                format!("{:.3}", porosity * (1.0 + 0.5 * bed) + self.noise(0.008)),
            ];
            let reached = measured.iter().zip(SENSOR_OFFSETS).map(|(value, offset)| {
                if md + offset <= bottom { value.as_str() } else { "-999.25" }
            });
            format!(
                "{md:.4},{},{:.1}",
                reached.collect::<Vec<_>>().join(","),
                rate * (1.0 - bed + self.noise(0.1))
            )
        });
        let content = log_content("measured depth", &curves, rows);
        self.object("log", "lwd", "LWD composite", &content)
    }

    /// The last few stands, each drilled down and followed by a connection, and the rig that goes on.
    pub(crate) fn time_log(&self) -> anyhow::Result<(String, Rig)> {
        let curves = [
            ["TIME", "s", "Time"],
            ["DMEA", "m", "Hole depth"],
            ["BPOS", "m", "Block position"],
            ["HKLD", "kN", "Hook load"],
            ["WOB", "kN", "Weight on bit"],
            ["RPM", "rpm", "Rotary speed"],
            ["TORQ", "kN.m", "Surface torque"],
            ["SPP", "bar", "Standpipe pressure"],
            ["FLOW", "L/min", "Mud flow in"],
        ];
        let mut rig = Rig::new(self, self.total_depth() - 6.0 * STAND)?;
        let mut rows = Vec::new();
        while !rig.is_ready_at(self.total_depth()) {
            rows.push(rig.next_row()?);
        }
        let content = "<objectGrowing>true</objectGrowing>".to_owned()
            + &log_content("date time", &curves, rows.into_iter());
        Ok((self.object("log", Rig::LOG, "Surface drilling data", &content), rig))
    }

    fn noise(&mut self, amplitude: f64) -> f64 {
        crate::hole::noise(&mut self.rng, amplitude)
    }
}

fn log_content(index_type: &str, curves: &[Curve], rows: impl Iterator<Item = String>) -> String {
    let infos = curves.iter().zip(1..).map(|([mnemonic, unit, description], column)| {
        let data_type = if column == 1 && index_type == "date time" { index_type } else { "double" };
        format!(
            "<logCurveInfo uid='{mnemonic}'><mnemonic>{mnemonic}</mnemonic><unit>{unit}</unit><columnIndex>{column}</columnIndex>
             <curveDescription>{description}</curveDescription><typeLogData>{data_type}</typeLogData></logCurveInfo>"
        )
    });
    format!(
        "<indexType>{index_type}</indexType><direction>increasing</direction><indexCurve columnIndex='1'>{}</indexCurve>
         <nullValue>-999.25</nullValue>{}<logData>{}</logData>",
        curves.first().map_or("", |[mnemonic, ..]| mnemonic),
        infos.collect::<String>(),
        rows.map(|row| format!("<data>{row}</data>")).collect::<String>(),
    )
}
