using System.Runtime.InteropServices;
using X2Stream.Aggregate.Messages;

namespace X2Stream.Aggregate.Tests;

/// <summary>Reads PDUs with the short ways and with the codec alone. The tests and the fuzzer share it.</summary>
internal sealed class BothWays
{
    private readonly MessageReader _short = new(new AnalysisSettings());
    private readonly MessageReader _codec = new(new AnalysisSettings()) { UsesShortWays = false };

    /// <summary>Whether the PDU is good. Throws where the two ways differ.</summary>
    public bool Read(byte[] pdu)
    {
        bool good = _codec.Read(pdu);
        (Message one, Message other) = (_short.Message, _codec.Message);
        return _short.Read(pdu) == good && (one.Type, one.Code) == (other.Type, other.Code)
            && one.Errors.SequenceEqual(other.Errors)
            && (!good || (Same(one.Values, other.Values) && Same(one.Handover, other.Handover)))
            ? good
            : throw new InvalidOperationException($"The short ways misread {Convert.ToHexString(pdu)}.");
    }

    private static bool Same<T>(in T one, in T other)
        where T : unmanaged =>
        MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in one))
            .SequenceEqual(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in other)));
}
