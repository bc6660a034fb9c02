//! A gateway, a store, and between them a tap that sees every call and can meddle with it.

mod client;
pub mod documents;
pub mod known;
mod process;
mod reader;
pub mod soap;
mod tap;

pub use client::{Answer, Client};
pub use process::{Process, command, fixture};
pub use tap::{Call, Meddle, Tap};

use std::time::{Duration, Instant};

use crate::habits::{Habit, Habits, Wrapper};

/// How long a test waits for what must happen. Only a test that fails waits that long.
const PATIENCE: Duration = Duration::from_secs(240);

/// A gateway in front of a store, with a well of this test's own.
pub struct Site {
    pub client: Client,
    pub tap: Tap,
    pub gateway: Process,
    /// The uid of the test's well, and the paths of it and of its wellbore.
    pub uid: String,
    pub well: String,
    pub bore: String,
    store: Option<Process>,
    wrapper: Option<Wrapper>,
    bridge: Option<Process>,
    /// Where its gateways run, and keep their tags.
    pub folder: tempfile::TempDir,
}

impl Site {
    /// In front of the store under test, with the well and its wellbore created.
    pub fn new() -> Self {
        Self::with(&[])
    }

    pub fn with(flags: &[&str]) -> Self {
        Self::empty(flags).with_wellbore()
    }

    /// In front of the store under test, with nothing created.
    pub fn empty(flags: &[&str]) -> Self {
        note_use_of_the_store_under_test();
        match std::env::var("WELLGATE_TEST_UPSTREAM") {
            Ok(upstream) => Self::start(&upstream, None, flags),
            Err(_) => Self::embedded_empty(400, flags),
        }
    }

    /// In front of an embedded store whatever the environment says, for what not every store can do.
    pub fn embedded(max_rows: usize, flags: &[&str]) -> Self {
        Self::embedded_empty(max_rows, flags).with_wellbore()
    }

    /// In front of a WITSML 1.4.1.1 store: that under test if it is one, and else another gateway's `/witsml/1411`.
    pub fn modern(flags: &[&str]) -> Self {
        if known::store_is_1411() {
            return Self::with(flags);
        }
        let store = Process::start(&["store"]);
        let bridge = Process::start(&["serve", "--upstream", &store.url, "--removal", "delete"]);
        let mut site = Self::start(&format!("{}/witsml/1411", bridge.url), Some(store), flags);
        site.bridge = Some(bridge);
        site.with_wellbore()
    }

    /// In front of a store with these habits whatever the environment says.
    pub fn with_habits(habits: &[Habit], flags: &[&str]) -> Self {
        let store = Process::start(&["store"]);
        let wrapper = Wrapper::start(&store.url, Habits::of(&[]));
        let mut site = Self::start(&wrapper.url, Some(store), flags).with_wellbore();
        // Only now, because under some habits not even a well can be created.
        wrapper.switch(Habits::of(habits));
        site.wrapper = Some(wrapper);
        site
    }

    /// The store behind the tap of a site [with habits](Self::with_habits).
    pub fn wrapper(&self) -> &Wrapper {
        self.wrapper.as_ref().unwrap()
    }

    pub fn embedded_empty(max_rows: usize, flags: &[&str]) -> Self {
        let store = Process::start(&["store", "--max-rows", &max_rows.to_string()]);
        Self::start(&store.url.clone(), Some(store), flags)
    }

    fn start(upstream: &str, store: Option<Process>, flags: &[&str]) -> Self {
        let tap = Tap::start(upstream);
        let folder = tempfile::tempdir().unwrap();
        let gateway = Process::spawn(
            command(&[&["serve", "--upstream", &tap.url], flags].concat()).current_dir(&folder),
        );
        let uid = format!("test-{}", uuid::Uuid::new_v4().simple());
        let well = format!("/repository/well/{uid}");
        Self {
            client: Client::new(&gateway.url),
            tap,
            gateway,
            bore: format!("{well}/wellbore/b"),
            well,
            uid,
            store,
            wrapper: None,
            bridge: None,
            folder,
        }
    }

    pub fn with_wellbore(self) -> Self {
        self.put(&self.well, documents::well("")).expect(201);
        self.put(&self.bore, documents::wellbore()).expect(201);
        self.tap.take();
        self
    }

    /// Creates an object in the wellbore, and returns its path.
    pub fn create(&self, document: impl Into<String>) -> String {
        let location = self.post(&self.bore, document.into()).expect(201).header("location");
        self.tap.take();
        location.strip_prefix(&self.gateway.url).unwrap().to_owned()
    }

    /// Another gateway in front of the same store, and a client of it.
    pub fn second_gateway(&self, flags: &[&str]) -> (Process, Client) {
        let gateway = Process::spawn(
            command(&[&["serve", "--upstream", &self.tap.url], flags].concat())
                .current_dir(&self.folder),
        );
        let client = Client::new(&gateway.url);
        (gateway, client)
    }

    /// Whether the store under test has this type.
    pub fn supports(&self, kind: &str) -> bool {
        self.get("/repository")
            .expect(200)
            .xml()
            .children("object")
            .any(|object| object.attribute("type") == Some(kind))
    }
}

impl std::ops::Deref for Site {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

/// Leaves nothing behind in somebody's store.
impl Drop for Site {
    fn drop(&mut self) {
        if self.store.is_none() {
            self.tap.meddle(|_| Meddle::Pass);
            let _ = self.request("DELETE", &format!("{}?cascade=true", self.well)).send();
        }
    }
}

/// Waits for something that another process is about to do.
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(value) = attempt() {
            return value;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("it never happened");
}

/// Adds the running test's name to the file that `WELLGATE_TEST_LIST` names, if any.
fn note_use_of_the_store_under_test() {
    if let Some(list) = std::env::var_os("WELLGATE_TEST_LIST") {
        let mut list = std::fs::File::options().create(true).append(true).open(list).unwrap();
        let line = format!("{}\n", std::thread::current().name().unwrap());
        std::io::Write::write_all(&mut list, line.as_bytes()).unwrap();
    }
}
