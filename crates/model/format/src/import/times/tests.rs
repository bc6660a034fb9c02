use super::*;

fn read(cells: &[&str], order: Option<DateOrder>, zone: &str) -> Result<Vec<String>, Fault> {
    let reader = TimeReader::new(order, zone_called(zone), false);
    cells
        .iter()
        .map(|cell| reader.read(cell, &|see| cells.iter().for_each(|cell| see(cell))))
        .collect()
}

#[test]
fn every_way_of_writing_a_time_gives_the_same_one() {
    for cell in [
        "2026-12-21T13:05:00",
        "2026-12-21 13:05",
        "2026/12/21 13:05:00",
        "2026.12.21. 13:05",
        "20261221T130500",
        "20261221 1305",
        "2026年12月21日 13:05",
        "21.12.2026 13:05",
        "21.12.26 13.05.00",
        "21. 12. 2026 13:05",
        "21/12/2026 13:05",
        "21-12-2026 13:05",
        "12/21/2026 1:05:00 PM",
        "12/21/26 1:05pm",
        "21/12/2026, 1:05\u{202f}p.m.",
        "21-Dec-26 13:05",
        "21DEC2026:13:05:00",
        "21. des. 2026 kl. 13.05",
        "Dec 21, 2026 1:05 PM",
        "Monday, December 21st, 2026 at 1:05:00 PM",
        "Mon Dec 21 13:05:00 2026",
        "13:05 21/12/2026",
        "2026-Dec-21 13:05",
    ] {
        assert_eq!(read(&[cell], None, ""), Ok(vec!["2026-12-21T13:05:00".to_owned()]), "{cell}");
    }
}

#[test]
fn midnight_noon_fractions_and_zones_are_kept() {
    for (cell, expected) in [
        ("12/21/2026", "T00:00:00"),
        ("12/21/2026 12:10 AM", "T00:10:00"),
        ("12/21/2026 12 PM", "T12:00:00"),
        ("21.12.2026 10:00:05,250", "T10:00:05.250"),
        ("2026-12-21 10:00 UTC", "T10:00:00Z"),
        ("2026-12-21 10:00:00.5+0530", "T10:00:00.5+05:30"),
        ("12/21/2026 10:00 AM GMT-5", "T10:00:00-05:00"),
        ("2026-12-21T10:00:00+01:00[Europe/Oslo]", "T10:00:00+01:00"),
    ] {
        assert_eq!(read(&[cell], None, ""), Ok(vec![format!("2026-12-21{expected}")]), "{cell}");
    }
}

#[test]
fn the_whole_column_decides_the_order_of_day_and_month() {
    let first = |cells: &[&str], order| {
        read(cells, order, "").map(|times| times[0].replace("T00:00:00", ""))
    };
    assert_eq!(first(&["12/11/2026", "12/21/2026"], None).unwrap(), "2026-12-11");
    assert_eq!(first(&["12/11/2026", "13/11/2026"], None).unwrap(), "2026-11-12");
    assert_eq!(first(&["12.11.2026"], None).unwrap(), "2026-11-12");
    assert_eq!(first(&["12/11/2026"], Some(DateOrder::Mdy)).unwrap(), "2026-12-11");
    assert_eq!(first(&["26-12-21"], Some(DateOrder::Ymd)).unwrap(), "2026-12-21");
    for cells in [&["12/11/2026", "12/12/2026"][..], &["26-12-21"]] {
        assert!(first(cells, None).unwrap_err().contains("dates=dmy"));
    }
    assert!(first(&["21/12/2026", "12/22/2026"], None).unwrap_err().contains("order dmy"));
    assert!(first(&["21/12/2026"], Some(DateOrder::Mdy)).unwrap_err().contains("order mdy"));
}

#[test]
fn a_zone_gives_each_time_its_own_offset_unless_a_clock_change_leaves_that_open() {
    let times =
        read(&["2026-07-01 10:00", "2026-12-01 10:00", "2026-12-01 10:00Z"], None, "Europe/Oslo")
            .unwrap();
    assert_eq!(
        times.iter().map(|time| time.split_at(19).1).collect::<Vec<_>>(),
        ["+02:00", "+01:00", "Z"]
    );
    assert!(read(&["2026-10-25 02:30"], None, "Europe/Oslo").unwrap_err().contains("twice"));
    assert!(
        read(&["2026-03-29 02:30"], None, "Europe/Oslo").unwrap_err().contains("does not exist")
    );
}

#[test]
fn what_is_no_time_is_never_made_one() {
    for cell in [
        "46377.5",
        "10:00",
        "05:12.5",
        "Dec-26",
        "2026-12-21 12Z",
        "2026-02-30",
        "12/21/2026 13:00 PM",
        "2026-12-21 25:00",
        "2026-12-21 10:00 CST",
        "1.2.3",
        "21/12/2026 10:00:00:00",
    ] {
        assert!(read(&[cell], None, "").is_err(), "{cell}");
    }
}
