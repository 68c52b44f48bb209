using X2Stream.Aggregate;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Stages;
using X2Stream.Simulate;
using X2Stream.Sink;

namespace X2Stream.Compare.InProcess;

/// <summary>Measures what the pipeline allocates once its tables and buffers have grown.</summary>
internal static class SteadyState
{
    /// <summary>
    /// The size of the smallest object, so that one for each message fails. The rules of findings allocate once a
    /// minute, for their suspicions and their wording, which takes most of it on this small network.
    /// </summary>
    public const double LimitBytesPerMessage = 24;

    private const int Threads = 2, BatchesAhead = 12;

    /// <summary>No link is set up in it: a set-up brings new cells, which are state and not garbage.</summary>
    private static readonly SimulationOptions Network = new()
    {
        Duration = TimeSpan.FromHours(4),
        MidAssociation = true,
        Faults = [.. new SimulationOptions().Faults.Where(kind => kind != Simulate.Faults.FaultKind.FlappingLink)],
    };

    /// <summary>
    /// The bytes that all threads allocate for each message of a simulated capture's second half, from reading it to
    /// the rows of every table. The rows are then dropped, which leaves Arrow's buffers aside.
    /// </summary>
    public static double BytesPerMessage()
    {
        using var capture = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        long warmUpMessages = new Simulation(Network).Write(capture).Messages / 2;
        capture.Position = 0;

        using Feed feed = Feed.FromStream(capture);

        using var sink = new ObservingSink(_ => { });
        using var engine = new AnalysisEngine(new AnalysisSettings(), Threads, sink);

        // The feed's pools grow as deep as the queues ever get. Reading ahead fills them during the warm-up, where
        // otherwise the scheduler might first do so during the measurement.
        while (feed.Counters.X2apMessages < warmUpMessages)
        {
            MessageBatch[] ahead = [.. Enumerable.Range(0, BatchesAhead).Select(_ => feed.Read()!)];
            Array.ForEach(ahead, engine.Push);
        }

        engine.Drain();
        long messagesBefore = feed.Counters.X2apMessages, bytesBefore = GC.GetTotalAllocatedBytes(precise: true);

        // The last batch closes every open attempt and window at once, which is no steady state.
        while (feed.Read() is { IsLast: false } batch)
        {
            engine.Push(batch);
        }

        engine.Drain();
        long bytes = GC.GetTotalAllocatedBytes(precise: true) - bytesBefore;
        return (double)bytes / (feed.Counters.X2apMessages - messagesBefore);
    }
}
