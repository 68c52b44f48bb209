using System.Runtime.CompilerServices;

namespace X2Stream.Ingest.Tables;

/// <summary>A 64-bit hash by folded multiplication, under a secret that the input cannot know.</summary>
internal readonly record struct SeededHash(ulong First, ulong Second, ulong Third)
{
    public static SeededHash Draw() => new(DrawWord(), DrawWord(), DrawWord());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Of(ulong a, ulong b) => Fold(Fold(a ^ First, b ^ Second), Third);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Fold(ulong a, ulong b)
    {
        UInt128 product = Math.BigMul(a, b);
        return (ulong)(product >> 64) ^ (ulong)product;
    }

    // The set bits keep each factor large and odd.
    private static ulong DrawWord() => (ulong)Random.Shared.NextInt64() | 1UL << 63 | 1;
}
