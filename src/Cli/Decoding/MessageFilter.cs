using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Cli.Decoding;

/// <summary>The message types of <c>--message</c>. It looks only at envelopes, and through a gateway's.</summary>
internal sealed class MessageFilter(HashSet<MessageType> wanted)
{
    private readonly PerContext _context = new();

    public bool WantsAll => wanted.Count == 0;

    public static HashSet<MessageType> Parse(IEnumerable<string> typed)
    {
        HashSet<MessageType> types = [];
        string[] names = [.. Enum.GetValues<MessageType>().Select(type => type.AsnName())];
        foreach (string name in typed.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)))
        {
            string found = Spelling.Find(name, names)
                ?? throw new UsageException($"X2AP has no message '{name}'.{Spelling.Suggest(name, names)}");
            types.Add((MessageType)Array.IndexOf(names, found));
        }

        return types;
    }

    /// <summary>Null for a PDU that is too broken to tell its type.</summary>
    public bool? Wants(ReadOnlySpan<byte> pdu)
    {
        if (WantsAll)
        {
            return true;
        }

        X2apMessage message = X2apMessage.Read(pdu, _context);
        for (int wrappers = 0; wrappers <= X2apJson.MaxWrappers; wrappers++)
        {
            if (message.Type == MessageType.Unknown && _context.Failed)
            {
                return null;
            }

            if (wanted.Contains(message.Type))
            {
                return true;
            }

            if (message.Type != MessageType.X2APMessageTransfer)
            {
                return false;
            }

            if (!message.Ies.TryFind(IeId.X2APMessage, out PerReader wrapped))
            {
                return _context.Failed ? null : false;
            }

            message = X2apMessage.From(_context.Nested(X2APMessage.From(wrapped)));
        }

        return null;
    }
}
