using X2Stream.Decode;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>
/// An eNB's load and interference, and its periodic reports of them (8.3.1, 8.3.7). Each sector schedules its edge
/// UEs in its own third of the carrier, so a cell hears its busy neighbours in the other two thirds.
/// </summary>
internal sealed class LoadReporter : Actor
{
    private const double TideSeconds = 1500, BurstsPerSecond = 1.0 / 900, FaultShare = 0.97, LoudLoad = 0.45;
    private const long HiiPeriodUs = 30 * Scheduler.Second;

    private readonly World _world;
    private readonly Enb _enb;
    private readonly (double Mean, double Phase)[] _tides;
    private readonly (UInt128 Prbs, long EndUs)[] _bursts = new (UInt128, long)[Enb.Sectors];
    private long _nextHiiUs;

    public LoadReporter(World world, Enb enb)
    {
        (_world, _enb) = (world, enb);
        _tides = Array.ConvertAll(
            enb.Cells, _ => (0.48 * enb.Busyness * world.Dice.Between(0.6, 1.3), world.Dice.Between(0, Math.Tau)));
        Array.ForEach(enb.Cells, cell => cell.Load = TideOf(cell));
    }

    public override long Step()
    {
        int copies = 0;
        foreach (Link link in _enb.Links)
        {
            copies += link.IsUp ? 1 : 0;
        }

        if (copies > 0)
        {
            Report(copies);
        }

        return (long)_world.Options.ReportPeriod.TotalMicroseconds * _world.Options.Slowness;
    }

    private void Report(int copies)
    {
        Ie[] indicators = new Ie[Enb.Sectors], loads = new Ie[Enb.Sectors];
        foreach (Cell cell in _enb.Cells)
        {
            loads[cell.Sector] = MeasureLoad(cell, copies);
            indicators[cell.Sector] = MeasureInterference(cell);
        }

        byte[] information = LoadMessages.Information(indicators), update = LoadMessages.StatusUpdate(loads);
        bool withHii = _world.Clock.NowUs >= _nextHiiUs;
        _nextHiiUs = withHii ? _world.Clock.NowUs + HiiPeriodUs : _nextHiiUs;
        foreach (Link link in _enb.Links)
        {
            if (link.IsUp)
            {
                link.Send(
                    link.SideOf(_enb),
                    withHii && HighInterference(link) is { } hii ? [information, hii, update] : [information, update]);
            }
        }
    }

    private double TideOf(Cell cell)
    {
        (double mean, double phase) = _tides[cell.Sector];
        double turns = _world.Clock.NowUs / (TideSeconds * Scheduler.Second);
        return mean * _world.Activity * (1 + (0.3 * Math.Sin(phase + (Math.Tau * turns))));
    }

    private Ie MeasureLoad(Cell cell, int copies)
    {
        cell.Load = Math.Clamp((0.7 * cell.Load) + (0.3 * TideOf(cell)) + _world.Dice.Between(-0.05, 0.05), 0.02, 1);
        int downlink = (int)(100 * cell.Load), uplink = (int)(downlink * _world.Dice.Between(0.4, 0.6));
        _world.Truth?.Load(cell, copies, downlink, uplink);
        return LoadMessages.Measurement(cell, downlink, uplink);
    }

    private Ie MeasureInterference(Cell cell)
    {
        UInt128 high = Burst(cell), medium = cell.Load > 0.7 ? PrbMask.Control : 0;
        foreach (Relation relation in cell.Relations)
        {
            if (relation is { IsBorder: true, Target.Load: > LoudLoad })
            {
                double share = (relation.Target.Load - LoudLoad) * _world.Dice.Between(0.5, 1.6);
                medium |= PrbMask.OfBand(relation.Target, share);
            }
        }

        if (cell.Interference is { } fault && fault.Victim == cell && _world.Clock.NowUs >= fault.StartUs)
        {
            high |= _world.Dice.Chance(FaultShare) ? fault.Prbs : 0;
            medium |= fault.Prbs;
        }

        // Interference spills over into the PRBs beside it.
        medium = (medium | (high << 1) | (high >> 1)) & ~high & PrbMask.Block(0, Cell.Prbs);
        UInt128 loud = PrbMask.OfBand(cell, 0.15 + cell.Load);
        _world.Truth?.Indicator(cell, "ul_overload_high", high);
        _world.Truth?.Indicator(cell, "ul_overload_medium", medium);
        _world.Truth?.Indicator(cell, "dl_rntp", loud);
        return LoadMessages.Indicators(cell, high, medium, loud);
    }

    /// <summary>The PRBs of a passing interferer, which is gone within 40 s.</summary>
    private UInt128 Burst(Cell cell)
    {
        ref (UInt128 Prbs, long EndUs) burst = ref _bursts[cell.Sector];
        Dice dice = _world.Dice;

        // Where reports are rare, one would hold for so long that the interferer were no passing one.
        if (_world.Options.Slowness == 1 && dice.Chance(BurstsPerSecond * _world.Options.ReportPeriod.TotalSeconds))
        {
            int count = 4 + dice.Below(14);
            burst = (PrbMask.Block(dice.Below(Cell.Prbs - count), count), _world.Clock.NowUs + dice.Seconds(5, 30));
        }

        return _world.Clock.NowUs < burst.EndUs ? burst.Prbs : 0;
    }

    /// <summary>Warns each of the peer's cells that shares a border with one of ours; null if none does.</summary>
    private byte[]? HighInterference(Link link)
    {
        List<Ie> items = [];
        List<(Cell Target, UInt128 Prbs)> warnings = [];
        foreach (Cell cell in _enb.Cells)
        {
            warnings.Clear();
            foreach (Relation relation in cell.Relations)
            {
                if (relation.Link == link && relation.IsBorder)
                {
                    UInt128 prbs = cell.Interference is { } fault && fault.Victim == relation.Target
                        && _world.Clock.NowUs >= fault.StartUs - HiiPeriodUs
                        ? fault.Prbs
                        : PrbMask.OfBand(cell, 0.8 * cell.Load);
                    warnings.Add((relation.Target, prbs));
                    _world.Truth?.Indicator(cell, "ul_hii", prbs, relation.Target);
                }
            }

            if (warnings.Count > 0)
            {
                items.Add(LoadMessages.HighInterference(cell, warnings));
            }
        }

        return items.Count == 0 ? null : LoadMessages.Information([.. items]);
    }
}
