-- One row for each policy. The tightest promise is the one that uses most of the failures allowed to it.
-- The verdict is `missed` only where a shortfall is greater than its sampling error.
WITH promised AS (
    SELECT * FROM reliability WHERE list_contains($criteria, criterion)
    UNION ALL BY NAME
    SELECT * FROM shares
),
verdicts AS (
    SELECT
        policy,
        bool_and(simulated >= required * (1 - $tolerance)) AS all_meet,
        bool_or(high < required * (1 - $tolerance)) AS one_misses,
        first(
            {'criterion': criterion, 'step': step}
            ORDER BY (1 - simulated) / (1 - required) DESC, required DESC, criterion, step
        ) FILTER (required > 0 AND step IS NOT NULL) AS tightest
    FROM promised
    GROUP BY policy
)
SELECT
    COLUMNS(lambda name: name NOT IN ('position', 'reason', 'notes', 'all_meet', 'one_misses', 'tightest')
        AND NOT starts_with(name, 'worst_') AND NOT ends_with(name, '_error')),
    reason = '' AS feasible,
    coalesce(reason = '' AND all_meet, false) AS meets_requirements,
    tightest.criterion AS tightest_criterion,
    tightest.step AS tightest_step,
    COLUMNS('^worst_.*'),
    reason,
    notes,
    CASE
        WHEN meets_requirements THEN 'kept'
        WHEN one_misses THEN 'missed'
        WHEN capacity IS NOT NULL THEN 'unsure'
    END AS verdict,
    target_volume_error,
    energy_share_error
FROM summary LEFT JOIN verdicts USING (policy)
ORDER BY position
