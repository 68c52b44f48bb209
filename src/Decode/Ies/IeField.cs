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

    public static IeField Read(scoped ref PerReader reader)
    {
        IeField field = default;
        field.Fill(ref reader);
        return field;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(scoped ref PerReader reader)
    {
        int head = (int)reader.ReadAlignedBits(18);
        Id = head >> 2;
        Criticality = (Criticality)((head & 3) <= (int)Criticality.Notify ? head & 3 : reader.Fail(PerError.OutOfRange));
        Value = reader.ReadOpenType();
    }
}
