using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Aggregate.Windows;
using X2Stream.Ingest;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Stages;
using static X2Stream.Decode.X2ap.MessageTypes;

namespace X2Stream.Pipeline.Tracing;

/// <summary>
/// Runs the analysis's own correlator and aggregator on one thread, and notes which messages each attempt took.
/// </summary>
internal sealed class AttemptTracer : IDisposable
{
    private readonly LinkCorrelator _links;
    private readonly EnbAggregator _enbs;
    private readonly EventMerger _merger = new();
    private readonly Dictionary<int, List<TraceStep>> _open = [];
    private readonly Dictionary<Identity, Queue<List<TraceStep>>> _ended = [];
    private MessageBatch? _batch;
    private FeedItem _item;

    public AttemptTracer(AnalysisSettings settings)
    {
        _links = new LinkCorrelator(settings, new EventWriter(1), new());
        _enbs = new EnbAggregator(
            settings, new StageOutput { Rows = new RowSet(), Events = new EventWriter(1) }, isFirst: true, new());
        _links.Attempts.Touched = Note;
        _links.Attempts.Ended = End;
    }

    /// <summary>The attempts of a feed that traces its frames, as they end.</summary>
    public IEnumerable<TracedAttempt> Read(Feed feed)
    {
        while ((_batch = feed.Read()) is { } batch)
        {
            foreach (TracedAttempt attempt in Analyse(batch))
            {
                yield return attempt;
            }
        }
    }

    private List<TracedAttempt> Analyse(MessageBatch batch)
    {
        foreach (ref readonly FeedItem item in batch.Items)
        {
            _item = item;
            LinkShard.Hand(_links, batch, item, isOwn: true);
        }

        LinkShard.Reach(_links, batch.Clock, batch.IsLast);
        _merger.Include(_links.Events.Batches[0]);
        _enbs.Run(_merger, batch.Clock, batch.IsLast);
        batch.Release();

        List<TracedAttempt> attempts = [];
        Collect(MobilityTables.Handovers, attempts);
        Collect(EndcTables.SgnbAdditions, attempts);
        _links.Events.Clear();
        _enbs.Output.Rows.Clear();
        _enbs.Output.Events.Clear();
        _ended.Clear();
        return [.. attempts.OrderBy(attempt => attempt.End)];
    }

    public void Dispose()
    {
        _links.Dispose();
        _enbs.Dispose();
    }

    private void Collect(Table table, List<TracedAttempt> attempts)
    {
        bool addition = table == EndcTables.SgnbAdditions;
        RowBatch? rows = _enbs.Output.Rows.Ordered(table)?.Batch;
        for (int i = 0; i < rows?.Count; i++)
        {
            Row row = rows[i];
            var id = new Identity(
                row.Slots[table.IndexOf("start_time")], row.Slots[table.IndexOf("end_time")],
                row.Cell(table.IndexOf(addition ? "anchor_cell" : "source_cell")),
                    addition ? default : row.Cell(table.IndexOf("target_cell")),
                row.Slots[table.IndexOf(addition ? "menb_ue_id" : "old_ue_id")]);
            attempts.Add(new TracedAttempt(
                addition, row.IsTrue(table.IndexOf("conditional")), id.Start, id.End, id.Source, id.Target, id.UeId,
                row.Text(table.IndexOf("outcome"))!, _ended[id].Dequeue()));
        }
    }

    private void Note(int attempt)
    {
        int requester = _links.Attempts[attempt].Side;
        FrameId[] frames = _item.Kind == FeedItemKind.Message
            ? _batch!.FramesOf(_item)
            : [new FrameId(_item.Source, _item.Frame)];
        _open.TryAdd(attempt, []);
        _open[attempt].Add(_item.Kind is FeedItemKind.Message or FeedItemKind.Traced
            ? new TraceStep(_item.Time, _links.Message.Type.AsnName(), _links.Sender == requester,
            _links.Message.Cause, frames)
            : new TraceStep(_item.Time, _item.Kind == FeedItemKind.Aborted ? "SCTP ABORT" : "SCTP SHUTDOWN",
            _item.Side == requester, default, frames));
    }

    private void End(int attempt, long time)
    {
        ref HandoverEvent ended = ref _links.Attempts[attempt].Handover;
        var id = new Identity(
            ended.Attempt.Start, time, ended.Attempt.Source, ended.Request.Target, ended.Attempt.OldId);
        _open.Remove(attempt, out List<TraceStep>? steps);
        if (!TracedLinks.IsCopy(_links.State.Links.ById[_links.Attempts[attempt].Link].Key))
        {
            _ended.TryAdd(id, []);
            _ended[id].Enqueue(steps!);
        }
    }

    private readonly record struct Identity(long Start, long End, CellId Source, CellId Target, long UeId);
}
