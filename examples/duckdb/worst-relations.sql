-- The ten relations with the most failed handovers, from Parquet files.
--
--   x2stream analyze capture.pcap --out x2stream-out --format parquet
--   duckdb < worst-relations.sql
--
-- For a service's rotating files, read 'x2stream-out/handover_kpi/*.parquet' with SELECT DISTINCT, since a restart
-- may repeat rows. Add up counts and then divide: a mean of the windows' rates would overweigh quiet windows.
SELECT source_cell, target_cell,
       sum(attempts) AS attempts,
       sum(attempts - completed) AS failed,
       round(sum(completed) / sum(attempts), 4) AS success_rate
FROM 'x2stream-out/handover_kpi.parquet'
GROUP BY source_cell, target_cell
HAVING failed > 0
ORDER BY failed DESC, source_cell, target_cell
LIMIT 10;
