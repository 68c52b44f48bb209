using System.Buffers;
using System.Text.Json;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using X2Stream.Decode.X2ap;

namespace X2Stream.Fuzz;

/// <summary>Gives a PDU to all that reads one: the full walk, the checker, the JSON writer and the analysis.</summary>
internal static class PerTarget
{
    public static void Run(byte[] pdu)
    {
        var bindings = IeBindings.Parse(["9001=a:HandoverRequest"]);
        X2apChecksum.Fold(pdu, new PerContext());
        new MessageReader(bindings).Read(pdu);

        var violations = default(Violations);
        if (!new X2apChecker(bindings).Check(pdu, ref violations) && violations.Count == 0)
        {
            throw new InvalidOperationException("The checker refused a PDU without a reason.");
        }

        var text = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(text))
        {
            json.WriteStartObject();
            new X2apJson(bindings).WriteFields(pdu, json);
            json.WriteEndObject();
        }

        JsonDocument.Parse(text.WrittenMemory, new JsonDocumentOptions { MaxDepth = 1000 }).Dispose();
    }

    /// <summary>
    /// Each IE in the first message that can have it. Zeros decode as a small value of nearly any type.
    /// </summary>
    public static IEnumerable<byte[]> Seeds()
    {
        MessageType[] types = [.. Enum.GetValues<MessageType>().Where(type => type != MessageType.Unknown)];
        return Enumerable.Range(0, 1000).SelectMany(id => types.Where(type => type.Contains(id)).Take(1)
            .Select(type => X2apMessage.Encode(type, new Ie(id, Criticality.Ignore, new byte[48]))));
    }

    private struct Violations : IViolationHandler
    {
        public int Count { get; private set; }

        public void Report(in Violation violation) => Count++;
    }
}
