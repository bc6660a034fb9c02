//! A store that does as little as it can: one well, and one log whose rows are computed.

use std::{
    fmt::Write as _,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    ops::Range,
    sync::{
        Arc, LazyLock, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use anyhow::Result;

use super::replies::{ROOT, WELL, escaped, reply};

pub(super) const WELL_PATH: &str = "/repository/well/w";
pub(super) const LOG_PATH: &str = "/repository/well/w/wellbore/b/log/l";
pub(super) const NULL: &str = "-999.25";
const CURVES: usize = 20;

/// The cells after the index. One curve is negative, and one cell in fifty is null.
static CELLS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut cell = |curve: usize| match rng.u8(..50) {
        0 => format!(",{NULL}"),
        _ => format!(",{:.2}", rng.f64() * if curve == 5 { -90.0 } else { 900.0 }),
    };
    (0..1009).map(|_| (1..CURVES).map(&mut cell).collect()).collect()
});

#[derive(Clone)]
pub(super) struct Canned {
    pub(super) url: String,
    pub(super) state: Arc<State>,
}

pub(super) struct State {
    /// How many rows the log has. With none, it does not exist until it is added.
    pub(super) rows: AtomicUsize,
    pub(super) calls: AtomicUsize,
    pub(super) row_queries: AtomicUsize,
    pub(super) last_request: Mutex<String>,
    /// What a query for the well gets.
    pub(super) well_reply: Mutex<String>,
    cap: usize,
    latency: Duration,
}

pub(super) fn push_row(nth: usize, out: &mut String) {
    let _ = write!(out, "{}.{}", 1000 + nth / 10, nth % 10);
    out.push_str(CELLS.get(nth % CELLS.len()).map_or("", String::as_str));
}

pub(super) fn mnemonics() -> Vec<String> {
    (0..CURVES).map(|n| if n == 0 { "MD".to_owned() } else { format!("C{n}") }).collect()
}

/// The log's document, before and after its `logData`.
pub(super) fn log(total: usize, range: &Range<usize>) -> [String; 2] {
    let index = |nth: usize| format!("{}.{}", 1000 + nth / 10, nth % 10);
    let curves = mnemonics().into_iter().zip(1..).map(|(name, column)| {
        format!("<logCurveInfo uid=\"{name}\"><mnemonic>{name}</mnemonic><unit>m</unit><columnIndex>{column}</columnIndex></logCurveInfo>")
    });
    let head = format!(
        "<logs {ROOT}><log uidWell=\"w\" uidWellbore=\"b\" uid=\"l\"><nameWell>W</nameWell><nameWellbore>B</nameWellbore><name>L</name>\
         <dataRowCount>{total}</dataRowCount><indexType>measured depth</indexType><startIndex uom=\"m\">{}</startIndex>\
         <endIndex uom=\"m\">{}</endIndex><indexCurve columnIndex=\"1\">MD</indexCurve><nullValue>{NULL}</nullValue>{}",
        index(range.start),
        index(range.end.saturating_sub(1)),
        curves.collect::<String>()
    );
    [head, "</log></logs>".to_owned()]
}

impl Canned {
    /// A store that cuts its replies at `cap` rows without saying so, and takes `latency` for each.
    pub(super) fn start(rows: usize, cap: usize, latency: Duration) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let state = State {
            rows: rows.into(),
            calls: 0.into(),
            row_queries: 0.into(),
            last_request: Mutex::default(),
            well_reply: reply("1", &escaped(&WELL)).into(),
            cap,
            latency,
        };
        let store =
            Self { url: format!("http://{}", listener.local_addr()?), state: Arc::new(state) };
        let state = Arc::clone(&store.state);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = Arc::clone(&state);
                std::thread::spawn(move || state.serve(&stream));
            }
        });
        Ok(store)
    }

    /// The calls since the last look, and how many of them asked for rows.
    pub(super) fn take_calls(&self) -> (usize, usize) {
        (self.state.calls.swap(0, SeqCst), self.state.row_queries.swap(0, SeqCst))
    }
}

impl State {
    fn serve(&self, mut stream: &TcpStream) -> Option<()> {
        stream.set_nodelay(true).ok()?;
        let mut reader = BufReader::with_capacity(1 << 16, stream);
        loop {
            let headers =
                reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
            let length = headers
                .filter_map(|line| {
                    line.to_ascii_lowercase().strip_prefix("content-length:")?.trim().parse().ok()
                })
                .last()?;
            let mut request = String::with_capacity(length as usize);
            reader.by_ref().take(length).read_to_string(&mut request).ok()?;
            self.calls.fetch_add(1, SeqCst);
            std::thread::sleep(self.latency);
            let body = self.answer(&request).unwrap_or_else(|| reply("-484", ""));
            *self.last_request.lock().unwrap_or_else(PoisonError::into_inner) = request;
            let head = format!(
                "HTTP/1.1 200 OK\r\nContent-Type: text/xml; charset=utf-8\r\nContent-Length: {}\r\n\r\n",
                body.len()
            );
            stream.write_all((head + &body).as_bytes()).ok()?;
        }
    }

    /// `None` if rows are written that are not the log's next.
    fn answer(&self, request: &str) -> Option<String> {
        let (start, total) = (request.get(..request.len().min(700))?, self.rows.load(SeqCst));
        if start.contains("WMLS_GetVersion") {
            return Some(reply("1.3.1.1", ""));
        }
        if !start.contains("WMLS_GetFromStore") {
            let mut expected = String::new();
            for row in request.split("&lt;data&gt;").skip(1) {
                expected.clear();
                push_row(self.rows.fetch_add(1, SeqCst), &mut expected);
                row.strip_prefix(&expected)?.strip_prefix("&lt;/data")?;
            }
            return Some(reply("1", ""));
        }
        if start.contains(">well<") {
            return Some(self.well_reply.lock().ok()?.clone());
        }
        if start.contains(">wellbore<") {
            return Some(reply(
                "1",
                &escaped(&format!(
                    "<wellbores {ROOT}><wellbore uidWell=\"w\" uid=\"b\"/></wellbores>"
                )),
            ));
        }
        if !start.contains(">log<") {
            let (kind, _) = start.split_once("WMLtypeIn")?.1.split_once('>')?.1.split_once('<')?;
            return Some(reply("1", &escaped(&format!("<{kind}s {ROOT}/>"))));
        }
        if total == 0 || !request.contains("&lt;logData") {
            return Some(reply(
                "1",
                &escaped(&if total == 0 {
                    "<logs/>".to_owned()
                } else {
                    log(total, &(0..total)).concat()
                }),
            ));
        }
        self.row_queries.fetch_add(1, SeqCst);
        let value = |name: &str| {
            request
                .split_once(&format!("&lt;{name}"))?
                .1
                .split_once("&gt;")?
                .1
                .split_once("&lt;")?
                .0
                .parse::<f64>()
                .ok()
        };
        let nth = |index: f64| (index - 1000.0) * 10.0;
        let first =
            value("startIndex").map_or(0, |start| (nth(start) - 1e-6).ceil() as usize).min(total);
        let end = value("endIndex").map_or(total, |end| (nth(end) + 1e-6) as usize + 1).min(total);
        let range = first
            ..end.min(
                first + value("dataRowCount").map_or(self.cap, |rows| self.cap.min(rows as usize)),
            );
        let [mut text, tail] = log(total, &range).map(|part| escaped(&part));
        text.push_str("&lt;logData&gt;");
        for nth in range {
            text.push_str("&lt;data&gt;");
            push_row(nth, &mut text);
            text.push_str("&lt;/data&gt;");
        }
        Some(reply("1", &(text + "&lt;/logData&gt;" + &tail)))
    }
}
