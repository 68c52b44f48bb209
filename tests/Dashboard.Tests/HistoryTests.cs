using System.Text.Json;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Storage;
using X2Stream.Dashboard.Tests.Fixtures;
using static X2Stream.Dashboard.Tests.Fixtures.Rows;

namespace X2Stream.Dashboard.Tests;

public sealed class HistoryTests
{
    private static readonly HistoryOptions Live = HistoryOptions.Live(TimeSpan.FromMinutes(1));
    private static readonly HistoryOptions Merging = HistoryOptions.ForReport(TimeSpan.FromMinutes(1));

    [Fact]
    public void A_live_history_forgets_its_oldest_windows_and_says_so()
    {
        var history = new History(Live with { MaxSteps = 3 });
        foreach (int minute in new[] { 0, 1, 2, 3, 4, 0 })
        {
            AddAttempts(history, minute, 10 + minute);
        }

        Snapshot snapshot = history.Snapshot();
        Assert.Equal([Minute(2), Minute(3), Minute(4)], snapshot.StepStarts);
        Assert.Equal((12 + 13 + 14, 12 + 13 + 14), Attempts(snapshot));
        Assert.Equal((2, 1), (snapshot.LeftOut.Steps, snapshot.LeftOut.Rows));
        Assert.Contains("2 older windows are no longer held", LeftOut(snapshot));
    }

    [Theory]
    [InlineData(5, 1 << 30)]
    [InlineData(180, 400_000)]
    public void Merging_windows_changes_no_sum(int maxSteps, int maxBytes)
    {
        var network = new MadeNetwork(enbs: 9, minutes: 100);
        Snapshot whole = HistoryOf(network.Batches(), Merging, null).Snapshot();
        Snapshot merged =
            HistoryOf(network.Batches(), Merging with { MaxSteps = maxSteps, MaxBytes = maxBytes }, null).Snapshot();

        Assert.InRange(merged.Steps.Length, 1, Math.Min(maxSteps, 50));
        Assert.InRange(Bytes(merged), 1, maxBytes);
        Assert.Equal(0, merged.LeftOut.Rows);
        Assert.Equal(Attempts(whole), Attempts(merged));
        Assert.All(Ledger.All, ledger => Assert.Equal(Sums(whole, ledger), Sums(merged, ledger)));
        Assert.Contains("Each step merges", LeftOut(merged));
    }

    [Fact]
    public void The_timeline_of_a_long_capture_is_merged_too_and_nests_in_the_steps()
    {
        var history = new History(Merging);
        for (int minute = 0; minute < 3000; minute++)
        {
            AddAttempts(history, minute, 2);
        }

        Snapshot snapshot = history.Snapshot();
        Assert.Equal((32 * MinuteUs, 16 * MinuteUs), (snapshot.StepUs, snapshot.TimelineStepUs));
        Assert.Equal((6000, 6000), Attempts(snapshot));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Rows_that_find_no_room_are_counted_and_still_enter_the_totals(bool live)
    {
        var history = new History((live ? Live : Merging) with { MaxBytes = 20_000 });
        for (int enb = 1; enb <= 2000; enb++)
        {
            AddAttempts(history, 0, 1, enb);
        }

        Snapshot snapshot = history.Snapshot();
        Assert.InRange(snapshot.LeftOut.Rows, 1000, 1999);
        Assert.Equal((2000, 2000 - snapshot.LeftOut.Rows), Attempts(snapshot));
        Assert.Contains("rows found no room", LeftOut(snapshot));
    }

    [Fact]
    public void Flagged_times_of_any_shape_and_bandwidth_add_up_for_each_prb()
    {
        var random = new Random(1);
        for (int prbs = 0; prbs <= 110; prbs++)
        {
            var history = new History(Live);
            long[] expected = new long[prbs];
            foreach ((int minute, int length) in new[] { random.Next(prbs), prbs, prbs }.Index())
            {
                int[] flagged = random.GetItems([0, 0, 0, 7, 60_000, minute == 1 ? 65_535 : int.MaxValue], length);
                history.Add(
                    RadioTables.Interference, ("window_start", Minute(minute)), ("cell", Cell(1)),
                    ("indicator", Indicator.DlRntp), ("observed_ms", 60_000), ("flagged_ms", flagged));
                expected = [.. expected.Select((sum, prb) => sum + flagged.ElementAtOrDefault(prb))];
            }

            Tally tally = new Scope(history.Snapshot()).Sum(Ledger.Interference, key => key, true).Single().Value;
            Assert.Equal(expected, tally.FlaggedMs());
            Assert.Equal(expected.Sum(), tally[Ledger.FlaggedPrbMs]);
        }
    }

    [Fact]
    public void Numbers_of_every_length_are_read_as_they_were_packed()
    {
        long[] numbers =
            [.. Enumerable.Range(0, 55).SelectMany(bit => new[] { 1L << bit, -1L << bit, (1L << bit) - 1 })];
        var log = new EntryLog();
        foreach (long number in numbers)
        {
            EntryWriter entry = log.Begin(1);
            entry.Put(number);
            log.End(new Key(number), entry);
        }

        List<long> read = [];
        foreach (ReadOnlyMemory<byte> chunk in log.Freeze())
        {
            for (var entry = new EntryReader(chunk.Span); entry.Next(out _);)
            {
                read.Add(entry.Number());
            }
        }

        Assert.Equal(numbers, read);
    }

    [Fact]
    public void Only_the_newest_failures_are_kept()
    {
        var history = new History(Live with { MaxFailures = 4 });
        foreach (Outcome outcome in Enum.GetValues<Outcome>())
        {
            history.Add(MobilityTables.Handovers, ("end_time", StartUs), ("outcome", outcome));
        }

        Snapshot snapshot = history.Snapshot();
        Assert.Equal(
            [Outcome.Cancelled, Outcome.PreparationTimeout, Outcome.ExecutionTimeout, Outcome.Aborted],
            snapshot.Failures.SelectMany(block => block.ToArray()).Select(failure => failure.Reason.Outcome));
        Assert.Equal(1, snapshot.LeftOut.Failures);
    }

    [Fact]
    public void Closed_findings_give_way_before_open_ones()
    {
        var history = new History(Live with { MaxFindings = 2 });
        foreach ((int id, FindingState state) in new[]
        {
            (1, FindingState.Opened), (2, FindingState.Opened), (2, FindingState.Closed), (2, FindingState.Opened),
            (3, FindingState.Opened), (4, FindingState.Opened),
        })
        {
            history.Add(HealthTables.Findings, ("time", Minute(2)), ("opened_time", Minute(1)), ("finding", id),
                ("state", state));
        }

        Assert.Equal([1, 3], history.Snapshot().Findings.Select(finding => finding.Id).Order());
        Assert.Equal(2, history.Snapshot().LeftOut.Findings);
    }

    [Fact]
    public void A_neighbour_list_follows_its_changes_within_the_bound_on_cells()
    {
        var history = new History(Live with { MaxCells = 1 });
        foreach ((int enb, int neighbour, NeighbourState state) in new[]
        {
            (1, 2, NeighbourState.Listed), (1, 3, NeighbourState.Listed), (1, 3, NeighbourState.Listed),
            (1, 2, NeighbourState.Removed), (9, 2, NeighbourState.Listed),
        })
        {
            history.Add(
                TopologyTables.Neighbours, ("cell", Cell(enb)), ("neighbour_cell", Cell(neighbour)),
                ("radio", Radio.Eutra),
                ("state", state));
        }

        Assert.Equal([Cell(3).Code], history.Snapshot().Cells.NeighboursOf(Cell(1).Code));
        Assert.Equal(1, history.Snapshot().LeftOut.TopologyRows);
    }

    [Fact]
    public void The_parts_of_a_gap_are_joined()
    {
        var history = new History(Live);
        foreach (int minute in new[] { 0, 1, 5 })
        {
            history.Add(HealthTables.Gaps, ("start_time", Minute(minute)), ("end_time", Minute(minute + 1)));
        }

        Assert.Equal(
            [(Minute(0), Minute(2)), (Minute(5), Minute(6))],
            history.Snapshot().Gaps.Select(gap => (gap.StartUs, gap.EndUs)));
    }

    [Fact]
    public async Task A_reader_sees_whole_batches_while_the_pipeline_writes()
    {
        var history = new History(Live with { MaxSteps = 4 });
        Task writer = Task.Run(
            () => Array.ForEach([.. new MadeNetwork(enbs: 16, minutes: 200).Batches()], history.Add),
            TestContext.Current.CancellationToken);
        do
        {
            (long totals, long relations) = Attempts(history.Snapshot());
            Assert.Equal(totals, relations);
        }
        while (!writer.IsCompleted);
        await writer;
    }

    private static void AddAttempts(History history, int minute, int attempts, int enb = 1) => history.Add(
        MobilityTables.HandoverKpi, ("window_start", Minute(minute)), ("source_cell", Cell(enb)),
        ("target_cell", Cell(0)),
        ("attempts", attempts));

    private static (long InTotals, long InRelations) Attempts(Snapshot snapshot) => (
        snapshot.Timeline.Sum(point => point.Totals[(int)Total.Attempts]),
        new Scope(snapshot).Sum(Ledger.Handovers, key => key).Values.Sum(sum => sum[Ledger.Attempts]));

    private static int Bytes(Snapshot snapshot) =>
        snapshot.Steps.SelectMany(step => step.Chunks).SelectMany(chunks => chunks).Sum(chunk => chunk.Length);

    private static IEnumerable<string> Sums(Snapshot snapshot, Ledger ledger) =>
        new Scope(snapshot).Sum(ledger, key => key, withVectors: true).OrderBy(sum => sum.Key).Select(sum =>
            $"{sum.Key} {string.Join(' ', ledger.Fields.Select((_, i) => sum.Value[i]))}"
            + string.Concat(sum.Value.Vector ?? []));

    private static string LeftOut(Snapshot snapshot) =>
        JsonDocument.Parse(StatusAnswer.Write(snapshot)).RootElement.GetProperty("left_out").ToString();
}
