using System.Runtime.CompilerServices;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>An entry of UE History Information. The default value is none.</summary>
internal readonly record struct Visit(Cell? Cell, int StayTenths)
{
    private const int LongestTenths = 40_950;

    /// <summary>A stay as the cell's eNB tells it, in tenths of a second (9.2.40).</summary>
    public static int ToldTenths(Cell cell, long stayUs)
    {
        int tenths = (int)Math.Min(stayUs / (Scheduler.Second / 10), LongestTenths);
        return cell.Enb.TellsTenths ? tenths : tenths / 10 * 10;
    }
}

/// <summary>The cells before a UE's present one, the latest first.</summary>
[InlineArray(3)]
internal struct Visits
{
    private Visit _first;
}

/// <summary>A connected UE on the move.</summary>
internal sealed class Ue(Mobility mobility, Cell firstCell, UeProfile profile, uint mmeUeId) : Actor
{
    private Visits _history;

    public UeProfile Profile => profile;

    /// <summary>Each connection has its own.</summary>
    public uint MmeUeId { get; set; } = mmeUeId;

    public long ConnectedUs { get; set; }

    public Cell Cell { get; private set; } = firstCell;

    public long ArrivedUs { get; set; }

    public ReadOnlySpan<Visit> History => _history;

    /// <summary>The way back, where the UE is about to take it.</summary>
    public Relation? WayBack { get; set; }

    /// <summary>The procedure that it is in, if any.</summary>
    public IEnumerator<long>? Procedure { get; set; }

    public void MoveTo(Cell cell, long nowUs)
    {
        History[..^1].CopyTo(_history[1..]);
        _history[0] = new Visit(Cell, Visit.ToldTenths(Cell, nowUs - ArrivedUs));
        (Cell, ArrivedUs) = (cell, nowUs);
    }

    public override long Step() => mobility.Step(this);
}
