//! Long work as the runtime sees it: something to advance, a slice of time at once.

use std::arch::wasm32::memory_size;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::convert::serialize;
use super::ts::Typed;
use crate::error::Result;
use crate::task::{self, Boxed};

/// Any thread may finish the work, but only the calling one can make JavaScript values.
type Answer = Box<dyn FnOnce() -> JsValue + Send>;

#[wasm_bindgen]
pub struct Task(Boxed<'static, Result<Answer>>);

impl Task {
    pub(super) fn new<T: Send + 'static>(
        work: impl Future<Output = Result<T>> + Send + 'static,
        to_js: fn(T) -> JsValue,
    ) -> Self {
        Self(Box::pin(async move {
            let result = work.await?;
            Ok(Box::new(move || to_js(result)) as Answer)
        }))
    }

    pub(super) fn of_numbers(
        work: impl Future<Output = Result<Vec<f64>>> + Send + 'static,
    ) -> Self {
        Self::new(work, |numbers| js_sys::Float64Array::from(&numbers[..]).into())
    }
}

/// A task whose result is plain data.
pub(super) fn sliced<T: Typed<Rust: Serialize + Send + 'static>>(
    work: impl Future<Output = Result<T::Rust>> + Send + 'static,
) -> T {
    JsValue::from(Task::new(work, |result| serialize(&result))).unchecked_into()
}

#[wasm_bindgen]
impl Task {
    /// The share that is done, or the result. After a result or an error it must only be freed.
    #[wasm_bindgen(unchecked_return_type = "number | [result: unknown]")]
    pub fn advance(&mut self, milliseconds: f64) -> Result<JsValue> {
        leave_headroom();
        let state = task::run_slice(self.0.as_mut(), milliseconds);
        Ok(match state {
            Ok(answer) => js_sys::Array::of1(&answer?()).into(),
            Err(share) => share.into(),
        })
    }
}

/// The allocator grows the memory by a page at a time, and the browser answers such growth by
/// collecting garbage. What is reserved and freed here stays with the allocator, untouched.
fn leave_headroom() {
    const HEADROOM_BYTES: usize = 16 << 20;
    static PAGES: AtomicUsize = AtomicUsize::new(0);
    if PAGES.load(Ordering::Relaxed) < memory_size::<0>() {
        let mut room = Vec::<u8>::new();
        _ = room.try_reserve_exact(HEADROOM_BYTES);
        std::hint::black_box(&room);
        PAGES.store(memory_size::<0>(), Ordering::Relaxed);
    }
}
