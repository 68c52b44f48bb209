using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>
/// The walk of <see cref="X2apChecker"/>. It knows which IE it is in, and after an error stays there.
/// </summary>
internal struct CheckVisitor(X2apChecker checker, IeBindings bindings, Criticality procedure) : IPerVisitor
{
    private (int Id, Criticality Criticality) _ie = (-1, procedure);
    private int _boundDepth;
    private bool _hasUnknownValue;

    public readonly void Report(ViolationKind kind, PerError error = PerError.None, int errorByte = 0) =>
        checker.Add(new Violation(kind, _ie.Id, _ie.Criticality, error, errorByte));

    public void Value(AsnTypeId type, scoped ref PerReader value)
    {
        int start = value.Bit;
        AsnTypes.Walk(type, ref value, ref this);
        if (value.HasTrailingBytes(start) && !value.Failed)
        {
            value.Align();
            Report(ViolationKind.TransferSyntax, PerError.TrailingBytes, value.Offset);
        }
    }

    public void Ie(scoped ref IeField field, IeSet set, ref IeTally tally)
    {
        var outer = (_ie, _hasUnknownValue);
        (_ie, _hasUnknownValue) = ((field.Id, field.Criticality), false);
        int index = set.IndexOf(field.Id);
        if (index >= 0)
        {
            Place(index, ref tally);
            Value(set.Ies[index].Type, ref field.Value);
        }
        else if (bindings.Find(field.Id) is { } binding)
        {
            Bound(binding, ref field.Value);
        }
        else
        {
            Report(ViolationKind.UnknownIe);
        }

        if (_hasUnknownValue)
        {
            Report(ViolationKind.UnknownValue);
        }

        if (!field.Value.Failed)
        {
            (_ie, _hasUnknownValue) = outer;
        }
    }

    public readonly void EndContainer(IeSet set, in IeTally tally)
    {
        for (UInt128 missing = set.Mandatory & ~tally.Seen; missing != 0; missing &= missing - 1)
        {
            IeDefinition ie = set.Ies[(int)UInt128.TrailingZeroCount(missing)];
            checker.Add(new Violation(ViolationKind.MissingIe, ie.Id, ie.Criticality));
        }
    }

    public void Enumerated(int index, int rootCount, string[] names) => _hasUnknownValue |= index >= names.Length;

    public void UnknownAlternative(int index, scoped ReadOnlySpan<byte> encoding) => _hasUnknownValue = true;

    public readonly void UnknownAddition(int index, scoped ReadOnlySpan<byte> encoding) { }

    public readonly void BeginObject() { }

    public readonly void Member(string name) { }

    public readonly void Alternative(int index, string name) { }

    public readonly void EndObject() { }

    public readonly void BeginList() { }

    public readonly void EndList() { }

    public readonly void PackedList(scoped BitSpan items, int width, string[] names) { }

    public readonly void Integer(long value) { }

    public readonly void Unsigned(ulong value) { }

    public readonly void Boolean(bool value) { }

    public readonly void Null() { }

    public readonly void FixedString(ulong value, int bits) { }

    public readonly void Bits(scoped BitSpan value, bool isFixed, AsnTypeId type) { }

    public readonly void Octets(scoped ReadOnlySpan<byte> value, AsnTypeId type) { }

    public readonly void Text(scoped ReadOnlySpan<byte> ascii) { }

    public readonly void ObjectIdentifier(scoped ReadOnlySpan<byte> contents) { }

    public readonly void OpenType(scoped ReadOnlySpan<byte> encoding) { }

    private readonly void Place(int index, ref IeTally tally)
    {
        UInt128 bit = UInt128.One << index;
        if ((tally.Seen & bit) != 0)
        {
            Report(ViolationKind.RepeatedIe);
            return;
        }

        // Comparing with the previous IE, not the highest, reports one misplaced IE once.
        if (index < tally.PreviousIndex)
        {
            Report(ViolationKind.OutOfOrderIe);
        }

        tally.Seen |= bit;
        tally.PreviousIndex = index;
    }

    private void Bound(IeBinding binding, scoped ref PerReader value)
    {
        PerError misfit = _boundDepth == IeBinding.MaxDepth ? PerError.TooDeep : binding.Misfit(value);
        if (misfit != PerError.None)
        {
            Report(ViolationKind.TransferSyntax, misfit, value.Offset);
            return;
        }

        _boundDepth++;
        binding.Walk(ref value, ref this);
        _boundDepth--;
    }
}
