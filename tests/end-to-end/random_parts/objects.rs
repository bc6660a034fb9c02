//! Random objects to write to.

use fastrand::Rng;
use wellgate_witsml::Object;

use crate::harness::{Site, documents::*, known::store_schema};

const COMMON: &str = "<commonData><sourceName>S</sourceName><comments>C</comments></commonData>";

/// Creates one, and returns its path.
pub fn create(site: &Site, rng: &mut Rng, seed: u64) -> String {
    let (uid, count) = (format!("o{seed}"), rng.usize(2..5));
    let (kind, content) = match seed / 2 % 7 {
        0 => {
            let path = format!("{}-{uid}", site.well);
            site.put(&path, well(&(datums(count) + COMMON))).expect(201);
            return path;
        }
        1 => ("rig", rig(count)),
        2 => ("log", log_content(1, count)),
        3 => ("log", log_content(0, count)),
        4 => ("log", log_content(1, 0)),
        5 => ("trajectory", stations(count)),
        _ => (
            "mudLog",
            (0..count).map(|n| interval(&format!("i{n}"), 10 * n, 10 * n + 10)).collect(),
        ),
    };
    site.create(object(kind, &uid, &(content + COMMON)))
}

pub fn read(site: &Site, path: &str) -> Object {
    Object::only_one_in(store_schema(), site.get(path).expect(200).xml()).unwrap()
}

fn datums(count: usize) -> String {
    let datum = |n| {
        format!(
            "<wellDatum uid='d{n}'><name>D{n}</name><code>KB</code><kind>first</kind><kind>second</kind>\
             <elevation uom='m'>{n}.50</elevation></wellDatum>"
        )
    };
    format!(
        "<field>F</field><waterDepth uom='m'>70.0</waterDepth>{}",
        (0..count).map(datum).collect::<String>()
    )
}

fn rig(count: usize) -> String {
    let pump = |n| {
        format!(
            "<pump uid='p{n}'><index>{n}</index><model>M{n}</model><idLiner uom='in'>6</idLiner><displacement uom='L'>9</displacement></pump>"
        )
    };
    let bop = "<bop><model>B</model><sizeConnectionBop uom='in'>13</sizeConnectionBop><presBopRating uom='psi'>5</presBopRating><sizeBopSys uom='in'>9</sizeBopSys></bop>";
    format!(
        "<owner>O</owner><isOffshore>true</isOffshore>{bop}{}",
        (0..count).map(pump).collect::<String>()
    )
}

/// With 0 as its first column, the index is implied.
fn log_content(first_column: usize, count: usize) -> String {
    let curve = |(name, column)| {
        format!(
            "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><unit>m</unit><columnIndex>{column}</columnIndex></logCurveInfo>"
        )
    };
    let row = |n: usize| {
        if first_column == 0 { format!("{n}.5,{n}7") } else { format!("{n},{n}.5,{n}7") }
    };
    format!(
        "<description>D</description><indexType>measured depth</indexType><startIndex uom='m'>1</startIndex>\
         <stepIncrement uom='m'>1</stepIncrement><indexCurve columnIndex='{first_column}'>MD</indexCurve>\
         <logParam index='1'>a</logParam><logParam index='2'>b</logParam>{}<logData>{}</logData>",
        ["MD", "GR", "RT"].into_iter().zip(first_column..).map(curve).collect::<String>(),
        data(&(1..=count).map(row).collect::<Vec<_>>())
    )
}

fn stations(count: usize) -> String {
    let with_angle = |n| station(10 * n).replace("</md>", "</md><incl uom='dega'>1.5</incl>");
    (0..count).map(with_angle).collect()
}
