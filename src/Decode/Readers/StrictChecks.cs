using X2Stream.Decode.Values;

namespace X2Stream.Decode.Readers;

/// <summary>Decodes all of a message and lists its syntax errors (clause 10).</summary>
internal sealed class StrictChecks(IeBindings bindings)
{
    private readonly X2apChecker _checker = new(bindings);

    public void Check(ReadOnlySpan<byte> pdu, int messageCode, List<ProtocolError> errors)
    {
        var handler = new Handler(messageCode, errors);
        _checker.Check(pdu, ref handler);
    }

    private readonly struct Handler(int messageCode, List<ProtocolError> errors) : IViolationHandler
    {
        public void Report(in Violation violation)
        {
            var error = new ProtocolError(default, messageCode, violation.IeId, (sbyte)violation.Criticality);
            if (violation.Kind != ViolationKind.UnknownProcedure)
            {
                errors.Add(violation.Kind switch
                {
                    ViolationKind.TransferSyntax =>
                        error with { Kind = ProtocolErrorKind.TransferSyntax, Detail = (int)violation.Error },
                    ViolationKind.UnknownIe => error with { Kind = ProtocolErrorKind.UnknownIe },
                    ViolationKind.MissingIe => error with { Kind = ProtocolErrorKind.MissingIe },
                    ViolationKind.RepeatedIe => error with { Kind = ProtocolErrorKind.RepeatedIe },
                    ViolationKind.OutOfOrderIe => error with { Kind = ProtocolErrorKind.MisorderedIe },
                    _ => error with { Kind = ProtocolErrorKind.UnknownValue },
                });
            }
        }
    }
}
