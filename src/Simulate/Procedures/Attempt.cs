using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Procedures;

internal enum Outcome { Completed, Rejected, Cancelled, PreparationTimeout, ExecutionTimeout, Aborted, Unused, Unknown }

/// <summary>
/// A handover or an SgNB addition, from its request on. Its link may be reset at any pause of its script; from then
/// on it sends nothing and keeps its outcome, so the script can simply run on. As an actor it is its own timeout.
/// </summary>
internal abstract class Attempt : Actor
{
    private const long PrepareTimeoutUs = 5 * Scheduler.Second, ExecuteTimeoutUs = 15 * Scheduler.Second;

    private readonly int _generation;
    private readonly Side _side;

    protected Attempt(World world, Link link, Cell source)
    {
        (World, Link, Source, StartUs) = (world, link, source, world.Clock.NowUs);
        (_generation, _side) = (link.Generation, link.SideOf(source.Enb));
        link.OpenAttempts.Add(this);
    }

    public Link Link { get; }

    public Cell Source { get; }

    public long StartUs { get; }

    public long? AcknowledgedUs { get; private set; }

    /// <summary>Null while it is open.</summary>
    public Outcome? Outcome { get; private set; }

    public CauseValue? FailureCause { get; private set; }

    protected World World { get; }

    /// <summary>For traces: the cell at the other end, and the UE. An addition's own IDs keep it apart.</summary>
    protected virtual (Cell? Cell, long Ue) Traced => (null, 0);

    public void SendFromSource(byte[] message) => Send(_side, message);

    public void SendFromTarget(byte[] message) => Send(_side == Side.Client ? Side.Server : Side.Client, message);

    /// <summary>Only its first end counts.</summary>
    public void End(Outcome outcome, CauseValue? cause = null)
    {
        if (Outcome is null)
        {
            (Outcome, FailureCause) = (outcome, cause);
            Link.OpenAttempts.Remove(this);
            Record();
        }
    }

    /// <summary>Nothing more is sent, so it ends at its deadline.</summary>
    public void FallSilent() => World.Clock.Start(
        this, (AcknowledgedUs + ExecuteTimeoutUs ?? StartUs + PrepareTimeoutUs) - World.Clock.NowUs);

    public override long Step()
    {
        End(AcknowledgedUs is null ? Procedures.Outcome.PreparationTimeout : Procedures.Outcome.ExecutionTimeout);
        return Done;
    }

    public void Acknowledge(byte[] message)
    {
        SendFromTarget(message);
        AcknowledgedUs = World.Clock.NowUs;
    }

    protected abstract void Record();

    private void Send(Side from, byte[] message)
    {
        if (Link.Generation == _generation)
        {
            Link.Association.Send(from, forUe: true, message);
            World.Traces?.X2ap(Source, Traced.Cell, Traced.Ue, message);
        }
    }
}
