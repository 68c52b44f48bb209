using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Tests;

public sealed class MuteRestartTests
{
    private readonly NeighbourhoodState _state = new();
    private long _clock = Scenario.Start;

    [Fact]
    public void A_new_mute_closes_an_open_finding_and_its_removal_opens_it_again()
    {
        Assert.Equal(["opened"], Restart());
        Assert.Equal(["closed"], Restart("pci_collision"));
        Assert.Empty(Restart("001-01-1"));
        Assert.Equal(["opened"], Restart());
    }

    /// <summary>The states of the rows of one minute in which A1 is seen to collide with B1.</summary>
    private List<string> Restart(params string[] mutes)
    {
        var output = new StageOutput { Rows = new RowSet(), Events = new EventWriter(0) };
        using var stage = new NeighbourhoodAggregator(new() { Findings = new([], mutes) }, output, _state);
        var sent = new EventWriter(1);
        sent.Broadcast(_clock, 0, new ObservationEvent { Signal = Signal.Census });
        sent.Broadcast(_clock, 0, new PciClashEvent(Subject.Pair(A1.Id, B1.Id), A1.Id, 0, 0, Ends: false));
        var events = new EventMerger();
        events.Include(sent.Batches[0]);
        stage.Run(events, _clock += AnalysisSettings.Minute, isLast: false);

        List<string> states = [];
        new RowMerger(rows => states.AddRange(Enumerable.Range(0, rows.Table == HealthTables.Findings ? rows.Count : 0)
            .Select(row => rows[row].Text(rows.Table.IndexOf("state"))))).Write([output.Rows]);
        return states;
    }
}
