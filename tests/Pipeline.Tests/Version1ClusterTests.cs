using System.Runtime.InteropServices;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Version1;
using X2Stream.Pipeline.Version1.Cluster;
using X2Stream.Pipeline.Version1.Enbs;

namespace X2Stream.Pipeline.Tests;

/// <summary>What the stored samples of the first release do not hold.</summary>
public class Version1ClusterTests
{
    private const long Minute = AnalysisSettings.Minute;

    [Fact]
    public void A_batch_that_was_half_sent_is_whole_once_the_upgraded_probe_has_sent_the_rest()
    {
        byte[] events = [.. Declared(node: 11), .. Declared(node: 12), .. Declared(node: 13)];
        int cut = events.Length / 2;
        var sent = new EventRecord("a", 1, 100, 100, 0, default, EventImport.Compress(events[..cut])) { Version = 1 };
        byte[] stored =
        [
            .. Bytes(100L), .. Bytes(103L), .. Bytes(103L), .. Bytes(false), .. Bytes(1),
            .. Bytes(events.Length - cut), .. events[cut..], .. Bytes(1), .. Bytes(103L),
        ];
        var queue = new ProducerQueue("a", new() { Watermark = 100 }, new(), (_, gap) => Assert.Fail($"{gap}"));
        queue.Accept(sent, offset: 0);

        using var codec = new EventCodec();
        var publisher = new EventPublisher("a", new("events", 1), Minute, codec,
            record => queue.Accept(EventRecord.Read(record.Value), offset: 1),
            SnapshotImport.ReadPublisher(new Reader(new MemoryStream(stored))));
        var later = new EventWriter(1);
        later.Broadcast(time: 103, link: 0, new NodeDeclaredEvent(new(14)));
        publisher.Add([later], clock: 104);
        publisher.Flush();

        var batch = new EventBatch();
        Assert.True(codec.TryDecode(Assert.Single(queue.Waiting).Parts, batch, out _));
        Assert.Equal(
            [(101, 11), (102, 12), (103, 13), (103, 14)],
            Enumerable.Range(0, batch.Count).Select(
                i => (batch[i].Time, batch[i].Body<NodeDeclaredEvent>().Node.Code)));

        static byte[] Declared(long node) =>
            [(byte)OldEventKind.NodeDeclared, .. Bytes(sizeof(long)), .. Bytes(1L), .. Bytes(0L), .. Bytes(node)];
    }

    [Fact]
    public void A_finding_closes_when_its_last_detector_had_taken_its_verdict_back()
    {
        OldVerdict begins =
            default(OldVerdict) with { Kind = FindingKind.PingPong, Cell = 1, Other = 2, Begins = true };
        var old = new OldFindings
        {
            Open = { new OldFinding(begins, Id: 77, Opened: Minute, Detectors: 2) },
            Verdicts =
            {
                (3 * Minute, begins with { Begins = false }),
                (5 * Minute, begins with { Begins = false, Cell = 2, Other = 1 }),
                (6 * Minute, begins),
            },
        };
        var state = new NeighbourhoodState { WindowEnd = 2 * Minute };
        old.HandTo(state.Findings, shard: 0, shards: 1);

        using var stage = new NeighbourhoodAggregator(new(), new() { Rows = new(), Events = new(0) }, state);
        stage.Run(new EventMerger(), clock: 10 * Minute, isLast: false);

        RowBatch rows = stage.Output.Rows.Ordered(HealthTables.Findings).Batch;
        int finding = rows.Table.IndexOf("finding"), change = rows.Table.IndexOf("state");
        Assert.Equal(
            [(5 * Minute, "closed", true), (6 * Minute, "opened", false)],
            Enumerable.Range(0, rows.Count).Select(
                i => (rows[i].Number(0).Value, rows[i].Text(change), rows[i].Number(finding) == 77)));
    }

    private static byte[] Bytes<T>(T value)
        where T : unmanaged => MemoryMarshal.AsBytes([value]).ToArray();
}
