using System.Text.Json;
using X2Stream.Sink;

namespace X2Stream.Cli.Serving.Monitoring;

/// <summary>Puts what a sink knows of itself into the log and the metrics.</summary>
internal static class SinkWatch
{
    public static SinkMonitor Monitor(this ServiceLog log) => new(notice =>
    {
        string name = "sink_" + JsonNamingPolicy.SnakeCaseLower.ConvertName(notice.Kind.ToString());
        if (notice.IsProblem)
        {
            log.Warn(name, notice.Message);
        }
        else
        {
            log.Info(name, notice.Message);
        }
    });

    /// <summary>With a spool an outage is no reason to turn senders away, until the spool is full.</summary>
    public static string? KafkaObstacle(this SinkMonitor kafka, bool hasSpool) =>
        kafka.IsBlocked ? "rows can be neither delivered nor spooled"
        : !kafka.IsConnected && !hasSpool ? "Kafka is unreachable"
        : null;

    public static void MeasureKafka(this MetricSet metrics, SinkMonitor kafka)
    {
        metrics.Gauge("kafka_up", "Whether Kafka answers and takes records.", kafka.IsConnected);
        metrics.Gauge("kafka_pending_bytes", "Records that are neither acknowledged nor spooled.", kafka.PendingBytes);
        metrics.Gauge("delivery_blocked", "Whether the analysis waits for Kafka or the spool.", kafka.IsBlocked);
        metrics.Counter(
            "delivery_errors", "Failed connections, refused records and failed spool writes.", kafka.DeliveryErrors);
        metrics.Gauge("spool_bytes", "Size of the spool.", kafka.SpoolBytes);
        metrics.Counter("spool_corrupt_files", "Spool files that were found damaged.", kafka.CorruptSpoolFiles);
    }

    public static void MeasureRows(this MetricSet metrics, string sink, SinkMonitor monitor, IEnumerable<string> tables)
    {
        foreach (string table in tables)
        {
            metrics.Counter("rows_delivered", "Rows that Kafka acknowledged, or that are in a published file.",
                monitor.RowsDelivered(table), ("sink", sink), ("table", table));
        }
    }
}
