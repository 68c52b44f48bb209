using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>Decodes every field of a PDU and folds the values into a number, allocating nothing.</summary>
internal struct X2apChecksum : IPerVisitor
{
    private ulong _sum;

    /// <summary>The checksum, which means something only if the context has no error afterwards.</summary>
    public static ulong Fold(ReadOnlySpan<byte> pdu, PerContext context)
    {
        X2apMessage message = X2apMessage.Read(pdu, context);
        X2apChecksum sum = default;
        sum.Integer((long)message.Kind << 16 ^ message.ProcedureCode << 2 ^ (int)message.Criticality);
        sum.Value(message.Type.Info().TypeId, ref message.Body);
        return sum._sum;
    }

    public readonly void BeginObject() { }

    public readonly void Member(string name) { }

    public readonly void EndObject() { }

    public readonly void BeginList() { }

    public readonly void EndList() { }

    public readonly void Null() { }

    public readonly void EndContainer(IeSet set, in IeTally tally) { }

    public void Alternative(int index, string name) => Integer(index);

    public void UnknownAlternative(int index, scoped ReadOnlySpan<byte> encoding) => UnknownAddition(index, encoding);

    public void UnknownAddition(int index, scoped ReadOnlySpan<byte> encoding)
    {
        Integer(index);
        OpenType(encoding);
    }

    public void PackedList(scoped BitSpan items, int width, string[] names) => OpenType(items.Bytes);

    public void Enumerated(int index, int rootCount, string[] names) => Integer(index);

    public void Integer(long value) => Unsigned((ulong)value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unsigned(ulong value) => _sum = Mix(_sum, value);

    public void Boolean(bool value) => Integer(value ? 1 : 0);

    public void FixedString(ulong value, int bits) => Unsigned(value);

    public void Bits(scoped BitSpan value, bool isFixed, AsnTypeId type) => OpenType(value.Bytes);

    public void Octets(scoped ReadOnlySpan<byte> value, AsnTypeId type) => OpenType(value);

    public void Text(scoped ReadOnlySpan<byte> ascii) => OpenType(ascii);

    public void ObjectIdentifier(scoped ReadOnlySpan<byte> contents) => OpenType(contents);

    public void OpenType(scoped ReadOnlySpan<byte> encoding)
    {
        ulong sum = _sum;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(encoding))
        {
            sum = Mix(sum, word);
        }

        foreach (byte octet in encoding[(encoding.Length & ~7)..])
        {
            sum = Mix(sum, octet);
        }

        _sum = sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Ie(scoped ref IeField field, IeSet set, ref IeTally tally)
    {
        Integer(field.Id << 2 | (int)field.Criticality);
        int index = set.IndexOf(field.Id);
        Value(index < 0 ? AsnTypeId.None : set.Ies[index].Type, ref field.Value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong sum, ulong value) => BitOperations.RotateLeft(sum, 7) + value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Value(AsnTypeId type, scoped ref PerReader value)
    {
        if (type == AsnTypeId.None)
        {
            OpenType(value.Bytes);
        }
        else
        {
            AsnTypes.Walk(type, ref value, ref this);
        }
    }
}
