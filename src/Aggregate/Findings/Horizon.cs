using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace X2Stream.Aggregate.Findings;

/// <summary>A count for each of the last review periods, the newest first.</summary>
[InlineArray(Periods)]
internal struct Horizon
{
    /// <summary>A vector of eight, and two more.</summary>
    public const int Periods = 10;

    private ushort _first;

    /// <summary>How much more the current period can count. Only a window of many hours comes near it.</summary>
    public readonly int Room => ushort.MaxValue - this[0];

    public void Add(int count) => this[0] += (ushort)Math.Min(count, Room);

    public readonly int Sum()
    {
        Vector128<ushort> newest = Vector128.Create<ushort>(this);
        return (int)Vector128.Sum(Vector128.WidenLower(newest) + Vector128.WidenUpper(newest)) + this[8] + this[9];
    }

    /// <summary>The sum of the newest periods.</summary>
    public readonly int Sum(int periods)
    {
        int sum = 0;
        foreach (int count in ((ReadOnlySpan<ushort>)this)[..periods])
        {
            sum += count;
        }

        return sum;
    }

    /// <summary>Begins a new period, and gives the count that falls off the end.</summary>
    public int Shift()
    {
        int oldest = this[9];
        this[9] = this[8];
        Vector128.Create<ushort>(this).CopyTo(this[1..]);
        this[0] = 0;
        return oldest;
    }

    /// <summary>Forgets all but the newest periods.</summary>
    public void Keep(int periods) => ((Span<ushort>)this)[periods..].Clear();
}
