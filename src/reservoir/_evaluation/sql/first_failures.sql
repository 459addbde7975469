-- The smallest change, in each direction, at which a promise fails: 0 if it already does, null if none tried.
-- Where a row has an interval, a shortfall within it is no failure, but leaves that limit in doubt.
WITH rivers AS (
    SELECT *, coalesce(high, simulated) < required AS fails
    FROM stress
    WHERE required > 0 AND (mean_change = 0 OR spread_change = 0)
),
limits AS (
    SELECT
        policy,
        criterion,
        required,
        max(mean_change) FILTER (fails AND spread_change = 0 AND mean_change <= 0) AS drier,
        min(mean_change) FILTER (fails AND spread_change = 0 AND mean_change >= 0) AS wetter,
        min(spread_change) FILTER (fails AND mean_change = 0) AS more_variable
    FROM rivers
    GROUP BY ALL
)
SELECT
    limits.*,
    bool_or(
        simulated < limits.required
        AND CASE
            WHEN spread_change > 0 THEN coalesce(spread_change < more_variable, true)
            ELSE coalesce(mean_change > drier, true) AND coalesce(mean_change < wetter, true)
        END
    ) AS in_doubt
FROM limits JOIN rivers USING (policy, criterion)
GROUP BY ALL
ORDER BY ALL
