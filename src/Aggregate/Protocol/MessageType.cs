namespace X2Stream.Aggregate.Protocol;

internal static class MessageType
{
    public static int Format(long code, Span<byte> utf8) => Identities.CodeText.Hex(code, utf8);
}

internal static class ErrorDetail
{
    public static int Format(long code, Span<byte> utf8) => Identities.CodeText.Hex(code, utf8);
}
