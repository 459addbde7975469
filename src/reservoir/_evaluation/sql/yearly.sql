-- Years counted by their least monthly energy and by their closing storage, with the totals behind the means.
-- Totals are summed as whole millionths of a bin's width, so that no order of addition can change a result.
WITH years AS (
    SELECT
        min(energy) AS least_energy,
        max(storage_end) FILTER (step = 12) AS closing,
        bool_and(release >= $target_limit[step]) AS targets_met,
        sum((greatest($target_share[step] - release / $yearly_target, 0) * 1e9)::BIGINT) / 1e9 AS undelivered,
        sum((energy / $energy_width * 1e6)::BIGINT) AS energy,
        sum((spill / $storage_width * 1e6)::BIGINT) AS spill
    FROM read_parquet($files, hive_partitioning = false)
    GROUP BY year
)
SELECT
    least(floor(least_energy / $energy_width * (1 + $tolerance)), $last_energy_bin)::BIGINT AS energy_bin,
    least(floor(closing / $storage_width), $last_storage_bin)::BIGINT AS storage_bin,
    count(*) AS years,
    count(*) FILTER (least_energy >= $energy_limit) AS firm_years,
    count(*) FILTER (targets_met) AS target_years,
    sum((undelivered * undelivered * 1e15)::BIGINT) AS undelivered_squared,
    sum((least_energy / $energy_width * 1e6)::BIGINT) AS least_energy,
    sum(energy) AS energy,
    sum(spill) AS spill
FROM years
GROUP BY ALL
