using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace X2Stream.Dashboard.Storage;

/// <summary>
/// Packs the flagged time of each PRB. Where PRBs are flagged in bands, the changes from one to the next are few. Where
/// they are not, the times themselves are shorter, and far quicker to write.
/// </summary>
internal static class PrbPacking
{
    /// <summary>In place of the first index: the number of PRBs follows, and then 16 bits for each.</summary>
    public const int Whole = -1;

    /// <summary>The sum of the values, and about how many differ from the one before.</summary>
    public static (long Sum, int Changes) Survey(ReadOnlySpan<int> values)
    {
        (Vector256<long> sums, int changes, int at) = (default, 0, 1);
        for (; at + Vector256<int>.Count <= values.Length; at += Vector256<int>.Count)
        {
            Vector256<int> some = Vector256.Create(values[at..]), before = Vector256.Create(values[(at - 1)..]);
            sums += Vector256.WidenLower(some) + Vector256.WidenUpper(some);
            changes += BitOperations.PopCount((~Vector256.Equals(some, before)).ExtractMostSignificantBits());
        }

        long sum = Vector256.Sum(sums) + (values.IsEmpty ? 0 : values[0]);
        for (; at < values.Length; at++)
        {
            sum += values[at];
        }

        return (sum, changes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Put(ref EntryWriter entry, ReadOnlySpan<int> values, int changes)
    {
        if (4 * changes < values.Length || values.ContainsAnyExceptInRange(0, ushort.MaxValue))
        {
            PutChanges(ref entry, values);
            return;
        }

        entry.Put(Whole);
        entry.Put(values.Length);
        Narrow(values, MemoryMarshal.Cast<byte, ushort>(entry.Room(values.Length * sizeof(ushort))));
    }

    private static void Narrow(ReadOnlySpan<int> values, Span<ushort> narrow)
    {
        ReadOnlySpan<uint> wide = MemoryMarshal.Cast<int, uint>(values);
        int at = 0;
        for (; at + Vector128<ushort>.Count <= wide.Length; at += Vector128<ushort>.Count)
        {
            Vector128.Narrow(Vector128.Create(wide[at..]), Vector128.Create(wide[(at + 4)..])).CopyTo(narrow[at..]);
        }

        for (; at < wide.Length; at++)
        {
            narrow[at] = (ushort)wide[at];
        }
    }

    /// <summary>Writes each place where the value differs from the one before, counting 0 beyond both ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutChanges(ref EntryWriter entry, ReadOnlySpan<int> values)
    {
        entry.Put(0);
        entry.Put(values[0]);
        int at = 1;
        for (; at + Vector128<int>.Count <= values.Length; at += Vector128<int>.Count)
        {
            Vector128<int> same =
                Vector128.Equals(Vector128.Create(values[at..]), Vector128.Create(values[(at - 1)..]));
            for (uint changed = (~same).ExtractMostSignificantBits(); changed != 0; changed &= changed - 1)
            {
                int i = at + BitOperations.TrailingZeroCount(changed);
                entry.Put(i);
                entry.Put((long)values[i] - values[i - 1]);
            }
        }

        for (; at <= values.Length; at++)
        {
            long change = (at < values.Length ? values[at] : 0L) - values[at - 1];
            if (change != 0)
            {
                entry.Put(at);
                entry.Put(change);
            }
        }
    }
}
