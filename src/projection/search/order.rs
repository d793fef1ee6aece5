//! Sorting, in one place so that the wasm holds one copy of it.

/// The value that has this `share` of the others below it. There must be some.
pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(share * values.len() as f64) as usize]
}

/// The indices of `keys`, smallest key first and equal keys in their order. For short lists.
pub(super) fn ascending(keys: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::with_capacity(keys.len());
    for (index, key) in keys.iter().enumerate() {
        order.insert(order.partition_point(|&other| keys[other].total_cmp(key).is_le()), index);
    }
    order
}
