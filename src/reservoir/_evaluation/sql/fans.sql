-- Monthly quantiles of the first years, which keeps memory the same for any length of validation.
WITH quantiles AS (
    SELECT
        step,
        quantile_disc(storage_end, [0.05, 0.25, 0.5, 0.75, 0.95]) AS storage_end,
        quantile_disc(release, [0.05, 0.25, 0.5, 0.75, 0.95]) AS release,
        quantile_disc(energy, [0.05, 0.25, 0.5, 0.75, 0.95]) AS energy
    FROM read_parquet($files, hive_partitioning = false)
    WHERE year <= $years
    GROUP BY step
)
SELECT quantity, step, q[1] AS p05, q[2] AS p25, q[3] AS p50, q[4] AS p75, q[5] AS p95
FROM quantiles UNPIVOT (q FOR quantity IN (storage_end, release, energy))
ORDER BY quantity, step
