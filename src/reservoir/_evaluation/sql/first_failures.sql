-- The smallest change, in each direction, at which a promise fails: 0 if it already does, null if none tried.
-- A shortfall within its interval leaves a limit in doubt. On the unchanged river it sets none, as it is no miss.
WITH shortfalls AS (
    SELECT
        *,
        simulated < required AND coalesce(high >= required, false) AS unsure,
        simulated < required AND NOT (unsure AND mean_change = 0 AND spread_change = 0) AS fails
    FROM stress
    WHERE required > 0
),
limits AS (
    SELECT
        policy,
        criterion,
        required,
        max(mean_change) FILTER (fails AND spread_change = 0 AND mean_change <= 0) AS drier,
        min(mean_change) FILTER (fails AND spread_change = 0 AND mean_change >= 0) AS wetter,
        min(spread_change) FILTER (fails AND mean_change = 0) AS more_variable
    FROM shortfalls
    GROUP BY ALL
)
SELECT
    limits.*,
    count(*) FILTER (
        unsure AND (
            (spread_change = 0 AND mean_change IN (0, drier, wetter))
            OR (mean_change = 0 AND spread_change = more_variable)
        )
    ) > 0 AS in_doubt
FROM limits JOIN shortfalls USING (policy, criterion)
GROUP BY ALL
ORDER BY ALL
