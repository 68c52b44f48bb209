using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

/// <summary>What <see cref="MobilityKpis"/> keeps.</summary>
internal sealed class MobilityKpiState : IMeasured
{
    /// <summary>Failures that are too late unless a HANDOVER REPORT follows, oldest first.</summary>
    public Queue<MobilityFailure> Waiting { get; init; } = [];

    /// <summary>The windows that are not written yet, oldest first.</summary>
    public List<FailureWindow> Windows { get; init; } = [];

    public RecentState<FailedUe> Told { get; init; } = new();

    /// <summary>UEs that came back after a failed handover or reconfiguration.</summary>
    public RecentState<FailedUe> Excused { get; init; } = new();

    /// <summary>The failure cells of HANDOVER REPORTs.</summary>
    public RecentState<CellId> Reported { get; init; } = new();

    public long Bytes
    {
        get
        {
            long bytes = (long)Waiting.Capacity * Unsafe.SizeOf<MobilityFailure>();
            foreach (FailureWindow window in Windows)
            {
                bytes += window.Counts.Bytes;
            }

            return bytes;
        }
    }
}

/// <summary>A UE as the messages about its failure name it. The group tells apart the two ends of the link.</summary>
internal readonly record struct FailedUe(long Link, EnbGroup Receiver, int Pci, int Crnti);

/// <summary>One failure, by the first message that told of it.</summary>
internal readonly record struct MobilityFailure(
    long Time, Relation Relation, FailureInfo Info, FailedUe Ue, Origin Origin);

internal record struct FailureCounts(int TooLate, int TooEarly, int WrongCell);

internal sealed class FailureWindow
{
    public long Start;
    public bool Partial;

    public FlatMap<Relation, FailureCounts> Counts { get; init; } = new();
}
