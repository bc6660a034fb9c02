//! The STORE calls that one operation makes for one caller.

use std::{
    sync::{
        Arc, Mutex, MutexGuard, OnceLock, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};
use wellgate_resource::Precondition;
use wellgate_witsml::Growth;

use bytes::Bytes;
use http::StatusCode;
use wellgate_resource::{
    Caller, Credentials, Effects, Error, ErrorKind, MemoryShare, MemoryUse, Result,
};
use wellgate_soap::{RpcMessage, Version};
use wellgate_witsml::{Address, Function, Kind, Schema, Template};

use crate::{
    client::{
        Capabilities, Found, HttpReply, Options, Return, Size, envelope, is_known_code, on_object,
        read_reply, refusal, require_rights,
    },
    data_version::DataVersion,
    habits::Habit,
    locks::Lock,
    plan::batch::Batches,
    rewrites::Rewrite,
    shared::Shared,
    verify::Allowance,
};

/// How long a read waits before each new try.
const BACKOFF: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(400)];

/// How many copies of a stored object's tree an operation holds at once. A write has it as it was, as
/// it is read back, and as it is compared.
const TREES_OF_A_READ: usize = 2;
const TREES_OF_A_WRITE: usize = 3;

/// The result by which a store says that it has more than it sent.
const PARTIAL: i32 = 2;

#[derive(Clone)]
pub(crate) struct StoreSession {
    pub(crate) shared: Arc<Shared>,
    state: Arc<State>,
}

struct State {
    caller: Caller,
    /// When it began, if it only reads and so may share its queries.
    reading_since: Option<Instant>,
    begun: AtomicBool,
    journal: Mutex<Journal>,
    lock: OnceLock<Lock>,
    rewrite: Mutex<Option<Rewrite>>,
}

/// What the operation has changed so far.
#[derive(Default, Clone)]
pub(crate) struct Journal {
    pub(crate) effects: Effects,
    pub(crate) last_index: Option<String>,
    /// How many of its writes the store may still be working on, and the object of the last to fail.
    pub(crate) running: usize,
    pub(crate) last_written: Option<Address>,
    /// Whether the ETag that the object had at the start is sure not to match again.
    pub(crate) has_moved_version: bool,
    is_announced: bool,
}

impl StoreSession {
    pub(crate) fn new(shared: Arc<Shared>, caller: Caller) -> Self {
        Self::with(shared, caller, None)
    }

    pub(crate) fn for_reading(shared: Arc<Shared>, caller: Caller) -> Self {
        Self::with(shared, caller, Some(Instant::now()))
    }

    fn with(shared: Arc<Shared>, caller: Caller, reading_since: Option<Instant>) -> Self {
        let state = State {
            caller,
            reading_since,
            begun: AtomicBool::new(false),
            journal: Mutex::default(),
            lock: OnceLock::new(),
            rewrite: Mutex::default(),
        };
        Self { shared, state: Arc::new(state) }
    }

    /// A session for the same caller whose writes are no part of this operation.
    pub(crate) fn aside(&self) -> Self {
        Self::new(Arc::clone(&self.shared), self.state.caller.clone())
    }

    /// A session for the same caller that outlives this operation, with memory of its own.
    pub(crate) fn detached(&self) -> Self {
        let mut caller = self.state.caller.clone();
        caller.memory = caller.memory.sibling();
        Self::new(Arc::clone(&self.shared), caller)
    }

    pub(crate) fn writes(&self) -> bool {
        self.state.reading_since.is_none()
    }

    pub(crate) fn memory(&self) -> &MemoryShare {
        &self.state.caller.memory
    }

    /// Holds the memory for text and trees from the store.
    pub(crate) async fn hold(&self, purpose: MemoryUse, size: Size) -> Result<()> {
        let copies = if self.writes() { TREES_OF_A_WRITE } else { TREES_OF_A_READ };
        let bytes = size.text.saturating_mul(2).saturating_add(size.tree.saturating_mul(copies));
        self.memory().hold(purpose, bytes).await
    }

    /// Fails unless the store lets the caller at its data. Some tell anybody their version, so a
    /// caller who is not known yet asks for a well that is not there.
    pub(crate) async fn require_sign_in(&self) -> Result<()> {
        if self.shared.signed_in.has(self.credentials()) {
            return Ok(());
        }
        let schema = match self.schema().await {
            Err(error) if error.kind == ErrorKind::NotSignedIn || error.kind.is_transient() => {
                return Err(error);
            }
            // The relay serves a store of any version.
            Err(_) => return Ok(()),
            Ok(schema) => schema,
        };
        let well = schema.kind("well");
        let well =
            well.ok_or_else(|| ErrorKind::Internal.error("The schema lacks a basic type."))?;
        let query = Template::summary(well, &["wellgate-sign-in".to_owned()]);
        match self.get(query, Return::Requested).await {
            Err(error) if error.kind == ErrorKind::NotSignedIn || error.kind.is_transient() => {
                Err(error)
            }
            // Whatever else the store has against this query, it has against one whom it knows.
            _ => Ok(()),
        }
    }

    /// Takes the lock of an object, and holds it until the session is dropped. A stranger does
    /// not get to queue for it. The caller's precondition is checked under it.
    pub(crate) async fn lock(&self, address: &Address) -> Result<()> {
        Box::pin(self.require_sign_in()).await?;
        let grows = address.kind().growth() != Growth::None;
        if grows && address.kind().schema().is_141() && self.shared.write_limits.get().is_none() {
            // Without them, a write that is too long is refused, and is then sent in smaller pieces.
            let _ = Box::pin(self.capabilities()).await;
        }
        let settings = &self.shared.settings;
        let longest_wait = settings.timeout.max(settings.lost_write_hold.unwrap_or_default());
        let (leases, precondition) = (settings.leases.as_deref(), &self.state.caller.precondition);
        let holder = precondition.as_ref().map(Precondition::holder);
        let lock = self.shared.locks.acquire(address, holder, leases, longest_wait).await?;
        if let Some(precondition) = precondition {
            precondition.check().await?;
        }
        let taken = self.state.lock.set(lock);
        taken.map_err(|_| ErrorKind::Internal.error("An operation took two locks."))
    }

    /// Makes sure that the lock outlives this gateway by `time`, as far as that can be done.
    pub(crate) async fn cover_lock(&self, time: Duration) {
        if let Some(lock) = self.state.lock.get() {
            let _ = lock.cover(time).await;
        }
    }

    /// Logs that a write of several calls begins, so that a gateway that is killed leaves a trace.
    pub(crate) fn announce(&self, address: &Address) {
        if !self.journal(|journal| std::mem::replace(&mut journal.is_announced, true)) {
            let Caller { request_id, door, .. } = &self.state.caller;
            let path = address.to_string();
            tracing::info!(target: "audit", request_id, door, path, "write begins");
        }
    }

    /// To be called before stored rows or nodes are changed, under the object's lock.
    pub(crate) async fn begin_rewrite(&self, address: &Address) -> Result<()> {
        self.announce(address);
        self.mark_rewrite(address).await
    }

    /// Keeps reads of the object from giving what they get from now until [`Self::end_rewrite`].
    pub(crate) async fn mark_rewrite(&self, address: &Address) -> Result<()> {
        self.shared.tails.take(address);
        if self.rewrite().is_some() {
            return Ok(());
        }
        let rewrite = self.shared.rewrites.begin(address, self.shared.settings.timeout).await?;
        *self.rewrite() = Some(rewrite);
        match self.state.lock.get() {
            Some(lock) => lock.mark_rewrite(true).await,
            None => Ok(()),
        }
    }

    pub(crate) async fn end_rewrite(&self) {
        let rewrite = self.rewrite().take();
        if let Some(lock) = self.state.lock.get().filter(|_| rewrite.is_some()) {
            // If this fails, the mark ends with the lock.
            let _ = lock.mark_rewrite(false).await;
        }
    }

    fn rewrite(&self) -> MutexGuard<'_, Option<Rewrite>> {
        self.state.rewrite.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What to take for the store's own spelling, when deciding what to write.
    pub(crate) fn allowance_before(&self) -> Allowance {
        Allowance::before_writing(&self.shared.observed, self.shared.settings.zone.clone())
    }

    /// The same, when reading back.
    pub(crate) fn allowance_after(&self) -> Allowance {
        Allowance::after_writing(self.shared.settings.zone.clone())
    }

    pub(crate) fn credentials(&self) -> Option<&Credentials> {
        self.state.caller.credentials.as_ref()
    }

    pub(crate) async fn schema(&self) -> Result<&'static Schema> {
        Ok(self.data_version().await?.schema)
    }

    /// How to cut a write of this type, whose rows have `width` cells.
    pub(crate) fn batches(&self, kind: Kind, width: usize) -> Batches {
        Batches::of_at_most(
            self.shared.write_limits.get().and_then(|limits| limits.most(kind, width)),
        )
    }

    pub(crate) fn journal<T>(&self, with: impl FnOnce(&mut Journal) -> T) -> T {
        with(&mut self.state.journal.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Makes an error tell what the operation as a whole had changed.
    pub(crate) fn account_for(&self, error: Error) -> Error {
        let journal = self.journal(|journal| journal.clone());
        Error { effects: journal.effects, last_index: journal.last_index.map(Into::into), ..error }
    }

    /// GetVersion: every data version that the store speaks.
    pub(crate) async fn versions(&self) -> Result<Vec<String>> {
        let reply = self.call(Function::GetVersion, |call| call).await?;
        require_rights(reply.return_value(), self.password())?;
        Ok(reply.return_value().split(',').map(|version| version.trim().to_owned()).collect())
    }

    pub(crate) async fn data_version(&self) -> Result<&DataVersion> {
        if let Some(version) = self.shared.version.made() {
            return Ok(version);
        }
        self.choose_version(&Box::pin(self.versions()).await?)
    }

    pub(crate) fn choose_version(&self, offers: &[String]) -> Result<&DataVersion> {
        let version = self.shared.version.make(offers)?;
        if version.schema.is_141() {
            self.shared.observed.assume(Habit::SetsObjectGrowing);
        }
        Ok(version)
    }

    /// The version that a document of this type is to claim.
    pub(crate) async fn revision_for(&self, kind: Kind) -> Result<&str> {
        let DataVersion { schema, revision } = self.data_version().await?;
        if !schema.is(kind.schema()) {
            let version = schema.version();
            return Err(ErrorKind::Busy.error(format!(
                "The request was read before the store was known to speak WITSML {version}."
            )));
        }
        Ok(revision)
    }

    /// GetCap. It is not cached, because a store may answer each user differently.
    pub(crate) async fn capabilities(&self) -> Result<Capabilities> {
        let DataVersion { schema, revision } = self.data_version().await?;
        let options = format!("dataVersion={revision}");
        let reply = self.call(Function::GetCap, |call| call.string("OptionsIn", options)).await?;
        let refused = self.result_of(&reply).await.err();
        if let Some(error) = refused
            .filter(|error| matches!(error.kind, ErrorKind::NotSignedIn | ErrorKind::Forbidden))
        {
            return Err(error);
        }
        let document = wellgate_xml::parse_repairing(reply.part("CapabilitiesOut"));
        let capabilities = Capabilities::read(schema, document.ok());
        if schema.is_141() {
            self.shared.write_limits.get_or_init(|| capabilities.write_limits());
        }
        Ok(capabilities)
    }

    /// The types that can be read.
    pub(crate) async fn kinds(&self) -> Result<Vec<Kind>> {
        Ok(self.capabilities().await?.kinds(Function::GetFromStore))
    }

    /// GetFromStore. However the store says that nothing matched, the answer is no objects.
    pub(crate) async fn get(
        &self,
        template: Template,
        options: impl Into<Options>,
    ) -> Result<Found> {
        let (kind, parents, options) = (template.kind(), template.parents(), options.into());
        let (version, items) = (self.revision_for(kind).await?, options.items);
        let body = on_object(Function::GetFromStore, kind, &options.text(kind.schema()), |out| {
            template.write_escaped(version, out)
        });
        let (store, key) = (self.clone(), (self.credentials().cloned(), items, body.clone()));
        let call = async move {
            let reply = store.send(Function::GetFromStore, body).await?;
            match store.result_of(&reply).await {
                Err(error) if error.kind == ErrorKind::NotFound => Ok(Found::default()),
                result => {
                    let (partial, document) = (result? == PARTIAL, reply.into_part("XMLout"));
                    let hold = |size| store.hold(MemoryUse::Reply, size);
                    Found::read(kind, &parents, items, partial, document, hold).await
                }
            }
        };
        let Some(since) = self.state.reading_since else { return Box::pin(call).await };
        let (start, (call, is_shared)) =
            (Instant::now(), self.shared.single_flight.join(key, since, call));
        let found = call.await;
        if is_shared {
            self.state.caller.store_time.add_since(start);
            self.state.begun.fetch_or(found.is_ok(), Ordering::Relaxed);
            if let Ok(found) = &found {
                self.hold(MemoryUse::Reply, found.size).await?;
            }
        }
        found
    }

    /// Posts to the store when a call is free.
    pub(crate) async fn post(
        &self,
        function: Function,
        version: Version,
        body: Bytes,
    ) -> Result<HttpReply> {
        let (Shared { transport, turns, signed_in, .. }, caller) =
            (&*self.shared, &self.state.caller);
        let (is_known, has_begun) =
            (signed_in.has(self.credentials()), self.state.begun.load(Ordering::Relaxed));
        let _turn = turns.take(caller, is_known, has_begun).await?;
        self.state.begun.store(true, Ordering::Relaxed);
        // Taken last, so that no wait comes between the proof that the lock is held and the write.
        let lock = self.state.lock.get().filter(|_| function.writes());
        if let Some(lock) = lock {
            Box::pin(lock.cover(self.shared.settings.timeout)).await?;
        }
        if function.writes() {
            caller.memory.commit();
        }
        let reply = transport.post(caller, function, version, body).await;
        if let Ok(reply) = &reply {
            self.note_sign_in(function, reply.status);
        }
        let may_be_running = match &reply {
            Ok(reply) => !reply.is_from_the_store() && !self.may_be_wrong_password(reply),
            Err(error) => error.effects == Effects::Unknown && error.kind != ErrorKind::TooLarge,
        };
        if function.writes() && may_be_running {
            self.journal(|journal| journal.running += 1);
        } else {
            lock.into_iter().for_each(Lock::uncover);
        }
        reply
    }

    fn note_sign_in(&self, function: Function, status: StatusCode) {
        let Shared { answered, signed_in, .. } = &*self.shared;
        if status == StatusCode::UNAUTHORIZED {
            signed_in.remove(self.credentials());
        } else if status.is_success() {
            answered.add(self.credentials());
            if Function::ON_OBJECTS.contains(&function) {
                signed_in.add(self.credentials());
            }
        }
    }

    /// One vendor answers a wrong password with a bare HTTP 500, and may lock the account after a few.
    fn may_be_wrong_password(&self, reply: &HttpReply) -> bool {
        reply.status == StatusCode::INTERNAL_SERVER_ERROR
            && !reply.is_from_the_store()
            && self.credentials().is_some()
            && !self.shared.answered.has(self.credentials())
    }

    async fn call(
        &self,
        function: Function,
        parts: impl FnOnce(RpcMessage) -> RpcMessage,
    ) -> Result<RpcMessage> {
        self.send(function, envelope(function, parts)).await
    }

    pub(crate) async fn send(&self, function: Function, body: Bytes) -> Result<RpcMessage> {
        let mut waits = BACKOFF.into_iter().filter(|_| !function.writes());
        loop {
            let reply = self.post(function, Version::Soap11, body.clone()).await;
            let is_suspect = reply.as_ref().is_ok_and(|reply| self.may_be_wrong_password(reply));
            match (reply.and_then(|reply| read_reply(&reply, self.password())), waits.next()) {
                (Err(error), _) if error.kind == ErrorKind::StoreUnavailable && is_suspect => {
                    return Err(Error {
                        effects: error.effects,
                        ..Error::perhaps_wrong_password()
                    });
                }
                (Err(error), Some(wait)) if error.kind == ErrorKind::StoreUnavailable => {
                    tokio::time::sleep(wait).await
                }
                (reply, _) => return reply,
            }
        }
    }

    /// The result code of a reply, if it is a success. Asks GetBaseMsg about a code that is vague.
    pub(crate) async fn result_of(&self, reply: &RpcMessage) -> Result<i32> {
        let Ok(code) = reply.return_value().parse::<i16>().map(i32::from) else {
            let error = ErrorKind::StoreFailed.error("The store's reply has no result code.");
            return Err(Error { effects: Effects::Unknown, ..error });
        };
        if code > 0 {
            return Ok(code);
        }
        let message = reply.part("SuppMsgOut");
        let base = match is_known_code(code) && (!message.trim().is_empty() || code == -204) {
            true => None,
            false => {
                Box::pin(self.call(Function::GetBaseMsg, |call| call.short("ReturnValueIn", code)))
                    .await
                    .ok()
            }
        };
        let error = refusal(
            code,
            [base.as_ref().map_or("", RpcMessage::return_value), message],
            self.password(),
        );
        if error.kind == ErrorKind::NotSignedIn {
            self.shared.signed_in.remove(self.credentials());
        }
        Err(error)
    }

    fn password(&self) -> &[u8] {
        self.credentials().map_or(&[], Credentials::password)
    }
}
