using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>The errors of TS 36.413 clause 10, to which TS 36.423 clause 10 points.</summary>
internal enum ViolationKind : byte
{
    /// <summary>10.2: the bytes are not a valid encoding.</summary>
    TransferSyntax,

    /// <summary>10.3.4.2: an IE that its container does not list.</summary>
    UnknownIe,

    /// <summary>10.3.5.</summary>
    MissingIe,

    /// <summary>10.3.6.</summary>
    RepeatedIe,

    /// <summary>10.3.6: an IE that the standard lists before the one it follows.</summary>
    OutOfOrderIe,

    /// <summary>10.3.4.1 and 10.3.4.1A: a procedure code or type of message that is not known.</summary>
    UnknownProcedure,

    /// <summary>10.3.1: a known IE with an enumeration value or alternative that is not known.</summary>
    UnknownValue,
}

/// <summary>One fault of a message.</summary>
/// <param name="IeId">The innermost IE concerned, or -1 where the fault is in none.</param>
/// <param name="Criticality">As sent; for a missing IE, the standard's; with no IE, the procedure's.</param>
/// <param name="Error">For a transfer syntax error, its reason.</param>
/// <param name="ErrorByte">For a transfer syntax error, its offset in the PDU.</param>
internal readonly record struct Violation(
    ViolationKind Kind, int IeId, Criticality Criticality, PerError Error = PerError.None, int ErrorByte = 0);

internal interface IViolationHandler
{
    void Report(in Violation violation);
}
