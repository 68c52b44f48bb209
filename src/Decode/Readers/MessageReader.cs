using System.Runtime.CompilerServices;
using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>
/// Reads the IEs that the analysis needs into a <see cref="Readers.Message"/>, and steps over the rest by their length.
/// </summary>
internal sealed class MessageReader
{
    private readonly PerContext _context = new();
    private readonly HandoverReader _handovers;
    private readonly EndcReader _endc;
    private readonly ReportReader _reports;
    private readonly FailureReader _failures;
    private readonly ConfigurationReader _configurations;
    private readonly ManagementReader _management;
    private readonly BoundIes _bound;
    private readonly RepeatedReport _lastInterference = new(), _lastLoad = new();

    /// <param name="bindings">The user's IEs.</param>
    /// <param name="isStrict">Unknown IEs are left to <see cref="StrictChecks"/>.</param>
    /// <param name="opensContainers">The radio values of RRC containers are read.</param>
    public MessageReader(IeBindings bindings, bool isStrict = false, bool opensContainers = true)
    {
        ContainerReader? containers = opensContainers ? new ContainerReader(Message) : null;
        Unknown = new UnknownIes(Message, bindings, isStrict);
        _handovers = new HandoverReader(Message, Unknown, containers);
        _endc = new EndcReader(Message, containers);
        _reports = new ReportReader(Message, Unknown);
        _failures = new FailureReader(Message, containers);
        _bound = new BoundIes(bindings);
        _configurations = new ConfigurationReader(Message, Unknown, _bound);
        _management = new ManagementReader(Message);
    }

    public Message Message { get; } = new();

    public UnknownIes Unknown { get; }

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
        (message.Type, message.Repeats, message.BrokenContainers) = (envelope.Type, false, 0);
        (message.Ids, message.Cause, message.Candidate) = (default, default, default);
        message.Code = pdu.Length < 2 ? -1 : ErrorCodes.Message((int)envelope.Kind, envelope.ProcedureCode);
        message.Errors.Clear();
        return _context.Failed ? Refuse(-1, (int)_context.Error) : envelope.Type switch
        {
            MessageType.Unknown => NoteOpaque(ProtocolErrorKind.UnknownProcedure, envelope.Criticality),
            MessageType.PrivateMessage => NoteOpaque(ProtocolErrorKind.PrivateMessage, envelope.Criticality),
            MessageType.X2APMessageTransfer => Refuse(-1, ErrorCodes.NestedTransfer),
            MessageType.LoadInformation => ReadReport(envelope.Body, _lastInterference),
            MessageType.ResourceStatusUpdate => ReadReport(envelope.Body, _lastLoad),
            _ => ReadIes(envelope.Body),
        };
    }

    private bool NoteOpaque(ProtocolErrorKind kind, Criticality criticality)
    {
        Message.Errors.Add(
            new ProtocolError(kind, Message.Code, Criticality: (sbyte)(Message.Code < 0 ? -1 : (int)criticality)));
        return true;
    }

    /// <summary>
    /// An eNB sends the same report to each neighbour in turn, and the message still holds the last one.
    /// </summary>
    private bool ReadReport(PerReader body, RepeatedReport last)
    {
        if (last.Matches(body.Bytes))
        {
            return Message.Repeats = true;
        }

        bool good = ReadIes(body);
        last.Keep(Message.Errors.Count == 0 ? body.Bytes : default);
        return good;
    }

    private bool ReadIes(PerReader body)
    {
        Needs needs = Needs.Of(Message.Type);
        Begin(needs.Reader);
        int marks = 0;
        foreach (ref readonly IeField ie in X2apMessage.IesOf(body))
        {
            int mark = needs.MarkOf(ie.Id);
            marks |= mark;
            if (mark == Needs.Foreign)
            {
                Unknown.Note(ie);
                _bound.ReadTnlInfo(ie, Message.TnlInfo);
            }
            else if (needs.Reader != ReaderKind.None)
            {
                Read(ie, needs.Reader);
                if (_context.Failed)
                {
                    return Refuse(ie.Id, (int)_context.Error);
                }
            }
        }

        return _context.Failed ? Refuse(-1, (int)_context.Error)
            : (needs.Required & ~marks) == 0 || Refuse(needs.FirstMissing(marks), ErrorCodes.Missing);
    }

    /// <summary>Empties the parts of the message that the reader fills.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Begin(ReaderKind reader)
    {
        switch (reader)
        {
            case ReaderKind.Handover: _handovers.Begin(); break;
            case ReaderKind.Endc: _endc.Begin(); break;
            case ReaderKind.Failure: _failures.Begin(); break;
            case ReaderKind.Configuration: _configurations.Begin(); break;
            case ReaderKind.Management: _management.Begin(); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Read(in IeField ie, ReaderKind reader)
    {
        ref UeIds ids = ref Message.Ids;
        switch (ie.Id)
        {
            case IeId.OldENBUEX2APID: ids.HasOld = SetLow(ref ids.Old, ie.Value); return;
            case IeId.NewENBUEX2APID: ids.HasNew = SetLow(ref ids.New, ie.Value); return;
            case IeId.MeNBUEX2APID: ids.HasMenb = SetLow(ref ids.Menb, ie.Value); return;
            case IeId.SeNBUEX2APID: ids.HasSenb = SetLow(ref ids.Senb, ie.Value); return;
            case IeId.OldENBUEX2APIDExtension: SetHigh(ref ids.Old, ie.Value); return;
            case IeId.NewENBUEX2APIDExtension: SetHigh(ref ids.New, ie.Value); return;
            case IeId.MeNBUEX2APIDExtension: SetHigh(ref ids.Menb, ie.Value); return;
            case IeId.SeNBUEX2APIDExtension: SetHigh(ref ids.Senb, ie.Value); return;
            case IeId.SgNBUEX2APID: (ids.Sgnb, ids.HasSgnb) = ((uint)SgNBUEX2APID.From(ie.Value), true); return;
            case IeId.Cause: ReadCause(ie.Value); break;
        }

        switch (reader)
        {
            case ReaderKind.Handover: _handovers.Read(ie); break;
            case ReaderKind.Endc: _endc.Read(ie); break;
            case ReaderKind.Report: _reports.Read(ie); break;
            case ReaderKind.Failure: _failures.Read(ie); break;
            case ReaderKind.Configuration: _configurations.Read(ie); break;
            case ReaderKind.Management: _management.Read(ie); break;
            case ReaderKind.Error when ie.Id == IeId.CriticalityDiagnostics:
                Diagnostics.Read(ie.Value, Message.Errors);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadCause(in PerReader value) => Message.Cause = ValueOf.Cause(X2ap.Cause.From(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool SetLow(ref uint id, in PerReader value)
    {
        id = (id & ~0xFFFu) | (uint)UEX2APID.From(value);
        return true;
    }

    private static void SetHigh(ref uint id, in PerReader value) =>
        id = (id & 0xFFF) | ValueOf.Extension(UEX2APIDExtension.From(value));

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
            _body = body.Length > _body.Length ? new byte[2 * body.Length] : _body;
            _length = body.Length;
            body.CopyTo(_body);
        }
    }
}
