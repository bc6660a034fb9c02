//! Keeps long computations from holding up other requests.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Less than this is parsed in a few milliseconds.
const LONG_BYTES: usize = 1 << 20;

/// Does `work` on a text of so many `bytes`. If that will take long, the other requests on this
/// thread first move to another.
pub fn without_holding_up<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let has_other_threads = || {
        Handle::try_current()
            .is_ok_and(|runtime| runtime.runtime_flavor() == RuntimeFlavor::MultiThread)
    };
    if bytes > LONG_BYTES && has_other_threads() {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}
