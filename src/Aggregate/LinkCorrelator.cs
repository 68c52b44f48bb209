using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate;

/// <summary>
/// The first stage: decodes the messages of a share of the links, matches requests with their outcomes, and sends
/// events to the eNBs' aggregators. Call <see cref="AdvanceTo"/> with an item's time before handing it over.
/// </summary>
internal sealed class LinkCorrelator : IDisposable
{
    private readonly LinkContext _context;
    private readonly LinkTable _links;
    private readonly MessageReader _reader;
    private readonly LinkLifecycle _lifecycle;
    private readonly SgnbSessions _sessions;
    private readonly MobilityChanges _changes;
    private readonly Gateways _gateways;
    private readonly TraceRouter _traces;
    private readonly TracedMeasurements _measurements;
    private readonly MessageHandler _messages;
    private readonly Action<int> _unlist;

    public LinkCorrelator(AnalysisSettings settings, EventWriter events, LinkStageState state)
    {
        State = state;
        _context = new LinkContext(settings, events, state);
        _links = _context.Links;
        _reader = new MessageReader(settings.Bindings, settings.Strict, settings.OpensContainers);
        Attempts = new OpenAttempts(_context, state.Attempts);
        _lifecycle = new LinkLifecycle(_context, Attempts, _reader.Message);
        _sessions = new SgnbSessions(_context, _reader.Message, state.Sessions);
        _changes = new MobilityChanges(_context, _reader.Message, state.MobilityChanges);
        var procedures = new Procedures(_context, Attempts, _sessions, _changes, _lifecycle, _reader.Message);
        _gateways = new Gateways(_context, state.Gateways);
        _traces = new TraceRouter(_context, Attempts, _reader.Message);
        _measurements = new TracedMeasurements(_context, state.TracedUes);
        _messages = new MessageHandler(_context, _reader, procedures, _gateways, _traces);
        _unlist = _gateways.Unlist;
    }

    /// <summary>May be stored between two batches.</summary>
    public LinkStageState State { get; }

    public EventWriter Events { get => _context.Events; set => _context.Events = value; }

    public Counters Counters => _context.Counters;

    public OpenAttempts Attempts { get; }

    /// <summary>The message read last.</summary>
    public Message Message => _reader.Message;

    /// <summary>The side of its link that sent it.</summary>
    public int Sender => _messages.Sender;

    private long NextOtherDeadline => Math.Min(_sessions.NextDeadline, _changes.NextDeadline);

    /// <summary>No item earlier than the clock will follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AdvanceTo(long clock)
    {
        State.Now = clock;
        if (clock >= State.WindowEnd)
        {
            CloseWindow(clock);
        }

        if (clock > Math.Min(Attempts.NoneDueBefore, NextOtherDeadline))
        {
            TimeOutBefore(clock);
        }
    }

    /// <summary>Does a part of <see cref="Finish"/> ahead of it: ends so many of the open attempts.</summary>
    public void EndAttempts(long end, int attempts)
    {
        AdvanceTo(end);
        TimeOutBefore(end + 1);
        Attempts.EndUnknown(end, attempts);
    }

    /// <summary>The capture ends at that time.</summary>
    /// <param name="end">The time of its newest frame.</param>
    /// <param name="foresee">
    /// Another probe may see later frames, so each open attempt is sent as its timeout would end it.
    /// </param>
    public void Finish(long end, bool foresee = false)
    {
        EndAttempts(end, attempts: 0);
        _links.CloseWindow(Events, end, _context.Settings.WindowOf(end), _unlist);
        _sessions.EndReleased(end);
        _changes.EndAll(end);
        if (foresee)
        {
            Attempts.TimeOutBefore(long.MaxValue);
        }
        else
        {
            Attempts.EndUnknown(end);
        }
    }

    /// <summary>
    /// Asks for the memory of a message that is about to come. The UE's capabilities, in the middle, are not read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int association, ReadOnlySpan<byte> pdu)
    {
        // The same lines whatever the length, since a loop's end would be mispredicted.
        ref byte start = ref MemoryMarshal.GetReference(pdu);
        int last = pdu.Length - 1;
        _links.Expect(association);
        Prefetch.Line(in start);
        Prefetch.Line(in start, Smaller(Prefetch.LineBytes, last));
        Prefetch.Line(in start, Smaller(2 * Prefetch.LineBytes, last));
        Prefetch.Line(in start, Smaller(3 * Prefetch.LineBytes, last));
        Prefetch.Line(in start, last - Smaller(Prefetch.LineBytes, last));
        Prefetch.Line(in start, last);

        static int Smaller(int a, int b) => b + ((a - b) & ((a - b) >> 31));
    }

    /// <summary>A message on a link of this shard: its association's, or the one that its RNL Header names.</summary>
    public void OnMessage(int association, int side, ReadOnlySpan<byte> pdu) =>
        _messages.OnMessage(association, side, pdu);

    /// <summary>Comes before each record of a trace: its file goes on until that time.</summary>
    public void OnTrace(long writer, long end) => _traces.Writers.NoteEnd(writer, end);

    /// <summary>A message without a link. One shard must get them all, to tell two eNBs' copies.</summary>
    public void OnTraced(in TracePlace place, ReadOnlySpan<byte> pdu) => _messages.OnTraced(place, pdu);

    /// <summary>A trace's MeasurementReport, or else its RRCConnectionReconfiguration.</summary>
    public void OnRrc(in TracePlace place, bool isUplink, ReadOnlySpan<byte> message) =>
        _measurements.Handle(place.Cell, TracedLinks.IdOf(place.Ue), isUplink, message);

    public void OnSeen(int association, ReadOnlySpan<byte> path) => _links.Attach(association, path);

    public void OnPath(int association, ReadOnlySpan<byte> path) => _links.AddPath(_links.Of(association), path);

    public void OnStarted(int association, int side)
    {
        ref Link link = ref _links.Of(association);
        (link.AwaitsSetup, link.State) = (true, LinkState.SettingUp);
        _context.SendChange(ref link, side, LinkEventKind.AssociationStarted);
    }

    public void OnRetransmitted(int association, int chunks) =>
        _links.Of(association).Count().Retransmissions += chunks;

    // An association may carry other shards' links through a gateway, so every shard hears of the next four.
    public void OnTwoWay(int association, bool isOwn)
    {
        _gateways.NoteTwoWay(association);
        if (isOwn)
        {
            _links.Of(association).IsTwoWay = true;
        }
    }

    public void OnEnded(int association, int side, bool aborted, bool isOwn)
    {
        LinkEventKind change = aborted ? LinkEventKind.AssociationAborted : LinkEventKind.AssociationShutDown;
        if (isOwn)
        {
            ref Link link = ref _links.Of(association);
            link.Count().Downs++;
            _lifecycle.Interrupt(ref link, side, change, LinkState.Down);
            _lifecycle.DropUpdates(link);
        }

        foreach (int carried in _gateways.LinksOn(association))
        {
            Attempts.EndAll(ref _links[carried / 2], Outcome.Aborted);
        }
    }

    public void OnMissed(int association, int side, int chunks, bool isOwn)
    {
        if (isOwn)
        {
            ref Link link = ref _links.Of(association);
            ref int loss = ref link.Count().ProbeLoss;
            loss = (int)Math.Min(int.MaxValue, (long)loss + chunks);
            link.LastLoss[side] = _context.Now;
        }

        foreach (int carried in _gateways.LinksOn(association))
        {
            _links[carried / 2].LastLoss[side ^ (carried % 2)] = _context.Now;
        }
    }

    public void OnForgotten(int association, bool isOwn)
    {
        _gateways.Forget(association);
        if (isOwn)
        {
            ref Link link = ref _links.Of(association);
            _lifecycle.DropUpdates(link);
            if (!_links.TryDetach(ref link))
            {
                Attempts.EndAll(ref link, Outcome.Unknown);
                _links.Remove(ref link);
            }
        }
    }

    /// <summary>
    /// The feed was away from now until a time, so no timeout of an attempt that is open can be trusted.
    /// </summary>
    /// <param name="end">The end of the gap.</param>
    /// <param name="reason">What caused it.</param>
    /// <param name="crashed">The rows of the open attempts may have been written already, so they are dropped.</param>
    /// <param name="announce">One shard tells the aggregators.</param>
    /// <param name="probe">The probe's name, if it has one.</param>
    public void OnGap(long end, GapReason reason, bool crashed, bool announce, string? probe)
    {
        State.LastGap = Math.Max(State.LastGap, Math.Max(_context.Now, end - 1));
        if (crashed)
        {
            Attempts.DropAll();
            _sessions.DropReleased();
            _changes.DropAll();
        }

        if (announce)
        {
            Events.Broadcast(
                _context.Now, -1, new GapEvent(end, reason), Encoding.UTF8.GetBytes(probe ?? ""));
        }
    }

    /// <summary>Puts the batch's events in order, and tells the budget what the state takes.</summary>
    public void EndBatch()
    {
        Events.Seal();
        _context.Memory.Account.Measure();
    }

    /// <summary>Gives its memory back to the budget.</summary>
    public void Dispose() => _context.Memory.Dispose();

    /// <summary>Events are sent in time order, so the deadlines of all kinds pass in turn.</summary>
    private void TimeOutBefore(long time)
    {
        for (long next; (next = NextOtherDeadline) < time;)
        {
            Attempts.TimeOutBefore(next);
            _sessions.TimeOutAt(next);
            _changes.TimeOutAt(next);
        }

        Attempts.TimeOutBefore(time);
    }

    private void CloseWindow(long clock)
    {
        if (State.WindowEnd != long.MinValue)
        {
            TimeOutBefore(State.WindowEnd);
            _sessions.Sweep(State.WindowEnd - 1);
            _links.CloseWindow(Events, State.WindowEnd - 1, State.WindowEnd - _context.Settings.Window, _unlist);
            _measurements.CloseWindow(State.WindowEnd);
            _context.Memory.NextWindow();
        }

        State.WindowEnd = _context.Settings.WindowOf(clock) + _context.Settings.Window;
    }
}
