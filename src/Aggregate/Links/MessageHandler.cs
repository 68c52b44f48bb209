using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using MessageType = X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Finds a message's link, be it behind a gateway or in a trace, has it decoded and handled, and counts its fate.
/// </summary>
internal sealed class MessageHandler(
    LinkContext context, MessageReader reader, Procedures procedures, Gateways gateways, TraceRouter traces)
{
    private readonly LinkTable _links = context.Links;
    private readonly StrictChecks? _strict = context.Settings.Strict ? new(context.Settings.Bindings) : null;
    private readonly PerContext _wrapperContext = new();

    /// <summary>The side of its link that sent the last message.</summary>
    public int Sender { get; private set; }

    private Message Message => reader.Message;

    private Counters Counters => context.Counters;

    public void OnMessage(int association, int side, ReadOnlySpan<byte> pdu) =>
        Counters[Wrapper.Is(pdu) ? Unwrap(association, side, pdu) : Handle(ref _links.Of(association), side, pdu)]++;

    public void OnTraced(in TracePlace place, ReadOnlySpan<byte> pdu)
    {
        if (Wrapper.Is(pdu) && Wrapper.Read(pdu, _wrapperContext, context.Settings.Bindings, unknown: null)
            is { Error: 0, HasContent: true } wrapper)
        {
            pdu = wrapper.Content;
        }

        bool good = reader.Read(pdu);
        if (traces.Route(place, pdu, good, out Counter fate) is not OpenAttempts.None and var number)
        {
            ref Link link = ref _links[number];
            fate = Handle(ref link, traces.Sender, pdu, good);
            fate = TracedLinks.IsCopy(link.Id) ? Counter.SecondTrace : fate;
            traces.Finish(ref link);
        }

        Counters[fate]++;
    }

    private Counter Handle(ref Link link, int side, ReadOnlySpan<byte> pdu) =>
        Handle(ref link, side, pdu, reader.Read(pdu));

    private Counter Handle(ref Link link, int side, ReadOnlySpan<byte> pdu, bool good)
    {
        Message message = reader.Message;
        Sender = side;
        link.CountMessage(side);
        if (good && (link.AwaitsSetup || link.State != LinkState.Up))
        {
            NoteSignOfLife(ref link, side);
        }

        context.Events.IsUnanswered = !link.IsAnswered;
        Counter fate = good ? procedures.Handle(ref link, side) : Counter.Undecodable;
        context.Events.IsUnanswered = false;
        link.Traffic.Undecodable += good ? 0 : 1;
        Counters[Counter.BrokenContainers] += good && !TracedLinks.IsCopy(link.Id) ? message.BrokenContainers : 0;
        if (_strict is not null && (good || message.Errors[0].Detail == ErrorCodes.Missing))
        {
            _strict.Check(pdu, message.Code, message.Errors);
        }

        ReportErrors(link, side);
        return fate;
    }

    /// <summary>
    /// Only a set-up may open an association (8.3.3.4). Other traffic shows that the link is up all the same.
    /// </summary>
    private void NoteSignOfLife(ref Link link, int side)
    {
        bool setsUp =
            Message.Type is MessageType.X2SetupRequest or MessageType.X2SetupResponse or MessageType.X2SetupFailure
            or MessageType.ENDCX2SetupRequest or MessageType.ENDCX2SetupResponse or MessageType.ENDCX2SetupFailure;
        if (link.AwaitsSetup && !setsUp && _strict is not null && Message.Type != MessageType.X2Release
            && link.LastLoss[side] == long.MinValue)
        {
            Message.Errors.Add(new ProtocolError(ProtocolErrorKind.NoSetup, Message.Code));
        }

        link.AwaitsSetup = false;
        link.State = setsUp || Message.Type == MessageType.ErrorIndication ? link.State : LinkState.Up;
    }

    private Counter Unwrap(int association, int side, ReadOnlySpan<byte> pdu)
    {
        reader.BeginTransfer();
        var wrapper = Wrapper.Read(pdu, _wrapperContext, context.Settings.Bindings, reader.Unknown);
        if (wrapper.Error == 0)
        {
            _strict?.Check(pdu, Message.Code, Message.Errors);
        }

        if (!wrapper.NamesLink)
        {
            return HandleUnaddressed(ref _links.Of(association), side, wrapper);
        }

        int number = gateways.LinkOf(wrapper, association);
        if (number < 0)
        {
            return Counter.TooManyGatewayLinks;
        }

        ref Link link = ref _links[number];
        if (gateways.IsSecondLeg(link, wrapper, association, side))
        {
            return Counter.SecondGatewayLeg;
        }

        ReportErrors(link, wrapper.Side);
        return wrapper.HasContent ? Handle(ref link, wrapper.Side, wrapper.Content) : Counter.NotNeeded;
    }

    /// <summary>Without a target, a transfer registers its sender with the gateway (8.5.2).</summary>
    private Counter HandleUnaddressed(ref Link link, int side, in Wrapper wrapper)
    {
        if (wrapper.Error != 0)
        {
            link.CountMessage(side);
            link.Traffic.Undecodable++;
            context.Error(
                link, side, new ProtocolError(ProtocolErrorKind.Undecodable, Message.Code, Detail: wrapper.Error));
            return Counter.Undecodable;
        }

        (link.AwaitsSetup, link.State) = (false, LinkState.Up);
        context.Declare(ref link, side, wrapper.Source);
        context.SendChange(ref link, side, LinkEventKind.Registered);
        ReportErrors(link, side);
        if (wrapper.HasContent)
        {
            return Handle(ref link, side, wrapper.Content);
        }

        link.CountMessage(side);
        return Counter.Analysed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReportErrors(in Link link, int side)
    {
        for (int i = 0; i < Message.Errors.Count; i++)
        {
            context.Error(link, side, Message.Errors[i]);
        }
    }
}
