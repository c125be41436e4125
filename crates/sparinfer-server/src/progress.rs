//! How far the warming has come, as `/health` shows it.

use serde_json::{Value, json};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub struct Progress {
    /// The context under way, with how many of its steps are done and how many it has.
    context: Mutex<Option<(String, usize, usize)>>,
    pub are_contexts_warm: AtomicBool,
    pub is_store_full: AtomicBool,
}

impl Progress {
    /// What `/health` shows: null once all is done.
    pub fn to_json(&self) -> Value {
        let is_store_full = self.is_store_full.load(Ordering::Relaxed);
        if is_store_full && self.are_contexts_warm.load(Ordering::Relaxed) {
            return Value::Null;
        }
        let under_way = self.context.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let (context, done, steps) =
            under_way.map_or((None, 0, 0), |(name, done, steps)| (Some(name), done, steps));
        json!({ "context": context, "done": done, "steps": steps, "store_full": is_store_full })
    }

    pub fn set(&self, under_way: Option<(String, usize, usize)>) {
        *self.context.lock().unwrap_or_else(PoisonError::into_inner) = under_way;
    }
}
