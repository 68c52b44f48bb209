using System.Text.Json;
using X2Stream.Aggregate;
using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline.Reporting;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.State;

namespace X2Stream.Cli.Serving.Monitoring;

/// <summary>The metrics of a feed, its engine and its checkpoints. docs/metrics.md lists them.</summary>
internal static class FeedMetrics
{
    public static void Measure(this MetricSet metrics, Feed feed)
    {
        FeedCounters counts = feed.Counters;
        metrics.Counter("frames", "Frames read.", counts.Frames);
        metrics.Counters("frame_fates", "Frames by what became of them.", "fate", Decided(counts.FrameFates));
        metrics.Gauge("frames_pending", "Frames that wait for a turn or a fragment.", counts[FrameFate.Pending]);
        metrics.Counter("sctp_data_chunks", "DATA and I-DATA chunks seen.", counts.SctpDataChunks);
        metrics.Counters("chunk_fates", "Those chunks by what became of them.", "fate", Decided(counts.ChunkFates));
        metrics.Gauge("chunks_pending", "Chunks that wait for the rest of their message.", counts[ChunkFate.Pending]);
        metrics.Counter("x2ap_messages", "Whole X2AP messages, good or bad.", counts.X2apMessages);
        metrics.Counters("feed_events", "The feed's other counts, as in summary.json.", "event", counts.Others);
        metrics.Gauge("associations", "SCTP associations that have state.", counts.Associations);
        metrics.Gauge("buffer_bytes", "Memory of the frames on their way.", feed.BufferBytes);
        foreach (SourceStatus source in feed.Sources)
        {
            (string, string)[] labels = [("kind", KindOf(source)), ("source", source.Name)];
            metrics.Gauge("source_up", "Whether the source is up and not silent.", source.Ready, labels);
            metrics.Gauge("source_connections", "Streams that the source has open.", source.Connections, labels);
            metrics.Gauge("source_lag_seconds", "Age of the last frame when read.", source.Lag.TotalSeconds, labels);
            metrics.Counter("source_frames", "Frames that the source gave.", source.Frames, labels);
            metrics.Counter("source_drops", "Frames dropped before they were read.", source.Drops, labels);
        }
    }

    public static void Measure(this MetricSet metrics, Engine engine)
    {
        metrics.Measure(engine.Count());
        metrics.MeasureClock(engine.Clock);
        foreach ((string stage, int batches) in engine.QueueDepths)
        {
            metrics.Gauge("queue_depth", "Batches that wait for the stage, of 9 in all.", batches, ("stage", stage));
        }
    }

    public static void Measure(this MetricSet metrics, Counters counts)
    {
        metrics.Counters(
            "message_fates", "X2AP messages by their fate.", "fate", AnalysisDiagnosis.Named(counts, fates: true));
        metrics.Counters(
            "analysis_events", "The analysis's other counts.", "event", AnalysisDiagnosis.Named(counts, fates: false));
    }

    public static void Measure(this MetricSet metrics, MemoryBudget memory)
    {
        metrics.Gauge("state_bytes", "Memory of the state that counts against --memory.", memory.UsedBytes);
        metrics.Gauge("state_limit_bytes", "The share of --memory that state may take.", memory.StateBytes);
    }

    public static void MeasureClock(this MetricSet metrics, long? clock)
    {
        double seconds = (clock ?? 0) / 1e6, now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() / 1e3;
        metrics.Gauge("clock_seconds", "The time up to which the analysis has come; 0 before any frame.", seconds);
        metrics.Gauge("lag_seconds", "How far that is behind wall time.", seconds > 0 ? now - seconds : 0);
    }

    public static void Measure(this MetricSet metrics, Checkpointer checkpoints)
    {
        metrics.Counter("checkpoints", "Checkpoints written.", checkpoints.Written);
        metrics.Counter("checkpoint_errors", "Checkpoints that could not be written.", checkpoints.Failures);
        metrics.Gauge("checkpoint_bytes", "Size of the last checkpoint.", checkpoints.SizeBytes);
        metrics.Gauge("checkpoint_pause_seconds", "Time taken to copy the state.", checkpoints.Pause.TotalSeconds);
    }

    public static string KindOf(SourceStatus source) =>
        JsonNamingPolicy.SnakeCaseLower.ConvertName(source.Kind.ToString());

    private static IEnumerable<KeyValuePair<string, long>> Decided(IEnumerable<KeyValuePair<string, long>> fates) =>
        fates.Where(fate => fate.Key != "pending");
}
