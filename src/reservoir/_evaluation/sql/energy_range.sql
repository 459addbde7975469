-- How far the distribution of each year's least monthly energy reaches.
SELECT quantile_disc(least_energy, 0.99) AS reach
FROM (
    SELECT min(energy) AS least_energy
    FROM read_parquet($files, hive_partitioning = false)
    WHERE year <= $years
    GROUP BY year
)
