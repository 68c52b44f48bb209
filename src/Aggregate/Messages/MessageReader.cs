using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// Reads the IEs that the analysis needs into a <see cref="Messages.Message"/>, and steps over the rest.
/// </summary>
internal sealed class MessageReader
{
    private readonly PerContext _context = new();
    private readonly HandoverReader _handovers;
    private readonly ReportReader _reports;
    private readonly ConfigurationReader _configurations;
    private readonly RepeatedReport _lastInterference = new(), _lastLoad = new();

    public MessageReader(AnalysisSettings settings)
    {
        Unknown = new UnknownIes(Message, settings);
        _handovers = new HandoverReader(Message, Unknown);
        _reports = new ReportReader(Message, Unknown);
        _configurations = new ConfigurationReader(Message.Configuration, Unknown);
    }

    public Message Message { get; } = new();

    public UnknownIes Unknown { get; }

    /// <summary>Off, the codec's views read every value. The short ways are tested against that.</summary>
    public bool UsesShortWays { get; init; } = true;

    private static ReadOnlySpan<byte> TimesToWaitS => [1, 2, 5, 10, 20, 60];

    /// <summary>Makes the message an X2AP MESSAGE TRANSFER, whose IEs <see cref="Wrapper"/> reads.</summary>
    public void BeginTransfer()
    {
        Message.Type = MessageType.X2APMessageTransfer;
        Message.Code = ErrorCodes.Message((int)PduKind.Initiating, ProcedureId.X2APMessageTransfer);
        Message.Errors.Clear();
    }

    /// <summary>False for an undecodable message, whose errors then say why.</summary>
    public bool Read(ReadOnlySpan<byte> pdu)
    {
        Message message = Message;
        message.Values = default;
        message.Errors.Clear();
        ReadOnlySpan<byte> rest = pdu;
        if (!UsesShortWays || !PlainFraming.TryTakeField(ref rest, out int name, out ReadOnlySpan<byte> body)
            || (message.Type = MessageTypes.Find(name >> 13, (byte)name))
            is MessageType.Unknown or MessageType.PrivateMessage or MessageType.X2APMessageTransfer)
        {
            return ReadEnvelope(pdu);
        }

        _context.Reset();
        message.Code = ErrorCodes.Message(name >> 13, (byte)name);
        return ReadBody(body);
    }

    private bool ReadEnvelope(ReadOnlySpan<byte> pdu)
    {
        X2apMessage envelope = X2apMessage.Read(pdu, _context);
        Message message = Message;
        message.Type = envelope.Type;
        message.Code = pdu.Length < 2 ? -1 : ErrorCodes.Message((int)envelope.Kind, envelope.ProcedureCode);
        if (_context.Failed)
        {
            return Refuse(-1, (int)_context.Error);
        }

        switch (envelope.Type)
        {
            case MessageType.Unknown or MessageType.PrivateMessage:
                var kind = envelope.Type == MessageType.Unknown
                    ? ProtocolErrorKind.UnknownProcedure
                    : ProtocolErrorKind.PrivateMessage;
                message.Errors.Add(new ProtocolError(
                    kind, message.Code, Criticality: (sbyte)(message.Code < 0 ? -1 : (int)envelope.Criticality)));
                return true;
            case MessageType.X2APMessageTransfer:
                return Refuse(-1, ErrorCodes.NestedTransfer);
            default:
                return ReadBody(envelope.Body.Bytes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadBody(ReadOnlySpan<byte> body) => Message.Type switch
    {
        MessageType.LoadInformation => ReadReport(body, _lastInterference),
        MessageType.ResourceStatusUpdate => ReadReport(body, _lastLoad),
        _ => ReadIes(body),
    };

    /// <summary>
    /// An eNB sends the same report to each neighbour in turn, and the message still holds the last one.
    /// </summary>
    private bool ReadReport(ReadOnlySpan<byte> body, RepeatedReport last)
    {
        if (last.Matches(body))
        {
            Message.Values.Repeats = true;
            return true;
        }

        bool good = ReadIes(body);
        last.Keep(Message.Errors.Count == 0 ? body : default);
        return good;
    }

    /// <summary>A body is an extension bit in an octet of its own, two octets of count, and the IEs.</summary>
    private bool ReadIes(ReadOnlySpan<byte> body)
    {
        Message message = Message;
        Needs needs = Needs.Of(message.Type);
        ReadOnlySpan<Field> fields = UsesShortWays ? needs.Fields : [];
        message.Handover = default;
        if (needs.HasMore)
        {
            message.Configuration.Clear();
            message.Failure = new MobilityFailureEvent { Pci = -1, Crnti = -1 };
        }

        if (body.Length < 3)
        {
            return Refuse(-1, (int)PerError.Truncated);
        }

        ReadOnlySpan<byte> rest = body[3..];
        for (int left = body[1] << 8 | body[2]; left > 0; left--)
        {
            ReadOnlySpan<byte> after = rest;
            if (PlainFraming.TryTakeField(ref after, out int id, out ReadOnlySpan<byte> value)
                && (uint)id < (uint)fields.Length && fields[id] is not Field.Foreign and var field
                && (field == Field.None || PlainValues.TryRead(id, field, value, message)))
            {
                message.Values.Present |= field;
                rest = after;
            }
            else if (ReadIe(rest, needs) is >= 0 and var bytesLeft)
            {
                rest = rest[^bytesLeft..];
            }
            else
            {
                return false;
            }
        }

        return (needs.Required & ~message.Values.Present) is not Field.None and var missing
            ? Refuse(FirstIdOf(missing), ErrorCodes.Missing)
            : true;
    }

    /// <summary>Reads the first IE with the codec. Gives the bytes left after it, or -1 if it is broken.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ReadIe(ReadOnlySpan<byte> ies, Needs needs)
    {
        PerReader reader = _context.Nested(ies);
        IeField ie = default;
        ie.Fill(ref reader);
        int culprit = _context.Failed ? -1 : ie.Id;
        Field field = _context.Failed ? Field.None : ie.Id < needs.Fields.Length ? needs.Fields[ie.Id] : Field.Foreign;
        if (field == Field.Foreign)
        {
            Unknown.Note(ie);
        }
        else if (field != Field.None)
        {
            Read(ie, field);
            Message.Values.Present |= field;
        }

        return !_context.Failed || Refuse(culprit, (int)_context.Error) ? reader.BytesLeft : -1;
    }

    private void Read(in IeField ie, Field field)
    {
        ref MessageValues values = ref Message.Values;
        ref MobilityFailureEvent failure = ref Message.Failure;
        switch (ie.Id)
        {
            case IeId.OldENBUEX2APID: SetLow(ref values.OldId, ie.Value); break;
            case IeId.NewENBUEX2APID: SetLow(ref values.NewId, ie.Value); break;
            case IeId.MeNBUEX2APID: SetLow(ref values.MenbId, ie.Value); break;
            case IeId.SeNBUEX2APID: SetLow(ref values.SenbId, ie.Value); break;
            case IeId.OldENBUEX2APIDExtension: SetHigh(ref values.OldId, ie.Value); break;
            case IeId.NewENBUEX2APIDExtension: SetHigh(ref values.NewId, ie.Value); break;
            case IeId.MeNBUEX2APIDExtension: SetHigh(ref values.MenbId, ie.Value); break;
            case IeId.SeNBUEX2APIDExtension: SetHigh(ref values.SenbId, ie.Value); break;
            case IeId.SgNBUEX2APID: values.SgnbId = (uint)SgNBUEX2APID.From(ie.Value); break;
            case IeId.Cause: values.Cause = Values.Cause(Cause.From(ie.Value)); break;
            case IeId.TargetCellID or IeId.RequestedTargetCellID or IeId.MeNBCellID:
                values.Cell = Values.ReadCell(ie.Value);
                break;
            case IeId.CellInformation: _reports.ReadInterference(ie.Value); break;
            case IeId.CellMeasurementResult: _reports.ReadLoads(ie.Value); break;
            case IeId.FailureCellPCI: failure.Pci = Values.Clamp(PCI.From(ie.Value)); break;
            case IeId.ReEstablishmentCellECGI: failure.Reestablishment = Values.ReadCell(ie.Value); break;
            case IeId.SourceCellECGI: failure.Source = Values.ReadCell(ie.Value); break;
            case IeId.FailureCellECGI: failure.Failure = Values.ReadCell(ie.Value); break;
            case IeId.FailureCellCRNTI or IeId.SourceCellCRNTI: failure.Crnti = (int)CRNTI.From(ie.Value); break;
            case IeId.HandoverReportType:
                int type = (int)MobilityFailureKind.TooEarly + (int)HandoverReportTypeCodec.From(ie.Value);
                failure.Failed = (MobilityFailureKind)Math.Min((uint)type, (uint)MobilityFailureKind.Other);
                break;
            case IeId.TimeToWait:
                uint wait = (uint)TimeToWaitCodec.From(ie.Value);
                values.TimeToWaitS = wait < TimesToWaitS.Length ? TimesToWaitS[(int)wait] : default;
                break;
            case IeId.CriticalityDiagnostics: Diagnostics.Read(ie.Value, Message.Errors); break;
            case var _ when field is Field.Node or Field.ServedCells or Field.Configuration:
                _configurations.Read(ie);
                break;
            default: _handovers.Read(ie); break;
        }
    }

    private static void SetLow(ref uint id, in PerReader value) => id = (id & ~0xFFFu) | (uint)UEX2APID.From(value);

    private static void SetHigh(ref uint id, in PerReader value) =>
        id = (id & 0xFFF) | Values.Extension(UEX2APIDExtension.From(value));

    private int FirstIdOf(Field missing)
    {
        int id = 0;
        while ((Needs.Of(Message.Type).Fields[id] & missing) == 0)
        {
            id++;
        }

        return id;
    }

    private bool Refuse(int ieId, int detail)
    {
        Message.Errors.Clear();
        Message.Errors.Add(new ProtocolError(ProtocolErrorKind.Undecodable, Message.Code, ieId, Detail: detail));
        return false;
    }

    private sealed class RepeatedReport
    {
        private byte[] _body = [];
        private int _length;

        public bool Matches(ReadOnlySpan<byte> body) => _length > 0 && body.SequenceEqual(_body.AsSpan(0, _length));

        public void Keep(ReadOnlySpan<byte> body)
        {
            Storage.Growth.Ensure(ref _body, _length = body.Length);
            body.CopyTo(_body);
        }
    }
}
