-- A sweep's batches as one table. Within a point, the rows keep the order of the policies.
SELECT * EXCLUDE (file_row_number)
FROM read_parquet($files, file_row_number = true, hive_partitioning = false)
ORDER BY point, file_row_number
