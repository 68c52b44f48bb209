using System.Runtime.CompilerServices;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>The alternatives of X2AP-PDU. Higher values are alternatives that a later release adds.</summary>
internal enum PduKind
{
    Initiating,
    Successful,
    Unsuccessful,
}

/// <summary>The envelope of an X2AP PDU (TS 36.423 9.3.3), with its body not yet read.</summary>
internal ref struct X2apMessage
{
    private const int KindCount = 3;

    [ThreadStatic]
    private static PerWriter? t_body;

    public PduKind Kind;

    /// <summary>-1 where the kind is unknown.</summary>
    public int ProcedureCode;
    public Criticality Criticality;

    /// <summary>
    /// <see cref="MessageType.Unknown"/> for an unknown kind or procedure, and for a broken envelope.
    /// </summary>
    public MessageType Type;
    public PerReader Body;

    /// <summary>The count of octets after the PDU's end.</summary>
    public int TrailingBytes;

    /// <summary>The IEs, read as they are enumerated. A private or unknown message has none.</summary>
    public readonly IeList Ies
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Type is MessageType.Unknown or MessageType.PrivateMessage ? default : IesOf(Body);
    }

    /// <summary>Every body but a private message's is an extension bit, padding, a 16-bit count and the IEs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static IeList IesOf(PerReader body)
    {
        int count = (ushort)body.ReadBits(24);
        return new IeList(body, count);
    }

    /// <summary>Starts on a new message. Errors, now and later, are in the context.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static X2apMessage Read(ReadOnlySpan<byte> pdu, PerContext context) => From(context.Open(pdu));

    /// <summary>Reads a PDU inside another: <c>From(context.Nested(octets))</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static X2apMessage From(PerReader reader)
    {
        // A root PDU has its kind, procedure code and criticality in an octet each.
        if (!reader.TryPeekOpenType(24, out int header, out PerReader body)
            || header >> 21 >= KindCount || (header & 0xC0) == 0xC0)
        {
            return ReadFieldByField(reader);
        }

        reader.SkipPast(body);
        return new X2apMessage
        {
            Kind = (PduKind)(header >> 21),
            ProcedureCode = (byte)(header >> 8),
            Criticality = (Criticality)(header >> 6 & 3),
            Type = MessageTypes.Find(header >> 21, (byte)(header >> 8)),
            Body = body,
            TrailingBytes = reader.BytesLeft,
        };
    }

    /// <summary>Encodes a message with the criticality that the standard gives its procedure.</summary>
    public static byte[] Encode(MessageType type, params ReadOnlySpan<Ie> ies)
    {
        PerWriter body = t_body ??= new PerWriter();
        body.Clear();
        body.WriteBit(false);
        Ie.WriteList(body, ies, 0, ushort.MaxValue);
        MessageInfo info = type.Info();
        return Encode((PduKind)info.Kind, info.ProcedureCode, info.Criticality, body.Bytes.ToArray());
    }

    /// <summary>Wraps any encoded body, as that of a private message or an unknown procedure.</summary>
    public static byte[] Encode(PduKind kind, int procedureCode, Criticality criticality, byte[] body) =>
        PerWriter.Encode((kind, procedureCode, criticality, body), static (writer, message) =>
        {
            writer.WriteIndex((int)message.kind, KindCount, extensible: true);
            writer.WriteInteger(message.procedureCode, 0, byte.MaxValue);
            CriticalityCodec.Write(writer, message.criticality);
            writer.WriteOctets(message.body);
        });

    private static X2apMessage ReadFieldByField(PerReader reader)
    {
        X2apMessage message = default;
        message.Kind = (PduKind)reader.ReadExtensibleIndex(2, KindCount);
        message.ProcedureCode = -1;
        if ((int)message.Kind < KindCount)
        {
            message.ProcedureCode = (int)reader.ReadAlignedBits(8);
            message.Criticality = CriticalityCodec.Read(ref reader);
            message.Type = reader.Failed ? default : MessageTypes.Find((int)message.Kind, message.ProcedureCode);
        }

        message.Body = reader.ReadOpenType();
        message.TrailingBytes = reader.BytesLeft;
        return message;
    }
}
