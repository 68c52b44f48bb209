using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>
/// What all readers of one message share: the first error, and the buffer in which fragments are joined.
/// Keep one for each thread. Readers and views of a message are valid until the next <see cref="Open"/>.
/// </summary>
internal sealed class PerContext
{
    /// <summary>The most that the joined values of one message may take, nested copies included.</summary>
    public const int MaxJoinedBytes = 32 << 20;

    /// <summary>Keeps every bit position, plus any length, within an <see cref="int"/>.</summary>
    public const int MaxMessageBytes = 64 << 20;

    private byte[] _scratch = new byte[64];
    private int _scratchUsed;
    private int _joinedFromBit;

    /// <summary>The first error of the message. After one, reads give zeros and lists end.</summary>
    public PerError Error { get; private set; }

    /// <summary>Where the error was noticed; for a value inside fragments, where those begin.</summary>
    public int ErrorBit { get; private set; }

    public int ErrorByte => ErrorBit >> 3;

    public bool Failed => Error != PerError.None;

    /// <summary>Starts on a new message.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PerReader Open(ReadOnlySpan<byte> bytes)
    {
        Reset();
        return Nested(bytes);
    }

    /// <summary>Starts on a new message, whose parts <see cref="Nested"/> then reads.</summary>
    public void Reset() => (Error, _scratchUsed) = (PerError.None, 0);

    /// <summary>A reader of an encoding held in the current message, which keeps that message's views valid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PerReader Nested(ReadOnlySpan<byte> bytes) =>
        bytes.Length is >= sizeof(ulong) and <= MaxMessageBytes
            ? new PerReader(this, bytes, 0, bytes.Length * 8)
            : NestedOddSize(bytes);

    /// <summary>Forgets the error, to go on with the next IE after one whose value was bad.</summary>
    public void ClearError() => Error = PerError.None;

    internal void Fail(PerError error, ReadOnlySpan<byte> data, int bit)
    {
        if (Error == PerError.None)
        {
            Error = error;
            ErrorBit = BitInMessage(data, bit);
        }
    }

    internal int BitInMessage(ReadOnlySpan<byte> data, int bit) => IsJoined(data) ? _joinedFromBit : bit;

    /// <summary>Room for a joined value, or an empty span when the bound is reached.</summary>
    internal Span<byte> Reserve(int bytes, scoped ReadOnlySpan<byte> source, int sourceBit)
    {
        if (bytes > MaxJoinedBytes - _scratchUsed)
        {
            return default;
        }

        if (!IsJoined(source))
        {
            _joinedFromBit = sourceBit;
        }

        if (bytes > _scratch.Length - _scratchUsed)
        {
            // Earlier spans keep the old array alive, so nothing is copied.
            _scratch = new byte[Math.Min(MaxJoinedBytes, 2 * (_scratchUsed + bytes))];
        }

        _scratchUsed += bytes;
        return _scratch.AsSpan(_scratchUsed - bytes, bytes);
    }

    private bool IsJoined(ReadOnlySpan<byte> data) => data.Length > sizeof(ulong) && data.Overlaps(_scratch);

    // A reader loads whole words, so anything shorter than one is copied.
    private PerReader NestedOddSize(ReadOnlySpan<byte> bytes)
    {
        Span<byte> word = bytes.Length > MaxMessageBytes ? default : Reserve(sizeof(ulong), default, 0);
        if (word.IsEmpty)
        {
            Fail(PerError.TooLarge, default, 0);
            return new PerReader(this, default, 0, 0);
        }

        bytes.CopyTo(word);
        return new PerReader(this, word, 0, bytes.Length * 8);
    }
}
