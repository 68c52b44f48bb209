using System.Runtime.CompilerServices;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>One IE or protocol extension as it lies in a message, with its value not yet read.</summary>
internal ref struct IeField
{
    public int Id;
    public Criticality Criticality;

    /// <summary>Give this to the From method of the IE's type. Its Bytes are the value's encoding.</summary>
    public PerReader Value;

    /// <summary>The general way, field by field.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IeField Read(scoped ref PerReader reader) => new()
    {
        Id = (int)reader.ReadAlignedBits(16),
        Criticality = CriticalityCodec.Read(ref reader),
        Value = reader.ReadOpenType(),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(scoped ref PerReader reader)
    {
        if (reader.TryPeekOpenType(24, out int header, out PerReader value) && (header & 0xC0) != 0xC0)
        {
            Id = header >> 8;
            Criticality = (Criticality)(header >> 6 & 3);
            Value = value;
            reader.SkipPast(value);
        }
        else
        {
            // Lending out a copy lets the caller's reader stay in registers.
            PerReader copy = reader;
            this = Read(ref copy);
            reader = copy;
        }
    }
}
