-- How many years keep one promise at each step, and how deep the misses go as a share of its scale.
-- Depths are summed as whole billionths, so that no order of addition can change a result.
WITH months AS NOT MATERIALIZED (
    SELECT
        year,
        step,
        CASE $trace WHEN 'release' THEN release WHEN 'energy' THEN energy ELSE storage_end END AS value,
        CASE WHEN $ceiling THEN value <= $limit[step] ELSE value >= $limit[step] END AS met,
        CASE WHEN met THEN 0 ELSE least(abs($level[step] - value) / $scale[step], 1) END AS miss
    FROM read_parquet($files, hive_partitioning = false)
),
-- A $yearly promise stands at the last step, and misses by as much as its worst month does.
periods AS (
    SELECT step, met, miss FROM months WHERE NOT $yearly
    UNION ALL
    SELECT max(step), bool_and(met), max(miss) FROM months WHERE $yearly GROUP BY year
)
SELECT step, count(*) FILTER (met) AS met, sum((miss * 1e9)::BIGINT)::BIGINT AS depth, max(miss) AS worst
FROM periods
GROUP BY step
ORDER BY step
