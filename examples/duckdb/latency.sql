-- Each source cell's preparation latency over all its windows and targets, by merging the histograms.
--
--   x2stream analyze capture.pcap --out x2stream-out --format parquet
--   duckdb < latency.sql
--
-- Percentiles cannot be averaged, but all histograms share their bucket bounds, so their counts add up. The result is
-- the upper bound of the bucket that holds the percentile.
WITH buckets AS (
    SELECT source_cell, unnest(prepare_bucket_us) AS bound_us, unnest(prepare_bucket_counts) AS samples
    FROM 'x2stream-out/handover_kpi.parquet'
), merged AS (
    SELECT source_cell, bound_us,
           sum(sum(samples)) OVER (PARTITION BY source_cell ORDER BY bound_us) AS so_far,
           sum(sum(samples)) OVER (PARTITION BY source_cell) AS total
    FROM buckets
    GROUP BY source_cell, bound_us
)
SELECT source_cell,
       max(total) AS samples,
       min(bound_us) FILTER (100 * so_far >= 50 * total) AS p50_us,
       min(bound_us) FILTER (100 * so_far >= 95 * total) AS p95_us
FROM merged
GROUP BY source_cell
ORDER BY p95_us DESC, source_cell;
