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
        X2apMessage envelope = X2apMessage.Read(pdu, _context);
        Message message = Message;
        message.Type = envelope.Type;
        message.Code = pdu.Length < 2 ? -1 : ErrorCodes.Message((int)envelope.Kind, envelope.ProcedureCode);
        message.Values = default;
        message.Errors.Clear();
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
            case MessageType.LoadInformation:
                return ReadReport(envelope, pdu, _lastInterference);
            case MessageType.ResourceStatusUpdate:
                return ReadReport(envelope, pdu, _lastLoad);
            default:
                return ReadIes(envelope);
        }
    }

    /// <summary>
    /// An eNB sends the same report to each neighbour in turn, and the message still holds the last one.
    /// </summary>
    private bool ReadReport(in X2apMessage envelope, ReadOnlySpan<byte> pdu, RepeatedReport last)
    {
        if (last.Matches(pdu))
        {
            Message.Values.Repeats = true;
            return true;
        }

        bool good = ReadIes(envelope);
        last.Keep(Message.Errors.Count == 0 ? pdu : default);
        return good;
    }

    private bool ReadIes(in X2apMessage envelope)
    {
        (Field required, Field optional) = Needs.Of(envelope.Type);
        ReadOnlySpan<Field> fields = Needs.FieldsOf(envelope.Type);
        if (((required | optional) & (Field.Node | Field.Configuration)) != 0)
        {
            Message.Configuration.Clear();
        }

        Message.Handover = default;
        Message.Failure = new MobilityFailureEvent { Pci = -1, Crnti = -1 };
        foreach (ref readonly IeField ie in envelope.Ies)
        {
            Field field = (uint)ie.Id < fields.Length ? fields[ie.Id] : Field.Foreign;
            if (field == Field.Foreign)
            {
                Unknown.Note(ie);
            }
            else if (field != Field.None)
            {
                if (field <= Field.IdExtension)
                {
                    ReadId(ie);
                }
                else
                {
                    Read(ie, field);
                }

                Message.Values.Present |= field;
                if (_context.Failed)
                {
                    return Refuse(ie.Id, (int)_context.Error);
                }
            }
        }

        return _context.Failed ? Refuse(-1, (int)_context.Error)
            : (required & ~Message.Values.Present) is not Field.None and var missing
            ? Refuse(FirstIdOf(missing), ErrorCodes.Missing)
            : true;
    }

    /// <summary>Most IEs are these, which need none of the large views that the others take room for.</summary>
    private void ReadId(in IeField ie)
    {
        ref MessageValues values = ref Message.Values;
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
        }
    }

    private void Read(in IeField ie, Field field)
    {
        ref MessageValues values = ref Message.Values;
        ref MobilityFailureEvent failure = ref Message.Failure;
        switch (ie.Id)
        {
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
        while ((Needs.FieldsOf(Message.Type)[id] & missing) == 0)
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
        private byte[] _pdu = [];
        private int _length;

        public bool Matches(ReadOnlySpan<byte> pdu) => pdu.SequenceEqual(_pdu.AsSpan(0, _length));

        public void Keep(ReadOnlySpan<byte> pdu)
        {
            Storage.Growth.Ensure(ref _pdu, _length = pdu.Length);
            pdu.CopyTo(_pdu);
        }
    }
}
