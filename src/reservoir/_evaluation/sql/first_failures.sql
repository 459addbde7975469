-- The smallest change, in each direction, at which a promise fails: 0 if it already does, null if none tried.
SELECT
    policy,
    criterion,
    required,
    max(mean_change) FILTER (simulated < required AND spread_change = 0 AND mean_change <= 0) AS drier,
    min(mean_change) FILTER (simulated < required AND spread_change = 0 AND mean_change >= 0) AS wetter,
    min(spread_change) FILTER (simulated < required AND mean_change = 0) AS more_variable
FROM stress
WHERE required > 0
GROUP BY ALL
ORDER BY ALL
