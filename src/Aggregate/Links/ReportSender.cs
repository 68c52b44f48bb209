using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Sends the cells of interference and load reports to their eNBs. The copies that neighbours get at one instant share
/// their events, which take the place of the last copy in the order of events, so that no row depends on the sharing.
/// </summary>
internal sealed class ReportSender(LinkContext context, Message message)
{
    private readonly Sent _interference = new(context), _loads = new(context);

    /// <summary>Another kind of message has come, whose events the next copy must not overtake.</summary>
    public void Interrupt() => _interference.IsCurrent = _loads.IsCurrent = false;

    public bool SendInterference(ref Link link, int sender)
    {
        InterferenceReports reports = message.Interference;
        if (_interference.Serves(message))
        {
            foreach ((EventBatch batch, int index) in _interference.Events)
            {
                link.Infer(sender, batch.Amend<InterferenceEvent>(index, link.Id, context.Events.IsUnanswered).Cell);
            }
        }
        else
        {
            ReadOnlySpan<IndicatorReport> indicators = CollectionsMarshal.AsSpan(reports.Indicators);
            foreach ((CellId cell, int count) in reports.Cells)
            {
                link.Infer(sender, cell);
                context.Events.Send(
                    _interference.Note(cell), context.Now, link.Id, new InterferenceEvent(cell), indicators[..count]);
                indicators = indicators[count..];
            }
        }

        ReadOnlySpan<byte> bitmaps = CollectionsMarshal.AsSpan(reports.Bitmaps);
        foreach (EnhancedRntpReport report in reports.EnhancedRntps)
        {
            int length = (report.Bits + 7) / 8;
            context.Events.Send(
                report.Cell.Group, context.Now, link.Id, new EnhancedRntpEvent(report), bitmaps[..length]);
            bitmaps = bitmaps[length..];
        }

        foreach ((CellId cell, Invoked asked) in reports.Invocations)
        {
            context.Events.Send(cell.Group, context.Now, link.Id, new InvokeEvent(cell, link.Peers[sender ^ 1], asked));
        }

        foreach (AbsPattern abs in reports.AbsPatterns)
        {
            context.Events.Send(abs.Cell.Group, context.Now, link.Id, new AbsEvent(abs));
        }

        return true;
    }

    public bool SendLoads(ref Link link, int sender)
    {
        if (_loads.Serves(message))
        {
            foreach ((EventBatch batch, int index) in _loads.Events)
            {
                ref CellLoadEvent load = ref batch.Amend<CellLoadEvent>(index, link.Id, context.Events.IsUnanswered);
                link.Infer(sender, load.Report.Cell);
                load.Copies++;
            }
        }
        else
        {
            foreach (ref readonly LoadReport load in CollectionsMarshal.AsSpan(message.Loads))
            {
                link.Infer(sender, load.Cell);
                context.Events.Send(_loads.Note(load.Cell), context.Now, link.Id, new CellLoadEvent { Report = load });
            }
        }

        return true;
    }

    /// <summary>The events of the last report of one type.</summary>
    private sealed class Sent(LinkContext context)
    {
        private EventWriter? _events;
        private long _time;
        private int _generation;

        public bool IsCurrent { get; set; }

        public List<(EventBatch Batch, int Index)> Events { get; } = [];

        /// <summary>Whether they can stand for the message too. If not, its own take their place.</summary>
        public bool Serves(Message report)
        {
            if (IsCurrent && report.Repeats && _time == context.Now && _events == context.Events
                && _generation == _events.Generation)
            {
                return true;
            }

            (IsCurrent, _time, _events, _generation) = (true, context.Now, context.Events, context.Events.Generation);
            Events.Clear();
            return false;
        }

        /// <summary>Notes where the cell's event is about to go, and gives its owner.</summary>
        public EnbGroup Note(CellId cell)
        {
            EnbGroup owner = cell.Group;
            EventBatch batch = context.Events.BatchOf(owner);
            Events.Add((batch, batch.Count));
            return owner;
        }
    }
}
