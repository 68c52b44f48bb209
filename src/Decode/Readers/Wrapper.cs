using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>An X2AP MESSAGE TRANSFER (8.5): the peers in its RNL Header and the message that it wraps.</summary>
internal ref struct Wrapper
{
    /// <summary>The first two octets of the message, the first one lowest.</summary>
    public const ushort Head = ProcedureId.X2APMessageTransfer << 8;

    public NodeId Source, Target;
    public ReadOnlySpan<byte> Content;
    public bool HasContent;

    /// <summary>The detail of what makes it undecodable, or 0.</summary>
    public int Error;

    public readonly bool NamesLink => Error == 0 && !Target.IsNone;

    /// <summary>The side of the link that the source is.</summary>
    public readonly int Side => Source.Code <= Target.Code ? 0 : 1;

    public static bool Is(ReadOnlySpan<byte> pdu) => pdu is [0, ProcedureId.X2APMessageTransfer, ..];

    /// <summary>Reads the wrapper, and gives its unknown IEs to <paramref name="unknown"/> if there is one.</summary>
    public static Wrapper Read(ReadOnlySpan<byte> pdu, PerContext context, IeBindings bindings, UnknownIes? unknown)
    {
        Wrapper wrapper = default;
        foreach (IeField ie in X2apMessage.Read(pdu, context).Ies)
        {
            if (ie.Id == IeId.RNLHeader)
            {
                wrapper.ReadHeader(RNLHeader.From(ie.Value), bindings, unknown);
            }
            else if (ie.Id == IeId.X2APMessage)
            {
                wrapper.Content = X2APMessage.From(ie.Value);
                wrapper.HasContent = true;
            }
            else
            {
                unknown?.Note(ie);
            }
        }

        wrapper.Error = context.Failed ? (int)context.Error : wrapper.Source.IsNone ? ErrorCodes.Missing : 0;
        return wrapper;
    }

    private void ReadHeader(scoped in RNLHeader header, IeBindings bindings, UnknownIes? unknown)
    {
        Source = ValueOf.Node(header.SourceGlobalENBID);
        Target = header.HasTargetGlobalENBID ? ValueOf.Node(header.TargetGlobalENBID) : default;
        foreach (IeField extension in header.IEExtensions)
        {
            unknown?.Note(extension);
            if (extension.Id == bindings.IdOf(ProposedIe.SourceEnGnbId))
            {
                Source = ValueOf.Node(GlobalGNBID.From(extension.Value));
            }
            else if (extension.Id == bindings.IdOf(ProposedIe.TargetEnGnbId))
            {
                Target = ValueOf.Node(GlobalGNBID.From(extension.Value));
            }
        }
    }
}
