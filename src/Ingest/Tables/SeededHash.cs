using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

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
        // Math.BigMul passes its lower half through memory on x64.
        ulong upper = Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(a, b) : Math.BigMul(a, b, out _);
        return upper ^ (a * b);
    }

    // The set bits keep each factor large and odd.
    private static ulong DrawWord() => (ulong)Random.Shared.NextInt64() | 1UL << 63 | 1;
}
