using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>
/// An IE or protocol extension to write, with its value already encoded, so it can be kept and used again.
/// Each generated object set has a method that makes each of its IEs; a vendor's IE is made directly.
/// </summary>
internal readonly record struct Ie(int Id, Criticality Criticality, byte[] Value)
{
    public static void Write(PerWriter writer, Ie ie)
    {
        writer.WriteNumber((ulong)ie.Id, ushort.MaxValue);
        writer.WriteNumber((ulong)ie.Criticality, (ulong)Criticality.Notify);
        writer.WriteOctets(ie.Value);
    }

    public static void WriteList(PerWriter writer, ReadOnlySpan<Ie> ies, int min, int max)
    {
        writer.WriteInteger(ies.Length, min, max);
        foreach (Ie ie in ies)
        {
            Write(writer, ie);
        }
    }
}
