-- How many years keep one promise in each month, and how deep the misses go as a share of its scale.
-- Depths are summed as whole billionths, so that no order of addition can change a result.
WITH months AS (
    SELECT
        step,
        CASE $trace WHEN 'release' THEN release WHEN 'energy' THEN energy ELSE storage_end END AS value,
        CASE WHEN $ceiling THEN value <= $limit[step] ELSE value >= $limit[step] END AS met,
        CASE WHEN met THEN 0 ELSE least(abs($level[step] - value) / $scale[step], 1) END AS miss
    FROM read_parquet($files, hive_partitioning = false)
)
SELECT step, count(*) FILTER (met) AS met, sum((miss * 1e9)::BIGINT)::BIGINT AS depth, max(miss) AS worst
FROM months
GROUP BY step
ORDER BY step
