using System.Numerics;

namespace X2Stream.Ingest.Buffers;

/// <summary>
/// Copies of fragments, which may wait far longer than a block should be kept for them. The shared array pool keeps
/// too few arrays of a size for a busy feed.
/// </summary>
internal sealed class FragmentPool
{
    private const int SmallestBytes = 32, MostIdleBytes = 4 << 20;

    private readonly Stack<byte[]>?[] _idle = new Stack<byte[]>?[31];
    private int _idleBytes;

    /// <summary>An array that begins with the bytes.</summary>
    public byte[] Keep(ReadOnlySpan<byte> bytes)
    {
        uint size = BitOperations.RoundUpToPowerOf2((uint)Math.Max(bytes.Length, SmallestBytes));
        if (_idle[BitOperations.Log2(size)] is { } idle && idle.TryPop(out byte[]? copy))
        {
            _idleBytes -= copy.Length;
        }
        else
        {
            copy = new byte[size];
        }

        bytes.CopyTo(copy);
        return copy;
    }

    public void Return(byte[] copy)
    {
        if (_idleBytes + copy.Length <= MostIdleBytes)
        {
            _idleBytes += copy.Length;
            (_idle[BitOperations.Log2((uint)copy.Length)] ??= new Stack<byte[]>()).Push(copy);
        }
    }
}
