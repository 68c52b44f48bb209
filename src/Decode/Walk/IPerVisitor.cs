using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>
/// Is shown every value of a type by its generated Walk method. Visitors are structs, so each gets its own compiled
/// walk with no virtual call. After an error the walk ends soon, showing meaningless values on its way out.
/// </summary>
internal interface IPerVisitor
{
    /// <summary>A SEQUENCE or a CHOICE begins.</summary>
    void BeginObject();

    void Member(string name);

    void Alternative(int index, string name);

    /// <summary>An alternative of a later release. The index counts from the extension marker.</summary>
    void UnknownAlternative(int index, scoped ReadOnlySpan<byte> encoding);

    /// <summary>A member of a later release. The index counts from the extension marker.</summary>
    void UnknownAddition(int index, scoped ReadOnlySpan<byte> encoding);

    void EndObject();

    void BeginList();

    void EndList();

    /// <summary>A whole list of root enumeration values, of <paramref name="width"/> bits each.</summary>
    void PackedList(scoped BitSpan items, int width, string[] names);

    /// <summary>An index beyond the names is a value of a later release.</summary>
    void Enumerated(int index, int rootCount, string[] names);

    void Integer(long value);

    void Unsigned(ulong value);

    void Boolean(bool value);

    void Null();

    /// <summary>A BIT STRING or OCTET STRING of a fixed size of at most 64 bits.</summary>
    void FixedString(ulong value, int bits);

    void Bits(scoped BitSpan value, bool isFixed, AsnTypeId type);

    void Octets(scoped ReadOnlySpan<byte> value, AsnTypeId type);

    void Text(scoped ReadOnlySpan<byte> ascii);

    void ObjectIdentifier(scoped ReadOnlySpan<byte> contents);

    /// <summary>A value of no known type, as that of a private IE.</summary>
    void OpenType(scoped ReadOnlySpan<byte> encoding);

    /// <summary>An IE. The visitor walks its value, with <see cref="AsnTypes.Walk"/>, or leaves it.</summary>
    void Ie(scoped ref IeField field, IeSet set, ref IeTally tally);

    /// <summary>The last IE of a container has been shown.</summary>
    void EndContainer(IeSet set, in IeTally tally);
}

/// <summary>Room for a visitor to note which IEs one container has had.</summary>
internal struct IeTally
{
    public UInt128 Seen;
    public int PreviousIndex;
}
