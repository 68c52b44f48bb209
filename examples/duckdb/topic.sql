-- The network's hourly success rate, from records saved from a topic.
--
--   x2stream tail handover_kpi --kafka BROKERS > handover_kpi.jsonl
--   duckdb < topic.sql
--
-- Delivery is at least once and a repeated row is identical, so one row is kept for each value of the table's key.
WITH once AS (
    SELECT DISTINCT ON (window_start, source_cell, target_cell) *
    FROM read_json('handover_kpi.jsonl', columns = {
        window_start: 'TIMESTAMP', source_cell: 'VARCHAR', target_cell: 'VARCHAR',
        attempts: 'INTEGER', completed: 'INTEGER'
    })
)
SELECT date_trunc('hour', window_start) AS hour_utc,
       sum(attempts) AS attempts,
       round(sum(completed) / nullif(sum(attempts), 0), 4) AS success_rate
FROM once
GROUP BY hour_utc
ORDER BY hour_utc;
