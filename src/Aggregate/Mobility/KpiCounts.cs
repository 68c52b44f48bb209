using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Mobility;

/// <summary>The counts of a set of attempts. It is sixteen integers, so two sets merge by adding them.</summary>
internal struct KpiCounts
{
    public int Attempts, Prepared, Conditional, ConditionalCompleted, ConditionalFailed, PingPongs, PartiallyAdmitted,
        Daps;
    public InlineArray8<int> Outcomes;

    public readonly int Completed => Outcomes[(int)Outcome.Completed];

    /// <summary>Each attempt is in at least one of these counts.</summary>
    public readonly bool IsEmpty =>
        (Attempts | Conditional | Outcomes[(int)Outcome.Unused] | Outcomes[(int)Outcome.Unknown]) == 0;

    public void Add(in Attempt attempt)
    {
        if (attempt.Is(AttemptFlags.Conditional))
        {
            Conditional++;
            ConditionalCompleted += attempt.Outcome == Outcome.Completed ? 1 : 0;
            ConditionalFailed += attempt.Failed ? 1 : 0;
        }

        if (attempt.Counts)
        {
            Attempts++;
            Prepared += attempt.Is(AttemptFlags.Acknowledged) ? 1 : 0;
            PingPongs += attempt.Outcome == Outcome.Completed && attempt.Is(AttemptFlags.ReturnsQuickly) ? 1 : 0;
        }

        Outcomes[(int)attempt.Outcome] += attempt.Counts || attempt.Outcome >= Outcome.Unused ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in KpiCounts other)
    {
        Span<Vector256<int>> sums = MemoryMarshal.Cast<KpiCounts, Vector256<int>>(new Span<KpiCounts>(ref this));
        var terms = MemoryMarshal.Cast<KpiCounts, Vector256<int>>(new ReadOnlySpan<KpiCounts>(in other));
        sums[0] += terms[0];
        sums[1] += terms[1];
    }
}
