-- By month: the years in which the target and the firm energy were within reach, and the energy above the
-- contract. That is summed as whole millionths of a bin's width, so that no order of addition can change it.
SELECT
    step,
    count(*) FILTER (storage_start + inflow - evaporation - $target_limit[step] >= $usable_limit) AS target_available,
    count(*) FILTER (potential_energy >= $energy_limit) AS potential_energy,
    sum((greatest(energy - $firm_energy, 0) / $energy_width * 1e6)::BIGINT)::BIGINT AS surplus_energy
FROM read_parquet($files, hive_partitioning = false)
GROUP BY step
ORDER BY step
