namespace X2Stream.Decode.Values;

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum ProtocolErrorKind : byte
{
    Undecodable, ErrorIndication, PrivateMessage, UnknownProcedure, UnknownIe, TransferSyntax, MissingIe, RepeatedIe,
    MisorderedIe, UnknownValue, NoSetup, EarlyRetry,
}

/// <summary>What like errors share. A number that is absent is negative.</summary>
internal readonly record struct ProtocolError(
    ProtocolErrorKind Kind, int Message = -1, int IeId = -1, sbyte Criticality = -1, Cause Cause = default,
    int Detail = -1);
