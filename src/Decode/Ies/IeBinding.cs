using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>An id outside the standard, with its name and the ASN.1 name of its type.</summary>
internal sealed record IeBinding(int Id, string Name, string TypeName)
{
    /// <summary>A bound type can hold its own IE in an extension, so such nesting has a bound.</summary>
    public const int MaxDepth = 8;

    /// <summary><see cref="AsnTypeId.None"/> for a plain OCTET STRING.</summary>
    public AsnTypeId Type { get; } = (AsnTypeId)Array.IndexOf(AsnTypes.Names, TypeName);

    /// <summary>Why a value does not fit the type, if it does not. The message's own error stays as it was.</summary>
    public PerError Misfit(PerReader value)
    {
        if (value.Failed)
        {
            return value.Context.Error;
        }

        int start = value.Bit;
        X2apChecksum discarded = default;
        Walk(ref value, ref discarded);
        PerError error = value.Context.Error;
        value.Context.ClearError();
        return error == PerError.None && value.HasTrailingBytes(start) ? PerError.TrailingBytes : error;
    }

    public void Walk<TVisitor>(scoped ref PerReader value, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        if (Type == AsnTypeId.None)
        {
            visitor.Octets(value.ReadOctets(), Type);
        }
        else
        {
            AsnTypes.Walk(Type, ref value, ref visitor);
        }
    }
}
