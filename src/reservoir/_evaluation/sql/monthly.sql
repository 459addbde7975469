-- How many years keep each promise in each month, and how deep the misses go.
-- Depths are summed as whole billionths, so that no order of addition can change a result.
WITH months AS (
    SELECT
        step,
        storage_end >= $dead_limit AS dead_storage,
        storage_end <= $flood_limit[step] AS flood,
        release >= $target_limit[step] AS target,
        energy >= $energy_limit AS firm_energy,
        storage_end >= $carryover_limit AS carryover,
        storage_start + inflow - evaporation - $target_limit[step] >= $usable_limit AS target_available,
        potential_energy >= $energy_limit AS potential_energy,
        CASE WHEN release < $target_limit[step] THEN 1 - release / $targets[step] ELSE 0 END AS target_miss,
        CASE WHEN energy < $energy_limit THEN 1 - energy / $firm_energy ELSE 0 END AS energy_miss
    FROM read_parquet($files, hive_partitioning = false)
)
SELECT
    step,
    count(*) FILTER (dead_storage) AS dead_storage,
    count(*) FILTER (flood) AS flood,
    count(*) FILTER (target) AS target,
    count(*) FILTER (firm_energy) AS firm_energy,
    count(*) FILTER (carryover) AS carryover,
    count(*) FILTER (target_available) AS target_available,
    count(*) FILTER (potential_energy) AS potential_energy,
    sum((target_miss * 1e9)::BIGINT)::BIGINT AS target_depth,
    sum((energy_miss * 1e9)::BIGINT)::BIGINT AS firm_energy_depth,
    max(target_miss) AS target_worst,
    max(energy_miss) AS firm_energy_worst
FROM months
GROUP BY step
ORDER BY step
