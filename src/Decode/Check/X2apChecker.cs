using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>
/// Decodes all of a PDU and reports its syntax errors, allocating nothing. Keep one for each thread.
/// The message inside a gateway's wrapper is a PDU of its own, and is checked by a call of its own.
/// </summary>
internal sealed class X2apChecker(IeBindings bindings)
{
    /// <summary>For each message. CriticalityDiagnostics has the same bound (maxNrOfErrors).</summary>
    public const int MaxViolations = 256;

    // Violations are gathered first, so that the walk is compiled once and not again for each handler.
    private readonly Violation[] _violations = new Violation[MaxViolations];
    private readonly PerContext _context = new();
    private int _count;

    /// <summary>Violations beyond <see cref="MaxViolations"/>, over all messages.</summary>
    public long Omitted { get; private set; }

    /// <summary>
    /// Returns whether the PDU could be decoded. One that cannot gets its transfer syntax error and no other.
    /// </summary>
    public bool Check<THandler>(ReadOnlySpan<byte> pdu, ref THandler handler)
        where THandler : struct, IViolationHandler, allows ref struct
    {
        Gather(pdu);
        foreach (ref readonly Violation violation in _violations.AsSpan(0, _count))
        {
            handler.Report(in violation);
        }

        return !_context.Failed;
    }

    internal void Add(in Violation violation)
    {
        if (_count < MaxViolations)
        {
            _violations[_count++] = violation;
        }
        else
        {
            Omitted++;
        }
    }

    private void Gather(ReadOnlySpan<byte> pdu)
    {
        _count = 0;
        X2apMessage message = X2apMessage.Read(pdu, _context);
        var visitor = new CheckVisitor(this, bindings, message.Criticality);
        if (message.Type == MessageType.Unknown)
        {
            visitor.Report(ViolationKind.UnknownProcedure);
        }
        else if (!_context.Failed)
        {
            visitor.Value(message.Type.Info().TypeId, ref message.Body);
        }

        if (_context.Failed)
        {
            _count = 0;
            visitor.Report(ViolationKind.TransferSyntax, _context.Error, _context.ErrorByte);
        }
        else if (message.TrailingBytes > 0)
        {
            visitor.Report(ViolationKind.TransferSyntax, PerError.TrailingBytes, pdu.Length - message.TrailingBytes);
        }
    }
}
