using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Identities;
using X2Stream.Decode.X2ap;
using Cause = X2Stream.Aggregate.Identities.Cause;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// Reads the IEs of every handover straight from their octets, where they are plain: valid, and without an extension of
/// any kind. It takes a fifth of the instructions of the codec's views, which read whatever it declines, and which
/// tests hold it equal to. What it has written before it declines, they write again.
/// </summary>
internal static class PlainValues
{
    private const int MostUeId = 4095, EcgiBytes = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(int id, Field field, ReadOnlySpan<byte> value, Message message)
    {
        ref MessageValues values = ref message.Values;
        return id switch
        {
            IeId.OldENBUEX2APID => TryReadId(value, ref values.OldId),
            IeId.NewENBUEX2APID => TryReadId(value, ref values.NewId),
            IeId.OldENBUEX2APIDExtension => TryReadExtension(value, ref values.OldId),
            IeId.NewENBUEX2APIDExtension => TryReadExtension(value, ref values.NewId),
            _ => field is not (Field.Interference or Field.Load) && TryReadOther(id, value, message),
        };
    }

    private static bool TryReadOther(int id, ReadOnlySpan<byte> value, Message message) => id switch
    {
        IeId.Cause => TryReadCause(value, ref message.Values.Cause),
        IeId.TargetCellID or IeId.MeNBCellID => TryReadCell(value, ref message.Values.Cell),
        IeId.UEContextInformation => PlainBearers.TryReadContext(value, ref message.Handover),
        IeId.UEHistoryInformation => TryReadHistory(value, ref message.Values),
        IeId.ERABsAdmittedList => PlainBearers.TryReadAdmitted(value, ref message.Handover),
        IeId.MeNBUEX2APID => TryReadId(value, ref message.Values.MenbId),
        IeId.MeNBUEX2APIDExtension => TryReadExtension(value, ref message.Values.MenbId),
        IeId.SgNBUEX2APID => TryReadLongId(value, ref message.Values.SgnbId),
        _ => false,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadId(ReadOnlySpan<byte> value, ref uint id)
    {
        if (!BinaryPrimitives.TryReadUInt16BigEndian(value, out ushort low) || low > MostUeId)
        {
            return false;
        }

        id = (id & ~(uint)MostUeId) | low;
        return true;
    }

    /// <summary>An extension bit in an octet of its own, then two octets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadExtension(ReadOnlySpan<byte> value, ref uint id)
    {
        if (value is not [< 0x80, <= MostUeId >> 8, _, ..])
        {
            return false;
        }

        id = (id & MostUeId) | Values.Extension(value[1] << 8 | value[2]);
        return true;
    }

    /// <summary>Two bits count the octets that follow.</summary>
    private static bool TryReadLongId(ReadOnlySpan<byte> value, ref uint id)
    {
        if (value.IsEmpty || value.Length < 2 + (value[0] >> 6))
        {
            return false;
        }

        id = 0;
        foreach (byte octet in value.Slice(1, 1 + (value[0] >> 6)))
        {
            id = id << 8 | octet;
        }

        return true;
    }

    /// <summary>Four zero bits choose the root of the radio network's causes, and five more one of those.</summary>
    private static bool TryReadCause(ReadOnlySpan<byte> value, ref Cause cause)
    {
        const int RootCauses = 22;
        if (!BinaryPrimitives.TryReadUInt16BigEndian(value, out ushort bits) || bits >> 7 >= RootCauses)
        {
            return false;
        }

        cause = Cause.Of((CauseRadioNetwork)(bits >> 7));
        return true;
    }

    private static bool TryReadCell(ReadOnlySpan<byte> value, ref CellId cell)
    {
        if (!BinaryPrimitives.TryReadUInt64BigEndian(value, out ulong word) || word >> 62 != 0)
        {
            return false;
        }

        cell = CellOf(word);
        return true;
    }

    /// <summary>An ECGI's octets: one that ends its preamble, three of the PLMN, and 28 bits of the cell.</summary>
    private static CellId CellOf(ulong word) => CellId.Eutran(new Plmn((uint)(word >> 32) & 0xFFFFFF), (uint)word >> 4);

    /// <summary>
    /// 9.2.38: four bits of count, then for each E-UTRA cell seven zero bits of choice and preambles, the ECGI, five
    /// bits of cell type, and two octets of stay. The first cell's seven bits run over into a second octet.
    /// </summary>
    private static bool TryReadHistory(ReadOnlySpan<byte> value, ref MessageValues values)
    {
        const int CellBytes = EcgiBytes + 3;
        if (value.Length < 1 + CellBytes || (value[0] & 0x0F) != 0)
        {
            return false;
        }

        int count = 1 + (value[0] >> 4);
        if (value.Length < 1 + (count * CellBytes))
        {
            return false;
        }

        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> cell = value.Slice(1 + (i * CellBytes), CellBytes);
            if ((cell[0] & (i == 0 ? 0xE0 : 0xFE)) != 0 || (cell[7] & 0x0E) != 0 || cell[9] > MostUeId >> 8)
            {
                return false;
            }
        }

        values.LastCell = CellOf(BinaryPrimitives.ReadUInt64BigEndian(value[1..]));
        values.Stay = 10 * BinaryPrimitives.ReadUInt16BigEndian(value[(CellBytes - 1)..]);
        if (count > 1)
        {
            values.CellBefore = CellOf(BinaryPrimitives.ReadUInt64BigEndian(value[(1 + CellBytes)..]));
        }

        return true;
    }
}
