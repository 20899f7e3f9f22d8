//! Holm's step-down adjustment (1979, Scand. J. Statist. 6, 65).

/// The adjusted p-values, in the order given. Of m, the k-th smallest is multiplied by m - k + 1,
/// and raised to the one before it.
pub fn adjust(p: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p.len());
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut reached) = (vec![0.0; p.len()], 0f64);
    for (rank, &index) in order.iter().enumerate() {
        reached = reached.max(p[index] * (p.len() - rank) as f64).min(1.0);
        adjusted[index] = reached;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_larger_p_is_never_adjusted_to_less() {
        let adjusted = super::adjust(&[0.125, 0.03125, 0.75, 0.15625, 0.625]);
        assert_eq!(adjusted, [0.5, 0.15625, 1.0, 0.5, 1.0]);
    }
}
