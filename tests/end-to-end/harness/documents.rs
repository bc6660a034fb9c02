//! Small documents. They leave out the namespace and the parents' uids, which the gateway supplies.

use wellgate_xml::Element;

const NAMES: &str = "<nameWell>Test</nameWell><nameWellbore>Test</nameWellbore>";

pub fn well(content: &str) -> String {
    format!("<well><name>Test</name><timeZone>Z</timeZone>{content}</well>")
}

pub fn wellbore() -> String {
    "<wellbore><nameWell>Test</nameWell><name>Test</name></wellbore>".to_owned()
}

/// An object of a type that lies in a wellbore.
pub fn object(kind: &str, uid: &str, content: &str) -> String {
    format!("<{kind} uid='{uid}'>{NAMES}<name>Test</name>{content}</{kind}>")
}

pub fn curves(mnemonics: &[&str]) -> String {
    let curve = |(mnemonic, column)| {
        format!(
            "<logCurveInfo uid='{mnemonic}'><mnemonic>{mnemonic}</mnemonic><unit>m</unit><columnIndex>{column}</columnIndex></logCurveInfo>"
        )
    };
    mnemonics.iter().zip(1..).map(curve).collect()
}

pub fn data(rows: &[impl AsRef<str>]) -> String {
    rows.iter().map(|row| format!("<data>{}</data>", row.as_ref())).collect()
}

/// A log with the columns `MD`, `GR` and `ROP`. `header` must give the index type.
pub fn log_with(header: &str, rows: &[impl AsRef<str>]) -> String {
    let index = "<indexCurve columnIndex='1'>MD</indexCurve><nullValue>-999.25</nullValue>";
    object(
        "log",
        "L",
        &format!(
            "{header}{index}{}<logData>{}</logData>",
            curves(&["MD", "GR", "ROP"]),
            data(rows)
        ),
    )
}

pub fn log(rows: &[impl AsRef<str>]) -> String {
    log_with("<indexType>measured depth</indexType>", rows)
}

/// Rows for [`log`], whose numbers have zeros that a careless store or gateway would trim.
pub fn rows(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(|n| format!("{}.{}0,{}.50,{n}", n / 2, n % 2 * 5, n % 97)).collect()
}

pub fn station(n: usize) -> String {
    format!(
        "<trajectoryStation uid='s{n}'><typeTrajStation>unknown</typeTrajStation><md uom='m'>{n}.0</md></trajectoryStation>"
    )
}

pub fn trajectory(stations: std::ops::Range<usize>) -> String {
    object("trajectory", "T", &stations.map(station).collect::<String>())
}

pub fn parameter(n: usize) -> String {
    format!(
        "<parameter uid='p{n}'><type>unknown</type><mdTop uom='m'>{n}</mdTop><mdBottom uom='m'>{n}</mdBottom></parameter>"
    )
}

pub fn interval(uid: &str, top: usize, bottom: usize) -> String {
    format!(
        "<geologyInterval uid='{uid}'><typeLithology>unknown</typeLithology><mdTop uom='m'>{top}</mdTop><mdBottom uom='m'>{bottom}</mdBottom></geologyInterval>"
    )
}

/// A wellLog with two blocks, `up` and `down`, whose columns are `MD` and `GR`.
pub fn well_log(up: &[impl AsRef<str>], down: &[impl AsRef<str>]) -> String {
    let curve = |name| {
        format!(
            "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><unit>m</unit></logCurveInfo>"
        )
    };
    let column = |(name, at)| {
        format!(
            "<blockCurveInfo uid='{name}'><curveId>{name}</curveId><columnIndex>{at}</columnIndex></blockCurveInfo>"
        )
    };
    let (kind, columns) =
        ("<indexType>measured depth</indexType>", [("MD", 1), ("GR", 2)].map(column).concat());
    let block = |uid, direction| {
        format!(
            "<blockInfo uid='{uid}'>{kind}<direction>{direction}</direction>{columns}</blockInfo>"
        )
    };
    let rows = data(up).replace("<data>", "<data id='up'>")
        + &data(down).replace("<data>", "<data id='down'>");
    let (curves, blocks) = (
        ["MD", "GR"].map(curve).concat(),
        block("up", "decreasing") + &block("down", "increasing"),
    );
    object("wellLog", "WL", &format!("{kind}{curves}{blocks}<logData>{rows}</logData>"))
}

pub fn uids(object: &Element, name: &str) -> Vec<String> {
    object.children(name).map(|child| child.attribute("uid").unwrap().to_owned()).collect()
}

/// Every value in an object with its path, sorted, but for those that a store maintains.
pub fn values(object: &Element) -> Vec<String> {
    fn collect(element: &Element, path: &str, all: &mut Vec<String>) {
        let attributes = element.attributes.iter().filter(|a| a.name.local() != "columnIndex");
        all.extend(attributes.map(|a| format!("{path}/@{} = {}", a.name.local(), a.value)));
        if element.has_text() {
            all.push(format!(
                "{path} = {}",
                element.text().split(',').map(str::trim).collect::<Vec<_>>().join(",")
            ));
        }
        for child in element
            .elements()
            .filter(|child| !wellgate_witsml::is_maintained(element.local(), child.local()))
        {
            collect(child, &format!("{path}/{}", child.local()), all);
        }
    }
    let mut all = Vec::new();
    collect(object, "", &mut all);
    all.sort();
    all
}
