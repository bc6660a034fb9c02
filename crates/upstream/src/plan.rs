//! The planners. They decide which calls to make and judge the replies, and make no call themselves,
//! so they are tested against models of every kind of store.

pub(crate) mod batch;
pub(crate) mod bounds;
pub(crate) mod claims;
pub(crate) mod curve_uids;
pub(crate) mod curves;
pub(crate) mod edit;
pub(crate) mod incomplete;
pub(crate) mod pager;
pub(crate) mod rows;
pub(crate) mod stretches;
