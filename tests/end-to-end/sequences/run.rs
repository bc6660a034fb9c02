//! Runs one sequence, and holds each answer to the rules.

use std::time::Duration;

use fastrand::Rng;

use super::{
    Subject,
    content::{Content, parse_document},
    judge,
    model::Model,
    steps::{Format, Read, Request, Step, Steps, Write},
    values::Values,
    witness::Witness,
};
use crate::{
    habits::{Habit, Habits},
    harness::{Client, Process, Site, command, known::store_is_1411},
};

const STEPS: usize = 12;

/// Only so that a gateway that never answers cannot stop the other seeds.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Failure {
    pub summary: String,
    pub detail: String,
}

/// A rule that was broken, and how.
type Breach = (&'static str, Vec<String>);

fn require(rule: &'static str, differences: Vec<String>) -> Result<(), Breach> {
    if differences.is_empty() { Ok(()) } else { Err((rule, differences)) }
}

#[derive(Default)]
struct Answer {
    /// `None` if the transfer was broken off, or never ended.
    status: Option<u16>,
    timed_out: bool,
    body: String,
    tag: Option<String>,
}

impl Answer {
    fn is_success(&self) -> bool {
        matches!(self.status, Some(200..300))
    }

    fn member(&self, name: &str) -> Option<String> {
        let problem: serde_json::Value = serde_json::from_str(&self.body).ok()?;
        problem.get(name)?.as_str().map(str::to_owned)
    }

    fn describe(&self) -> String {
        let Some(status) = self.status else { return format!("broken off: {}", self.body) };
        let members = ["code", "effects", "detail"].map(|name| self.member(name));
        match members {
            [Some(code), Some(effects), Some(detail)] => {
                format!("{status} {code}, effects {effects}: {detail}")
            }
            _ => status.to_string(),
        }
    }
}

struct Run<'a> {
    witness: &'a Witness<'a>,
    client: Client,
    habits: &'a Habits,
    path: String,
    uid: &'a str,
    /// The object as the last write that succeeded wanted it.
    known: Content,
    /// The object's ETag after the last write, if it could be had.
    tag: Option<String>,
    /// For the report: the steps so far, and the last request with its answer and store calls.
    history: Vec<String>,
    exchange: String,
    calls: Vec<String>,
}

pub fn sequence(site: &Site, witness: &Witness, seed: u64, habits: Habits) -> Result<(), Failure> {
    // A gateway of its own, so that nothing it learnt of other habits carries over. It goes past
    // the tap, which would take as long as the store and has nothing to do here.
    let mut serve = command(&["serve", "--upstream", witness.url()]);
    let gateway = Process::spawn(serve.current_dir(&site.folder));
    let (mut rng, uid) = (Rng::with_seed(seed), format!("seed-{seed}"));
    let model = Model::new(&mut rng, Subject::of(seed), &habits);
    let mut run = Run {
        witness,
        client: Client::new(&gateway.url),
        habits: &habits,
        path: format!("{}/{}/{uid}", site.bore, model.kind),
        uid: &uid,
        known: Content::default(),
        tag: None,
        history: Vec::new(),
        exchange: String::new(),
        calls: Vec::new(),
    };
    let steps = Steps { values: Values::new(rng, &habits), habits: &habits, uid: &uid };
    run.all(steps, model).map_err(|breach| run.report(seed, breach))
}

impl Run<'_> {
    fn all(&mut self, mut steps: Steps, mut model: Model) -> Result<(), Breach> {
        for number in 0..STEPS {
            let step = match self.witness.stored(&self.path) {
                None => Step::Write(Box::new(steps.create(model.clone()))),
                Some(_) if number == STEPS - 1 => Step::Read(Read::whole(Format::Xml)),
                Some(stored) => steps.next(&model, &stored),
            };
            match step {
                Step::Read(read) => self.read(&model, &read)?,
                Step::Write(write) => {
                    let before = self.stored();
                    if self.write(&write, &before)? {
                        model = write.wanted;
                    } else if !judge::changes(&before, &self.stored()).is_empty() {
                        // It was right to fail, but the client no longer knows what is stored.
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    fn stored(&self) -> Content {
        self.witness.stored(&self.path).as_ref().map(Content::of).unwrap_or_default()
    }

    fn read(&mut self, model: &Model, read: &Read) -> Result<(), Breach> {
        self.history.push("read".to_owned());
        let answer = self.step(&read.request());
        if answer.status != Some(200) {
            return self.require_excuse("a read failed", &answer, false);
        }
        let found = judge::misreadings(self.habits, model, &self.stored(), read, &answer.body);
        require("a 200 is not what is stored", found)
    }

    /// Tells whether the write succeeded.
    fn write(&mut self, write: &Write, before: &Content) -> Result<bool, Breach> {
        // A row that the store would discard is wanted all the same.
        let spelling = self.habits.only(|habit| habit != Habit::BadQuoteDropped);
        let wanted = parse_document(&spelling, &write.wanted.document(self.uid));
        let wanted = Content::of(&wanted.unwrap());

        self.history.push(write.label.clone());
        let answer = self.step(&write.request);
        let after = self.stored();
        require("data was lost", judge::losses(self.habits, before, &wanted, &after))?;
        if !answer.is_success() {
            if answer.member("effects").as_deref() == Some("none") {
                require("effects: none is untrue", judge::changes(before, &after))?;
            }
            self.require_excuse("a write failed", &answer, write.is_impossible)?;
            self.tag = self.current_tag();
            return Ok(false);
        }
        let is_document = write.request.method == "PUT" && write.request.suffix.is_empty();
        let shortfalls =
            judge::shortfalls(self.habits, [&self.known, before], &wanted, &after, is_document);
        self.known = wanted;
        require("a 2xx does not hold", shortfalls)?;
        let (was_growing, tag) = (self.is_growing(), self.current_tag());
        if tag.is_some() && tag == self.tag {
            require(
                "the ETag stood still",
                judge::changes(&with_values(before), &with_values(&after)),
            )?;
        }

        self.history.push(format!("repeat of {}", write.label));
        let answer = self.step(&write.request);
        require("a repeat changed something", judge::changes(&after, &self.stored()))?;
        if !answer.is_success() {
            self.require_excuse("a repeat failed", &answer, false)?;
        }
        self.tag = self.current_tag();
        match tag.zip(self.tag.clone()) {
            Some((old, new))
                if old != new && answer.is_success() && self.is_growing() == was_growing =>
            {
                Err(("a repeat moved the ETag", vec![format!("from {old} to {new}")]))
            }
            _ => Ok(true),
        }
    }

    /// An ordinary request must succeed. There are two excuses: the store misled the gateway about
    /// this object's rows and the failure is visible, or the store cannot do the thing by any means.
    fn require_excuse(
        &self,
        rule: &'static str,
        answer: &Answer,
        is_impossible: bool,
    ) -> Result<(), Breach> {
        let is_visible_failure = matches!(answer.status, None | Some(500..)) && !answer.timed_out;
        let is_refusal = matches!(answer.status, Some(400 | 409));
        if (is_visible_failure && self.witness.take_misled()) || (is_refusal && is_impossible) {
            return Ok(());
        }
        Err((rule, vec![answer.describe()]))
    }

    /// A 1.4.1.1 store moves an object's tag by itself when that stops growing.
    fn is_growing(&self) -> bool {
        let header = || self.send(&Request::bare("GET", "?data=false".to_owned())).body;
        store_is_1411() && header().contains("<objectGrowing>true<")
    }

    fn current_tag(&self) -> Option<String> {
        self.send(&Request::bare("HEAD", String::new())).tag
    }

    /// Sends a request, and keeps what the report would say of it.
    fn step(&mut self, request: &Request) -> Answer {
        self.witness.take_calls();
        self.witness.take_misled();
        let answer = self.send(request);
        self.calls = self.witness.take_calls();
        let Request { method, suffix, body, .. } = request;
        // A document's names are always the same, and would crowd out what differs.
        let body = body.split_once("</nameWellbore>").map_or(body.as_str(), |(_, rest)| rest);
        let body = abridged(&body.replace("</data><data>", " | ").replace('\n', " | "), 700);
        self.exchange = format!(
            "request: {method} …/{}{suffix} {body}\n  answer: {}",
            self.uid,
            answer.describe()
        );
        answer
    }

    /// The harness's own client takes a broken transfer for a failed test, which here it may not be.
    fn send(&self, request: &Request) -> Answer {
        let path = format!("{}{}", self.path, request.suffix);
        let mut builder = self.client.request(request.method, &path).timeout(PATIENCE);
        if !request.body.is_empty() {
            builder =
                builder.header("content-type", request.content_type).body(request.body.clone());
        }
        let answer = builder.send().and_then(|response| {
            let tag = response.headers().get("etag").map(|tag| tag.to_str().unwrap().to_owned());
            let status = Some(response.status().as_u16());
            Ok(Answer { status, timed_out: false, tag, body: response.text()? })
        });
        answer.unwrap_or_else(|error| Answer {
            timed_out: error.is_timeout(),
            body: if error.is_timeout() { "no end" } else { "by the gateway" }.to_owned(),
            ..Answer::default()
        })
    }

    fn report(&self, seed: u64, (rule, differences): Breach) -> Failure {
        let (step, earlier) = self.history.split_last().unwrap();
        let earlier: Vec<&str> =
            earlier.iter().map(String::as_str).filter(|s| !s.starts_with("repeat")).collect();
        let mut lines = vec![
            format!("seed {seed} ({:?}): {rule}", Subject::of(seed)),
            format!("habits: {:?}, cap {}", self.habits.on, self.habits.cap),
            format!("step: {step}, after: {}", earlier.join("; ")),
            self.exchange.clone(),
        ];
        lines.extend(differences.iter().take(4).map(|difference| format!("! {difference}")));
        if differences.len() > 4 {
            lines.push(format!("! and {} more", differences.len() - 4));
        }
        if std::env::var("WELLGATE_TEST_TRACE").is_ok() {
            lines.extend(self.calls.iter().map(|call| format!("  {call}")));
        }
        Failure {
            summary: format!("seed {seed}: {step}: {rule}: {}", abridged(&differences[0], 140)),
            detail: lines.join("\n  "),
        }
    }
}

/// Only the rows and nodes that every store shows, since no tag can follow the others.
fn with_values(content: &Content) -> Content {
    let entries = content.entries.iter().filter(|entry| !entry.is_null_row()).cloned().collect();
    Content { entries, ..Content::default() }
}

/// The beginning and the end of a long text.
fn abridged(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.to_owned();
    }
    let (head, tail) = (most * 3 / 4, text.len() - most / 4);
    format!(
        "{} … {}",
        &text[..text.floor_char_boundary(head)],
        &text[text.floor_char_boundary(tail)..]
    )
}
