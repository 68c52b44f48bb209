using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Tests;

/// <summary>
/// A test tells what happens, in seconds, and then what rows it expects. Each scenario is played on one shard, on
/// several, and with its state saved and restored on the way; all must give the same rows and counts.
/// </summary>
public abstract class Scenario
{
    /// <summary>2026-01-01T00:00:00Z.</summary>
    internal const long Start = 1_767_225_600_000_000;

    private readonly List<Step> _steps = [];
    private Playback _played;

    internal AnalysisSettings Settings { get; set; } = new();

    /// <summary>The time of the capture's last frame.</summary>
    internal double End { get; set; } = 120;

    /// <summary>False where a scenario reaches a limit, which each shard has for itself.</summary>
    internal bool ComparesShards { get; set; } = true;

    private Playback Played => _played ??= Play();

    internal void Send(double time, Node from, Node to, byte[] pdu) =>
        Add(time, StepKind.Message, from, to, pdu);

    /// <summary>A message in the trace of a cell's eNB, whose file lasts as the capture does or until a time.</summary>
    internal void Trace(double time, Cell cell, byte[] pdu, long session = 1, double? until = null) =>
        _steps.Add(new Step(TimeOf(time), StepKind.Traced, A, B, pdu)
        {
            Trace = (new(cell.Eci >> 8, session, cell.Id.Node(20), cell.Id), TimeOf(until ?? End)),
        });

    /// <summary>An RRC message in the trace of a cell's eNB.</summary>
    internal void TraceRrc(double time, Cell cell, StepKind direction, byte[] message, long session = 1)
    {
        Trace(time, cell, message, session);
        _steps[^1] = _steps[^1] with { Kind = direction };
    }

    /// <summary>A new association between the two, seen from its INIT.</summary>
    internal void Connect(double time, Node from, Node to) => Add(time, StepKind.Started, from, to);

    /// <summary>Begins an association of which the probe sees no packet that goes the other way.</summary>
    internal void SeeOnly(double time, Node from, Node to) => Add(time, StepKind.OneSided, from, to);

    /// <summary>The first packet that goes the other way after <see cref="SeeOnly"/>, such as a SACK.</summary>
    internal void Hear(double time, Node from, Node to) => Add(time, StepKind.TwoWay, from, to);

    internal void Abort(double time, Node from, Node to) => Add(time, StepKind.Aborted, from, to);

    internal void ShutDown(double time, Node from, Node to) => Add(time, StepKind.ShutDown, from, to);

    internal void Retransmit(double time, Node from, Node to) => Add(time, StepKind.Retransmitted, from, to);

    /// <summary>A SACK shows that the probe missed a chunk that went this way.</summary>
    internal void Miss(double time, Node from, Node to) => Add(time, StepKind.Missed, from, to);

    /// <summary>The feed gives up the association.</summary>
    internal void Forget(double time, Node from, Node to) => Add(time, StepKind.Forgotten, from, to);

    /// <summary>The service is away between the two times.</summary>
    internal void Gap(double time, double end, bool crashed = false) =>
        _steps.Add(new Step(TimeOf(time), crashed ? StepKind.Crash : StepKind.Gap, A, B, GapEnd: TimeOf(end)));

    /// <summary>A request, and its acknowledge 10 ms later.</summary>
    internal void Prepare(double time, Node from, Node to, int old = 5, int @new = 6, byte[] request = null)
    {
        Send(time, from, to, request ?? Request(old, from.Cells[0], to.Cells[0]));
        Send(time + 0.01, to, from, Acknowledge(old, @new));
    }

    /// <summary>A handover that completes after 90 ms.</summary>
    internal void HandOver(double time, Node from, Node to, int old = 5, int @new = 6, byte[] request = null)
    {
        Prepare(time, from, to, old, @new, request);
        Send(time + 0.09, to, from, ContextRelease(old, @new));
    }

    internal void SetUp(double time, Node from, Node to)
    {
        Send(time, from, to, SetupRequest(from));
        Send(time + 0.002, to, from, SetupResponse(to));
    }

    /// <summary>A configuration update that is acknowledged a second later.</summary>
    internal void Update(double time, Node from, Node to, params Ie[] changes)
    {
        Send(time, from, to, Pdu(MessageType.ENBConfigurationUpdate, changes));
        Send(time + 1, to, from, Pdu(MessageType.ENBConfigurationUpdateAcknowledge));
    }

    /// <summary>The rows in any order, each as the values of those columns with <c>-</c> for null.</summary>
    internal void Expect(string table, string columns, params string[] rows) =>
        Assert.Equal(string.Join('\n', rows.Order()), string.Join('\n', RowsOf(table, columns).Order()));

    internal void ExpectNo(string table) => Assert.Empty(Played.Lines(Catalog.Find(table)));

    internal string[] RowsOf(string table, string columns) => Played.Lines(Catalog.Find(table), columns.Split(' '));

    internal long Count(Counter counter) => Played.Counters[counter];

    private static long TimeOf(double seconds) => Start + (long)Math.Round(seconds * AnalysisSettings.Second);

    private void Add(double time, StepKind kind, Node from, Node to, byte[] pdu = null)
    {
        Assert.Null(_played);
        _steps.Add(new Step(TimeOf(time), kind, from, to, pdu));
    }

    private Playback Play()
    {
        Step[] steps = [.. _steps.OrderBy(step => step.Time)];
        Assert.All(steps[^1..], last => Assert.True(last.Time <= TimeOf(End), "A step lies after the end."));

        // Memory is measured between rounds, so a scenario that reaches the budget needs many.
        Playback plain = new Playback(Settings, shards: 1)
            .Play(steps, TimeOf(End), rounds: ComparesShards ? 1 : 200, restores: false);
        Assert.Equal(
            steps.Count(step => step.Kind is StepKind.Message or StepKind.Traced),
            Counters.All.Where(Counters.IsFate).Sum(fate => plain.Counters[fate]));
        if (ComparesShards)
        {
            AssertSame(plain, new Playback(Settings, shards: 5).Play(steps, TimeOf(End), rounds: 50, restores: false));
            AssertSame(plain, new Playback(Settings, shards: 2).Play(steps, TimeOf(End), rounds: 12, restores: true));
            foreach (Table table in Catalog.All)
            {
                Assert.Distinct(plain.Lines(table, [.. table.Key.ToArray().Select(key => table.Columns[key].Name)]));
            }
        }

        return plain;
    }

    private static void AssertSame(Playback expected, Playback actual)
    {
        Assert.All(Catalog.All, table => Assert.Equal(expected.Lines(table).Order(), actual.Lines(table).Order()));
        Assert.All(Counters.All, counter => Assert.Equal(expected.Counters[counter], actual.Counters[counter]));
    }
}
