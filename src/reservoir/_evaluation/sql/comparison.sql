-- One row for each policy. The tightest promise is the one that uses most of the failures allowed to it.
-- The verdict is `missed` only where a shortfall is greater than its sampling error.
WITH promised AS (
    SELECT * FROM reliability WHERE list_contains($criteria, criterion)
),
verdicts AS (
    SELECT
        policy,
        bool_and(simulated >= required * (1 - $tolerance)) AS all_months_meet,
        bool_or(high < required * (1 - $tolerance)) AS a_month_misses,
        first(
            {'criterion': criterion, 'step': step}
            ORDER BY (1 - simulated) / (1 - required) DESC, required DESC, criterion, step
        ) FILTER (required > 0) AS tightest
    FROM promised
    GROUP BY policy
)
SELECT
    COLUMNS(lambda name: name NOT IN ('position', 'reason', 'notes', 'all_months_meet', 'a_month_misses', 'tightest')
        AND NOT starts_with(name, 'worst_') AND NOT ends_with(name, '_error')),
    reason = '' AS feasible,
    coalesce(
        reason = '' AND all_months_meet
        AND target_volume >= coalesce(promised_target_volume, 0) * (1 - $tolerance)
        AND coalesce(energy_share >= promised_energy_share * (1 - $tolerance), true),
        false
    ) AS meets_requirements,
    tightest.criterion AS tightest_criterion,
    tightest.step AS tightest_step,
    COLUMNS('^worst_.*'),
    reason,
    notes,
    CASE
        WHEN meets_requirements THEN 'kept'
        WHEN a_month_misses
            OR target_volume + target_volume_error < promised_target_volume * (1 - $tolerance)
            OR energy_share + energy_share_error < promised_energy_share * (1 - $tolerance) THEN 'missed'
        WHEN capacity IS NOT NULL THEN 'unsure'
    END AS verdict,
    target_volume_error,
    energy_share_error
FROM summary LEFT JOIN verdicts USING (policy)
ORDER BY position
