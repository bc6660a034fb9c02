use wellgate_resource::Addition;
use wellgate_witsml::{Growth, Object, Schema};

use crate::{TableFile, TableOptions};

const FILE: &str = "~Version\nVERS. 2.0 : v\nWRAP. NO : w\n~Well\nSTRT.M 10.0 :\nSTOP.M 10.5 :\nSTEP.M 0.5 :\nNULL. -999.25 :\n\
                    ~Curve\nDEPT.M : Depth\nGR.GAPI : Gamma ray\nSP.MV :\n~ASCII\n10.0 71.20 -3.5\n10.5 -999.25 -4.0\n";

/// The log, its rows and the warnings.
fn read(bytes: impl Into<Vec<u8>>) -> Result<(Object, String, Vec<String>), String> {
    let kind = Schema::v1311().kinds().find(|kind| kind.growth() == Growth::Rows).unwrap();
    let file = TableFile::open(bytes.into().into(), None, TableOptions::default(), usize::MAX);
    match file.and_then(|file| file.to_new_log(kind)) {
        Ok((log, Addition::Lines(lines), understanding)) => {
            let rows: Vec<String> = lines.iter().map(String::from).collect();
            Ok((log, rows.join(" | "), understanding.warnings().to_vec()))
        }
        other => Err(other.unwrap_err().message),
    }
}

fn of_curves(log: &Object, name: &str) -> Vec<String> {
    let value = |curve: &wellgate_xml::Element| curve.value(name).unwrap_or_default().to_owned();
    log.element.children("logCurveInfo").map(value).collect()
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_log() {
    let (head, data) = FILE.split_once("~ASCII\n").unwrap();
    let with_data = |data: &str| format!("{head}~A  DEPT GR SP\n{data}");
    let utf16 = format!("\u{feff}{FILE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        FILE.replace('\n', "\r\n") + "\u{1a}",
        FILE.replace('\n', "\r"),
        FILE.replace('\n', "\n\n# remark\n"),
        FILE.replace("2.0", "1.20"),
        FILE.replace("~Curve", "~Tops\nSand 10.2\n~curve information"),
        FILE.replace("STOP.M 10.5", "STOP.M 99").replace("STEP.M 0.5", "STEP.M -3"),
        format!("\u{feff}{}", FILE.trim_end()),
        with_data(&data.replace(' ', "\t")),
        with_data(&data.replace('.', ",")),
        with_data(&data.replace(" -", "-")),
        with_data("10.0\n71.20\n-3.5\n10.5\n-999.25 -4.0\n").replace("WRAP. NO", "WRAP. YES"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let (log, rows, _) = read(bytes).unwrap_or_else(|cause| panic!("{cause}: {shown}"));
        assert_eq!(rows, "10.0,71.20,-3.5 | 10.5,-999.25,-4.0", "{shown}");
        assert_eq!(of_curves(&log, "unit"), ["m", "gAPI", "mV"], "{shown}");
        assert_eq!(of_curves(&log, "curveDescription"), ["Depth", "Gamma ray", ""], "{shown}");
    }
}

#[test]
fn the_index_gives_the_type_and_the_direction() {
    let kind_of = |text: String| {
        let log = read(text).unwrap().0.element;
        ["indexType", "direction"].map(|name| log.value(name).unwrap().to_owned())
    };
    assert_eq!(kind_of(FILE.replace("10.5 -", "9.5 -")), ["measured depth", "decreasing"]);
    assert_eq!(kind_of(FILE.replace("DEPT.M", "ETIM.S")), ["elapsed time", "increasing"]);
}

#[test]
fn repeated_and_missing_mnemonics_get_names_of_their_own() {
    let (log, _, warnings) =
        read(FILE.replace("SP.MV", "gr.MV").replace(".5\n", ".5 7\n").replace("-4.0", "-4.0 8"))
            .unwrap();
    assert_eq!(of_curves(&log, "mnemonic"), ["DEPT", "GR", "gr_2", "UNKNOWN_4"]);
    assert_eq!(warnings.len(), 2);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    for (text, cause) in [
        (FILE.replace("2.0", "3.0"), "LAS 3.0"),
        (FILE.replace(" -4.0", ""), "line 15 has 2 values"),
        (FILE.replace(" -4.0", " -4.0 1"), "line 15 has 4 values"),
        (FILE.replace("10.5 -", "x -"), "line 15"),
        (FILE.repeat(2), "more than one ~ASCII"),
        ("~Version\nVERS. 2.0 :\n~ASCII\n1 2\n".to_owned(), "~Curve"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
