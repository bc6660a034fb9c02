//! A copy that is cut short at any call is mended by the next.

use std::{process::Stdio, sync::mpsc::channel};

use super::{Sides, content};
use crate::harness::{Call, Meddle, Site, documents::*};

/// A log with twin rows, and a trajectory. The target takes so little at a time that each needs several writes.
fn sides() -> (Sides, [String; 2]) {
    let sides = Sides::new();
    let paths = [log(&[rows(0..4), rows(3..7)].concat()), trajectory(0..5)]
        .map(|document| sides.from.create(document));
    (sides, paths)
}

fn unless_long(call: &Call) -> Meddle {
    match call.writes()
        && call.document.matches("</data>").count()
            + call.document.matches("</trajectoryStation>").count()
            > 3
    {
        true => Meddle::Http(413, "text/plain", String::new()),
        false => Meddle::Pass,
    }
}

/// Makes the `nth` call to `site` meet with `fault`.
fn at_call(site: &Site, nth: usize, mut fault: impl FnMut() -> Meddle + Send + 'static) {
    let mut calls = 0..;
    site.tap.meddle(move |call| match (calls.next() == Some(nth), unless_long(call)) {
        (true, Meddle::Pass) => fault(),
        (_, usual) => usual,
    });
}

/// Spoils each call to one side in turn by `spoil`, which runs the first copy.
fn at_each_call(side: fn(&Sides) -> &Site, spoil: impl Fn(&Sides, usize)) {
    let (sides, paths) = sides();
    let expected = paths.each_ref().map(|path| content(&sides.from, path));
    let mend = |nth| {
        [&sides.from, &sides.to].into_iter().for_each(|site| site.tap.meddle(unless_long));
        sides.to.tap.take();
        let run = sides.copy(&["--jobs", "1"]);
        assert!(run.is_complete, "after call {nth}: {}", run.said);
        let calls = sides.to.tap.take();
        assert_eq!(
            paths.each_ref().map(|path| content(&sides.to, path)),
            expected,
            "after call {nth}"
        );
        sides.to.delete(&format!("{}?cascade=true", sides.from.well)).expect(200);
        calls
    };
    assert!(mend(0).iter().filter(|call| call.writes()).count() > 8);

    side(&sides).tap.take();
    assert!(sides.command(&["--jobs", "1"]).output().unwrap().status.success());
    let count = side(&sides).tap.take().len();
    mend(0);
    for nth in 0..count {
        spoil(&sides, nth);
        mend(nth);
    }
}

#[test]
fn a_failure_of_any_call_to_the_source() {
    at_each_call(
        |sides| &sides.from,
        |sides, nth| {
            at_call(&sides.from, nth, || Meddle::Result(-1000, "failed"));
            sides.copy(&["--jobs", "1"]);
        },
    );
}

#[test]
fn a_lost_answer_to_any_call_to_the_target() {
    at_each_call(
        |sides| &sides.to,
        |sides, nth| {
            at_call(&sides.to, nth, || Meddle::DropAfter);
            sides.copy(&["--jobs", "1"]);
        },
    );
}

#[test]
fn a_kill_at_any_call_to_the_target() {
    at_each_call(
        |sides| &sides.to,
        |sides, nth| {
            let ((tell, arrived), (release, released)) = (channel(), channel());
            let mut released = Some(released);
            at_call(&sides.to, nth, move || {
                tell.send(()).unwrap();
                Meddle::Hold(released.take().unwrap())
            });
            let mut copy = sides
                .command(&["--jobs", "1"])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            crate::harness::eventually(|| {
                arrived.try_recv().ok().or(copy.try_wait().unwrap().map(drop))
            });
            copy.kill().unwrap();
            copy.wait().unwrap();
            drop::<std::sync::mpsc::Sender<()>>(release);
        },
    );
}
