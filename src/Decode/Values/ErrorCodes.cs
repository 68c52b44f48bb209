using System.Text;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Values;

/// <summary>The codes of the <c>message</c> and <c>detail</c> columns of <c>protocol_errors</c>.</summary>
internal static class ErrorCodes
{
    /// <summary>The details up to here are the values of <see cref="PerError"/>.</summary>
    public const int Missing = 64, NotUnderstood = 65, NestedTransfer = 66;

    /// <summary>Stands for a procedure that an ERROR INDICATION names without saying which of its messages.</summary>
    public const int AnyKind = 3;

    /// <summary>The code is made of the numbers on the wire, which no release changes.</summary>
    public static int Message(int kind, int procedureCode) =>
        procedureCode < 0 ? -1 : (Math.Min(kind, AnyKind) << 8) | procedureCode;

    public static int FormatMessage(long code, Span<byte> utf8)
    {
        int procedure = (int)code & 0xFF;
        MessageType type = MessageTypes.Find((int)code >> 8, procedure);
        return Encoding.UTF8.GetBytes(
            type != MessageType.Unknown ? type.AsnName()
            : code >> 8 == AnyKind ? ProcedureId.NameOf(procedure) ?? $"procedure-{procedure}"
            : $"procedure-{procedure}/{((PduKind)(code >> 8)).ToString().ToLowerInvariant()}",
            utf8);
    }

    public static int FormatDetail(long code, Span<byte> utf8) => Encoding.UTF8.GetBytes(
        code switch
        {
            Missing => "missing",
            NotUnderstood => "not understood",
            NestedTransfer => "a message transfer is inside another",
            _ => ((PerError)code).Describe(),
        },
        utf8);
}
